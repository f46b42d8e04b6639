//! What a state shows of the proof of a `linearizable` goal: the contents, and the monitors.

use super::cast::Cast;
use super::names::Names;
use super::ordered::Json;
use super::scene::{Binding, Form, Owner};
use crate::explore::evaluate;
use crate::system::state::{Address, Element, State, ThreadId, Value};
use crate::system::{
    Answer, Bound, BoundId, DataType, Expr, Implementation, Linearizability, Monitor, Role, Sort,
    System, VarId,
};

/// A system that has the goal.
#[derive(Clone, Copy)]
pub(super) struct Observer<'a> {
    pub system: &'a System,
    pub goal: &'a Linearizability,
}

/// What a thread is doing in a state.
#[derive(Clone, Copy)]
pub(super) enum Activity<'a> {
    Inside(&'a Implementation),
    Outside,
    /// A counter-model need not say where a thread is.
    Unknown,
}

/// The contents or a monitor, before its value has a name.
#[derive(Clone, PartialEq)]
pub(super) struct Reading {
    pub owner: Owner,
    /// As an invariant would write it.
    label: String,
    pub key: &'static str,
    shown: Shown,
}

#[derive(Clone, PartialEq)]
enum Shown {
    Value(Value),
    /// The data of a stack or queue.
    Sequence(Vec<Value>),
}

impl<'a> Observer<'a> {
    pub fn of(system: &'a System) -> Option<Observer<'a>> {
        let goal = system.program.linearizability.as_ref()?;
        Some(Observer { system, goal })
    }

    /// Whether a formula reads the abstraction or a monitor.
    pub fn concerns(self, formula: &Expr) -> bool {
        formula.any(|it| *it == self.goal.contents || self.monitor_in(it).is_some())
    }

    /// The monitors that a formula reads, and with `outcome` what gives it a meaning.
    pub fn read_by(self, formula: &Expr) -> Vec<Monitor> {
        let mut found = Vec::new();
        formula.walk(&mut |expr| found.extend(self.monitor_in(expr)));
        if found.contains(&Monitor::Outcome) {
            found.push(Monitor::Linearized);
        }
        found
    }

    fn monitor_in(self, expr: &Expr) -> Option<Monitor> {
        match *expr {
            Expr::Global(id) | Expr::Local(id, _) => self.monitor(id),
            _ => None,
        }
    }

    fn monitor(self, id: VarId) -> Option<Monitor> {
        match self.system.program.variable(id).role {
            Role::Monitor(monitor) => Some(monitor),
            _ => None,
        }
    }

    pub fn activity(self, state: &State, thread: ThreadId) -> Activity<'a> {
        let (bound, mut otherwise) = ([Value::Thread(Some(thread))], Activity::Outside);
        for implementation in &self.goal.implementations {
            match evaluate(self.system, state, &implementation.running, &bound) {
                Some(Value::Bool(true)) => return Activity::Inside(implementation),
                Some(_) => {}
                None => otherwise = Activity::Unknown,
            }
        }
        otherwise
    }

    /// What a state lists for a monitor.
    pub fn value(self, state: &State, thread: ThreadId, monitor: Monitor) -> Option<&Value> {
        let locals = &state.threads.get(thread.0)?.locals;
        locals.get(self.system.program.monitor(monitor).0)?.as_ref()
    }

    /// A set in ascending order, or else the next to leave first. `None` if the state does not say.
    pub fn elements(self, state: &State) -> Option<Vec<Element>> {
        let element = |member: &Value| match *member {
            Value::Element(element) => Some(element),
            _ => None,
        };
        let data = |address: &Address| match state.globals.get(VarId::HEAP.0)? {
            Some(Value::Heap(cells)) => {
                Some(cells.get(address).or(cells.get(&Address::NULL))?.data)
            }
            _ => None,
        };
        match evaluate(self.system, state, &self.goal.contents, &[])? {
            Value::Set(members) => members.iter().map(element).collect(),
            Value::Path(path) => path.iter().map(data).collect(),
            _ => None,
        }
    }

