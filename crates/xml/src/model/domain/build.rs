//! The states and transitions of the domain.

use std::rc::Rc;

use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, Interner, ListInterner, Map, Set};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use super::context::{Needs, Place};
use super::inputs::{Domain, END, Input};
use crate::document::NodeKind;
use crate::dtd::Values;
use crate::model::cases::{Case, Cases};
use crate::model::grammar::{Grammar, List, NodeType};
use crate::model::logic::{Atom, Direction, Facet, Formula, Logic, Possible, PropertyTerm, Walk};
use crate::model::string_test::StringTest;
use crate::model::strings::{Class, Strings};

/// What the nodes of a document are marked with.
pub(crate) struct Marks<'a> {
    pub(crate) logic: Logic<'a>,
    pub(crate) possible: Possible,
    pub(crate) cases: Cases,
    /// The types whose cases are told apart at the start of a list. Without it, all are everywhere.
    pub(crate) marked: Option<Set<(List, NodeType)>>,
    /// The types whose nodes have other documents as their last child.
    pub(crate) looks_elsewhere: Set<NodeType>,
}

impl<'a> Marks<'a> {
    /// One case for each type.
    pub(crate) fn none(grammar: Grammar, budget: &'a Budget) -> Self {
        let (cases, possible, looks_elsewhere) =
            (Cases::new(grammar.types().len()), Possible::default(), Set::default());
        Self { logic: Logic::new(grammar, budget), possible, cases, marked: None, looks_elsewhere }
    }

    /// One case for each enumerated value, and one for white space where there may be any text.
    pub(crate) fn values(grammar: Grammar, budget: &'a Budget) -> Self {
        let mut marks = Self::none(grammar, budget);
        let Self { logic, cases, .. } = &mut marks;
        let grammar = logic.grammar.clone();
        for node in grammar.types() {
            let (description, mut rest) = (grammar.describe(node), Cases::all(node));
            let is_text = description.is(NodeKind::Text);
            let listed = description.values.literals().filter(|_| description.values.is_finite());
            let sets = listed
                .map(|it| Strings::one(it))
                .chain(is_text.then(|| Strings::of_classes(&[Class::Blank])));
            for set in sets {
                let test = logic.terms.value(Facet::Text, StringTest::Among(set));
                let formula = logic.unfold(test, node);
                rest =
                    cases.split(node, rest, logic.formulas.parts(cases.formula(rest), formula))[0];
            }
        }
        marks
    }

    fn is_marked(&self, list: List, node: NodeType) -> bool {
        self.cases.leaves(node) > 1
            && self.marked.as_ref().is_none_or(|all| all.contains(&(list, node)))
    }

    /// That the document has an ID if it refers to one, which is all that is regular about IDs.
    fn is_anchored(&mut self) -> Formula {
        let (grammar, terms) = (self.logic.grammar.clone(), &mut self.logic.terms);
        let [has_id, refers] = [true, false].map(|is_id| {
            let fits = |it: &NodeType| {
                grammar.describe(*it).identity.iter().any(|it| (*it == Values::Id) == is_id)
            };
            let is_one =
                terms.property(PropertyTerm::OfType(grammar.types().filter(fits).collect()));
            let attributes = terms.across(Direction::Attributes, Direction::Next, Walk::HERE);
            let anywhere = terms.descendants(attributes);
            let found = terms.filtered(anywhere, is_one);
            terms.exists(found)
        });
        let never = terms.not(refers);
        let either = terms.any([has_id, never]);
        self.logic.formulas.atom(Atom(Direction::Next, either))
    }

