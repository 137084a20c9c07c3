//! The validity constraints that `docs/xml.md` says are not checked.
//!
//! The catalog has no field for the constraint that a test breaks, but its description names it.

use crate::catalog::Test;

struct Unchecked {
    reason: &'static str,
    /// The words by which descriptions name these constraints, in lower case.
    phrases: &'static [&'static str],
}

const UNCHECKED: [Unchecked; 4] = [
    Unchecked {
        reason: "read, but the rules for a DTD itself are not checked",
        phrases: &[
            "unique element type declaration",
            "no duplicate types",
            "duplicate token",
            "one id per element type",
            "id attribute default",
            // Proper Declaration/PE Nesting, and the same for groups and conditional sections.
            "pe nesting",
            "mis-nested wrt parameter entities",
            // Attribute Default Value Syntactically Correct.
            "attribute default legal",
            "attribute default must be syntactically correct",
            "default values for",
            // Notation Declared, and that clause of Notation Attributes which is about the DTD.
            "notation declared",
            "is not a declared notation",
            "names in the declaration must all be declared",
        ],
    },
    Unchecked {
        reason: "read, but the validity of `standalone` is not checked",
        phrases: &["standalone document declaration"],
    },
    Unchecked { reason: "read, but colons in IDs are not checked", phrases: &["colon in id"] },
    Unchecked {
        reason: "read, but references to white space between elements are not checked",
        phrases: &["character reference to whitespace"],
    },
];

/// Why the validator need not find fault with this invalid document, if it need not.
pub(crate) fn reason(test: &Test) -> Option<&'static str> {
    let description = test.description.to_lowercase();
    let is_named = |it: &Unchecked| it.phrases.iter().any(|phrase| description.contains(phrase));
    UNCHECKED.into_iter().find(is_named).map(|unchecked| unchecked.reason)
}
