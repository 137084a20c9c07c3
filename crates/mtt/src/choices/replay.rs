//! Turning a run of a round into a run of the stage's own rules.
//!
//! The steps name a rule for each big call. A small call, and inside-out a dropped one, gets the
//! first reading whose guards hold of its subtree. Each rule is checked to apply where it is used.
//! The result is a deterministic mtt with these rules over an input whose nodes have labels of their
//! own, so the deterministic evaluators build its output, however many others the input has.

use treeshape_rules::Kind;
use treeshape_rules::input::Input;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Forest, Interner, Map, Node, Set, recurse};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};
use treeshape_typed::Run;
use treeshape_typed::members::{Ask, Member};

use super::automaton::FactAutomaton;
use super::facts::{Part, Use};
use super::readings::{Body, Numbers, Reading};
use super::source::Source;
use super::types::Origin;

/// One run of a stage with choices.
#[derive(Clone, Debug)]
pub struct ChosenRun {
    /// A deterministic mtt with the rules that were chosen, and their lines.
    pub stage: Stage,
    /// The tree on which it writes the output of the run.
    pub input: Tree,
}

/// A fact, and its slot if it is big.
type Callee = (Member, Option<u32>);

struct Replayer<'a> {
    automaton: &'a FactAutomaton,
    origins: &'a [Origin],
    run: &'a Run,
    input: Input<'a>,
    /// For each node of the run, its symbol and its node in the input.
    reads: Vec<(Symbol, Node)>,
    budget: &'a Budget,
    /// The first reading by which a guard holds of a node.
    proofs: Map<(Member, Node), Option<usize>>,
    /// The states of the result, after its initial one.
    callees: Interner<Callee>,
    todo: Vec<(Callee, Node)>,
    result: Stage,
}

fn broken() -> Limit {
    Limit::internal("a run of a round is no run of the rules")
}

/// The input of a run whose steps have these origins and read these symbols, and the chosen rules.
pub(super) fn replay(
    source: &Source,
    automaton: &FactAutomaton,
    origins: &[Origin],
    symbol: impl Fn(usize) -> Symbol,
    run: &Run,
    budget: &Budget,
) -> Result<(Tree, ChosenRun), Limit> {
    let (mut plain, mut reads) = (Forest::default(), Vec::<(Symbol, Node)>::new());
    let (mut labels, mut labelled) = (Alphabet::default(), Forest::default());
    for node in run.forest().nodes() {
        budget.check()?;
        let (read, below) = (symbol(run.forest().label(node).index()), run.forest().children(node));
        let children: Vec<Node> = below.iter().map(|child| reads[child.index()].1).collect();
        reads.push((read, plain.add(read, &children)));
        labelled.add(labels.add(&node.index().to_string(), below.len()), below);
    }
    let stage = &source.stage;
    let tree = Tree::from_parts(stage.input().clone(), plain, reads[run.root().index()].1);
    let mut replayer = Replayer {
        automaton,
        origins,
        run,
        input: Input::new(stage, &tree, budget)?.ok_or_else(broken)?,
        reads,
        budget,
        proofs: Map::default(),
        callees: Interner::default(),
        todo: Vec::new(),
        result: Stage::new(Kind::Mtt, labels.clone(), stage.output().clone()),
    };
    replayer.add_axiom()?;
    let mut done = Set::default();
    while let Some((callee, node)) = replayer.todo.pop() {
        if done.insert((callee, node)) {
            replayer.add_rule(callee, node)?;
        }
    }
    let chosen =
        ChosenRun { stage: replayer.result, input: Tree::from_parts(labels, labelled, run.root()) };
    Ok((tree, chosen))
}

