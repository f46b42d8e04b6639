//! A counter-model in the program's own names.

use std::collections::BTreeMap;

use super::error_cell;
use super::scene::{Draft, Owner, Scene, procedure_of};
use crate::prove::CounterModel;
use crate::system::state::{State, ThreadId, Value};
use crate::system::{Bound, Expr, Program};

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub mover: Option<String>,
    pub before: Scene,
    pub after: Option<Scene>,
}

/// A variable, or a thread's location, on both sides of a step.
pub(super) struct Row {
    pub owner: Owner,
    pub label: String,
    pub before: String,
    pub after: String,
    pub changed: bool,
}

impl Model {
    /// `involved` are the formula that is false, and what the step evaluates.
    pub fn new(
        program: &Program,
        variables: &[Bound],
        involved: &[&Expr],
        model: &CounterModel,
    ) -> Model {
        let threads = name_threads(program, variables, model);
        let mover = model.mover.and_then(|it| threads.get(it.0).cloned());
        let draft = |state: &State, earlier| {
            let here = |thread| procedure_of(program, &model.before, thread);
            let mut draft = Draft::new(program, state, earlier, here, |_, _| true);
            draft.bind(variables, &model.bound);
            draft
        };
        let mut drafts = vec![draft(&model.before, None)];
        drafts.extend(model.after.iter().map(|it| draft(it, Some(&model.before))));
        let states: Vec<_> = [&model.before].into_iter().chain(&model.after).collect();
        let read = error_cell::fields_read(involved, &states, &model.bound);
        Draft::reveal_error_cell(&mut drafts, &read);
        let mut scenes = Scene::sequence(threads, &drafts).into_iter();
        Model {
            mover,
            before: scenes.next().unwrap_or_default(),
            after: scenes.next(),
        }
    }

    pub fn rows(&self) -> Vec<Row> {
        let mut rows = self.before.rows();
        let key = |row: &Row| (row.owner, row.label.clone());
        let places: BTreeMap<_, _> = rows.iter().map(key).zip(0..).collect();
        for row in self.after.iter().flat_map(Scene::rows) {
            match places
                .get(&key(&row))
                .map(|&place: &usize| &mut rows[place])
            {
                Some(earlier) => {
                    earlier.changed = earlier.before != row.after;
                    earlier.after = row.after;
                }
                None => rows.push(Row {
                    before: String::new(),
                    ..row
                }),
            }
        }
        rows.sort_by_key(|row| row.owner);
        rows
    }
}

impl Scene {
    /// The state as a table, without the variables that only give their name to a thread.
    pub fn rows(&self) -> Vec<Row> {
        let row = |owner, label, text: String, changed| Row {
            owner,
            label,
            before: text.clone(),
            after: text,
            changed,
        };
        let positions = self.positions.iter().map(|it| {
            let label = format!("{} is at", it.name);
            let line = it
                .line
                .map_or("the end".to_owned(), |it| format!("line {it}"));
            let place = format!("{} ({line})", it.location.0);
            row(Owner::Thread(it.thread), label, place, false)
        });
        let bindings = self.bindings.iter();
        let bindings = bindings
            .filter(|it| it.is_pointer || it.label != it.text)
            .map(|it| row(it.owner, it.label.clone(), it.text.clone(), it.changed));
        let mut rows: Vec<_> = positions.chain(bindings).collect();
        rows.sort_by_key(|row| row.owner);
        rows
    }
}

/// Names a thread after the invariant's variable that holds it, or else, if it matters where the
/// thread is, after a global that holds it throughout.
fn name_threads(program: &Program, variables: &[Bound], model: &CounterModel) -> Vec<String> {
    let bound = variables.iter().map(|it| &it.name).zip(&model.bound);
    let globals = program
        .variables
        .iter()
        .zip(&model.before.globals)
        .enumerate();
    let steady = globals.filter_map(|(index, (variable, value))| {
        let after = model.after.as_ref().unwrap_or(&model.before);
        let value = value
            .as_ref()
            .filter(|_| after.globals.get(index) == Some(value))?;
        let Value::Thread(Some(thread)) = value else {
            return None;
        };
        let is_placed = model.before.threads.get(thread.0)?.location.is_some();
        (is_placed && model.mover != Some(*thread)).then_some((&variable.name, value))
    });
    let holders: Vec<_> = bound.chain(steady).collect();
    let is_free = |name: &String| {
        variables.iter().all(|it| it.name != *name)
            && program.variables.iter().all(|it| it.name != *name)
    };
    let letters = ["k", "t", "u", "w"].map(String::from).into_iter();
    let mut free = letters
        .chain((1..).map(|it| format!("t{it}")))
        .filter(is_free);
    let name = |thread| {
        let value = Value::Thread(Some(ThreadId(thread)));
        let holder = holders.iter().find(|(_, held)| **held == value);
        let name = holder.map(|(name, _)| (*name).clone());
        name.or_else(|| free.next()).unwrap_or_default()
    };
    (0..model.before.threads.len()).map(name).collect()
}
