//! What a call will write, known without writing it.
//!
//! A summary belongs to a state and an input node, so there are polynomially many however large the
//! output is. It tells which arguments are needed, whether the call is defined, how large its output
//! is, and whether it merely returns an argument or hands over to another call.

use std::rc::Rc;

use treeshape_rules::input::Input;
use treeshape_rules::stage::{Label, State};
use treeshape_tree::raw::{Few, Map, Node, recurse, to_u32};
use treeshape_tree::{Budget, Limit};

/// A state at an input node.
pub(super) type Call = (State, Node);

/// The summary of a term, or `None` if it is undefined.
pub(super) type Known = Option<Rc<Summary>>;

#[derive(Debug, Default)]
pub(super) struct Summary {
    /// The number of output symbols, or `u64::MAX` if there are more.
    pub(super) size: u64,
    /// The most output symbols on one path, likewise.
    pub(super) height: u64,
    /// The parameters that occur, in order.
    pub(super) uses: Few<Use>,
    pub(super) forwarding: Option<Forwarding>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub(super) parameter: u32,
    times: u64,
    depth: u64,
}

/// A simpler term with the same output.
#[derive(Debug)]
pub(super) enum Forwarding {
    Parameter(u32),
    /// Another call, with the parameter that is passed as each of its needed arguments.
    Call(Call, Few<Option<u32>>),
}

/// The summary of a call.
pub(super) fn summarize(
    reader: &Input<'_>,
    call: Call,
    memo: &mut Map<Call, Known>,
    budget: &Budget,
) -> Result<Known, Limit> {
    if let Some(known) = memo.get(&call) {
        return Ok(known.clone());
    }
    let terms = reader.stage().terms();
    recurse(call, memo, budget, |&(state, node), ask| {
        let Some((rule, place)) = reader.rules(state, node).next() else { return Some(None) };
        let side = reader.stage().rules()[rule].side;
        let callee = |label| match label {
            Label::Call { state, child } => Some((state, reader.child(place, child))),
            _ => None,
        };
        ask.all(terms.subterms(&[side]).into_iter().filter_map(|term| callee(terms.label(term))))?;
        Some(terms.fold(side, &mut Map::default(), |label, below: &[Known]| match label {
            Label::Param(parameter) => Some(Rc::new(Summary {
                uses: Few::from_elem(Use { parameter, times: 1, depth: 0 }, 1),
                forwarding: Some(Forwarding::Parameter(parameter)),
                ..Summary::default()
            })),
            Label::Symbol(_) => {
                let child = |at| Use { parameter: to_u32(at), times: 1, depth: 1 };
                let uses = (0..below.len()).map(child).collect();
                Summary { size: 1, height: 1, uses, forwarding: None }.apply(below).map(Rc::new)
            }
            Label::Call { .. } => {
                let call = callee(label)?;
                ask.one(call)??.call(call, below)
            }
        }))
    })
}

impl Summary {
    /// The summary of `call`, which this summarizes, with these arguments.
    fn call(&self, call: Call, arguments: &[Known]) -> Known {
        let parameter = |at: u32| match arguments[at as usize].as_ref()?.forwarding {
            Some(Forwarding::Parameter(parameter)) => Some(parameter),
            _ => None,
        };
        let (target, passed) = match &self.forwarding {
            Some(Forwarding::Parameter(at)) => return arguments[*at as usize].clone(),
            Some(Forwarding::Call(target, passed)) => (*target, passed.clone()),
            None => {
                let mut passed = Few::from_elem(None, arguments.len());
                self.uses.iter().for_each(|u| passed[u.parameter as usize] = Some(u.parameter));
                (call, passed)
            }
        };
        let renames = self.uses.iter().all(|used| parameter(used.parameter).is_some());
        let passed = passed.iter().map(|&at| at.and_then(parameter));
        let forwarding = renames.then(|| Forwarding::Call(target, passed.collect()));
        Some(Rc::new(Summary { forwarding, ..self.apply(arguments)? }))
    }

    /// The measures of this term with arguments in place of its parameters.
    fn apply(&self, arguments: &[Known]) -> Option<Summary> {
        let mut all = Summary { size: self.size, height: self.height, ..Summary::default() };
        for outer in &self.uses {
            let argument = arguments[outer.parameter as usize].as_ref()?;
            all.size = all.size.saturating_add(outer.times.saturating_mul(argument.size));
            all.height = all.height.max(outer.depth.saturating_add(argument.height));
            all.uses.extend(argument.uses.iter().map(|inner| Use {
                parameter: inner.parameter,
                times: inner.times.saturating_mul(outer.times),
                depth: inner.depth.saturating_add(outer.depth),
            }));
        }
        all.uses.sort_unstable_by_key(|used| used.parameter);
        all.uses.dedup_by(|later, first| {
            let same = later.parameter == first.parameter;
            if same {
                first.times = first.times.saturating_add(later.times);
                first.depth = first.depth.max(later.depth);
            }
            same
        });
        Some(all)
    }
}
