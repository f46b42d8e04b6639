//! The search of Wing and Gong for an order that explains a history, with Lowe's cache.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::explore::{Call, History};
use crate::system::Operation;
use crate::system::state::{Element, Value};

/// The positions of the calls in an order that respects real time and gives each its result. It
/// has a pending call only where leaving it out was tried first.
pub(super) fn linearization(history: &History) -> Option<Vec<usize>> {
    let mut search = Search {
        calls: &history.calls,
        order: Vec::new(),
        seen: FxHashSet::default(),
    };
    let placed = FixedBitSet::with_capacity(history.calls.len());
    (search.extend(placed, history.first.clone())).then_some(search.order)
}

/// The results of one call with which the history would be linearizable.
pub(super) fn possible_results(history: &History, call: usize) -> Vec<Value> {
    let candidates: BTreeSet<_> = match history.calls[call].result {
        None => BTreeSet::new(),
        Some(Value::Bool(_)) => [false, true].map(Value::Bool).into(),
        Some(_) => (history.calls.iter().filter_map(|it| it.argument))
            .chain(history.first.iter().copied())
            .chain([Element::LOWEST])
            .map(Value::Element)
            .collect(),
    };
    let mut changed = history.clone();
    let fits = |result: &Value| {
        changed.calls[call].result = Some(result.clone());
        linearization(&changed).is_some()
    };
    candidates.into_iter().filter(fits).collect()
}

struct Search<'a> {
    calls: &'a [Call],
    order: Vec<usize>,
    seen: FxHashSet<(FixedBitSet, Vec<Element>)>,
}

impl Search<'_> {
    fn extend(&mut self, placed: FixedBitSet, contents: Vec<Element>) -> bool {
        let calls = self.calls;
        let Some(deadline) = placed.zeroes().filter_map(|it| calls[it].returned).min() else {
            return true;
        };
        if !self.seen.insert((placed.clone(), contents.clone())) {
            return false;
        }
        let mut ready = Vec::from_iter(placed.zeroes().filter(|&it| calls[it].called <= deadline));
        ready.sort_by_key(|&it| calls[it].returned.unwrap_or(usize::MAX));
        for next in ready {
            let (call, mut contents) = (&calls[next], contents.clone());
            if perform(call, &mut contents) != call.result && call.returned.is_some() {
                continue;
            }
            let mut placed = placed.clone();
            placed.insert(next);
            self.order.push(next);
            if self.extend(placed, contents) {
                return true;
            }
            self.order.pop();
        }
        false
    }
}

/// What the sequential data type does.
fn perform(call: &Call, contents: &mut Vec<Element>) -> Option<Value> {
    let Some(argument) = call.argument else {
        let first = (!contents.is_empty()).then(|| contents.remove(0));
        return Some(Value::Element(first.unwrap_or(Element::LOWEST)));
    };
    let place = contents.binary_search(&argument);
    match (call.operation, place) {
        (Operation::Push, _) => contents.insert(0, argument),
        (Operation::Enqueue, _) => contents.push(argument),
        (Operation::Insert, Err(place)) => contents.insert(place, argument),
        (Operation::Remove, Ok(place)) => drop(contents.remove(place)),
        _ => {}
    }
    let answer = place.is_ok() != (call.operation == Operation::Insert);
    call.operation.has_result().then_some(Value::Bool(answer))
}
