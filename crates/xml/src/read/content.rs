//! The syntax of content models (section 3.2).

use super::parameters::Expander;
use crate::dtd::declarations::Text;
use crate::dtd::particles::{Model, Particle, Term};
use crate::error::Error;

/// What follows the name in an element declaration.
pub(super) fn model(dtd: &mut Expander<'_>) -> Result<Model, Error> {
    for (keyword, text, term) in
        [("EMPTY", Text::Nothing, Term::Choice(Vec::new())), ("ANY", Text::Any, Term::Any)]
    {
        if dtd.input.eat(keyword) {
            let particles = vec![Particle { term, is_optional: true, is_repeated: true }];
            return Ok(Model { text, particles, source: keyword.to_owned() });
        }
    }
    if !dtd.input.eat("(") {
        return Err(dtd.input.expected("`EMPTY`, `ANY` or `(`"));
    }
    dtd.gap()?;
    if dtd.input.eat("#PCDATA") { mixed(dtd) } else { children(dtd) }
}

/// Mixed content, after `(#PCDATA`.
fn mixed(dtd: &mut Expander<'_>) -> Result<Model, Error> {
    let mut particles = Vec::new();
    let mut source = "(#PCDATA".to_owned();
    while next_alternative(dtd)? {
        let name = dtd.input.qname("the name of an element")?;
        source.extend([" | ", &name]);
        particles.push(Particle { term: Term::Name(name), is_optional: false, is_repeated: false });
    }
    if !dtd.input.eat("*") && !particles.is_empty() {
        return Err(dtd.input.expected("`*` after mixed content"));
    }
    source += if particles.is_empty() { ")" } else { ")*" };
    let term = Term::Choice((0..particles.len()).collect());
    particles.push(Particle { term, is_optional: true, is_repeated: true });
    Ok(Model { text: Text::Any, particles, source })
}

/// Skips `|` and says yes, or `)` and says no.
pub(super) fn next_alternative(dtd: &mut Expander<'_>) -> Result<bool, Error> {
    dtd.gap()?;
    if dtd.input.eat(")") {
        Ok(false)
    } else if dtd.input.eat("|") {
        dtd.gap().map(|_| true)
    } else {
        Err(dtd.input.expected("`|` or `)`"))
    }
}

/// A parenthesis that is open.
#[derive(Default)]
struct Group {
    parts: Vec<usize>,
    separator: Option<&'static str>,
}

/// Element content, after its first `(`.
fn children(dtd: &mut Expander<'_>) -> Result<Model, Error> {
    let mut model = Model { text: Text::Blank, particles: Vec::new(), source: "(".to_owned() };
    let mut group = Group::default();
    let mut outer = Vec::new();
    loop {
        dtd.gap()?;
        if dtd.input.eat("(") {
            model.source.push('(');
            outer.push(std::mem::take(&mut group));
            continue;
        }
        let name = dtd.input.qname("the name of an element or `(`")?;
        model.source += &name;
        group.parts.push(particle(dtd, Term::Name(name), &mut model));
        while dtd.gap().map(|_| dtd.input.eat(")"))? {
            model.source.push(')');
            let term = if group.separator == Some("|") { Term::Choice } else { Term::Sequence };
            let closed = particle(dtd, term(group.parts), &mut model);
            let Some(around) = outer.pop() else { return Ok(model) };
            group = around;
            group.parts.push(closed);
        }
        let mut allowed =
            [",", "|"].into_iter().filter(|&it| group.separator.is_none_or(|own| own == it));
        let Some(separator) = allowed.find(|separator| dtd.input.eat(separator)) else {
            return Err(dtd
                .input
                .expected(&format!("`{}` or `)`", group.separator.unwrap_or(",`, `|"))));
        };
        group.separator = Some(separator);
        model.source += if separator == "," { ", " } else { " | " };
    }
}

/// Adds a term with the `?`, `*` or `+` that may follow it, and returns its index.
fn particle(dtd: &mut Expander<'_>, term: Term, model: &mut Model) -> usize {
    let suffix = ["?", "*", "+"].into_iter().find(|suffix| dtd.input.eat(suffix)).unwrap_or("");
    model.source += suffix;
    let is_optional = matches!(suffix, "?" | "*");
    let is_repeated = matches!(suffix, "*" | "+");
    model.particles.push(Particle { term, is_optional, is_repeated });
    model.particles.len() - 1
}
