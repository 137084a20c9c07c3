//! Departures in how template rules are applied.

use super::Subject;
use crate::error::Place;
use crate::xpath::ast::{Axis, Expr, NodeTest, Start, Step};
use crate::xslt::ast::{MatchRule, Op, Variable};

/// An attribute has no children (XPath 5.3). In libxslt, `xsl:apply-templates` without `select`
/// processes its value as a text node. We follow the standard.
pub(super) fn attribute_children(subject: &Subject<'_>) -> Vec<Place> {
    let children = Expr::Path(Start::Context, vec![Step::new(Axis::Child, NodeTest::Node)]);
    subject.sites(|site| {
        matches!(&site.instruction.op, Op::Apply { select, .. } if *select == children)
            && site.context.nodes.meets(&subject.domain.attributes)
    })
}

/// `xsl:apply-imports` goes by the current template rule and its mode (5.6). libxslt does not make
/// a rule current that a built-in rule applies to text, a comment or a processing instruction.
/// Within an argument of `xsl:apply-templates`, it uses the mode of that. We follow the standard.
pub(super) fn stale_rules(subject: &Subject<'_>) -> Vec<Place> {
    subject.sites(|site| site.instruction.op == Op::ApplyImports && site.context.has_stale_rule)
}

/// No instruction changes the current node of the next (section 1). If `xsl:apply-imports` runs a
/// built-in rule, libxslt leaves a child current, for variables, attribute value templates and
/// more. We follow the standard.
pub(super) fn stale_nodes(subject: &Subject<'_>) -> Vec<Place> {
    let parents = &subject.domain.parents;
    subject.sites(|site| {
        site.instruction.op == Op::ApplyImports && site.is_followed && site.built_in.meets(parents)
    })
}

/// `xsl:apply-imports` sees the rules that the module of the current rule imports (5.6). In libxslt
/// it sees all of lower precedence. We follow libxslt.
pub(super) fn foreign_imports(subject: &Subject<'_>) -> Vec<Place> {
    let stylesheet = subject.stylesheet;
    let sees_more = |&current: &usize| {
        let current = &stylesheet.templates()[current];
        let is_foreign = |rule: &MatchRule| rule.precedence < current.first_import;
        stylesheet.rules(current.mode.as_deref()).iter().any(is_foreign)
    };
    subject.sites(|site| {
        site.instruction.op == Op::ApplyImports && site.context.rules.iter().any(sees_more)
    })
}

/// A built-in rule applies templates without arguments (5.8). In libxslt it passes on those that it
/// gets. We follow libxslt.
pub(super) fn passed_arguments(subject: &Subject<'_>) -> Vec<Place> {
    let stylesheet = subject.stylesheet;
    let parents = &subject.domain.parents;
    let is_taken = |argument: &Variable, mode: Option<&str>| {
        let templates =
            stylesheet.rules(mode).iter().map(|it| &stylesheet.templates()[it.template]);
        templates.flat_map(|it| &it.parameters).any(|parameter| parameter.name == argument.name)
    };
    subject.sites(|site| {
        site.built_in.meets(parents)
            && matches!(&site.instruction.op, Op::Apply { mode, arguments, .. }
                if arguments.iter().any(|argument| is_taken(argument, mode.as_deref())))
    })
}
