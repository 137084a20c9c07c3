//! Departures in what instructions write, and in the values of variables.

use treeshape_tree::raw::{Map, Set};

use super::Subject;
use super::flow::Site;
use crate::error::Place;
use crate::xpath::ast::{Expr, Function, Start};
use crate::xslt::ast::{Binding, Computed, Op, Variable};
use crate::xslt::survey::Contents;

/// An empty string makes no text node (7.6.1). libxslt makes one in the built-in rule for an empty
/// attribute and in an `xsl:number` that finds nothing. It is a child, so an attribute after it is
/// an error, and it may be written as a CDATA section. We follow the standard.
pub(super) fn empty_text(subject: &Subject<'_>) -> Vec<Place> {
    if !subject.stylesheet.serialization().sections.is_empty() {
        return subject.flow.sites.iter().filter_map(|it| it.writes.empty_text.clone()).collect();
    }
    let earlier = |site: &Site<'_>| {
        let repeats =
            matches!(site.instruction.op, Op::Apply { .. } | Op::ApplyImports | Op::ForEach { .. });
        let own = site.writes.empty_text.clone().filter(|_| repeats);
        own.into_iter().chain(site.before.empty_text.clone())
    };
    subject.flow.sites.iter().filter(|site| site.writes.attributes).flat_map(earlier).collect()
}

/// An element in the content of `xsl:attribute` is an error, from which a processor may recover by
/// ignoring it (7.1.3). libxslt takes its text. We follow libxslt.
pub(super) fn elements_in_attributes(subject: &Subject<'_>) -> Vec<Place> {
    subject
        .sites(|site| matches!(site.instruction.op, Op::Attribute { .. }) && site.content.elements)
}

/// `xsl:element` takes any qualified name (7.1.2). libxslt skips the instruction if a fixed name
/// has a prefix that begins with `xml`, in either case. We follow the standard.
pub(super) fn reserved_prefixes(subject: &Subject<'_>) -> Vec<Place> {
    subject.sites(|site| {
        let Op::Element { name: Computed { name, .. }, .. } = &site.instruction.op else {
            return false;
        };
        matches!(name, Expr::Literal(name)
            if name.contains(':') && name.to_ascii_lowercase().starts_with("xml"))
    })
}

/// A global variable is evaluated at the root, and sees only other globals (11.4). If another
/// global needs it first, libxslt evaluates it there and then: its content and `current()` get the
/// current node and position of that place, and it sees the local variables. Which global comes
/// first depends on the version. We follow the standard.
pub(super) fn early_globals(subject: &Subject<'_>) -> Vec<Place> {
    let globals = subject.stylesheet.globals();
    let by_name: Map<_, _> = globals.iter().map(|global| (&*global.name, global)).collect();
    let in_globals = subject.flow.occurrences.iter().filter(|it| it.is_in_global);
    let mut needed: Vec<&str> = in_globals.filter_map(|it| variable(it.expr)).collect();
    // A predicate has a position of its own.
    for expr in globals.iter().flat_map(|global| Contents::of_variable(global).all_expressions()) {
        let predicates = expr.parts().split_off(expr.operands().len());
        needed.extend(Contents::of_expressions(predicates).mentioned_variables());
    }
    let hidden = hidden_globals(subject);
    let mut seen = Set::default();
    let mut places = Vec::new();
    while let Some(name) = needed.pop() {
        let Some(global) = by_name.get(name).filter(|_| seen.insert(name)) else { continue };
        let mentioned = Contents::of_variable(global).mentioned_variables();
        if reads_context(global) || mentioned.iter().any(|&name| hidden.contains(name)) {
            places.push(global.place.clone());
        }
        needed.extend(mentioned);
    }
    places
}

fn variable(expr: &Expr) -> Option<&str> {
    if let Expr::Variable(name) = expr { Some(name) } else { None }
}

/// The names of the globals that a local variable or parameter hides somewhere.
fn hidden_globals<'a>(subject: &Subject<'a>) -> Set<&'a str> {
    let stylesheet = subject.stylesheet;
    let parameters = stylesheet.templates().iter().flat_map(|it| &it.parameters);
    let locals = parameters.chain(stylesheet.contents().local_variables());
    locals.filter_map(Variable::hidden_global).collect()
}

/// Whether the value of a global depends on the place at which libxslt evaluates it.
fn reads_context(global: &Variable) -> bool {
    let contents = Contents::of_variable(global);
    let has_content = matches!(global.value, Binding::Content(_));
    let reads = |expr: &&Expr| match expr {
        Expr::Call(Function::Current, _) => true,
        Expr::Call(Function::Position | Function::Last, _) | Expr::Path(Start::Context, _) => {
            has_content
        }
        _ => false,
    };
    let uses_node = |op: &Op| {
        matches!(op, Op::Copy { .. } | Op::Call { .. } | Op::ApplyImports | Op::Number(_))
    };
    // A local of its own may clash with one that it sees.
    !contents.local_variables().is_empty()
        || contents.all_expressions().iter().any(reads)
        || contents.all_instructions().iter().any(|it| uses_node(&it.op))
}
