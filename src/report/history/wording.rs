//! What the calls of a history are called, and the sentences about their order.

use super::cause::{Cause, cause, holds_lowest};
use crate::explore::{Call, History};
use crate::report::monitors::Observer;
use crate::report::names::Names;
use crate::system::DataType;
use crate::system::state::{Element, Value};

pub(super) struct Wording<'a> {
    pub observer: Observer<'a>,
    pub names: &'a Names<'a>,
    pub history: &'a History,
}

impl Wording<'_> {
    pub fn procedure(&self, call: &Call) -> &str {
        let mut all = self.observer.goal.implementations.iter();
        let found = all.find(|it| it.operation == call.operation);
        let procedure = found.expect("a call has an implementation").procedure;
        &self.observer.system.program.procedure(procedure).name
    }

    /// `add(1)`.
    fn invocation(&self, call: &Call) -> String {
        let argument = call.argument.map(|it| self.names.element(it));
        format!("{}({})", self.procedure(call), argument.unwrap_or_default())
    }

    fn result(&self, result: &Value) -> String {
        match result {
            Value::Element(Element::LOWEST) if !holds_lowest(self.history) => "empty".to_owned(),
            _ => self.names.text(result),
        }
    }

    /// `add(1) → true`.
    pub fn label(&self, call: &Call) -> String {
        let invocation = self.invocation(call);
        match (&call.result, call.returned) {
            (Some(result), _) => format!("{invocation} → {}", self.result(result)),
            (None, None) => format!("{invocation} pending"),
            (None, Some(_)) => invocation,
        }
    }

    pub fn order(&self, order: &[usize]) -> String {
        let call = |&position: &usize| {
            let call = &self.history.calls[position];
            format!(
                "{}'s {}",
                self.names.cast.name(call.thread),
                self.label(call)
            )
        };
        match order {
            [] => "No call has returned, so there is no result to explain.".to_owned(),
            _ => format!(
                "This order explains it: {}.",
                Vec::from_iter(order.iter().map(call)).join(", then ")
            ),
        }
    }

    /// Why no order fits. `last` is the position of the call that returns last.
    pub fn objection(&self, last: usize) -> String {
        let (call, possible) = (
            &self.history.calls[last],
            self.history.possible_results(last),
        );
        let Some(actual) = call.result.as_ref().filter(|_| !possible.is_empty()) else {
            return "No order of these calls explains their results.".to_owned();
        };
        let is_twin = |other: &&Call| {
            (other.thread, other.operation, other.argument)
                == (call.thread, call.operation, call.argument)
        };
        let is_alone = self.history.calls.iter().filter(is_twin).count() == 1;
        let possible = Vec::from_iter(possible.iter().rev().map(|it| self.result(it)));
        let general = format!(
            "every order that fits the other calls, {}'s {}{} would give {}, and not {}.",
            self.names.cast.name(call.thread),
            if is_alone { "" } else { "last " },
            self.invocation(call),
            possible.join(" or "),
            self.result(actual),
        );
        match cause(self.history, call) {
            Some(cause) => format!("The element {}: in {general}", self.cause(cause)),
            None => format!("In {general}"),
        }
    }

    /// To follow "The element".
    fn cause(&self, cause: Cause) -> String {
        let (name, data_type) = (|it| self.names.element(it), self.observer.goal.data_type);
        let counting = |element| match self.history.first.contains(&element) {
            true => ", counting the first contents",
            false => "",
        };
        match cause {
            Cause::NeverAdded(element) => format!("{} is never added", name(element)),
            Cause::RemovedTooOften {
                element,
                added,
                removed,
            } => format!(
                "{} is removed {} but added at most {}{}",
                name(element),
                times(removed),
                times(added),
                counting(element),
            ),
            Cause::AddedTooOften {
                element,
                added,
                removed,
            } => format!(
                "{} is added {}{}{} but {}",
                name(element),
                times(added),
                counting(element),
                if counting(element).is_empty() {
                    ""
                } else {
                    ","
                },
                match removed {
                    0 => "never removed".to_owned(),
                    _ => format!("removed at most {}", times(removed)),
                }
            ),
            Cause::PresentThroughout(element) => {
                format!(
                    "{} is in the {data_type} all through the call",
                    name(element)
                )
            }
            Cause::AbsentThroughout(element) => format!(
                "{} is removed before the call and not added again",
                name(element)
            ),
            Cause::Overtaken { taken, due } => format!(
                "{} is {} {} and never leaves",
                name(due),
                match data_type {
                    DataType::Stack => "above",
                    DataType::Queue | DataType::Set => "ahead of",
                },
                name(taken),
            ),
        }
    }
}

fn times(number: usize) -> String {
    match number {
        1 => "once".to_owned(),
        2 => "twice".to_owned(),
        _ => format!("{number} times"),
    }
}