    /// The automaton. If `is_anchored`, a document that refers to an ID has one.
    pub(crate) fn domain(&mut self, is_anchored: bool, budget: &Budget) -> Result<Domain, Limit> {
        let _span = tracing::info_span!("domain").entered();
        let (grammar, demand) = (
            self.logic.grammar.clone(),
            if is_anchored { self.is_anchored() } else { Formula::TRUE },
        );
        let top = (grammar.document(), grammar.root(), grammar.nothing());
        let mut formulas = vec![(top, self.logic.demand_on(demand, grammar.root()))];
        for list in grammar.lists() {
            budget.check()?;
            for &(node, next) in grammar.moves(list).iter().filter(|it| self.is_marked(list, it.0))
            {
                let leaves = self.cases.leaves_where(node, |_| true).into_iter();
                formulas.extend(leaves.map(|case| ((list, node, next), self.cases.formula(case))));
            }
        }
        let needs = Needs::new(&mut self.logic, &formulas)?;
        let (states, contexts, steps, inputs, namesakes) = Default::default();
        let automaton = Automaton::new(Alphabet::default());
        let mut builder =
            Builder { marks: self, needs, automaton, states, contexts, steps, inputs, namesakes };
        builder.run(demand, budget)?;
        let Builder { automaton, inputs, .. } = builder;
        tracing::debug!(
            states = automaton.states().len(),
            transitions = automaton.transitions().len(),
            symbols = inputs.len()
        );
        Ok(Domain { grammar, automaton, inputs: inputs.values().to_vec() })
    }
}

/// A demand on a list, and the number of the set of atoms that hold in its context.
type Setting = (Formula, usize);

/// A transition but for the list after the node.
struct Step {
    symbol: Symbol,
    below: Few<State>,
    next: Setting,
}

/// A formula for a node, with the contexts of its attributes, its children and its next sibling.
type Settled = (Formula, [Vec<Atom>; 3]);

struct Builder<'a, 'b> {
    marks: &'b mut Marks<'a>,
    needs: Needs,
    automaton: Automaton,
    states: Interner<(List, Setting)>,
    contexts: ListInterner<Atom>,
    /// By the node, whether it is marked, its setting, and what the list after it needs.
    steps: Map<(NodeType, bool, Setting, usize), Rc<[Step]>>,
    inputs: Interner<Input>,
    namesakes: Map<String, usize>,
}

impl Builder<'_, '_> {
    fn run(&mut self, demand: Formula, budget: &Budget) -> Result<(), Limit> {
        let (grammar, end) = (self.marks.logic.grammar.clone(), self.automaton.add_symbol(END, 0));
        let none = self.contexts.intern(&[]);
        let (start, mut done) = (self.state(grammar.document(), (demand, none)), 0);
        self.automaton.set_final(start, true);
        while let Some(&(list, setting)) = self.states.values().get(done) {
            budget.report(
                "marking the schema",
                self.states.len(),
                self.automaton.transitions().len(),
            );
            if grammar.may_end(list) && self.marks.logic.holds_at_end(setting.0) {
                self.automaton.add_transition(end, &[], State::new(done));
            }
            for &(node, next) in grammar.moves(list) {
                self.marks.logic.formulas.check()?;
                for step in self.steps((list, node, next), setting)?.iter() {
                    if self.marks.possible.list(&mut self.marks.logic, next, step.next.0)? {
                        let mut children = step.below.clone();
                        children.push(self.state(next, step.next));
                        if self.marks.looks_elsewhere.contains(&node) {
                            children.push(self.state(grammar.documents(), (Formula::TRUE, none)));
                        }
                        self.automaton.add_transition(step.symbol, &children, State::new(done));
                    }
                }
            }
            done += 1;
        }
        self.marks.logic.formulas.check()
    }

    fn state(&mut self, list: List, setting: Setting) -> State {
        let number = self.states.intern((list, setting));
        if number == self.automaton.states().len() {
            self.automaton.fresh_state(&format!("d{number}"));
        }
        State::new(number)
    }

    fn symbol(&mut self, input: Input) -> Symbol {
        let (grammar, node) = (&self.marks.logic.grammar, input.node);
        let number = self.inputs.intern(input);
        if number + 1 == self.automaton.alphabet().len() {
            let rank = 1 + 2 * usize::from(grammar.describe(node).has_lists());
            let rank = rank + usize::from(self.marks.looks_elsewhere.contains(&node));
            let label = self.inputs[number].label(grammar);
            // The number stands first, where no label has a digit.
            let count =
                self.namesakes.entry(label.clone()).and_modify(|count| *count += 1).or_insert(1);
            self.automaton
                .add_symbol(&if *count == 1 { label } else { format!("{count}'{label}") }, rank);
        }
        Symbol::new(number + 1)
    }

