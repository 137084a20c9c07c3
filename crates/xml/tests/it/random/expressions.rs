//! Random expressions and patterns, from small grammars.
//!
//! A word in capitals stands for one of the choices of that name. The choices after `--` are those
//! that the model only approximates.

use fastrand::Rng;

use super::{chance, pick};

const GRAMMAR: &[(&str, &[&str])] = &[
    ("TAG", &["a", "b", "c", "d"]),
    ("NAME", &["PREFIX TAG"]),
    ("ATTRIBUTE", &["@k", "@k", "@k", "@t", "@t", "@n", "@n", "@e", "@x:h"]),
    ("WORD", &["'x'", "'x'", "'y'", "'z'", "''", "'x y'", "'1'"]),
    ("SMALL", &["1", "1", "2", "2", "3", "0"]),
    ("EQUALS", &["=", "=", "!="]),
    ("COMPARED", &["=", "!=", "&lt;", "&gt;", "&lt;=", "&gt;="]),
    (
        "KIND",
        &[
            "NAME",
            "NAME",
            "NAME",
            "NAME",
            "*",
            "*",
            "node()",
            "text()",
            "comment()",
            "processing-instruction()",
        ],
    ),
    (
        "STEP",
        &[
            "KIND",
            "KIND",
            "KIND",
            "KIND [PREDICATE]",
            "KIND [POSITION]",
            "KIND [PREDICATE][PREDICATE]",
        ],
    ),
    (
        "DOWN",
        &[
            "STEP",
            "STEP",
            "STEP",
            "STEP",
            "node()",
            "*",
            "STEP|STEP",
            "NAME /STEP",
            "*/STEP",
            ".//STEP",
            "descendant::STEP",
            "(STEP|STEP)[POSITION]",
        ],
    ),
    (
        "FORWARD",
        &[
            "DOWN",
            "DOWN",
            "DOWN",
            "DOWN",
            "DOWN",
            "following-sibling::KIND [1]",
            "following-sibling::NAME",
            "NAME /following-sibling::STEP",
        ],
    ),
    (
        "ELSEWHERE",
        &[
            "DOWN",
            ".",
            "self::STEP",
            "following-sibling::STEP",
            "descendant-or-self::STEP",
            "--",
            "following::STEP",
            "../STEP",
            "..",
            "/*/STEP",
            "//STEP",
            "preceding-sibling::STEP",
            "ancestor::*",
            "preceding::STEP",
            "key('k', WORD)",
            "key('k', @k)",
            "$h",
            "$h/STEP",
            "(//NAME)[POSITION]",
            "ancestor::*[POSITION]/STEP",
            "preceding-sibling::*[1]",
            "../STEP|STEP",
            "key('k', @k)/..",
            "(../*)[POSITION]",
            "../*[@k = current()/@k]",
            "../following-sibling::STEP",
            "NAME /../STEP",
        ],
    ),
    (
        "AXIS",
        &[
            "parent",
            "ancestor",
            "ancestor-or-self",
            "self",
            "preceding-sibling",
            "following-sibling",
            "descendant",
            "following",
            "preceding",
        ],
    ),
    (
        "PATH",
        &[
            "STEP",
            "STEP",
            "NAME",
            "DOWN",
            "AXIS ::STEP",
            "AXIS ::STEP",
            "AXIS ::*/STEP",
            "../STEP",
            "/*/STEP",
            "//NAME",
        ],
    ),
    (
        "POSITION",
        &[
            "1",
            "1",
            "2",
            "last()",
            "position() COMPARED SMALL",
            "position() EQUALS last()",
            "last() COMPARED SMALL",
        ],
    ),
    ("PREDICATE", &["TEST", "TEST", "TEST", "POSITION"]),
    (
        "TEST",
        &[
            "PATH",
            "PATH",
            "PATH",
            "ATTRIBUTE",
            "@*",
            "not(TEST)",
            "not(TEST)",
            "(TEST and TEST)",
            "(TEST or TEST)",
            "ATTRIBUTE EQUALS WORD",
            "ATTRIBUTE EQUALS WORD",
            "../ATTRIBUTE EQUALS WORD",
            "NAME /ATTRIBUTE EQUALS WORD",
            ". EQUALS WORD",
            "STEP EQUALS WORD",
            "@k COMPARED SMALL",
            "count(PATH) COMPARED SMALL",
            "count(@*) COMPARED SMALL",
            "local-name() EQUALS 'TAG'",
            "name(..) EQUALS 'TAG'",
            "--",
            "@k = @t",
            "contains(., 'x')",
            "starts-with(ATTRIBUTE, 'x')",
            "string-length(.) &gt; 1",
            "normalize-space()",
            "count(*) mod 2 = 1",
            "@k = ../@k",
            "count(NAME) = count(NAME)",
            "sum(*/@k) &gt; 1",
            "generate-id() = generate-id(key('k', @k))",
            "@n + 1 COMPARED SMALL",
            "name(@*) EQUALS 'k'",
            "@*[POSITION] EQUALS WORD",
            "namespace-uri(@x:*) EQUALS 'urn:x'",
        ],
    ),
    (
        "CONDITION",
        &[
            "TEST",
            "TEST",
            "TEST",
            "TEST",
            "position() COMPARED SMALL",
            "position() EQUALS last()",
            "last() COMPARED SMALL",
            "--",
            "TEST",
            "TEST",
            "$h",
            "$h/ATTRIBUTE EQUALS WORD",
            "count($h) COMPARED SMALL",
            "@k EQUALS $h/@k",
            "position() mod 2 = 0",
            "count(.|../*[1]) = 1",
            "key('k', WORD)[POSITION]",
            "$q EQUALS WORD",
            "$u COMPARED SMALL",
        ],
    ),
    (
        "VALUE",
        &[
            "WORD",
            "ATTRIBUTE",
            "ATTRIBUTE",
            ".",
            "local-name()",
            "name()",
            "NAME",
            "text()",
            "--",
            "concat(ATTRIBUTE, WORD)",
            "position()",
            "count(PATH)",
            "normalize-space(.)",
            "translate(@k, 'x', 'y')",
            "../@k",
            "$h/ATTRIBUTE",
            "local-name($h)",
            "preceding::*/ATTRIBUTE",
            "substring(., 2)",
            "substring-before(., ' ')",
            "round(count(*) div 2)",
            "format-number(count(*) div 3, '0.0#')",
            "sum(*/@n)",
            "@n * 2",
            "-ATTRIBUTE",
            "position() * 2 + last()",
            "string-length(.) div 3",
            "@n mod 7",
            "@*",
            "$q",
            "$u",
        ],
    ),
    (
        "FINITE",
        &["WORD", "WORD", "@k", "string(@k)", "local-name()", "SMALL", "true()", "boolean(PATH)"],
    ),
    ("LAST", &["NAME", "NAME", "NAME", "STEP"]),
    (
        "PATTERN",
        &[
            "NAME",
            "NAME",
            "NAME",
            "LAST",
            "NAME [PREDICATE]",
            "*[PREDICATE]",
            "NAME /LAST",
            "NAME //LAST",
            "NAME [TEST]/LAST",
            "/*/LAST",
            "PATTERN|PATTERN",
        ],
    ),
    (
        "ON_ATTRIBUTE",
        &[
            "ATTRIBUTE",
            "NAME /ATTRIBUTE",
            "ATTRIBUTE [. EQUALS WORD]",
            "NAME /@*",
            "*[TEST]/ATTRIBUTE",
            "@x:*",
        ],
    ),
];

