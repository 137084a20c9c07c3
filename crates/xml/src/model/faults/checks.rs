//! The checks that find a fault in one sequence of an output, symbol by symbol.

use std::collections::BTreeSet;

use treeshape_tree::raw::{Interner, to_u32};

use crate::document::bindings::bound;
use crate::document::names::{declared_prefix, declaring_attribute};
use crate::document::{Bindings, Declaration, Name};
use crate::dtd::{Broken, Dtd, Element, Presence, Text};
use crate::model::hazards::{self, Hazard};
use crate::model::output::{Output, ValueTypes};
use crate::model::tags::{Need, StartTag, TagScope};
use crate::xslt::output::Serialization;

/// What an output must be.
#[derive(Clone, Copy)]
pub(crate) struct Range<'a> {
    /// The DTD and the root. Without them, any document will do.
    pub(crate) schema: Option<(&'a Dtd, &'a str)>,
    pub(crate) value_types: &'a ValueTypes,
    /// How it is written, unless only its tree is judged.
    pub(crate) file: Option<&'a Serialization>,
}

treeshape_tree::id! {
    /// The number of a [`TagScope`].
    pub(super) struct ScopeId
}

/// An element is given by the index of its declaration, if there is a DTD.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Check {
    /// There must be one element, the root.
    Top { has_root: bool },
    /// Looks for an element to check.
    Search(ScopeId),
    /// The start of an element.
    Attributes(Option<usize>, ScopeId),
    /// The content of an element, in a state of its content model.
    Content(Option<usize>, u32),
    /// An attribute of this name must still come, or come again and replace a wrong one.
    Awaited(String),
    /// An attribute with this prefix must still come, and have it declared.
    AwaitedPrefix(Box<str>),
    /// Looks for a failure in something that is not written.
    Aside { is_top: bool },
}

/// What a check does at a symbol.
#[derive(Default)]
pub(super) struct Moves {
    pub(super) is_fault: bool,
    pub(super) hazard: Option<Hazard>,
    /// The checks that may go on below the symbol, and those that may go on after it.
    pub(super) inside: Vec<Check>,
    pub(super) next: Vec<Check>,
}

impl Moves {
    fn to(next: Check) -> Self {
        Self { next: vec![next], ..Self::default() }
    }

    /// The check ends here, with a fault or without.
    fn ending(is_fault: bool) -> Self {
        Self { is_fault, ..Self::default() }
    }

    /// Only the first wrong child breaks a rule, but an attribute after it still stops the run.
    fn past_wrong_child(is_fault: bool) -> Self {
        if is_fault { Self::ending(true) } else { Self::to(Check::Content(None, 0)) }
    }
}