    fn steps(&mut self, (list, node, next): Place, setting: Setting) -> Result<Rc<[Step]>, Limit> {
        let key @ (_, is_marked, ..) =
            (node, self.marks.is_marked(list, node), setting, self.needs.number(next));
        if let Some(known) = self.steps.get(&key) {
            return Ok(known.clone());
        }
        let (context, grammar) =
            (self.contexts[setting.1].to_vec(), self.marks.logic.grammar.clone());
        let (lists, mut steps) =
            ([grammar.attributes(node), grammar.children(node), next], Vec::new());
        for (case, formula) in self.cases(node, is_marked, setting.0, &context) {
            for (formula, contexts) in self.settled(node, formula, &context, lists)? {
                let [attributes, children, after] =
                    contexts.map(|atoms| self.contexts.intern(&atoms));
                for way in self.marks.possible.ways(&mut self.marks.logic, formula, node).iter() {
                    if !self.marks.possible.below(&mut self.marks.logic, way, node)? {
                        continue;
                    }
                    let settings = [(way.attributes, attributes), (way.children, children)];
                    let below = lists
                        .into_iter()
                        .zip(settings)
                        .filter(|_| grammar.describe(node).has_lists());
                    let below = below.map(|(list, setting)| self.state(list, setting)).collect();
                    let symbol = self.symbol(Input { node, case, example: way.example.clone() });
                    steps.push(Step { symbol, below, next: (way.next, after) });
                }
            }
        }
        Ok(self.steps.entry(key).or_insert(steps.into()).clone())
    }

    /// The cases of a type, each with what it and a demand ask of the node in a context.
    fn cases(
        &mut self,
        node: NodeType,
        is_marked: bool,
        demand: Formula,
        context: &[Atom],
    ) -> Vec<(Case, Formula)> {
        let Marks { logic, cases, .. } = &mut *self.marks;
        let demand = logic.demand_on(demand, node);
        let demand = in_context(logic, demand, context);
        if !is_marked {
            return vec![(Cases::all(node), demand)];
        }
        let mut asked = |case| {
            let own = in_context(logic, cases.formula(case), context);
            logic.formulas.and(own, demand)
        };
        let leaves = cases.leaves_where(node, |case| asked(case) != Formula::FALSE);
        leaves.into_iter().map(|case| (case, asked(case))).collect()
    }

    /// A formula, split until it settles all that the lists of a node need to know about it.
    fn settled(
        &mut self,
        node: NodeType,
        formula: Formula,
        context: &[Atom],
        lists: [List; 3],
    ) -> Result<Vec<Settled>, Limit> {
        let (Marks { logic, possible, .. }, mut all) =
            (&mut *self.marks, vec![(formula, Default::default())]);
        for (slot, list) in lists.into_iter().enumerate() {
            for &atom in self.needs.of(list) {
                let holds = match (atom.0, slot == 2) {
                    (Direction::Parent, true) => context.binary_search(&atom).is_ok().into(),
                    (Direction::Previous, false) => Formula::FALSE,
                    _ => logic.unfold(atom.1, node),
                };
                let holds = in_context(logic, holds, context);
                if holds == Formula::FALSE {
                    continue;
                }
                for (formula, contexts) in std::mem::take::<Vec<Settled>>(&mut all) {
                    let [no, yes] = logic.formulas.parts(formula, holds);
                    let mut more = contexts.clone();
                    more[slot].push(atom);
                    for settled in [(no, contexts), (yes, more)] {
                        if settled.0 == formula || possible.node(logic, settled.0, node)? {
                            all.push(settled);
                        }
                    }
                }
            }
        }
        Ok(all)
    }
}

fn in_context(logic: &Logic<'_>, formula: Formula, context: &[Atom]) -> Formula {
    logic.formulas.given(formula, |atom| {
        (atom.0 < Direction::Here).then(|| context.binary_search(&atom).is_ok())
    })
}
