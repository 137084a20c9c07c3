//! The interpreter that runs a stylesheet as it is written, and so replays witnesses.
//!
//! It shares only the syntax tree and the scalar functions with the model. It recurses on
//! expressions, whose height is limited, and on nothing else.

mod decimal;
mod evaluate;
mod machine;
mod numbering;
mod select;
mod trace;
mod write;

use std::borrow::Cow;

use treeshape_tree::{Budget, Limit};

pub(crate) use self::evaluate::STEPS;
use self::evaluate::{Environment, Focus, Stop};
use self::machine::Machine;
pub(crate) use self::machine::RECURSION;
use self::trace::Trace;
pub(crate) use self::write::is_repairable;
use super::ast::{Stylesheet, Variable};
use crate::document::names::is_blank;
use crate::document::{Document, DocumentBuilder, NodeId, NodeKind};
use crate::error::{Error, Place};

/// The most templates that are named for one node.
const MOST_TEMPLATES: usize = 8;

impl Stylesheet {
    /// Transforms a document, with each global parameter at its default.
    ///
    /// The inner error is one at which the stylesheet stops, such as a terminating message or an
    /// attribute after a child. Endless recursion is a [`Limit`]. No external DTD is read, so `id()`
    /// knows only `xml:id` and the IDs of the document's internal subset.
    ///
    /// ```
    /// use treeshape_tree::Budget;
    /// use treeshape_xml::Stylesheet;
    ///
    /// let stylesheet: Stylesheet = r#"
    ///     <total xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    ///       <xsl:value-of select="sum(//@price)"/>
    ///     </total>"#.parse()?;
    /// let order = r#"<order><item price="2"/><item price="1.5"/></order>"#.parse()?;
    /// assert_eq!(stylesheet.apply(&order, &Budget::default())??.to_string(), "<total>3.5</total>");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply(
        &self,
        document: &Document,
        budget: &Budget,
    ) -> Result<Result<Document, Error>, Limit> {
        run(self, document, u64::MAX, budget).map(|run| run.output)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// The place of each node is the instruction that wrote it. Text from a built-in rule has none.
    pub(crate) output: Result<Document, Error>,
    stylesheet: Stylesheet,
    trace: Trace,
}

impl Run {
    /// The templates that were active when a node of the output was written, innermost first. Then
    /// those that ran directly within it, since one that wrote nothing may be at fault.
    pub(crate) fn templates_of(&self, node: NodeId) -> Vec<Place> {
        let place = |index: usize| self.stylesheet.templates()[index].place.clone();
        self.trace.templates(node).take(MOST_TEMPLATES).map(place).collect()
    }
}

/// Taking more than `most_steps` is a limit of [`STEPS`].
pub(crate) fn run(
    stylesheet: &Stylesheet,
    input: &Document,
    most_steps: u64,
    budget: &Budget,
) -> Result<Run, Limit> {
    let (output, trace) = match transform(stylesheet, input, most_steps, budget) {
        Ok((output, trace)) => (Ok(output), trace),
        Err((Stop::Failed(message), place)) => (Err(Error::new(place, message)), Trace::default()),
        Err((Stop::Limit(limit), _)) => return Err(limit),
        Err((Stop::Needs(name), _)) => {
            return Err(Limit::internal(format!("`${name}` is unbound")));
        }
    };
    Ok(Run { output, stylesheet: stylesheet.clone(), trace })
}

/// Why a run stopped, and where.
type Stopped = (Stop, Option<Place>);

fn transform(
    stylesheet: &Stylesheet,
    input: &Document,
    most_steps: u64,
    budget: &Budget,
) -> Result<(Document, Trace), Stopped> {
    let id_attributes = &input.unmodelled().id_attributes;
    let input = &*stripped(stylesheet, input, budget).map_err(|stop| (stop, None))?;
    let mut environment = Environment {
        stylesheet,
        input,
        id_attributes,
        budget,
        globals: Default::default(),
        keys: Default::default(),
        steps: Default::default(),
        most_steps,
    };
    index_keys(&mut environment).map_err(|stop| (stop, None))?;
    stylesheet.globals().iter().try_for_each(|global| define(&mut environment, global))?;
    let mut machine = Machine::new(&environment);
    let output = machine.transform().map_err(|stop| (stop, machine.place.cloned()))?;
    Ok((output, machine.trace))
}

/// The input without the white space that `xsl:strip-space` names. libxslt ignores `xml:space`.
fn stripped<'a>(
    stylesheet: &Stylesheet,
    input: &'a Document,
    budget: &Budget,
) -> Result<Cow<'a, Document>, Stop> {
    let is_stripped = |node| {
        let parent = input.parent(node).and_then(|parent| input.name(parent));
        input.kind(node) == NodeKind::Text
            && is_blank(input.value(node))
            && parent.is_some_and(|name| stylesheet.strips(name))
    };
    if !input.nodes().any(is_stripped) {
        return Ok(Cow::Borrowed(input));
    }
    let (mut copy, mut ends) = (DocumentBuilder::new(), Vec::new());
    for node in input.nodes().filter(|&node| !is_stripped(node)) {
        budget.check()?;
        while ends.pop_if(|end| *end <= node).is_some() {
            copy.close();
        }
        // A declaration that repeats an outer one must stay, since `xsl:copy` copies it.
        match input.name(node).filter(|_| input.kind(node) == NodeKind::Element) {
            Some(name) => {
                copy.open_as_written(name.clone(), input.declarations(node).to_vec(), None);
                ends.push(input.end(node));
            }
            None => write::copy_node(&mut copy, (input, node), None)?,
        }
    }
    Ok(Cow::Owned(copy.finish()))
}

fn index_keys(environment: &mut Environment) -> Result<(), Stop> {
    for key in environment.stylesheet.keys() {
        for node in environment.input.nodes() {
            let evaluator = environment.at(node);
            if evaluator.matches_any(&key.patterns, node)? {
                for value in environment.scalars(&evaluator.value(&key.used, Focus::on(node))?)? {
                    let entry = environment.keys.entry([key.name.clone(), value.string()]);
                    entry.or_default().push(node);
                }
            }
        }
    }
    Ok(())
}

/// Evaluates a global. Templates that it runs can need others, which are then evaluated first.
fn define<'a>(environment: &mut Environment<'a>, global: &'a Variable) -> Result<(), Stopped> {
    let mut waiting = vec![global];
    while let Some(next) = waiting.pop().filter(|it| !environment.globals.contains_key(&it.name)) {
        let mut machine = Machine::new(environment);
        let (value, place) = (machine.global(next), machine.place.cloned());
        match value {
            Ok(value) => _ = environment.globals.insert(next.name.clone(), value),
            Err(Stop::Needs(name)) => {
                waiting.push(next);
                if waiting.iter().any(|it| it.name == name) {
                    return Err((format!("`${name}` is defined by itself").into(), place));
                }
                let needed = environment.stylesheet.globals().iter().find(|it| it.name == name);
                waiting.push(needed.ok_or((Stop::Needs(name), place))?);
            }
            Err(stop) => return Err((stop, place)),
        }
    }
    Ok(())
}
