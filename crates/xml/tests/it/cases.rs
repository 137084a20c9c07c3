//! The questions on stylesheets: the cases of `fixtures/xml/cases.txt`, and random ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use treeshape_tree::Budget;

use crate::random::Case;
use crate::random::trial::{QUESTIONS, Question, Trial};

const IDENTITY: &str = "<xsl:template match='@*|node()'>\
    <xsl:copy><xsl:apply-templates select='@*|node()'/></xsl:copy></xsl:template>";

/// The rest of each line of a case that begins with a word.
fn lines<'a>(case: &'a str, word: &'a str) -> impl Iterator<Item = &'a str> {
    case.lines().filter_map(move |line| line.strip_prefix(word)?.strip_prefix(' '))
}

/// Of two declarations of one thing, the later counts.
fn dtd<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut declared = BTreeMap::from(["a", "b", "c", "o", "p"].map(|name| (name, "EMPTY")));
    declared
        .extend(lines.flat_map(|line| line.split("; ")).map(|it| it.split_once(": ").expect(it)));
    let declaration = |(name, rest): (&str, &str)| match name.split_once('@') {
        Some((element, attribute)) => format!("<!ATTLIST {element} {attribute} {rest}>\n"),
        None => format!("<!ELEMENT {name} {rest}>\n"),
    };
    declared.into_iter().filter(|it| it.1 != "-").map(declaration).collect()
}

fn stylesheet<'a>(case: &str, own: impl Iterator<Item = &'a str>) -> String {
    let top = |line: &str| match line.strip_prefix("root ") {
        Some(body) => Some(format!("<xsl:template match='/r'><r>{body}</r></xsl:template>\n")),
        None if line == "IDENTITY" => Some(format!("{IDENTITY}\n")),
        None => line.starts_with('<').then(|| format!("{line}\n")),
    };
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' {}>\n{}\
         </xsl:stylesheet>",
        lines(case, "with").collect::<String>(),
        own.filter_map(top).collect::<String>()
    )
}

fn trial(case: &str, folder: &Path) -> Trial {
    let shared: String = lines(case, "both").collect();
    for (name, text) in [
        ("main.xsl", stylesheet(case, case.lines())),
        ("other.xsl", stylesheet(case, lines(case, "other"))),
        ("domain.dtd", dtd(lines(case, "domain")) + &shared),
        ("range.dtd", dtd(lines(case, "domain").chain(lines(case, "range"))) + &shared),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    Trial::in_folder(folder).unwrap_or_else(|error| panic!("{error}: {case}"))
}

fn both_ways(budget: Budget) -> [Budget; 2] {
    [budget.clone(), budget.without_shortcuts()]
}

#[test]
fn each_case_has_its_answers() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/xml/cases.txt");
    let (text, folder) = (fs::read_to_string(path).unwrap(), tempfile::tempdir().unwrap());
    let mut problems = Vec::new();
    for case in text.split("\n== ").skip(1) {
        let (title, case) = case.split_once('\n').unwrap();
        let trial = trial(case, folder.path());
        let asked = [
            ("typecheck", Question::Typecheck),
            ("check", Question::Check),
            ("includes", Question::Includes),
        ];
        let faults = lines(case, "faults").next();
        let has_verdict = asked.iter().any(|(word, _)| lines(case, word).count() == 1);
        assert!(has_verdict || faults.is_some(), "{title}");
        if let Some(faults) = faults {
            let (least, remark) = faults.split_once(' ').unwrap_or((faults, ""));
            let answer = trial.ask(Question::AllFaults, &Budget::default());
            assert!(answer.witnesses.len() >= least.parse().unwrap(), "{title}: {answer:?}");
            assert!(remark != "incomplete" || answer.unknown.is_some(), "{title}: {answer:?}");
        }
        for (word, question) in asked {
            let Some(expected) = lines(case, word).next() else { continue };
            for budget in both_ways(Budget::default()) {
                let answer = trial.ask(question, &budget);
                let is_expected = expected.split('|').any(|verdict| verdict == answer.verdict());
                if !is_expected || trial.judge(question, &answer, &[]).is_err() {
                    problems.push(format!("{title}: {word}: expected {expected}, got {answer:?}"));
                }
            }
        }
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn random_answers_agree_with_the_interpreter() {
    let (folder, mut verdicts) = (tempfile::tempdir().unwrap(), BTreeMap::new());
    for seed in 0..40 {
        let case = Case::write(seed, folder.path()).unwrap();
        let trial = Trial::in_folder(folder.path()).unwrap();
        for (question, takes_shortcuts) in itertools::iproduct!(QUESTIONS, [true, false]) {
            // A few questions are hard. Those that are cut short must not be answered wrongly.
            let budget = Budget::default().with_time(Duration::from_secs(2));
            let budget = if takes_shortcuts { budget } else { budget.without_shortcuts() };
            let answer = trial.ask(question, &budget);
            assert_eq!(trial.judge(question, &answer, &case.documents), Ok(()), "seed {seed}");
            let is_decided = case.is_exact && takes_shortcuts;
            assert!(answer.needless_unknown(is_decided).is_none(), "seed {seed}: {answer:?}");
            *verdicts.entry((question, takes_shortcuts, answer.verdict())).or_insert(0) += 1;
        }
    }
    for key in itertools::iproduct!(QUESTIONS, [true, false], ["yes", "no"]) {
        assert!(verdicts.get(&key).is_some_and(|&count| count >= 3), "{verdicts:?}");
    }
}
