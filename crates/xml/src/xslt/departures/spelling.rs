//! Departures that depend on how a stylesheet is written, and not on what it means.

use super::Subject;
use super::source::{Code, Role, child_kinds, code_of};
use crate::document::NodeKind;
use crate::document::names::{is_name_char, is_space};
use crate::error::Place;
use crate::xpath::ast::Expr;
use crate::xslt::ast::Op;
use crate::xslt::read::Element;

/// Spaces may stand between any tokens of a pattern (5.2). libxslt ignores the steps after `id()`
/// or `key()` if a space comes first. Where it puts `//` before an alternative, it takes one that
/// begins with a space and `/` for a relative one. We follow the standard.
pub(super) fn spaced_patterns(subject: &Subject<'_>) -> Vec<Place> {
    let is_misread = |alternative: &str, role: Role| {
        let compact = compacted(alternative);
        let is_cut = (compact.starts_with("id(") || compact.starts_with("key("))
            && alternative
                .split_once(')')
                .is_some_and(|(_, rest)| rest.starts_with(is_space) && rest.contains('/'));
        let is_made_relative = (role == Role::KeyPattern || compact.contains("]["))
            && alternative.starts_with(is_space)
            && compact.starts_with('/')
            && !compact.starts_with("//");
        is_cut || is_made_relative
    };
    subject.source.places(|element| {
        let mut all = code_of(element).into_iter();
        all.any(|code| {
            matches!(code.role, Role::Pattern | Role::KeyPattern)
                && code.alternatives().iter().any(|it| is_misread(it, code.role))
        })
    })
}

/// A variable with content is a fragment, which is true (11.2). libxslt drops an empty `xsl:text`
/// first, and what has no other content is the empty string. We follow libxslt.
pub(super) fn empty_fragments(subject: &Subject<'_>) -> Vec<Place> {
    subject.source.places(|element| {
        matches!(element.keyword(), "variable" | "param" | "with-param")
            && element.is_void()
            && !element.children().is_empty()
    })
}

/// A module is named by a URI reference (2.6). We also read one with characters that are not
/// escaped, and a relative path after `file:`, as other processors do. libxslt reads neither.
pub(super) fn references(subject: &Subject<'_>) -> Vec<Place> {
    let is_unreadable = |href: &str| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~/:@!$&'()*+,;=".contains(c);
        let is_escape =
            |rest: &str| rest.get(..2).is_some_and(|it| u8::from_str_radix(it, 16).is_ok());
        let path = href.to_ascii_lowercase();
        !href.chars().all(|c| is_plain(c) || c == '%')
            || !href.split('%').skip(1).all(is_escape)
            || path.strip_prefix("file:").is_some_and(|path| !path.starts_with('/'))
    };
    subject.source.places(|element| {
        matches!(element.keyword(), "import" | "include")
            && element.optional("href").is_some_and(is_unreadable)
    })
}

/// The names of XPath are those of XML (XPath 3.7), whose fifth edition has more letters than
/// libxslt knows in expressions and computed names. libxml2 also fails on `/é`, where an absolute
/// path begins with a letter that is not ASCII. We follow the standard.
pub(super) fn unusual_letters(subject: &Subject<'_>) -> Vec<Place> {
    let mut places = subject.source.places(|element| {
        let names = ["name", "mode", "use-attribute-sets", "cdata-section-elements"];
        let names = names.map(|it| element.optional(it));
        let is_misnamed = names.into_iter().flatten().any(has_new_letter);
        is_misnamed && !element.keyword().is_empty() || code_of(element).iter().any(is_unreadable)
    });
    let elements = subject.domain.dtd.elements().iter();
    let declared =
        elements.flat_map(|it| it.attributes.iter().map(|it| &it.name).chain([&it.name]));
    let literals = subject.stylesheet.literals();
    if declared.map(String::as_str).chain(literals.iter().map(|it| &**it)).any(is_new_name) {
        places.extend(subject.sites(|site| {
            matches!(&site.instruction.op, Op::Element { name, .. } | Op::Attribute { name, .. }
                if !matches!(name.name, Expr::Literal(_)))
        }));
    }
    places
}