    /// The row for these contents.
    pub fn contents(self, elements: &[Element]) -> Reading {
        let mut variables = self.system.program.variables.iter();
        let is_hidden = variables.any(|it| it.name == "contents" && it.role != Role::Field);
        let values = elements.iter().copied().map(Value::Element);
        Reading {
            owner: Owner::Global,
            label: if is_hidden { "contents()" } else { "contents" }.to_owned(),
            key: "contents",
            shown: match self.goal.data_type {
                DataType::Set => Shown::Value(Value::Set(values.collect())),
                DataType::Stack | DataType::Queue => Shown::Sequence(values.collect()),
            },
        }
    }

    /// The contents, and those of the wanted monitors that the state lists and that mean something.
    pub fn readings(
        self,
        state: &State,
        cast: &Cast,
        is_wanted: impl Fn(ThreadId, Activity<'a>, Monitor) -> bool,
    ) -> Vec<Reading> {
        let mut readings = Vec::from_iter(self.elements(state).map(|it| self.contents(&it)));
        let ids = (0..self.system.program.variables.len()).map(VarId);
        let monitors = Vec::from_iter(ids.filter_map(|id| self.monitor(id)));
        for thread in (0..state.threads.len()).map(ThreadId) {
            let activity = self.activity(state, thread);
            for &monitor in &monitors {
                if is_wanted(thread, activity, monitor)
                    && self.has_meaning(state, (thread, activity), monitor)
                    && let Some(key) = key(monitor)
                    && let Some(value) = self.value(state, thread, monitor)
                {
                    readings.push(Reading {
                        owner: Owner::Thread(thread),
                        label: self.label(monitor, cast.name(thread)),
                        key,
                        shown: Shown::Value(value.clone()),
                    });
                }
            }
        }
        readings
    }

    fn has_meaning(
        self,
        state: &State,
        (thread, activity): (ThreadId, Activity),
        monitor: Monitor,
    ) -> bool {
        let linearized = self.value(state, thread, Monitor::Linearized);
        match (monitor, activity) {
            (Monitor::Argument | Monitor::Outcome, Activity::Outside) => false,
            (Monitor::Argument, Activity::Inside(it)) => it.operation.has_argument(),
            (Monitor::Outcome, Activity::Inside(it)) if !it.operation.has_result() => false,
            (Monitor::Outcome, _) => linearized != Some(&Value::Bool(false)),
            _ => true,
        }
    }

    fn label(self, monitor: Monitor, thread: String) -> String {
        let program = &self.system.program;
        let read = Expr::Local(program.monitor(monitor), Box::new(Expr::Bound(BoundId(0))));
        let thread = Bound {
            name: thread,
            sort: Sort::Tid,
        };
        program.print(&read, &[thread])
    }
}

/// The key in JSON. `None` for what reports say in words.
fn key(monitor: Monitor) -> Option<&'static str> {
    Some(match monitor {
        Monitor::Argument => "argument",
        Monitor::Linearized => "linearized",
        Monitor::Outcome => "outcome",
        Monitor::Witnessed(Answer::Bool(false)) => "witnessed_false",
        Monitor::Witnessed(Answer::Bool(true)) => "witnessed_true",
        Monitor::Witnessed(Answer::Empty) => "witnessed_empty",
        Monitor::Kept(_) => return None,
    })
}

impl Reading {
    pub fn values(&self) -> &[Value] {
        match &self.shown {
            Shown::Value(value) => std::slice::from_ref(value),
            Shown::Sequence(values) => values,
        }
    }

    pub fn text(&self, names: &Names<'_>) -> String {
        match &self.shown {
            Shown::Value(value) => names.text(value),
            Shown::Sequence(values) => {
                let texts = Vec::from_iter(values.iter().map(|it| names.text(it)));
                format!("[{}]", texts.join(", "))
            }
        }
    }

    pub fn json(&self, names: &Names<'_>) -> Json {
        match &self.shown {
            Shown::Value(value) => names.json(value),
            Shown::Sequence(values) => values.iter().map(|it| names.json(it)).collect(),
        }
    }

    pub fn binding(&self, names: &Names<'_>, changed: bool) -> Binding {
        Binding {
            owner: self.owner,
            label: self.label.clone(),
            text: self.text(names),
            form: Form::Variable,
            is_pointer: false,
            changed,
        }
    }
}
