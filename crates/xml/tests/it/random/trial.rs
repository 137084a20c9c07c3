//! Asking the questions of a case, and holding the answers against the interpreter and validator.

use std::path::Path;

use treeshape_tree::{Budget, Limit, Verdict};
use treeshape_xml::{Broken, Document, Dtd, Error, Schema, Stylesheet, Unknown};

use super::{ROOT, is_valid, output};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Question {
    Typecheck,
    /// `typecheck --all`
    AllFaults,
    Check,
    Includes,
}

pub(crate) const QUESTIONS: [Question; 4] =
    [Question::Typecheck, Question::AllFaults, Question::Check, Question::Includes];

/// A yes has neither witnesses nor a reason.
#[derive(Debug, Default)]
pub(crate) struct Answer {
    /// Each document with the rule that it is said to break.
    pub(crate) witnesses: Vec<(String, Option<Broken>)>,
    pub(crate) unknown: Option<Unknown>,
}

impl Answer {
    fn of<W>(
        verdict: Result<Verdict<W>, Unknown>,
        read: fn(W) -> (Document, Option<Broken>),
    ) -> Self {
        match verdict {
            Ok(Verdict::Holds) => Self::default(),
            Ok(Verdict::Fails(witness)) => {
                let (document, rule) = read(witness);
                Self { witnesses: vec![(document.to_string(), rule)], unknown: None }
            }
            Err(unknown) => Self { witnesses: Vec::new(), unknown: Some(unknown) },
        }
    }

    /// An unknown that neither the budget nor an approximated stylesheet explains.
    pub(crate) fn needless_unknown(&self, is_exact: bool) -> Option<&Unknown> {
        self.unknown.as_ref().filter(|unknown| match unknown {
            Unknown::Limit(limit) => !matches!(limit, Limit::Time(_) | Limit::Memory(_)),
            // A run that fails has no output, but the model may find faults in what it wrote so far.
            _ => {
                is_exact
                    && !self.witnesses.iter().any(|it| matches!(it.1, Some(Broken::Failure { .. })))
            }
        })
    }

    pub(crate) fn verdict(&self) -> &'static str {
        match (&self.unknown, self.witnesses.is_empty()) {
            (_, false) => "no",
            (None, true) => "yes",
            (Some(Unknown::Limit(Limit::Time(_) | Limit::Memory(_))), true) => "limit",
            (Some(_), true) => "unknown",
        }
    }
}

pub(crate) struct Trial {
    pub(crate) stylesheet: Stylesheet,
    pub(crate) domain: Schema,
    pub(crate) range: Schema,
}

impl Trial {
    pub(crate) fn load(stylesheet: &Path, domain: &Path, range: &Path) -> Result<Self, Error> {
        let schema = |path| Schema::new(Dtd::load(path)?, Some(ROOT));
        let stylesheet = Stylesheet::load(stylesheet)?;
        Ok(Self { stylesheet, domain: schema(domain)?, range: schema(range)? })
    }

    /// The files that [`super::Case`] writes.
    pub(crate) fn in_folder(folder: &Path) -> Result<Self, Error> {
        Self::load(&folder.join("main.xsl"), &folder.join("domain.dtd"), &folder.join("range.dtd"))
    }

    pub(crate) fn ask(&self, question: Question, budget: &Budget) -> Answer {
        let Self { stylesheet, domain, range } = self;
        let with_rule = |it: treeshape_xml::Witness| (it.document, Some(it.fault.rule));
        match question {
            Question::Typecheck => {
                Answer::of(stylesheet.typecheck(domain, range, budget), with_rule)
            }
            Question::Includes => Answer::of(domain.is_subset_of(range, budget), with_rule),
            Question::Check => Answer::of(stylesheet.nesting_preservation(domain, budget), |it| {
                (it.document, None)
            }),
            Question::AllFaults => {
                let findings = stylesheet.faults(domain, range, budget);
                let all = findings.witnesses.into_iter().map(with_rule);
                let witnesses = all.map(|(document, rule)| (document.to_string(), rule)).collect();
                Answer { witnesses, unknown: findings.unknown }
            }
        }
    }

    /// Fails if a witness is none, or if one of these valid documents refutes the answer.
    pub(crate) fn judge(
        &self,
        question: Question,
        answer: &Answer,
        documents: &[String],
    ) -> Result<(), String> {
        for (witness, rule) in &answer.witnesses {
            let document =
                Document::parse(witness).map_err(|error| format!("{error}: {witness}"))?;
            if !is_valid(self.domain.dtd(), &document) {
                return Err(format!("a witness is not valid: {witness}"));
            }
            // `validate` trims a value that the range takes as it stands.
            let may_pass = matches!(rule, Some(Broken::Value { .. }));
            if self.broken(question, witness).is_empty() && !may_pass {
                return Err(format!("a witness is no counterexample: {witness}"));
            }
        }
        let is_complete = question == Question::AllFaults || answer.witnesses.is_empty();
        let is_listed = |rule: &Broken| {
            let is_failure = |rule: &Broken| matches!(rule, Broken::Failure { .. });
            let mut listed = answer.witnesses.iter().filter_map(|witness| witness.1.as_ref());
            listed.any(|it| it == rule || is_failure(it) && is_failure(rule))
        };
        for document in documents.iter().filter(|_| is_complete && answer.unknown.is_none()) {
            if let Some(rule) = self.broken(question, document).iter().find(|it| !is_listed(it)) {
                return Err(format!("a fault is missed: {rule}: {document}"));
            }
        }
        Ok(())
    }

    /// The rules that a valid document leads to be broken.
    fn broken(&self, question: Question, document: &str) -> Vec<Broken> {
        let failure = |message| vec![Broken::Failure { message }];
        let written = match question {
            Question::Includes => Document::parse(document).map_err(|it| it.to_string()),
            _ => output(&self.stylesheet, document),
        };
        match written {
            Err(message) => failure(message),
            Ok(written) if question == Question::Check => {
                let written = written.to_string();
                let is_kept =
                    nesting(&written) == nesting(document) && Document::parse(&written).is_ok();
                if is_kept {
                    Vec::new()
                } else {
                    failure(format!("the nesting differs in {written}"))
                }
            }
            Ok(written) => {
                let faults = self.range.dtd().validate(&written, Some(ROOT)).into_iter();
                faults.map(|it| it.rule).filter(|it| !matches!(it, Broken::Id { .. })).collect()
            }
        }
    }
}

/// The elements as brackets. No `<` may stand in a comment or a processing instruction.
fn nesting(document: &str) -> String {
    let tags = document.split('<').skip(1).filter_map(|rest| rest.split('>').next());
    let brackets = |tag: &str| match tag.chars().next() {
        Some('!' | '?') => "",
        Some('/') => ")",
        _ if tag.ends_with('/') => "()",
        _ => "(",
    };
    tags.map(brackets).collect()
}
