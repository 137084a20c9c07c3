//! The limits that libxslt has by default. The standard has none, and we follow it.

use treeshape_tree::raw::{Components, Lists, to_u32};

use super::Subject;
use super::flow::{Call, Movement};
use super::source::code_of;
use crate::error::Place;
use crate::xslt::ast::Op;

/// libxslt fails on more keys than this.
const MOST_SORT_KEYS: usize = 15;
/// libxml2 fails on 5,000 operators in a row, and each takes two characters with its operand.
const LONG_EXPRESSION: usize = 9_000;

/// libxslt stops once 3,000 templates or instructions with content are under way. Recursion that
/// goes down gets there only on an input that is hundreds of levels deep, which the manual names. Any
/// other may on an everyday one, such as that from each of many siblings to the next.
pub(super) fn recursion(subject: &Subject<'_>) -> Vec<Place> {
    let calls = &subject.flow.calls;
    let all = components(calls, |_| true);
    let staying = components(calls, |call| call.movement == Movement::Stays);
    let is_unbounded = |call: &&Call<'_>| match call.movement {
        Movement::Stays => staying.together(call.caller, call.callee),
        Movement::Descends => false,
        Movement::Any => all.together(call.caller, call.callee),
    };
    calls.iter().filter(is_unbounded).filter_map(|call| call.place.cloned()).collect()
}

fn components(calls: &[Call<'_>], counts: impl Fn(&Call<'_>) -> bool) -> Components {
    let count = calls.iter().map(|call| call.caller.max(call.callee) + 1).max().unwrap_or(0);
    let mut callees = vec![Vec::new(); count];
    for call in calls.iter().filter(|call| counts(call)) {
        callees[call.caller].push(to_u32(call.callee));
    }
    let mut graph = Lists::default();
    callees.into_iter().for_each(|callees| _ = graph.push(callees));
    Components::new(&graph)
}

/// libxslt fails on a sort with many keys, and on a long chain of operators or steps.
pub(super) fn sizes(subject: &Subject<'_>) -> Vec<Place> {
    let sorts = subject.sites(|site| {
        matches!(&site.instruction.op, Op::Apply { sort, .. } | Op::ForEach { sort, .. }
            if sort.len() > MOST_SORT_KEYS)
    });
    let long = subject.source.places(|element| {
        code_of(element).iter().any(|code| code.tokens().len() > LONG_EXPRESSION)
    });
    [sorts, long].concat()
}
