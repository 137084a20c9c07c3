//! The known departures, in the order in which they are reported.

use self::Followed::{EachInPart, Libxslt, Standard};
use super::{
    Subject, attribute_sets, clashes, expressions, instructions, limits, namespaces, numbers,
    patterns, rules, spelling, white_space,
};
use crate::error::Place;

pub(super) struct Departure {
    pub(super) followed: Followed,
    /// The detector. Its comment says what the standard and libxslt do.
    pub(super) find: fn(&Subject<'_>) -> Vec<Place>,
    /// What those do that are not followed. It stands after their name and a comma.
    pub(super) clause: &'static str,
}

/// Whose behaviour the interpreter and the model have.
pub(super) enum Followed {
    Standard,
    Libxslt,
    EachInPart,
}

pub(super) const DEPARTURES: &[Departure] = &[
    // Patterns
    Departure {
        followed: Standard,
        find: patterns::attribute_names,
        clause: "where the pattern `@k` also matches `n:k`",
    },
    Departure {
        followed: Standard,
        find: patterns::attribute_steps,
        clause: "where a pattern with `@` misreads a position, `text()` or the like",
    },
    Departure {
        followed: Standard,
        find: patterns::wildcard_ancestors,
        clause: "which mismatches patterns with `*//` or `node()//`",
    },
    Departure {
        followed: Standard,
        find: patterns::shared_positions,
        clause: "which mixes up positions in the patterns of different modules",
    },
    Departure {
        followed: Standard,
        find: patterns::identified_starts,
        clause: "which cannot combine `id()` or `key()` in a pattern with a key or two predicates",
    },
    Departure {
        followed: Standard,
        find: spelling::spaced_patterns,
        clause: "which misreads some spaces in patterns",
    },
    Departure {
        followed: Standard,
        find: patterns::close_priorities,
        clause: "which rounds priorities",
    },
    // Template rules
    Departure {
        followed: Standard,
        find: rules::attribute_children,
        clause: "where `xsl:apply-templates` gives an attribute a child",
    },
    Departure {
        followed: Standard,
        find: rules::stale_rules,
        clause: "where `xsl:apply-imports` may take another rule or mode for the current one",
    },
    Departure {
        followed: Standard,
        find: rules::stale_nodes,
        clause: "which loses the current node after `xsl:apply-imports`",
    },
    Departure {
        followed: Libxslt,
        find: rules::foreign_imports,
        clause: "whose `xsl:apply-imports` sees only what its module imports",
    },
    Departure {
        followed: Libxslt,
        find: rules::passed_arguments,
        clause: "whose built-in rules pass no arguments on",
    },
    // Instructions and variables
    Departure {
        followed: Standard,
        find: instructions::empty_text,
        clause: "where empty text keeps an attribute from being added, or makes a CDATA section",
    },
    Departure {
        followed: Standard,
        find: namespaces::unescaped,
        clause: "which does not escape the URI of a namespace",
    },
    Departure {
        followed: Libxslt,
        find: instructions::elements_in_attributes,
        clause: "which drop an element in an attribute with its text",
    },
    Departure {
        followed: Standard,
        find: instructions::reserved_prefixes,
        clause: "which skips `xsl:element` if its prefix begins with `xml`",
    },
    Departure {
        followed: Standard,
        find: instructions::early_globals,
        clause: "which may compute a global variable in the context of another",
    },
    Departure {
        followed: Libxslt,
        find: spelling::empty_fragments,
        clause: "where a variable with only an empty `xsl:text` is true",
    },
    Departure {
        followed: Standard,
        find: attribute_sets::merged,
        clause: "which merges attribute sets in another order",
    },
    Departure {
        followed: Standard,
        find: attribute_sets::local_variables,
        clause: "where an attribute set sees local variables",
    },
    // Namespaces
    Departure {
        followed: Libxslt,
        find: namespaces::copied,
        clause: "whose `xsl:copy` also copies inherited namespaces",
    },
    Departure {
        followed: Libxslt,
        find: namespaces::literal,
        clause: "which declare other namespaces on a literal element",
    },
    Departure {
        followed: Standard,
        find: namespaces::redeclared,
        clause: "where a literal element may get its template's namespace for a prefix",
    },
    Departure {
        followed: Standard,
        find: namespaces::hidden_prefixes,
        clause: "which confuses an excluded or extension namespace with its prefix",
    },
    Departure {
        followed: Standard,
        find: namespaces::in_entities,
        clause: "where an element from an entity of the input loses its namespace",
    },
    Departure {
        followed: Standard,
        find: clashes::dropped_prefixes,
        clause: "which drops the prefix of an attribute in the default namespace if it clashes",
    },
    Departure {
        followed: Standard,
        find: namespaces::in_own_entities,
        clause: "where an element in an entity of the stylesheet loses its namespace",
    },
    // White space
    Departure {
        followed: Libxslt,
        find: white_space::returns,
        clause: "to whose validators `&#13;` between elements is text",
    },
    Departure {
        followed: Standard,
        find: white_space::named_twice,
        clause: "where the first `xsl:strip-space` or `xsl:preserve-space` for a name wins",
    },
    Departure {
        followed: Libxslt,
        find: white_space::preserved_input,
        clause: "whose `xsl:strip-space` obeys `xml:space`",
    },
    Departure {
        followed: Libxslt,
        find: white_space::split_text,
        clause: "which keep white space that a comment parts from other text",
    },
    Departure {
        followed: Standard,
        find: white_space::between_instructions,
        clause: "which does not expect preserved white space in `xsl:choose` and the like",
    },
    // Expressions
    Departure {
        followed: Standard,
        find: expressions::fragment_equality,
        clause: "where a fragment with markup may not equal its own text",
    },
    Departure {
        followed: Standard,
        find: expressions::document_order,
        clause: "which may put text before the elements within its preceding sibling",
    },
    Departure {
        followed: Standard,
        find: expressions::ends_of_unions,
        clause: "where `last()` in a union is wrong if only one end of the union is taken",
    },
    Departure {
        followed: Standard,
        find: expressions::preceding_of_remarks,
        clause: "where the outermost element does not precede a comment after it",
    },
    Departure {
        followed: Standard,
        find: expressions::selves,
        clause: "where `.//.` lacks the context node",
    },
    Departure {
        followed: Standard,
        find: expressions::empty_input_text,
        clause: "where `<![CDATA[]]>` in the input is an empty text node",
    },
    Departure {
        followed: Libxslt,
        find: expressions::following_of_attributes,
        clause: "where the content of an element follows its attributes",
    },
    Departure {
        followed: EachInPart,
        find: numbers::read,
        clause: "in reading strings such as `-` and `1e3` as numbers",
    },
    Departure {
        followed: Libxslt,
        find: numbers::written,
        clause: "which write numbers with all digits and no exponent",
    },
    // What libxslt cannot read or run
    Departure {
        followed: Standard,
        find: spelling::references,
        clause: "which cannot load a module by such a reference",
    },
    Departure {
        followed: Standard,
        find: spelling::unusual_letters,
        clause: "which refuses some names that are not ASCII",
    },
    Departure {
        followed: Standard,
        find: numbers::other_digits,
        clause: "which garbles huge numbers in other digits than 0 to 9",
    },
    Departure {
        followed: Standard,
        find: spelling::external_subsets,
        clause: "which takes default attributes from the external DTD of a stylesheet",
    },
    Departure {
        followed: Standard,
        find: spelling::unusual_text,
        clause: "which misreads an empty CDATA section, or a processing instruction in `xsl:text`",
    },
    Departure {
        followed: Standard,
        find: spelling::doubled_braces,
        clause: "which may keep `}}` in a namespace",
    },
    Departure {
        followed: Standard,
        find: spelling::fallbacks,
        clause: "which compiles an unused `xsl:fallback`, and may run it",
    },
    Departure {
        followed: Standard,
        find: limits::recursion,
        clause: "which stops recursion at a depth of 3,000",
    },
    Departure {
        followed: Standard,
        find: limits::sizes,
        clause: "which limits the keys of a sort and the length of an expression",
    },
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_departure_has_one_case() {
        let cases = include_str!("../../../tests/it/departures.txt");
        for Departure { clause, .. } in DEPARTURES {
            let titles = cases.lines().filter_map(|line| line.strip_prefix("== "));
            assert_eq!(titles.filter(|words| clause.contains(words)).count(), 1, "{clause}");
        }
    }
}