pub(super) struct Checker<'a> {
    range: Range<'a>,
    excused: &'a BTreeSet<Broken>,
    counts_failures: bool,
    scopes: Interner<TagScope>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(range: Range<'a>, excused: &'a BTreeSet<Broken>) -> Self {
        let counts_failures = !excused.iter().any(|rule| matches!(rule, Broken::Failure { .. }));
        Self { range, excused, counts_failures, scopes: Interner::default() }
    }

    pub(super) fn first_checks(&mut self) -> [Check; 2] {
        [Check::Top { has_root: false }, Check::Search(self.scope(TagScope::default()))]
    }

    fn scope(&mut self, scope: TagScope) -> ScopeId {
        ScopeId::new(self.scopes.intern(scope))
    }

    /// The scope after an attribute, and what that needs.
    fn with_attribute(&mut self, scope: ScopeId, name: &Name) -> (ScopeId, Need) {
        let mut scope = self.scopes[scope.index()].clone();
        let need = scope.add_attribute(name);
        (self.scope(scope), need)
    }

    fn declaration(&self, element: Option<usize>) -> Option<(&'a Dtd, &'a Element)> {
        let (dtd, _) = self.range.schema?;
        Some((dtd, &dtd.elements()[element?]))
    }

    fn counts(&self, rule: Broken) -> bool {
        !self.excused.contains(&rule)
    }

    /// A hazard of the file, unless there is none or all that it can do is excused.
    fn hazard(&self, find: impl FnOnce(&Serialization) -> Option<Hazard>) -> Option<Hazard> {
        find(self.range.file?).filter(|it| !it.only_garbles() || self.counts(Broken::Unreadable))
    }

    pub(super) fn fails_at_end(&self, check: &Check) -> bool {
        let is_incomplete = |element, state| {
            self.declaration(element).is_some_and(|(_, declared)| {
                !declared.content.automaton.is_final(state)
                    && self.counts(Broken::Incomplete { element: declared.name.clone() })
            })
        };
        match *check {
            Check::Top { has_root } => !has_root && self.counts(Broken::Root),
            Check::Attributes(element, _) => is_incomplete(element, 0),
            Check::Content(element, state) => is_incomplete(element, state),
            Check::Awaited(_) | Check::AwaitedPrefix(_) => true,
            Check::Search(_) | Check::Aside { .. } => false,
        }
    }

    /// The symbol is neither an end nor a fragment.
    pub(super) fn moves(&mut self, check: &Check, output: &Output) -> Moves {
        let same = Moves::to(check.clone());
        let failure = Moves::ending(self.counts_failures);
        match (check, output) {
            (Check::Search(_) | Check::Aside { .. }, Output::Failure) => failure,
            (Check::Search(_) | Check::Aside { .. }, Output::Aside) => {
                Moves { inside: vec![Check::Aside { is_top: true }], ..same }
            }
            (_, Output::Aside | Output::Failure) => same,
            // libxslt passes over some attributes that have no element, and goes on.
            (Check::Top { .. }, Output::Attribute(..)) => Moves { next: same.next, ..failure },
            (Check::Content(..), Output::Attribute(..)) => failure,
            // It may do so in a variable too, whose copies in the model still have the attribute.
            (Check::Aside { is_top: true }, Output::Attribute(..)) => Moves {
                hazard: (!self.counts_failures).then_some(Hazard::LooseAttribute),
                ..failure
            },
            (Check::Aside { .. }, Output::Element(_)) => {
                let start = Check::Attributes(None, self.scope(TagScope::default()));
                Moves { inside: vec![Check::Aside { is_top: false }, start], ..same }
            }
            (Check::Aside { .. }, _) => same,
            (&Check::Search(scope), _) => self.search(scope, output),
            (&Check::Top { has_root }, _) => self.top(has_root, output),
            (Check::Awaited(awaited), Output::Attribute(name, _)) => {
                if *awaited == name.to_string() { Moves::ending(false) } else { same }
            }
            (Check::AwaitedPrefix(awaited), Output::Attribute(name, _)) => {
                if *awaited == name.prefix { Moves::ending(false) } else { same }
            }
            (Check::Awaited(_) | Check::AwaitedPrefix(_), _) => Moves::ending(true),
            (&Check::Attributes(element, scope), Output::Attribute(name, fits)) => {
                self.attribute(element, scope, name, fits)
            }
            (&Check::Attributes(element, _), _) => self.child(element, 0, output),
            (&Check::Content(element, state), _) => self.child(element, state, output),
        }
    }

    fn top(&self, has_root: bool, output: &Output) -> Moves {
        match output {
            Output::Element(tag) => {
                let is_other =
                    self.range.schema.is_some_and(|(_, root)| root != tag.name.to_string());
                if has_root || is_other {
                    return Moves::ending(self.counts(Broken::Root));
                }
                let hazard = self.hazard(|file| hazards::at_root(file, &tag.name));
                Moves { hazard, ..Moves::to(Check::Top { has_root: true }) }
            }
            Output::Text => Moves::ending(self.counts(Broken::Root)),
            // It need not hold one, so the check goes on.
            Output::Blank { may_hold_return: true } => {
                Moves { is_fault: self.counts(Broken::Root), ..Moves::to(Check::Top { has_root }) }
            }
            _ => Moves::to(Check::Top { has_root }),
        }
    }

    fn search(&mut self, scope: ScopeId, output: &Output) -> Moves {
        let mut moves = match output {
            Output::Element(tag) => self.element(tag, scope),
            _ => Moves::default(),
        };
        // Without a DTD, no declaration can be wrong.
        let (after, need) = match output {
            Output::Attribute(name, _) if self.range.schema.is_some() => {
                self.with_attribute(scope, name)
            }
            _ => (scope, Need::Nothing),
        };
        moves.hazard = moves.hazard.or(matches!(need, Need::Clash).then_some(Hazard::Prefixes));
        moves.next.push(Check::Search(after));
        let in_characters =
            self.hazard(|file| hazards::in_characters(file, output, self.range.value_types));
        Moves { hazard: moves.hazard.or(in_characters), ..moves }
    }

    /// The checks of an element that stands in a scope, and the search within it.
    fn element(&mut self, tag: &StartTag, around: ScopeId) -> Moves {
        let Some((dtd, _)) = self.range.schema else {
            let inside = vec![Check::Search(around), Check::Attributes(None, around)];
            return Moves { inside, ..Moves::default() };
        };
        let around = self.scopes[around.index()].bindings.clone();
        let Some(alternatives) = tag.declarations(&around) else {
            return Moves { hazard: Some(Hazard::Declarations), ..Moves::default() };
        };
        let name = tag.name.to_string();
        let index = dtd.find(&name);
        let mut moves = Moves::default();
        for declarations in alternatives {
            let scope = self.scope(TagScope::new(&around, &tag.name, &declarations));
            moves.inside.extend([Check::Search(scope), Check::Attributes(index, scope)]);
            if let Some((_, declared)) = self.declaration(index) {
                moves.is_fault |=
                    declarations.iter().any(|it| self.may_not_declare(dtd, declared, it));
                self.await_required(declared, &declarations, scope, &mut moves);
            }
        }
        match self.declaration(index) {
            Some((_, declared)) => {
                moves.hazard = self.hazard(|it| hazards::in_element(it, declared))
            }
            None => moves.is_fault = self.counts(Broken::UndeclaredElement { element: name }),
        }
        moves
    }

    /// Adds the checks for the required attributes of an element that has some declarations.
    fn await_required(
        &self,
        declared: &Element,
        declarations: &Bindings,
        scope: ScopeId,
        moves: &mut Moves,
    ) {
        let has = |bindings: &Bindings, prefix: &str| bound(bindings, prefix).is_some();
        for required in declared.attributes.iter().filter(|it| it.presence == Presence::Required) {
            let attribute = required.name.clone();
            if !self.counts(Broken::MissingAttribute { element: declared.name.clone(), attribute })
            {
                continue;
            }
            match declared_prefix(&required.name) {
                Some(prefix) if has(declarations, prefix) => {}
                Some(prefix)
                    if !prefix.is_empty() && !has(&self.scopes[scope.index()].bindings, prefix) =>
                {
                    moves.inside.push(Check::AwaitedPrefix(prefix.into()))
                }
                // A declaration can come as such only where it is an attribute like any other. One that
                // an attribute makes to bind a prefix anew is not counted, which is the worse.
                _ => moves.inside.push(Check::Awaited(required.name.clone())),
            }
        }
    }

    fn may_not_declare(&self, dtd: &Dtd, declared: &Element, (prefix, uri): &Declaration) -> bool {
        let element = declared.name.clone();
        let attribute = declaring_attribute(prefix);
        match declared.attribute(&attribute) {
            None => self.counts(Broken::UndeclaredAttribute { element, attribute }),
            Some(it) => !it.accepts(uri, dtd) && self.counts(Broken::Value { element, attribute }),
        }
    }

    fn attribute(
        &mut self,
        index: Option<usize>,
        scope: ScopeId,
        name: &Name,
        fits: &[bool],
    ) -> Moves {
        let Some((dtd, declared)) = self.declaration(index) else {
            return Moves::to(Check::Attributes(index, scope));
        };
        let mut moves = Moves::default();
        let (after, need) = self.with_attribute(scope, name);
        // The search reports a clash.
        if let Need::Declaration(declaration) = need {
            moves.is_fault = self.may_not_declare(dtd, declared, &declaration);
        }
        let element = declared.name.clone();
        let attribute = name.to_string();
        match declared.attribute(&attribute) {
            None => {
                moves.is_fault |= self.counts(Broken::UndeclaredAttribute { element, attribute })
            }
            Some(it) if self.range.value_types.accepts(it, fits) => {}
            Some(it) => {
                let counts = self.counts(Broken::Value { element, attribute });
                moves.next.extend(counts.then(|| Check::Awaited(it.name.clone())));
            }
        }
        moves.next.push(Check::Attributes(index, after));
        moves
    }

    fn child(&self, element: Option<usize>, state: u32, child: &Output) -> Moves {
        let same = Moves::to(Check::Content(element, state));
        let Some((dtd, declared)) = self.declaration(element) else { return same };
        let rule = |child: String| Broken::Child { element: declared.name.clone(), child };
        let child = match (child, declared.content.text) {
            (Output::Element(tag), _) => {
                let name = tag.name.to_string();
                // The search reports an element that is not declared.
                let Some(index) = dtd.find(&name) else { return Moves::past_wrong_child(false) };
                match declared.content.automaton.step(state, to_u32(index)) {
                    Some(next) => return Moves::to(Check::Content(element, next)),
                    None => name,
                }
            }
            (Output::Text, Text::Blank | Text::Nothing) | (Output::Blank { .. }, Text::Nothing) => {
                "#text".into()
            }
            (Output::Blank { .. }, Text::Blank) => {
                // A CDATA section is text to a validator, even if it is blank.
                let is_section =
                    self.range.file.is_some_and(|it| it.may_have_sections(&declared.name));
                return Moves {
                    is_fault: is_section && self.counts(rule("#text".into())),
                    hazard: self.hazard(hazards::in_white_space),
                    ..same
                };
            }
            (_, Text::Nothing) => child.label(),
            _ => return same,
        };
        Moves::past_wrong_child(self.counts(rule(child)))
    }
}
