//! The outputs that break a rule of a DTD, as a top-down automaton that guesses where.
//!
//! Each state runs one [`Check`] along one sequence, and accepts if that finds a fault. To get past a
//! fragment, it guesses the check that is left after it, and has the fragment confirm that.

use std::collections::BTreeSet;

use treeshape_decide::inverse::ANY;
use treeshape_tree::Symbol;
use treeshape_tree::raw::{Few, Interner, Map, to_u32};

use super::grammar::with_declarations;
use super::output::{Output, ValueTypes};
use super::strings::Strings;
use crate::document::Name;
use crate::dtd::{Broken, Dtd, Element, Presence, Text};
use crate::xslt::ast::Bindings;

/// What an output must be.
#[derive(Clone, Copy)]
pub(crate) struct Range<'a> {
    /// The DTD and the root. Without them, any document will do.
    pub(crate) schema: Option<(&'a Dtd, &'a str)>,
    pub(crate) value_types: &'a ValueTypes,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Check {
    /// There must be one element, the root.
    Top { has_root: bool },
    /// Looks for an element to check, where the namespaces of this number are in scope.
    Search(usize),
    /// The start of an element, of this declaration if there is a DTD, and with this scope.
    Attributes(Option<usize>, usize),
    /// The content of an element, in a state of its content model.
    Content(Option<usize>, u32),
    /// An attribute of this name must still come, or come again and replace a wrong one.
    Awaited(String),
    /// Looks for a failure in something that is not written.
    Aside { is_top: bool },
}

/// How a check has to end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// With a fault, which may be that the sequence ends.
    Fault,
    /// With a fault before the end of a fragment.
    EarlyFault,
    /// As the check of this number, at the end of a fragment.
    Reach(usize),
}

/// What a check does at a symbol.
#[derive(Default)]
struct Moves {
    is_fault: bool,
    inside: Vec<Check>,
    next: Vec<Check>,
}

impl Moves {
    fn to(next: Check) -> Self {
        Self { next: vec![next], ..Self::default() }
    }
}

pub(crate) struct Faults<'a> {
    range: Range<'a>,
    outputs: &'a [Output],
    /// The rules that may be broken. One failure among them stands for all.
    excused: &'a BTreeSet<Broken>,
    counts_failures: bool,
    scopes: Interner<Bindings>,
    checks: Interner<Check>,
    /// The states after [`ANY`].
    states: Interner<(usize, Goal)>,
    reachable: Map<usize, Vec<usize>>,
}

impl<'a> Faults<'a> {
    pub(crate) fn new(
        range: Range<'a>,
        outputs: &'a [Output],
        excused: &'a BTreeSet<Broken>,
    ) -> Self {
        let (scopes, checks, states, reachable) = Default::default();
        let counts_failures = !excused.iter().any(|rule| matches!(rule, Broken::Failure { .. }));
        Self { range, outputs, excused, counts_failures, scopes, checks, states, reachable }
    }

    pub(crate) fn roots(&mut self) -> Vec<u32> {
        let checks =
            [Check::Top { has_root: false }, Check::Search(self.scopes.intern(Vec::new()))];
        checks.into_iter().map(|check| self.start(check, Goal::Fault)).collect()
    }

    fn start(&mut self, check: Check, goal: Goal) -> u32 {
        let check = self.checks.intern(check);
        self.state(check, goal)
    }

    fn state(&mut self, check: usize, goal: Goal) -> u32 {
        to_u32(self.states.intern((check, goal)) + 1)
    }

    pub(crate) fn transitions(&mut self, state: u32, symbol: Symbol) -> Vec<Few<u32>> {
        let ((number, goal), output) =
            (self.states[state as usize - 1], &self.outputs[symbol.index()]);
        let (check, seeks_fault) = (self.checks[number].clone(), !matches!(goal, Goal::Reach(_)));
        let mut all: Vec<Few<u32>> = Vec::new();
        match output {
            Output::End if goal == Goal::Fault => {
                all.extend(self.fails_at_end(&check).then(Few::new))
            }
            Output::End => all.extend((goal == Goal::Reach(number)).then(Few::new)),
            Output::Fragment => {
                all.extend(
                    seeks_fault.then(|| [self.state(number, Goal::EarlyFault), ANY][..].into()),
                );
                for after in self.reachable(number) {
                    // A search does not change, so nothing is asked of the fragment.
                    let is_free = matches!(check, Check::Search(_) | Check::Aside { .. });
                    let inside = if is_free { ANY } else { self.state(number, Goal::Reach(after)) };
                    all.push([inside, self.state(after, goal)][..].into());
                }
            }
            _ => {
                let Moves { is_fault, inside, next } = self.moves(&check, output);
                let any = Few::from_elem(ANY, output.rank());
                if is_fault && seeks_fault {
                    return vec![any];
                }
                let inside =
                    inside.into_iter().filter(|_| seeks_fault).map(|it| (0, it, Goal::Fault));
                for (at, check, goal) in
                    inside.chain(next.into_iter().map(|it| (any.len() - 1, it, goal)))
                {
                    let mut one = any.clone();
                    one[at] = self.start(check, goal);
                    all.push(one);
                }
            }
        }
        all
    }