/// After so many replacements, only the first choices are taken, and those end.
const MOST_DEPTH: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Grammar {
    /// Before the names of elements.
    pub(super) prefix: &'static str,
    pub(super) is_exact: bool,
}

impl Grammar {
    /// The text with each word in capitals replaced. A space after `PREFIX` is dropped.
    pub(super) fn expand(self, rng: &mut Rng, text: &str) -> String {
        self.expand_at(rng, text, 0).replace(" ::", "::").replace(" /", "/").replace(" [", "[")
    }

    fn expand_at(self, rng: &mut Rng, text: &str, depth: usize) -> String {
        let text = text.replace("PREFIX ", self.prefix);
        let is_capital = |c: char| c.is_ascii_uppercase() || c == '_';
        let Some(start) = text.find(is_capital) else { return text };
        let (before, rest) = text.split_at(start);
        let (word, after) = rest.split_at(rest.find(|c| !is_capital(c)).unwrap_or(rest.len()));
        let choice = self.choice(rng, word, depth);
        let replaced = self.expand_at(rng, choice, depth + 1);
        format!("{before}{replaced}{}", self.expand_at(rng, after, depth))
    }

    fn choice(self, rng: &mut Rng, word: &str, depth: usize) -> &'static str {
        let (_, choices) =
            GRAMMAR.iter().find(|rule| rule.0 == word).expect("a rule for each word");
        let mut groups = choices.split(|&choice| choice == "--");
        match (groups.next().unwrap_or_default(), groups.next()) {
            (exact, _) if depth >= MOST_DEPTH && word != "TAG" => exact[0],
            (_, Some(others)) if !self.is_exact && chance(rng, 40) => pick(rng, others),
            (exact, _) => pick(rng, exact),
        }
    }
}
