//! Asking the questions of a case, and holding the answers against the interpreter and validator.

use std::path::Path;

use treeshape_tree::{Budget, Limit, Verdict};
use treeshape_xml::laws::{
    Agreement, Breach, Containment, broken_rules, faults_agree, model_contains_runs,
};
use treeshape_xml::{
    Broken, Document, Dtd, Error, Findings, NestingWitness, Schema, Stylesheet, Unknown, Witness,
};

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
    pub(crate) witnesses: Vec<Shown>,
    pub(crate) unknown: Option<Unknown>,
}

/// A witness of any question.
#[derive(Debug)]
pub(crate) struct Shown {
    pub(crate) document: String,
    /// The rule that it is said to break.
    rule: Option<Broken>,
    /// Whether only the cross-examination of a yes found it.
    refutes_model: bool,
}

impl From<Witness> for Shown {
    fn from(Witness { document, fault, bug_report, .. }: Witness) -> Self {
        Self {
            document: document.to_string(),
            rule: Some(fault.rule),
            refutes_model: bug_report.is_some(),
        }
    }
}

impl From<NestingWitness> for Shown {
    fn from(NestingWitness { document, bug_report, .. }: NestingWitness) -> Self {
        Self { document: document.to_string(), rule: None, refutes_model: bug_report.is_some() }
    }
}

impl Answer {
    fn of<W>(verdict: Result<Verdict<W>, Unknown>, read: fn(W) -> Shown) -> Self {
        match verdict {
            Ok(verdict) => {
                Self { witnesses: verdict.witness().map(read).into_iter().collect(), unknown: None }
            }
            Err(unknown) => Self { witnesses: Vec::new(), unknown: Some(unknown) },
        }
    }

    /// An unknown that neither the budget nor an approximated stylesheet explains.
    pub(crate) fn needless_unknown(&self, is_exact: bool) -> Option<&Unknown> {
        self.unknown.as_ref().filter(|unknown| match unknown {
            Unknown::Limit(limit) => !matches!(limit, Limit::Time(_) | Limit::Memory(_)),
            // Which prefixes a processor chooses is not followed, nor which IDs are referred to.
            _ if ["prefixes of", "which IDs"].iter().any(|it| unknown.to_string().contains(it)) => {
                false
            }
            // A run that fails has no output, but the model may find faults in what it wrote so far.
            _ => {
                is_exact
                    && !self
                        .witnesses
                        .iter()
                        .any(|it| matches!(it.rule, Some(Broken::Failure { .. })))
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
        match question {
            Question::Typecheck => {
                Answer::of(stylesheet.typecheck(domain, range, budget), Shown::from)
            }
            Question::Includes => Answer::of(domain.is_subset_of(range, budget), Shown::from),
            Question::Check => {
                Answer::of(stylesheet.nesting_preservation(domain, budget), Shown::from)
            }
            Question::AllFaults => {
                let Findings { witnesses, unknown, .. } = stylesheet.faults(domain, range, budget);
                Answer { witnesses: witnesses.into_iter().map(Shown::from).collect(), unknown }
            }
        }
    }

    /// How the model of a number contains the runs on some valid documents. `None` if the budget ends.
    pub(crate) fn containments(
        &self,
        model: usize,
        documents: &[String],
        budget: &Budget,
    ) -> Result<Option<Vec<Containment>>, Breach> {
        let documents: Vec<_> = documents.iter().map(|it| it.parse().expect(it)).collect();
        match model_contains_runs(
            &self.stylesheet,
            [&self.domain, &self.range],
            model,
            &documents,
            budget,
        ) {
            Err(Breach::Limit(Limit::Time(_) | Limit::Memory(_))) => Ok(None),
            found => found.map(Some),
        }
    }

    /// For each output and each of the two schemas, how the automaton for the faults agrees.
    pub(crate) fn agreements(&self, documents: &[String]) -> Result<Vec<Agreement>, Breach> {
        let mut found = Vec::new();
        // A run that fails has no output to judge.
        for output in documents.iter().filter_map(|it| output(&self.stylesheet, it).ok()) {
            for range in [&self.range, &self.domain] {
                found.push(faults_agree(&self.stylesheet, range, &output)?);
            }
        }
        Ok(found)
    }

    /// Fails if a witness is none, or if one of these valid documents refutes the answer.
    pub(crate) fn judge(
        &self,
        question: Question,
        answer: &Answer,
        documents: &[String],
    ) -> Result<(), String> {
        for Shown { document: witness, refutes_model, .. } in &answer.witnesses {
            if *refutes_model {
                return Err(format!("the model has a wrong yes: {witness}"));
            }
            let document =
                Document::parse(witness).map_err(|error| format!("{error}: {witness}"))?;
            if !is_valid(self.domain.dtd(), &document) {
                return Err(format!("a witness is not valid: {witness}"));
            }
            if self.broken(question, witness).is_empty() {
                return Err(format!("a witness is no counterexample: {witness}"));
            }
        }
        let is_complete = question == Question::AllFaults || answer.witnesses.is_empty();
        let is_listed = |rule: &Broken| {
            let is_failure = |rule: &Broken| matches!(rule, Broken::Failure { .. });
            let mut listed = answer.witnesses.iter().filter_map(|witness| witness.rule.as_ref());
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
        if question == Question::Includes {
            let faults = self.range.dtd().validate(&document.parse().expect(document), Some(ROOT));
            let rules = faults.into_iter().map(|it| it.rule);
            return rules.filter(|it| !matches!(it, Broken::Id { .. })).collect();
        }
        let written = match output(&self.stylesheet, document) {
            Ok(written) => written,
            Err(message) => return failure(message),
        };
        let rules = broken_rules(&self.stylesheet, &self.range, &written);
        let text = written.to_string();
        match question {
            Question::Check if nesting(&text) != nesting(document) => {
                failure(format!("the nesting differs in {text}"))
            }
            Question::Check
                if rules.contains(&Broken::Unreadable) || Document::parse(&text).is_err() =>
            {
                failure(format!("{text} is no XML file"))
            }
            Question::Check => Vec::new(),
            _ => rules.into_iter().collect(),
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
