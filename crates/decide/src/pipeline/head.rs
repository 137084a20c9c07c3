//! The stages of a pipeline up to one that makes choices, as one form without parameters.

use treeshape_automata::Automaton;
use treeshape_mtt::raw::Form;
use treeshape_top::raw::{Op, Run, Stage, Step, Type, Typed};
use treeshape_tree::raw::{Few, Forest, Interner, Map};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};

/// A form without parameters whose steps hold all choices made so far.
pub(super) struct Head {
    /// The stage that makes the choices, counted from 0.
    pub(super) stage: usize,
    /// It reads the steps of the head before, or else the pipeline's input.
    form: Form,
    /// One symbol for each step of `form`, in order.
    steps: Alphabet,
    /// The pipeline's input alphabet, and what each step reads of it.
    input: Alphabet,
    reads: Vec<Symbol>,
}

/// The symbol that a step of a relabeling writes.
fn label(relabeling: &Typed, step: Step) -> Symbol {
    match relabeling.terms.label(relabeling.sides(step)[0]) {
        Op::Symbol(symbol) => symbol,
        _ => unreachable!("each rule of a relabeling writes a symbol"),
    }
}

impl Head {
    /// The head in which a relabeling, if any, is followed by a stage's choices.
    pub(super) fn new(
        stage: usize,
        relabeling: Option<&Form>,
        mut form: Form,
        before: Option<&Head>,
        budget: &Budget,
    ) -> Result<Head, Limit> {
        if let Some(relabeling) = relabeling {
            form.typed = after_relabeling(&relabeling.typed, &form.typed, budget)?;
        }
        let typed = &form.typed;
        let mut steps = Alphabet::default();
        typed
            .steps()
            .for_each(|step| _ = steps.add(&step.index().to_string(), typed.children(step).len()));
        let (input, reads) = match before {
            Some(before) => {
                let reads = before.reading(&typed.input);
                (
                    before.input.clone(),
                    typed.steps().map(|step| reads[typed.symbol(step).index()]).collect(),
                )
            }
            None => (typed.input.clone(), typed.steps().map(|step| typed.symbol(step)).collect()),
        };
        Ok(Head { stage, form, steps, input, reads })
    }

    /// The deterministic form that reads this head's steps and writes its output.
    pub(super) fn annotated(&self, budget: &Budget) -> Result<Form, Limit> {
        self.form.with_input(self.steps.clone(), |step| Symbol::new(step.index()), budget)
    }

    /// The step that each symbol of an alphabet of steps stands for.
    fn steps_of(&self, alphabet: &Alphabet) -> Vec<Step> {
        let found = self.steps.find_all(alphabet).into_iter();
        found.map(|symbol| Step::new(symbol.expect("only steps are read").index())).collect()
    }

    /// The input symbol that each symbol of an alphabet of steps reads.
    fn reading(&self, alphabet: &Alphabet) -> Vec<Symbol> {
        self.steps_of(alphabet).into_iter().map(|step| self.reads[step.index()]).collect()
    }

    /// A form that reads this head's steps, as one that reads the pipeline's input.
    pub(super) fn plain(&self, form: &Form, budget: &Budget) -> Result<Form, Limit> {
        let reads = self.reading(&form.typed.input);
        form.with_input(self.input.clone(), |step| reads[form.typed.symbol(step).index()], budget)
    }

    /// Likewise for a stage without look-ahead.
    pub(super) fn plain_stage(&self, mut stage: Stage) -> Stage {
        let reads = self.reading(stage.input());
        stage.rules.iter_mut().for_each(|rule| rule.symbol = rule.symbol.map(|s| reads[s.index()]));
        Stage { look_ahead: Automaton::new(self.input.clone()), ..stage }
    }

    /// What a tree of steps reads, and what it writes.
    pub(super) fn evaluate(&self, annotated: &Tree) -> (Tree, Tree) {
        let (steps, mut forest) = (self.steps_of(annotated.alphabet()), Forest::default());
        let root = annotated.bottom_up(|symbol, below| forest.add(steps[symbol.index()], below));
        let run = Run { forest, root };
        (self.form.typed.input_of(&run), self.form.typed.outputs_of(&run).swap_remove(0))
    }
}

/// The form that runs `second` on the labels that a relabeling writes.
fn after_relabeling(first: &Typed, second: &Typed, budget: &Budget) -> Result<Typed, Limit> {
    let mut both = Typed::new(first.input.clone(), second.output.clone());
    both.terms = second.terms.clone();
    let (labels, steps) = (second.input.find_all(&first.output), first.steps_by_parent());
    let mut readers: Map<_, Vec<Step>> = Map::default();
    for step in second.steps() {
        readers.entry((second.parent(step), Some(second.symbol(step)))).or_default().push(step);
    }
    let mut pairs = Interner::default();
    itertools::iproduct!(&first.roots, &second.roots).for_each(|(&a, &b)| _ = pairs.intern((a, b)));
    both.roots = (0..pairs.len()).map(Type::new).collect();
    while let Some(&(one, other)) = pairs.values().get(both.types().len()) {
        let parent = both.add_type(second.slots(other).iter().copied());
        for &writer in &steps[one.index()] {
            for &reader in
                readers.get(&(other, labels[label(first, writer).index()])).into_iter().flatten()
            {
                budget.check()?;
                let below = first.children(writer).iter().zip(second.children(reader));
                let children: Few<Type> =
                    below.map(|(&a, &b)| Type::new(pairs.intern((a, b)))).collect();
                both.add_step(parent, first.symbol(writer), &children, second.sides(reader));
            }
        }
    }
    both.trim(budget)
}