impl<'a> Replayer<'a> {
    fn origin(&self, node: Node) -> &'a Origin {
        &self.origins[self.run.forest().label(node).index()]
    }

    fn add_axiom(&mut self) -> Result<(), Limit> {
        let (readings, root) = (&self.automaton.readings, self.run.root());
        let (state, origin) = (self.result.fresh_state("start", 0), self.origin(root));
        self.result.set_roots([state]);
        let (side, line) = match origin.start.map(|start| &readings.starts[start]) {
            Some(start) => {
                let slots = self.automaton.slots([&start.body].into_iter(), 1);
                (self.side(&start.body, &[], &slots.of_call[0], &[root])?, start.axiom_line)
            }
            None => {
                let state = self.state((readings.all[origin.readings[0]].fact, Some(0)), root);
                (self.result.terms_mut().leaf(Label::Call { state, child: 0 }), 0)
            }
        };
        self.result.add_rule(Rule { state, symbol: None, side, line }, [None]);
        Ok(())
    }

    /// The state for a callee, which will get a rule for a node.
    fn state(&mut self, callee: Callee, node: Node) -> State {
        self.todo.push((callee, node));
        let number = 1 + self.callees.intern(callee);
        if number == self.result.states().len() {
            let rank = self.automaton.readings.facts.get(callee.0).parameters().len();
            self.result.fresh_state(&number.to_string(), rank);
        }
        State::new(number)
    }

    fn add_rule(&mut self, callee: Callee, node: Node) -> Result<(), Limit> {
        let (readings, children) = (&self.automaton.readings, self.run.forest().children(node));
        let (reading, slots) = match callee {
            (_, Some(slot)) => {
                let chosen = &self.origin(node).readings;
                let bodies = chosen.iter().map(|&reading| &readings.all[reading].body);
                let mut slots = self.automaton.slots(bodies, children.len()).of_call;
                (chosen[slot as usize], slots.swap_remove(slot as usize))
            }
            (fact, None) => (self.proof(fact, node)?.ok_or_else(broken)?, Default::default()),
        };
        let Reading { fact, rule, body, .. } = &readings.all[reading];
        let number = rule.filter(|_| *fact == callee.0).ok_or_else(broken)?;
        let own = self.input.stage().rules()[number];
        if !self.input.rules(own.state, self.reads[node.index()].1).any(|it| it.0 == number) {
            return Err(broken());
        }
        let side = self.side(body, readings.facts.get(*fact).uses(), &slots, children)?;
        let state = State::new(1 + self.callees.intern(callee));
        let rule = Rule { state, symbol: Some(Symbol::new(node.index())), side, line: own.line };
        self.result.add_rule(rule, vec![None; children.len()]);
        Ok(())
    }

    /// The source of a reading as a right-hand side of the result, if its guards hold.
    fn side(
        &mut self,
        body: &Body,
        uses: &[Use],
        slots: &[u32],
        children: &[Node],
    ) -> Result<Node, Limit> {
        for &Ask { child, member } in &body.guards {
            self.proof(member, children[child as usize])?.ok_or_else(broken)?;
        }
        let parts = &self.automaton.readings.facts.parts;
        let numbers = Numbers::new(parts, body.term, uses);
        Ok(parts.fold(body.source, &mut Map::default(), |part, below| {
            let label = match part {
                Part::Symbol(symbol) => Label::Symbol(symbol),
                Part::Param(at, place) => Label::Param(numbers.parameter(at, place)),
                Part::Call { child, fact, .. } => {
                    let slot = numbers.call(part).map(|call| slots[call as usize]);
                    Label::Call { state: self.state((fact, slot), children[child as usize]), child }
                }
                Part::Nothing => unreachable!("a source has no dropped argument"),
            };
            self.result.terms_mut().add(label, below)
        }))
    }

    fn proof(&mut self, guard: Member, node: Node) -> Result<Option<usize>, Limit> {
        let (automaton, forest, reads) = (self.automaton, self.run.forest(), &self.reads);
        recurse((guard, node), &mut self.proofs, self.budget, |&(guard, node), ask| {
            let (moves, symbol) = (automaton.members.moves(guard), reads[node.index()].0);
            let from = &moves[moves.partition_point(|one| one.symbol < symbol)..];
            for one in from.iter().take_while(|one| one.symbol == symbol) {
                let below = |it: &Ask| (it.member, forest.children(node)[it.child as usize]);
                if !ask.all(automaton.members.asks(one).iter().map(below))?.contains(&None) {
                    return Some(Some(one.number()));
                }
            }
            Some(None)
        })
    }
}
