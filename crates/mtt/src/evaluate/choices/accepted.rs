//! An output that an automaton accepts, without listing the others.
//!
//! The search runs on [classes](super::classes) of trees. Inside-out and for the automaton of one
//! tree, that takes polynomial time for a fixed number of parameters; outside-in, there can be
//! exponentially many sets of arguments. To get the output, the choices that led to an accepted
//! class become the rules of a plain mtt, with a state for each call and class.

use treeshape_automata::Automaton;
use treeshape_rules::Kind;
use treeshape_rules::input::Input;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Interner, Map, Node, to_u32};
use treeshape_tree::{Budget, Limit, Tree};

use super::classes::Classes;
use super::search::{Goal, Search};
use super::uses::Site;
use crate::evaluate::machine::output;

/// A goal, and the class that its value is to have.
type Wanted = (Goal, u32);

/// Whether an `io-mtt` or `oi-mtt` has an output on a tree that `wanted` accepts.
pub(in crate::evaluate) fn has_output_in(
    stage: &Stage,
    input: &Tree,
    wanted: &Automaton,
    budget: &Budget,
) -> Result<bool, Limit> {
    Ok(with_class(stage, input, wanted, budget, |_, _| Ok(()))?.is_some())
}

/// Such an output, if there is one.
pub fn output_in(
    stage: &Stage,
    input: &Tree,
    wanted: &Automaton,
    budget: &Budget,
) -> Result<Option<Tree>, Limit> {
    with_class(stage, input, wanted, budget, |search, class| {
        let run = Retracing::stage(search, class, budget)?;
        output(&run, input, budget)?.ok_or_else(lost)
    })
}

/// What `then` makes of the search and an accepted class of its root, if there is one.
fn with_class<T>(
    stage: &Stage,
    input: &Tree,
    wanted: &Automaton,
    budget: &Budget,
    then: impl FnOnce(Search<'_, Classes<'_>>, u32) -> Result<T, Limit>,
) -> Result<Option<T>, Limit> {
    debug_assert!(stage.kind().is_macro_with_choices(), "other kinds have their own replay");
    let Some(input) = Input::new(stage, input, budget)? else { return Ok(None) };
    let wanted = wanted.over(stage.output()).trim(budget)?;
    let search = Search::run(&input, Classes::new(&wanted), usize::MAX, budget)?;
    let mut classes = search.values_of(Goal::Root).iter().copied();
    let class = classes.find(|&class| search.values.subsets.accepts(class));
    class.map(|class| then(search, class)).transpose()
}

fn lost() -> Limit {
    Limit::internal("a class of outputs has no run")
}

/// The plain mtt for one run. A state has a parameter for each class of each argument.
struct Retracing<'a, 'b> {
    search: Search<'a, Classes<'b>>,
    run: Stage,
    /// The call and class of each state.
    states: Interner<Wanted>,
    terms: Map<Wanted, Node>,
}

impl<'a, 'b> Retracing<'a, 'b> {
    fn stage(search: Search<'a, Classes<'b>>, class: u32, budget: &Budget) -> Result<Stage, Limit> {
        let source = search.input.stage();
        let run = Stage::new(Kind::Mtt, source.input().clone(), source.output().clone());
        let mut this = Self { search, run, states: Interner::default(), terms: Map::default() };
        let root = this.alternative((Goal::Root, class))?;
        let root = this.state(root);
        this.run.set_roots([root]);
        let mut done = 0;
        while let Some(&call) = this.states.values().get(done) {
            this.add_rule(State::new(done), call, budget)?;
            done += 1;
        }
        Ok(this.run)
    }

    fn state(&mut self, call: Wanted) -> State {
        let number = self.states.intern(call);
        if number == self.run.states().len() {
            let rank = self.parameters(call.0).len();
            self.run.fresh_state(&format!("q{number}"), rank);
        }
        State::new(number)
    }