    /// The checks that one can become along a sequence.
    fn reachable(&mut self, from: usize) -> Vec<usize> {
        if let Some(known) = self.reachable.get(&from) {
            return known.clone();
        }
        let (mut found, mut done) = (Interner::default(), 0);
        found.intern(from);
        while let Some(check) = found.values().get(done).map(|&it| self.checks[it].clone()) {
            for output in
                self.outputs.iter().filter(|it| !matches!(it, Output::End | Output::Fragment))
            {
                self.moves(&check, output)
                    .next
                    .into_iter()
                    .for_each(|it| _ = found.intern(self.checks.intern(it)));
            }
            done += 1;
        }
        self.reachable.entry(from).or_insert(found.values().to_vec()).clone()
    }

    fn declaration(&self, element: Option<usize>) -> Option<&'a Element> {
        Some(&self.range.schema?.0.elements()[element?])
    }

    fn counts(&self, rule: Broken) -> bool {
        !self.excused.contains(&rule)
    }

    fn fails_at_end(&self, check: &Check) -> bool {
        let is_incomplete = |element, state| {
            let ends_early =
                self.declaration(element).filter(|it| !it.content.automaton.is_final(state));
            ends_early
                .is_some_and(|it| self.counts(Broken::Incomplete { element: it.name.clone() }))
        };
        match *check {
            Check::Top { has_root } => !has_root && self.counts(Broken::Root),
            Check::Attributes(element, _) => is_incomplete(element, 0),
            Check::Content(element, state) => is_incomplete(element, state),
            Check::Awaited(_) => true,
            Check::Search(_) | Check::Aside { .. } => false,
        }
    }

    fn moves(&mut self, check: &Check, output: &Output) -> Moves {
        let (same, fault) =
            (Moves::to(check.clone()), |is_fault| Moves { is_fault, ..Moves::default() });
        match (check, output) {
            (Check::Search(_) | Check::Aside { .. }, Output::Failure)
            | (
                Check::Top { .. } | Check::Content(..) | Check::Aside { is_top: true },
                Output::Attribute(..),
            ) => fault(self.counts_failures),
            (Check::Search(_) | Check::Aside { .. }, Output::Aside) => {
                Moves { inside: vec![Check::Aside { is_top: true }], ..same }
            }
            (Check::Aside { .. }, Output::Element(..)) => Moves {
                inside: vec![Check::Aside { is_top: false }, Check::Attributes(None, 0)],
                ..same
            },
            (&Check::Search(scope), Output::Element(name, bindings)) => {
                Moves { next: same.next, ..self.element(name, bindings, scope) }
            }
            (Check::Search(_) | Check::Aside { .. }, _) | (_, Output::Aside | Output::Failure) => {
                same
            }
            (&Check::Top { has_root }, Output::Element(name, _)) => {
                let is_wrong =
                    has_root || self.range.schema.is_some_and(|it| it.1 != name.to_string());
                if is_wrong {
                    fault(self.counts(Broken::Root))
                } else {
                    Moves::to(Check::Top { has_root: true })
                }
            }
            (Check::Top { .. }, Output::Text) => fault(self.counts(Broken::Root)),
            (Check::Top { .. }, _) => same,
            (Check::Awaited(awaited), Output::Attribute(name, _))
                if *awaited != name.to_string() =>
            {
                same
            }
            (Check::Awaited(_), _) => fault(!matches!(output, Output::Attribute(..))),
            (&Check::Attributes(element, scope), Output::Attribute(name, fits)) => {
                let mut moves = self
                    .declaration(element)
                    .map(|it| self.attribute(it, name, fits, scope))
                    .unwrap_or_default();
                moves.next.push(check.clone());
                moves
            }
            (&Check::Attributes(element, _), _) => self.child(element, 0, output),
            (&Check::Content(element, state), _) => self.child(element, state, output),
        }
    }

    /// The checks of an element that stands in a scope, and the search within it.
    fn element(&mut self, name: &Name, bindings: &Bindings, around: usize) -> Moves {
        let Some((dtd, _)) = self.range.schema else {
            return Moves {
                inside: vec![Check::Search(around), Check::Attributes(None, around)],
                ..Moves::default()
            };
        };
        let new: Vec<_> =
            bindings.iter().filter(|it| !self.is_in_scope(&it.0, &it.1, around)).collect();
        let scope = self.scopes.intern(with_declarations(&self.scopes[around], bindings));
        let (name, mut inside) = (name.to_string(), vec![Check::Search(scope)]);
        let Some(index) = dtd.find(&name) else {
            return Moves {
                is_fault: self.counts(Broken::UndeclaredElement { element: name }),
                inside,
                next: Vec::new(),
            };
        };
        let element = &dtd.elements()[index];
        inside.push(Check::Attributes(Some(index), scope));
        for required in element.attributes.iter().filter(|it| it.presence == Presence::Required) {
            let rule = Broken::MissingAttribute {
                element: name.clone(),
                attribute: required.name.clone(),
            };
            if self.counts(rule) && new.iter().all(|it| declaration(&it.0) != required.name) {
                inside.push(Check::Awaited(required.name.clone()));
            }
        }
        Moves {
            is_fault: new.iter().any(|it| self.may_not_declare(element, &it.0, &it.1)),
            inside,
            next: Vec::new(),
        }
    }

    fn is_in_scope(&self, prefix: &str, uri: &str, scope: usize) -> bool {
        prefix == "xml"
            || self.scopes[scope].iter().find(|it| &*it.0 == prefix).map_or("", |it| &it.1) == uri
    }

    fn may_not_declare(&self, declared: &Element, prefix: &str, uri: &str) -> bool {
        let (element, attribute) = (declared.name.clone(), declaration(prefix));
        match declared.attribute(&attribute).zip(self.range.schema) {
            None => self.counts(Broken::UndeclaredAttribute { element, attribute }),
            Some((it, (dtd, _))) => {
                !it.accepts(uri, dtd) && self.counts(Broken::Value { element, attribute })
            }
        }
    }

    fn attribute(&self, declared: &Element, name: &Name, fits: &[bool], scope: usize) -> Moves {
        let declares =
            !name.prefix.is_empty() && !self.is_in_scope(&name.prefix, &name.namespace, scope);
        let mut moves = Moves {
            is_fault: declares && self.may_not_declare(declared, &name.prefix, &name.namespace),
            ..Moves::default()
        };
        let (element, attribute) = (declared.name.clone(), name.to_string());
        match declared.attribute(&attribute).zip(self.range.schema) {
            None => {
                moves.is_fault |= self.counts(Broken::UndeclaredAttribute { element, attribute })
            }
            Some((it, (dtd, _))) => {
                let (values, types) =
                    (Strings::allowed_by(it, dtd), self.range.value_types.of(&attribute));
                let is_right = types.iter().zip(fits).any(|(set, fits)| *fits && *set == values);
                if !is_right && self.counts(Broken::Value { element, attribute }) {
                    moves.next.push(Check::Awaited(it.name.clone()));
                }
            }
        }
        moves
    }

    fn child(&self, element: Option<usize>, state: u32, child: &Output) -> Moves {
        let same = Moves::to(Check::Content(element, state));
        let Some((declared, (dtd, _))) = self.declaration(element).zip(self.range.schema) else {
            return same;
        };
        let child = match (child, declared.content.text) {
            (Output::Element(name, _), _) => {
                let Some(index) = dtd.find(&name.to_string()) else { return Moves::default() };
                match declared.content.automaton.step(state, to_u32(index)) {
                    Some(next) => return Moves::to(Check::Content(element, next)),
                    None => name.to_string(),
                }
            }
            (Output::Text, Text::Blank | Text::Nothing) | (Output::Blank, Text::Nothing) => {
                "#text".into()
            }
            (_, Text::Nothing) => child.label(),
            _ => return same,
        };
        Moves {
            is_fault: self.counts(Broken::Child { element: declared.name.clone(), child }),
            ..Moves::default()
        }
    }
}

/// The attribute that declares a prefix.
fn declaration(prefix: &str) -> String {
    if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") }
}
