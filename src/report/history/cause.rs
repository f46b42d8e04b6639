//! The well-known patterns that keep a history from being linearizable.
//!
//! Each is a fact about the calls that suffices on its own, whatever the pending calls go on to do.

use crate::explore::{Call, History};
use crate::system::Operation;
use crate::system::state::{Element, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// The call finds an element that is not in the first contents, and that no other call adds.
    NeverAdded(Element),
    /// The first contents count as adding, and so does a pending call.
    RemovedTooOften {
        element: Element,
        added: usize,
        removed: usize,
    },
    /// A set would hold it twice. The first contents count as adding, a pending call as removing.
    AddedTooOften {
        element: Element,
        added: usize,
        removed: usize,
    },
    /// The call finds it missing, or finds nothing at all.
    PresentThroughout(Element),
    /// The call finds it in a set.
    AbsentThroughout(Element),
    /// The call takes an element, though another is due first and never leaves.
    Overtaken { taken: Element, due: Element },
}

/// When an element enters or leaves, or may do so. The first contents come before step 0.
#[derive(Clone, Copy)]
struct Period {
    from: isize,
    /// `None` for a pending call, which may have no effect at all.
    until: Option<isize>,
}

impl Period {
    fn of(call: &Call) -> Period {
        Period {
            from: call.called as isize,
            until: call.returned.map(|it| it as isize),
        }
    }

    fn precedes(&self, other: &Period) -> bool {
        self.until.is_some_and(|until| until < other.from)
    }
}

/// All that may add or remove one element.
struct Traffic {
    additions: Vec<Period>,
    removals: Vec<Period>,
}

impl Traffic {
    fn of(history: &History, element: Element) -> Traffic {
        // As if they had been added one by one, so that they leave in their order.
        let is_stack = history
            .calls
            .iter()
            .any(|it| it.operation == Operation::Pop);
        let first = (0..).zip(&history.first).filter(|it| *it.1 == element);
        let additions = first.map(|(place, _): (isize, _)| {
            let from = match is_stack {
                true => -1 - place,
                false => place - history.first.len() as isize,
            };
            let until = Some(from);
            Period { from, until }
        });
        let (mut additions, mut removals) = (Vec::from_iter(additions), Vec::new());
        for call in &history.calls {
            let is_about_it = match (call.argument, &call.result) {
                (_, Some(Value::Bool(false))) => false,
                (Some(argument), _) => argument == element,
                (None, result) => result
                    .as_ref()
                    .is_none_or(|it| *it == Value::Element(element)),
            };
            let periods = match call.operation {
                Operation::Insert | Operation::Push | Operation::Enqueue => &mut additions,
                Operation::Remove | Operation::Pop | Operation::Dequeue => &mut removals,
                Operation::Contains => continue,
            };
            periods.extend(is_about_it.then(|| Period::of(call)));
        }
        Traffic {
            additions,
            removals,
        }
    }

    fn shortage(&self, element: Element) -> Option<Cause> {
        let (added, removed) = (self.additions.len(), completed(&self.removals));
        match added {
            0 => Some(Cause::NeverAdded(element)),
            _ => (removed > added).then_some(Cause::RemovedTooOften {
                element,
                added,
                removed,
            }),
        }
    }

    fn excess(&self, element: Element) -> Option<Cause> {
        let (added, removed) = (completed(&self.additions), self.removals.len());
        (added > removed + 1).then_some(Cause::AddedTooOften {
            element,
            added,
            removed,
        })
    }
}

fn completed(periods: &[Period]) -> usize {
    periods.iter().filter(|it| it.until.is_some()).count()
}

/// Whether one of `changes` comes before a call, and after all of `reversals`.
fn is_settled(changes: &[Period], reversals: &[Period], call: &Period) -> bool {
    let is_last = |change: &Period| reversals.iter().all(|it| it.precedes(change));
    changes.iter().any(|it| it.precedes(call) && is_last(it))
}

/// What is wrong with the result of the call that returns last, if it follows a pattern.
pub(super) fn cause(history: &History, last: &Call) -> Option<Cause> {
    match (last.argument, last.result.as_ref()?) {
        (Some(key), &Value::Bool(answer)) => in_set(history, last, key, answer),
        // Where it is an element too, it is not known what `lowestElem` means as a result.
        (None, &Value::Element(taken)) if !holds_lowest(history) => {
            in_sequence(history, last, taken)
        }
        _ => None,
    }
}

pub(super) fn holds_lowest(history: &History) -> bool {
    elements(history).any(|it| it == Element::LOWEST)
}

fn elements(history: &History) -> impl Iterator<Item = Element> {
    let arguments = history.calls.iter().filter_map(|it| it.argument);
    history.first.iter().copied().chain(arguments)
}

fn in_set(history: &History, last: &Call, key: Element, answer: bool) -> Option<Cause> {
    let (traffic, call) = (Traffic::of(history, key), Period::of(last));
    let (additions, removals) = (&traffic.additions, &traffic.removals);
    let finds_it = answer != (last.operation == Operation::Insert);
    if finds_it {
        let is_absent = is_settled(removals, additions, &call);
        (traffic.shortage(key)).or(is_absent.then_some(Cause::AbsentThroughout(key)))
    } else {
        let is_present = is_settled(additions, removals, &call);
        (is_present.then_some(Cause::PresentThroughout(key))).or(traffic.excess(key))
    }
}

fn in_sequence(history: &History, last: &Call, taken: Element) -> Option<Cause> {
    let call = Period::of(last);
    if taken == Element::LOWEST {
        let stays = |&element: &Element| {
            let traffic = Traffic::of(history, element);
            let earlier = traffic.additions.iter().filter(|it| it.precedes(&call));
            earlier.count() > traffic.removals.len()
        };
        return elements(history).find(stays).map(Cause::PresentThroughout);
    }
    let own = Traffic::of(history, taken);
    let is_ahead = |other: &Period| match last.operation {
        Operation::Pop => {
            other.precedes(&call) && own.additions.iter().all(|it| it.precedes(other))
        }
        _ => own.additions.iter().all(|it| other.precedes(it)),
    };
    let is_due = |&element: &Element| {
        let traffic = Traffic::of(history, element);
        traffic.removals.is_empty() && traffic.additions.iter().any(is_ahead)
    };
    let due = || elements(history).find(is_due);
    (own.shortage(taken)).or_else(|| due().map(|due| Cause::Overtaken { taken, due }))
}
