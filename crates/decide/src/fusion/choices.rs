//! The stages of a pipeline up to one that makes choices, as one form whose inputs hold the choices.

use treeshape_automata::Automaton;
use treeshape_mtt::choices::Round;
use treeshape_mtt::form::Form;
use treeshape_rules::stage::{Rule, Stage};
use treeshape_tree::raw::Forest;
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};
use treeshape_typed::product::synchronize;
use treeshape_typed::{Op, Run, Step, Typed};

use crate::replay::Given;

/// What holds the choices. It reads the steps of the choices before, or else the pipeline's input.
enum Holder {
    /// The steps of a form without parameters.
    Form(Box<Form>),
    /// The marks of a round, which count as its steps here.
    Round(Box<Round>),
}

/// All choices made so far.
pub(super) struct Choices {
    /// The stage that makes the choices, counted from 0.
    pub(super) stage: usize,
    holder: Holder,
    /// One symbol for each step, in order.
    steps: Alphabet,
    /// The pipeline's input alphabet, and what each step reads of it.
    input: Alphabet,
    reads: Vec<Symbol>,
}

/// The symbol that a step of a relabeling writes.
fn label(relabeling: &Typed, step: Step) -> Symbol {
    match relabeling.terms().label(relabeling.sides(step)[0]) {
        Op::Symbol(symbol) => symbol,
        _ => unreachable!("each rule of a relabeling writes a symbol"),
    }
}

impl Choices {
    /// The form in which a relabeling, if any, is followed by a stage's choices.
    pub(super) fn new(
        stage: usize,
        relabeling: Option<&Form>,
        mut form: Form,
        before: Option<&Choices>,
        budget: &Budget,
    ) -> Result<Choices, Limit> {
        if let Some(relabeling) = relabeling {
            let typed = after_relabeling(relabeling.typed(), form.typed(), budget)?;
            form = form.with(typed);
        }
        let typed = form.typed();
        let mut steps = Alphabet::default();
        typed
            .steps()
            .for_each(|step| _ = steps.add(&step.index().to_string(), typed.children(step).len()));
        let reads = typed.steps().map(|step| typed.symbol(step)).collect();
        let (input, reads) = Self::through(before, typed.input(), reads);
        Ok(Choices { stage, holder: Holder::Form(Box::new(form)), steps, input, reads })
    }

    /// The choices of a round.
    pub(super) fn of_round(stage: usize, round: Round, before: Option<&Choices>) -> Choices {
        let (input, reads) = Self::through(before, round.input(), round.reads().to_vec());
        let steps = round.marks().clone();
        Choices { stage, holder: Holder::Round(Box::new(round)), steps, input, reads }
    }

    /// The pipeline's input alphabet, and what is read of it where these symbols of `alphabet` are.
    fn through(
        before: Option<&Choices>,
        alphabet: &Alphabet,
        symbols: Vec<Symbol>,
    ) -> (Alphabet, Vec<Symbol>) {
        let Some(before) = before else { return (alphabet.clone(), symbols) };
        let reads = before.reading(alphabet);
        (before.input.clone(), symbols.iter().map(|symbol| reads[symbol.index()]).collect())
    }

    pub(super) fn round(&self) -> Option<&Round> {
        match &self.holder {
            Holder::Form(_) => None,
            Holder::Round(round) => Some(round),
        }
    }

    /// The deterministic form that reads these steps and writes its output.
    pub(super) fn annotated(&self, budget: &Budget) -> Result<Form, Limit> {
        match &self.holder {
            Holder::Form(form) => {
                form.with_input(self.steps.clone(), |step| Symbol::new(step.index()), budget)
            }
            Holder::Round(round) => round.form(budget),
        }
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

    /// A form that reads these steps, as one that reads the pipeline's input.
    pub(super) fn plain(&self, form: &Form, budget: &Budget) -> Result<Form, Limit> {
        let reads = self.reading(form.typed().input());
        form.with_input(self.input.clone(), |step| reads[form.typed().symbol(step).index()], budget)
    }

    /// Likewise for a stage without look-ahead.
    pub(super) fn plain_stage(&self, stage: Stage) -> Stage {
        let (reads, mut plain) = (self.reading(stage.input()), stage.without_rules());
        *plain.look_ahead_mut() = Automaton::new(self.input.clone());
        for (&rule, guards) in stage.rules().iter().zip(stage.guards().iter()) {
            let symbol = rule.symbol.map(|step| reads[step.index()]);
            plain.add_rule(Rule { symbol, ..rule }, guards.iter().copied());
        }
        plain.set_closed(stage.is_closed());
        plain
    }

    /// What a tree of steps reads, and what the stage must do there. Of an `erased` stage only the
    /// shape of the output is known.
    pub(super) fn evaluate(
        &self,
        annotated: &Tree,
        erased: bool,
        budget: &Budget,
    ) -> Result<(Tree, Given), Limit> {
        let typed = match &self.holder {
            Holder::Form(form) => form.typed(),
            Holder::Round(round) => {
                let (input, run) = round.replay(annotated, budget)?;
                return Ok((input, Given::Run(Box::new(run))));
            }
        };
        let (steps, mut forest) = (self.steps_of(annotated.alphabet()), Forest::default());
        let root = annotated.bottom_up(|symbol, below| forest.add(steps[symbol.index()], below));
        let run = Run::new(forest, root);
        let output = typed.outputs_of(&run).swap_remove(0);
        Ok((
            typed.input_of(&run),
            if erased { Given::Shape(output) } else { Given::Output(output) },
        ))
    }
}

/// The form that runs `second` on the labels that a relabeling writes.
fn after_relabeling(first: &Typed, second: &Typed, budget: &Budget) -> Result<Typed, Limit> {
    let labels = second.input().find_all(first.output());
    let both = Typed::new(first.input().clone(), second.output().clone());
    let (both, _) = synchronize(
        [first, second],
        both.with_terms(second.terms().clone()),
        budget,
        |step| labels[label(first, step).index()],
        |_, reader| second.slots(reader).into(),
        |_, _, reader| second.sides(reader).into(),
    )?;
    both.trim(budget)
}
