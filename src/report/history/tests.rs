//! What is said of seeded random histories, against every order of their calls.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::mem::discriminant;

use fastrand::Rng;

use super::Interval;
use super::cause::{Cause, cause};
use super::layout::bands;
use crate::explore::{Call, History};
use crate::system::state::{Element, ThreadId, Value};
use crate::system::{DataType, Operation};

const ELEMENTS: u32 = 3;

fn results(operation: Operation) -> Vec<Option<Value>> {
    match (operation.has_argument(), operation.has_result()) {
        (_, false) => vec![None],
        (true, _) => vec![Some(Value::Bool(false)), Some(Value::Bool(true))],
        (false, _) => Vec::from_iter((0..=ELEMENTS).map(|it| Some(Value::Element(Element(it))))),
    }
}

/// The data types once more, for the search to be compared with.
fn perform(call: &Call, contents: &mut VecDeque<Element>) -> Option<Value> {
    let argument = call.argument.unwrap_or(Element::LOWEST);
    let has = contents.contains(&argument);
    match call.operation {
        Operation::Push => contents.push_front(argument),
        Operation::Enqueue => contents.push_back(argument),
        Operation::Pop | Operation::Dequeue => {
            return Some(Value::Element(contents.pop_front().unwrap_or(argument)));
        }
        Operation::Contains => return Some(Value::Bool(has)),
        Operation::Insert => {
            contents.extend((!has).then_some(argument));
            return Some(Value::Bool(!has));
        }
        Operation::Remove => {
            contents.retain(|&it| it != argument);
            return Some(Value::Bool(has));
        }
    }
    None
}

/// The contents before each call of an order, if it respects real time and the results.
fn replay(history: &History, order: &[usize]) -> Option<Vec<VecDeque<Element>>> {
    let (mut contents, mut seen) = (VecDeque::from(history.first.clone()), Vec::new());
    for (place, &position) in order.iter().enumerate() {
        let call = &history.calls[position];
        let is_skipped = |other: usize| {
            let is_over = history.calls[other]
                .returned
                .is_some_and(|it| it < call.called);
            is_over && !order[..place].contains(&other)
        };
        seen.push(contents.clone());
        let result = perform(call, &mut contents);
        if (0..history.calls.len()).any(is_skipped)
            || (call.returned.is_some() && result != call.result)
        {
            return None;
        }
    }
    Some(seen)
}

fn is_complete(history: &History, order: &[usize]) -> bool {
    (0..history.calls.len()).all(|it| history.calls[it].returned.is_none() || order.contains(&it))
}

fn all_orders(history: &History) -> Vec<Vec<usize>> {
    let (mut found, mut open) = (Vec::new(), vec![Vec::new()]);
    while let Some(order) = open.pop() {
        let unused = (0..history.calls.len()).filter(|it| !order.contains(it));
        let longer = unused.map(|it| [&order[..], &[it]].concat());
        open.extend(longer.filter(|it| replay(history, it).is_some()));
        found.extend(is_complete(history, &order).then_some(order));
    }
    found
}

fn with_result(history: &History, call: usize, result: Option<Value>) -> History {
    let mut changed = history.clone();
    changed.calls[call].result = result;
    changed
}

/// A history, and the call whose return is the first that no order explains, if it ends with one.
fn random(seed: u64, most_calls: usize) -> (History, Option<usize>) {
    let mut rng = Rng::with_seed(seed);
    let data_type = DataType::ALL[rng.usize(..3)];
    let least = u32::from(rng.u8(..10) > 0);
    let mut first = Vec::from_iter((0..rng.usize(..3)).map(|_| Element(rng.u32(least..=ELEMENTS))));
    if data_type == DataType::Set {
        first = Vec::from_iter(BTreeSet::from_iter(first));
    }
    let calls = Vec::new();
    let mut history = History { first, calls };
    for step in 0..3 * most_calls {
        let thread = ThreadId(rng.usize(..3));
        let is_open = |it: &Call| it.thread == thread && it.returned.is_none();
        if let Some(call) = history.calls.iter().position(is_open) {
            history.calls[call].returned = Some(step);
            let mut results = results(history.calls[call].operation);
            rng.shuffle(&mut results);
            let may_be_wrong = rng.u8(..4) == 0;
            for result in results {
                history.calls[call].result = result;
                match history.linearization() {
                    Some(_) => break,
                    None if may_be_wrong => return (history, Some(call)),
                    None => {}
                }
            }
        } else if history.calls.len() < most_calls {
            let operation = *rng.choice(data_type.operations()).unwrap();
            let argument = Element(rng.u32(least..=ELEMENTS));
            history.calls.push(Call {
                thread,
                operation,
                argument: operation.has_argument().then_some(argument),
                called: step,
                returned: None,
                result: None,
            });
        }
    }
    (history, None)
}

#[test]
fn an_order_is_found_if_there_is_one_and_explains_the_history() {
    for seed in 0..2000 {
        let (history, _) = random(seed, 6);
        let (found, all) = (history.linearization(), all_orders(&history));
        assert!(
            found.map_or(all.is_empty(), |it| all.contains(&it)),
            "{history:?}"
        );
    }
}

