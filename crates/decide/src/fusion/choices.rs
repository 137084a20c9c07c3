//! The stages of a pipeline up to one that makes choices, as one form whose inputs hold the choices.

use treeshape_automata::Automaton;
use treeshape_mtt::choices::Round;
use treeshape_mtt::form::Form;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage};
use treeshape_tree::raw::{Few, Forest, to_u32};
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
    /// The steps of a form that relabels, and guesses the marks of a round for what it writes.
    Marking { form: Box<Form>, round: Box<Round> },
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
        Ok(Self::held_by(Holder::Form(Box::new(form)), stage, before))
    }

    /// The choices of a round, which reads what a relabeling writes, if there is one.
    pub(super) fn of_round(
        stage: usize,
        relabeling: Option<&Form>,
        round: Round,
        before: Option<&Choices>,
        budget: &Budget,
    ) -> Result<Choices, Limit> {
        let Some(relabeling) = relabeling else {
            return Ok(Self::held_by(Holder::Round(Box::new(round)), stage, before));
        };
        let guess = Form::new(&any_marks(&round), budget)?;
        let typed = after_relabeling(relabeling.typed(), guess.typed(), budget)?;
        let holder = Holder::Marking { form: Box::new(guess.with(typed)), round: Box::new(round) };
        Ok(Self::held_by(holder, stage, before))
    }

    fn held_by(holder: Holder, stage: usize, before: Option<&Choices>) -> Choices {
        let mut steps = Alphabet::default();
        let (input, reads) = match &holder {
            Holder::Form(form) | Holder::Marking { form, .. } => {
                let typed = form.typed();
                for step in typed.steps() {
                    steps.add(&step.index().to_string(), typed.children(step).len());
                }
                let reads = typed.steps().map(|step| typed.symbol(step)).collect();
                Self::through(before, typed.input(), reads)
            }
            Holder::Round(round) => {
                steps = round.marks().clone();
                Self::through(before, round.input(), round.reads().to_vec())
            }
        };
        Choices { stage, holder, steps, input, reads }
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
            Holder::Round(round) | Holder::Marking { round, .. } => Some(round),
        }
    }

    /// Deterministic forms that, one after the other, read these steps and write the output.
    pub(super) fn annotated(&self, budget: &Budget) -> Result<Vec<Form>, Limit> {
        let reading_steps = |form: &Form| {
            form.with_input(self.steps.clone(), |step| Symbol::new(step.index()), budget)
        };
        Ok(match &self.holder {
            Holder::Form(form) => vec![reading_steps(form)?],
            Holder::Round(round) => vec![round.form(budget)?],
            Holder::Marking { form, round } => vec![reading_steps(form)?, round.form(budget)?],
        })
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
        Ok(match &self.holder {
            Holder::Form(form) => {
                let (input, output) = self.translation(form.typed(), annotated);
                (input, if erased { Given::Shape(output) } else { Given::Output(output) })
            }
            Holder::Round(round) => {
                let (input, run) = round.replay(annotated, budget)?;
                (input.clone(), Given::Run { read: input, run: Box::new(run) })
            }
            Holder::Marking { form, round } => {
                let (input, marked) = self.translation(form.typed(), annotated);
                let (read, run) = round.replay(&marked, budget)?;
                (input, Given::Run { read, run: Box::new(run) })
            }
        })
    }

    /// What a form reads and writes in the run that a tree of its steps is.
    fn translation(&self, typed: &Typed, annotated: &Tree) -> (Tree, Tree) {
        let steps = self.steps_of(annotated.alphabet());
        let mut forest = Forest::default();
        let root = annotated.bottom_up(|symbol, below| forest.add(steps[symbol.index()], below));
        let run = Run::new(forest, root);
        (typed.input_of(&run), typed.outputs_of(&run).swap_remove(0))
    }
}

/// The `top` stage that gives each node any mark of a round that reads its symbol.
fn any_marks(round: &Round) -> Stage {
    let mut stage = Stage::new(Kind::Top, round.input().clone(), round.marks().clone());
    let state = stage.fresh_state("mark", 0);
    stage.set_roots([state]);
    for (mark, &read) in round.marks().symbols().zip(round.reads()) {
        let children = 0..to_u32(round.marks().rank(mark));
        let calls: Few<_> =
            children.map(|child| stage.terms_mut().leaf(Label::Call { state, child })).collect();
        let side = stage.terms_mut().add(Label::Symbol(mark), &calls);
        stage.add_rule(Rule { state, symbol: Some(read), side, line: 0 }, vec![None; calls.len()]);
    }
    stage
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
