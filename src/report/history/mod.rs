//! A history in the program's own names, with an order that explains it or the reason why none does.

mod cause;
mod interval;
pub(super) mod layout;
#[cfg(test)]
mod tests;
mod wording;

use super::monitors::Observer;
use super::names::Names;
use super::ordered::{Json, object};
use crate::explore::{Call, History, Run};
use crate::system::state::Value;
pub(super) use interval::Interval;
use wording::Wording;

#[derive(Clone, Debug)]
pub(super) struct Timeline {
    /// What introduces the drawing, with the first contents.
    pub caption: String,
    pub calls: Vec<Interval>,
    /// One sentence on the order that fits, or on why none does.
    pub explanation: String,
    /// What speaks against the goal as it is written, and so for the program.
    pub doubts: Vec<String>,
    pub json: Json,
}

impl Timeline {
    /// Tells `names` of the elements of a history, which the states need not all show.
    pub fn introduce(history: &History, names: &mut Names<'_>) {
        let arguments = history.calls.iter().filter_map(|it| it.argument);
        let elements = history.first.iter().copied().chain(arguments);
        let results = history.calls.iter().filter_map(|it| it.result.clone());
        (elements.map(Value::Element).chain(results)).for_each(|it| names.meet(&it));
    }

    pub fn new(
        observer: Observer<'_>,
        run: &Run,
        history: &History,
        names: &Names<'_>,
    ) -> Timeline {
        let wording = Wording {
            observer,
            names,
            history,
        };
        let order = history.linearization();
        let last = (0..history.calls.len()).max_by_key(|&it| history.calls[it].returned);
        let wrong = last.filter(|_| order.is_none());
        let explanation = match wrong {
            Some(wrong) => wording.objection(wrong),
            None => wording.order(order.as_deref().unwrap_or_default()),
        };
        let from_empty = History {
            first: Vec::new(),
            calls: history.calls.clone(),
        };
        let is_fine_from_empty = order.is_none() && from_empty.is_linearizable();
        let outside_change = change_outside_calls(observer, run, history);
        let mut doubts = Vec::from_iter(is_fine_from_empty.then(|| {
            "From empty contents the same history is linearizable, so the abstraction may be at fault."
                .to_owned()
        }));
        if let (None, Some(position)) = (&order, outside_change) {
            let program = &observer.system.program;
            let procedure = program.statement(run.steps[position].location).procedure;
            doubts.push(format!(
                "Step {} changes the contents in {}, outside any operation, so the goal may leave one out.",
                position + 1,
                program.procedure(procedure).name
            ));
        }

        let interval = |(position, call): (usize, &Call)| {
            let is_wrong = wrong == Some(position);
            Interval {
                thread: call.thread,
                name: names.cast.name(call.thread),
                label: wording.label(call) + if is_wrong { " ✗" } else { "" },
                called: call.called,
                returned: call.returned,
                is_wrong,
            }
        };
        let call = |call: &Call| {
            object! {
                "thread": call.thread.0,
                "operation": call.operation.name(),
                "procedure": wording.procedure(call),
                "argument": call.argument.map(|it| names.json(&Value::Element(it))),
                "called": call.called,
                "returned": call.returned,
                "result": call.result.as_ref().map(|it| names.json(it)),
            }
        };
        let first = observer.contents(&history.first);
        Timeline {
            caption: format!(
                "The history, from the first contents {} of the abstraction",
                first.text(names)
            ),
            calls: history.calls.iter().enumerate().map(interval).collect(),
            json: object! {
                "data_type": observer.goal.data_type.name(),
                "first": first.json(names),
                "calls": history.calls.iter().map(call).collect::<Json>(),
                "order": order.map(|it| it.into_iter().map(Json::from).collect::<Json>()),
                "explanation": explanation.as_str(),
                "abstraction_in_doubt": is_fine_from_empty,
                "outside_change": outside_change,
            },
            explanation,
            doubts,
        }
    }
}

/// The position of the first step that changes the contents and belongs to no call.
fn change_outside_calls(observer: Observer<'_>, run: &Run, history: &History) -> Option<usize> {
    let states = [&run.start]
        .into_iter()
        .chain(run.steps.iter().map(|it| &it.after));
    let contents = Vec::from_iter(states.map(|it| observer.elements(it)));
    (0..run.steps.len()).find(|&position| {
        let covers = |call: &Call| {
            call.thread == run.steps[position].thread
                && (call.called..=call.returned.unwrap_or(usize::MAX)).contains(&position)
        };
        matches!(&contents[position..], [Some(old), Some(new), ..] if old != new)
            && !history.calls.iter().any(covers)
    })
}