#[test]
fn the_possible_results_are_those_of_some_order() {
    let mut several = 0;
    for seed in 0..2000 {
        let (history, Some(last)) = random(seed, 6) else {
            continue;
        };
        let mut expected = results(history.calls[last].operation);
        expected.retain(|it| !all_orders(&with_result(&history, last, it.clone())).is_empty());
        let found = history.possible_results(last);
        assert_eq!(
            found,
            Vec::from_iter(expected.into_iter().flatten()),
            "{history:?}"
        );
        assert!(!found.is_empty(), "{history:?}");
        several += usize::from(found.len() > 1);
    }
    assert!(several > 10);
}

#[test]
fn a_linearizable_history_has_no_cause() {
    for seed in 0..20_000 {
        let (history, None) = random(seed, 6) else {
            continue;
        };
        let last = history.calls.iter().max_by_key(|it| it.returned).unwrap();
        assert_eq!(cause(&history, last), None, "{history:?}");
    }
}

#[test]
fn what_a_cause_claims_is_true() {
    let mut kinds = HashSet::new();
    for seed in 0..20_000 {
        let (history, Some(last)) = random(seed, 6) else {
            continue;
        };
        let Some(cause) = cause(&history, &history.calls[last]) else {
            continue;
        };
        kinds.insert(discriminant(&cause));
        assert!(is_true(cause, &history, last), "{cause:?} of {history:?}");
    }
    assert_eq!(kinds.len(), 6);
}

fn is_true(cause: Cause, history: &History, last: usize) -> bool {
    use Operation::{Dequeue, Enqueue, Insert, Pop, Push, Remove};
    // The calls that surely do something to an element, and those that may.
    let count = |operations: [Operation; 3], element: Element| {
        let calls = history.calls.iter().filter(|it| {
            operations.contains(&it.operation)
                && it.argument.is_none_or(|it| it == element)
                && [None, Some(Value::Bool(true)), Some(Value::Element(element))]
                    .contains(&it.result)
        });
        let sure = calls.clone().filter(|it| it.returned.is_some());
        [sure.count(), calls.count()]
    };
    let additions = |element| {
        let first = history.first.iter().filter(|&&it| it == element).count();
        count([Insert, Push, Enqueue], element).map(|it| it + first)
    };
    let removals = |element| count([Remove, Pop, Dequeue], element);
    // The contents that the last call meets, in every order that fits the other calls.
    let mut met = Vec::new();
    for result in results(history.calls[last].operation) {
        let fitting = with_result(history, last, result);
        for order in all_orders(&fitting) {
            let place = order.iter().position(|&it| it == last).unwrap();
            met.push(replay(&fitting, &order).unwrap().swap_remove(place));
        }
    }
    match cause {
        Cause::NeverAdded(element) => additions(element) == [0, 0],
        Cause::RemovedTooOften {
            element,
            added,
            removed,
        } => (additions(element)[1], removals(element)[0]) == (added, removed),
        Cause::AddedTooOften {
            element,
            added,
            removed,
        } => (additions(element)[0], removals(element)[1]) == (added, removed),
        Cause::PresentThroughout(element) => met.iter().all(|it| it.contains(&element)),
        Cause::AbsentThroughout(element) => met.iter().all(|it| !it.contains(&element)),
        Cause::Overtaken { taken, due } => {
            let comes_first = |contents: &VecDeque<Element>| {
                contents.iter().find(|it| [taken, due].contains(it)) != Some(&taken)
            };
            removals(due) == [0, 0] && additions(due)[0] > 0 && met.iter().all(comes_first)
        }
    }
}

#[test]
fn bands_keep_their_width_and_the_order_of_events() {
    let mut wrapped = 0;
    for seed in 0..500 {
        let interval = |call: &Call| Interval {
            thread: call.thread,
            name: String::new(),
            label: format!("{} {:?}", call.operation, call.argument.map(|it| it.0)),
            called: call.called * 7,
            returned: call.returned.map(|it| it * 7),
            is_wrong: false,
        };
        let calls = Vec::from_iter(random(seed, 12).0.calls.iter().map(interval));
        let (bands, mut steps) = (bands(&calls, 44), Vec::new());
        wrapped += usize::from(bands.len() > 2);
        for band in &bands {
            assert!(band.width <= 44 && band.ticks.is_sorted_by(|a, b| a.0 < b.0));
            steps.extend(band.ticks.iter().map(|it| it.1 - 1));
            let step_at = |column| band.ticks.iter().find(|it| it.0 == column).unwrap().1 - 1;
            for lane in &band.lanes {
                assert!(lane.is_sorted_by(|a, b| a.right < b.left));
                for bar in lane {
                    assert!(bar.left + bar.call.label.len() + 3 <= bar.right);
                    assert!(!bar.starts || step_at(bar.left) == bar.call.called);
                    assert!(!bar.returns || Some(step_at(bar.right)) == bar.call.returned);
                }
            }
        }
        let events = calls.iter().flat_map(|it| [Some(it.called), it.returned]);
        assert_eq!(steps, Vec::from_iter(BTreeSet::from_iter(events.flatten())));
    }
    assert!(wrapped > 50);
}