fn is_unreadable(code: &Code<'_>) -> bool {
    let tokens = code.tokens();
    // libxslt's own matcher leaves only the predicates to libxml2, unless two stand in a row.
    let is_matched = code.role == Role::Pattern
        && !code.alternatives().iter().any(|it| compacted(it).contains("]["));
    let evaluated = match tokens.find('[') {
        _ if !is_matched => &tokens,
        Some(first) => &tokens[first..],
        None => "",
    };
    has_new_letter(&tokens) || begins_badly(evaluated)
}

fn compacted(text: &str) -> String {
    text.replace(is_space, "")
}

fn is_new_name(text: &str) -> bool {
    text.chars().all(is_name_char) && has_new_letter(text)
}

/// Whether a text has a letter outside the common alphabets that every edition of XML allows.
fn has_new_letter(text: &str) -> bool {
    text.chars().filter(|&c| is_name_char(c)).any(|c| {
        !matches!(c,
            '\0'..='\u{131}' | '\u{134}'..='\u{13E}' | '\u{141}'..='\u{148}' | '\u{14A}'..='\u{17E}'
            | '\u{391}'..='\u{3A1}' | '\u{3A3}'..='\u{3CE}' | '\u{401}'..='\u{40C}'
            | '\u{40E}'..='\u{44F}' | '\u{451}'..='\u{45C}' | '\u{3041}'..='\u{3094}'
            | '\u{30A1}'..='\u{30FA}' | '\u{30FC}'..='\u{30FE}' | '\u{4E00}'..='\u{9FA5}'
            | '\u{AC00}'..='\u{D7A3}')
    })
}

/// Whether a `/` that may begin a path stands before a letter that is not ASCII.
fn begins_badly(tokens: &str) -> bool {
    tokens.match_indices('/').any(|(at, _)| {
        let before = tokens[..at].trim_end_matches(is_space);
        let after = tokens[at + 1..].trim_start_matches(is_space);
        let may_follow_operator =
            ["and", "or", "div", "mod", "-"].iter().any(|it| before.ends_with(it));
        let follows_step = before.ends_with(|c| is_name_char(c) || matches!(c, ']' | ')' | '/'));
        (may_follow_operator || !follows_step) && after.starts_with(|c: char| !c.is_ascii())
    })
}

/// An empty CDATA section is no text (XPath 5.7), and a processing instruction in a stylesheet is
/// ignored (section 3). Where white space is kept, libxslt takes the first for a text node, which
/// is a child. It refuses the second in `xsl:text`. We follow the standard.
pub(super) fn unusual_text(subject: &Subject<'_>) -> Vec<Place> {
    subject.source.places(|element| {
        let has_section = element.document.unmodelled().with_sections.contains(&element.node);
        if element.keyword() != "text" {
            return has_section && element.keeps_space();
        }
        child_kinds(element).any(|kind| kind == NodeKind::Instruction)
            || has_section && child_kinds(element).all(|kind| kind != NodeKind::Text)
    })
}

/// A parser need not read an external DTD (XML 5.1), and ours does not. libxslt's reads that of a
/// stylesheet, whose elements then gain its default attributes.
pub(super) fn external_subsets(subject: &Subject<'_>) -> Vec<Place> {
    subject.source.places(|element| {
        element.document.unmodelled().has_external_subset && element.node == element.module().node
    })
}

/// `}}` in an attribute value template stands for `}` (7.6.2). In the namespace of `xsl:element` or
/// `xsl:attribute`, libxslt sees to that only if there is also a `{`. We follow the standard.
pub(super) fn doubled_braces(subject: &Subject<'_>) -> Vec<Place> {
    let is_misread = |value: &str| value.contains('}') && !value.contains('{');
    subject.source.places(|element| {
        !element.keyword().is_empty() && element.optional("namespace").is_some_and(is_misread)
    })
}

/// `xsl:fallback` does nothing where its parent is known (section 15). libxslt compiles its
/// content, which can fail, and runs any `xsl:fallback` directly in it. We follow the standard.
pub(super) fn fallbacks(subject: &Subject<'_>) -> Vec<Place> {
    let has_elements = |it: &Element| child_kinds(it).any(|kind| kind == NodeKind::Element);
    subject.source.places(|element| element.keyword() == "fallback" && has_elements(element))
}
