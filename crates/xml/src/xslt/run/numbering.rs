//! `xsl:number` (XSLT 1.0, section 7.7).

use super::decimal::spelled;
use super::evaluate::{Evaluator, Focus, Stop};
use crate::document::{NodeId, NodeKind};
use crate::xpath::ast::Axis;
use crate::xpath::axes::along;
use crate::xpath::scalar::{Scalar, round};
use crate::xslt::ast::{Level, Numbering};

/// The first digits of the scripts that XML 1.0 lists in its appendix B.
const ZEROS: &str =
    "0\u{660}\u{6F0}\u{966}\u{9E6}\u{A66}\u{AE6}\u{B66}\u{C66}\u{CE6}\u{D66}\u{E50}\u{ED0}\u{F20}";

/// The text that the instruction writes.
pub(super) fn numbered(
    evaluator: &Evaluator,
    numbering: &Numbering,
    focus: Focus,
) -> Result<String, Stop> {
    let numbers = match &numbering.value {
        Some(value) => vec![round(evaluator.number(value, focus)?)],
        None => Counter { evaluator, numbering, current: focus.node }.numbers()?,
    };
    let grouping = match &numbering.grouping {
        Some([separator, size]) => {
            let size = evaluator.number(size, focus)? as usize;
            evaluator.string(separator, focus)?.chars().next().map(|separator| (separator, size))
        }
        None => None,
    };
    Ok(formatted(&numbers, &evaluator.string(&numbering.format, focus)?, grouping))
}

struct Counter<'a> {
    evaluator: &'a Evaluator<'a>,
    numbering: &'a Numbering,
    current: NodeId,
}

impl Counter<'_> {
    fn numbers(&self) -> Result<Vec<f64>, Stop> {
        let input = self.evaluator.environment.input;
        if self.numbering.level == Level::Any {
            let before = (0..=self.current.0).rev().map(NodeId);
            let is_seen =
                |&it: &NodeId| it == self.current || input.kind(it) != NodeKind::Attribute;
            return Ok(vec![self.count(before.filter(is_seen), true)?]);
        }
        let mut numbers = Vec::new();
        for node in input.ancestors_or_self(self.current) {
            let has_all = self.numbering.level == Level::Single && !numbers.is_empty();
            if has_all || node == NodeId::ROOT || self.is_start(node)? {
                break;
            }
            if self.counts(node)? {
                numbers.push(1.0 + self.count(along(input, Axis::PrecedingSibling, node), false)?);
            }
        }
        numbers.reverse();
        Ok(numbers)
    }

    fn count(&self, nodes: impl Iterator<Item = NodeId>, ends_at_start: bool) -> Result<f64, Stop> {
        let mut count = 0.0;
        for node in nodes {
            count += f64::from(self.counts(node)?);
            if ends_at_start && self.is_start(node)? {
                break;
            }
        }
        Ok(count)
    }

    fn is_start(&self, node: NodeId) -> Result<bool, Stop> {
        self.evaluator.matches_any(&self.numbering.from, node)
    }

    fn counts(&self, node: NodeId) -> Result<bool, Stop> {
        let environment = self.evaluator.environment;
        environment.budget.check()?;
        if !self.numbering.count.is_empty() {
            return self.evaluator.matches_any(&self.numbering.count, node);
        }
        let input = environment.input;
        let label = |at| (input.kind(at), input.name(at).map(|it| (&it.namespace, &it.local)));
        Ok(label(node) == label(self.current))
    }
}

fn formatted(numbers: &[f64], format: &str, grouping: Option<(char, usize)>) -> String {
    // Each token with the punctuation before it. What is left in the end is the suffix.
    let (mut tokens, mut rest) = (Vec::new(), format);
    while let Some(start) = rest.find(char::is_alphanumeric) {
        let (punctuation, tail) = rest.split_at(start);
        let end = tail.find(|c: char| !c.is_alphanumeric()).unwrap_or(tail.len());
        tokens.push((punctuation, &tail[..end]));
        rest = &tail[end..];
    }
    if tokens.is_empty() {
        tokens.push((std::mem::take(&mut rest), "1"));
    }
    let mut text = String::new();
    for (index, &number) in numbers.iter().enumerate() {
        let (punctuation, token) = tokens[index.min(tokens.len() - 1)];
        text += if index > 0 && tokens.len() == 1 { "." } else { punctuation };
        text += &in_sequence(number, token, grouping);
    }
    if numbers.is_empty() { text } else { text + rest }
}

/// A number in the sequence that begins with `token`. Unknown sequences are `1`, `2`, and so on.
fn in_sequence(number: f64, token: &str, grouping: Option<(char, usize)>) -> String {
    if !number.is_finite() {
        return Scalar::from(number).string().to_string();
    }
    let whole = number as u64;
    match token.chars().next() {
        Some('a') if whole > 0 => letters(whole),
        Some('A') if whole > 0 => letters(whole).to_uppercase(),
        Some('i') if (1..=5000).contains(&whole) => roman(whole),
        Some('I') if (1..=5000).contains(&whole) => roman(whole).to_uppercase(),
        _ => {
            let width = token.chars().count();
            let zero = ZEROS.chars().find(|&zero| spelled("1", width, zero, None) == token);
            spelled(&whole.to_string(), zero.map_or(1, |_| width), zero.unwrap_or('0'), grouping)
        }
    }
}

fn letters(number: u64) -> String {
    let rests = std::iter::successors(Some(number - 1), |rest| (rest / 26).checked_sub(1));
    let backwards: Vec<_> = rests.map(|rest| char::from(b'a' + (rest % 26) as u8)).collect();
    backwards.into_iter().rev().collect()
}

fn roman(mut number: u64) -> String {
    let values = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let mut text = String::new();
    for (value, numeral) in values.into_iter().zip("m cm d cd c xc l xl x ix v iv i".split(' ')) {
        text += &numeral.repeat((number / value) as usize);
        number %= value;
    }
    text
}