    /// The argument and the class that each parameter stands for, where a goal is evaluated.
    fn parameters(&self, goal: Goal) -> Few<(usize, u32)> {
        let Goal::Site(_, list) = goal else { return Few::new() };
        let arguments = self.search.arguments(list).enumerate();
        arguments.flat_map(|(at, classes)| classes.iter().map(move |&it| (at, it))).collect()
    }

    fn has(&self, (goal, class): Wanted) -> bool {
        self.search.values_of(goal).binary_search(&class).is_ok()
    }

    /// The first alternative of a goal that gives the class.
    fn alternative(&mut self, (goal, class): Wanted) -> Result<Wanted, Limit> {
        let mut rest = self.search.alternatives(goal);
        while let Some(next) = self.search.next_alternative(&mut rest) {
            if self.has((next, class)) {
                return Ok((next, class));
            }
        }
        Err(lost())
    }

    fn add_rule(&mut self, state: State, call: Wanted, budget: &Budget) -> Result<(), Limit> {
        let (input, source) = (self.search.input, self.search.input.stage());
        let (Goal::Site(Site::Call(called, node), list), class) = call else { return Err(lost()) };
        let mut sides = input.rules(called, node).map(|(rule, place)| {
            (rule, (Goal::Site(Site::Term(source.rules()[rule].side, place), list), class))
        });
        let (number, side) = sides.find(|side| self.has(side.1)).ok_or_else(lost)?;
        let rule = Rule { state, side: self.term(side, budget)?, ..source.rules()[number] };
        self.run.add_rule(rule, vec![None; source.guards()[number].len()]);
        Ok(())
    }

    /// The term of the run for a term of a rule.
    fn term(&mut self, root: Wanted, budget: &Budget) -> Result<Node, Limit> {
        let mut todo = vec![root];
        while let Some(next) = todo.pop() {
            budget.check()?;
            if self.terms.contains_key(&next) {
                continue;
            }
            let (label, below) = self.head(next, budget)?;
            match below.iter().map(|it| self.terms.get(it).copied()).collect::<Option<Few<_>>>() {
                Some(below) => _ = self.terms.insert(next, self.run.terms_mut().add(label, &below)),
                None => todo.extend([next].into_iter().chain(below)),
            }
        }
        Ok(self.terms[&root])
    }

    /// The label of that term, and what its subterms stand for.
    fn head(&mut self, wanted: Wanted, budget: &Budget) -> Result<(Label, Few<Wanted>), Limit> {
        let (goal, class) = wanted;
        match self.search.label(goal).ok_or_else(lost)? {
            Label::Param(at) => {
                let found = self.parameters(goal).binary_search(&(at as usize, class));
                Ok((Label::Param(to_u32(found.map_err(|_| lost())?)), Few::new()))
            }
            label @ Label::Symbol(symbol) => {
                let below: Few<Goal> = self.search.operands(goal).into_iter().flatten().collect();
                let sets: Few<_> =
                    below.iter().map(|&it| self.search.values_of(it).to_vec()).collect();
                let (sets, mut found) = (sets.iter().map(Vec::as_slice).collect::<Few<_>>(), None);
                self.search.values.above(symbol, &sets, budget, |reached, children| {
                    if reached == class && found.is_none() {
                        found = Some(below.iter().copied().zip(children.iter().copied()).collect());
                    }
                })?;
                Ok((label, found.ok_or_else(lost)?))
            }
            Label::Call { child, .. } => {
                let using = self.alternative(wanted)?;
                let (call, arguments) = (self.alternative(using)?, self.search.operands(using.0));
                let passed = self.parameters(call.0).into_iter();
                let passed = passed.map(|(at, class)| Ok((arguments[at].ok_or_else(lost)?, class)));
                let passed = passed.collect::<Result<_, Limit>>()?;
                Ok((Label::Call { state: self.state(call), child }, passed))
            }
        }
    }
}
