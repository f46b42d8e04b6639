//! A counter-model in the program's own names.

use std::collections::BTreeMap;

use super::cast::Cast;
use super::draft::{Draft, procedure_of};
use super::error_cell;
use super::monitors::Observer;
use super::names::Names;
use super::scene::{Form, Owner, Scene};
use crate::prove::CounterModel;
use crate::system::state::State;
use crate::system::{Bound, Expr, System};

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub mover: Option<String>,
    /// The same with its process.
    pub mover_title: Option<String>,
    /// What is said of the threads as a whole.
    pub roll: Option<String>,
    pub before: Scene,
    pub after: Option<Scene>,
}

/// A variable, or a thread's location, on both sides of a step.
pub(super) struct Row {
    pub owner: Owner,
    pub label: String,
    pub form: Form,
    pub before: String,
    pub after: String,
    pub changed: bool,
}

impl Row {
    /// Each owner's maps come after its other variables.
    fn order(&self) -> (Owner, bool) {
        (self.owner, matches!(self.form, Form::Entry(_)))
    }
}

impl Model {
    /// `involved` are the formula that is false, and what the step evaluates.
    pub fn new(
        system: &System,
        variables: &[Bound],
        involved: &[&Expr],
        model: &CounterModel,
    ) -> Model {
        let program = &system.program;
        let cast = Cast::of_model(program, variables, model);
        let observer = Observer::of(system);
        let observer = observer.filter(|it| involved.first().is_some_and(|expr| it.concerns(expr)));
        let draft = |state: &State, earlier| {
            let here = |thread| procedure_of(program, &model.before, thread);
            let mut draft = Draft::new(program, state, earlier, here, |_, _| true);
            draft.bind(variables, &model.bound);
            if let Some(observer) = observer {
                draft.readings = observer.readings(state, &cast, |_, _, _| true);
            }
            draft
        };
        let mut drafts = vec![draft(&model.before, None)];
        drafts.extend(model.after.iter().map(|it| draft(it, Some(&model.before))));
        if let [before, after] = &mut drafts[..] {
            before.align_maps(after);
        }
        let states: Vec<_> = [&model.before].into_iter().chain(&model.after).collect();
        let read = error_cell::fields_read(involved, &states, &model.bound);
        Draft::reveal_error_cell(&mut drafts, &read);
        let mut names = Names::new(&cast, &program.enums);
        let mut scenes = Draft::scenes(drafts, &mut names).into_iter();
        Model {
            mover: model.mover.map(|it| cast.name(it)),
            mover_title: model.mover.map(|it| cast.title(it)),
            roll: cast.roll(),
            before: scenes.next().unwrap_or_default(),
            after: scenes.next(),
        }
    }

    pub fn rows(&self) -> Vec<Row> {
        let mut rows = self.before.rows();
        // A monitor may lose its meaning in the step.
        if self.after.is_some() {
            rows.iter_mut().for_each(|row| row.after.clear());
        }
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
        rows.sort_by_key(Row::order);
        rows
    }
}

impl Scene {
    /// The state as a table, without the variables that only give their name to a thread.
    pub fn rows(&self) -> Vec<Row> {
        let row = |owner, label, form, text: String, changed| Row {
            owner,
            label,
            form,
            before: text.clone(),
            after: text,
            changed,
        };
        let positions = self.positions.iter().filter_map(|it| {
            let (label, place) = (format!("{} is at", it.title), it.place?.to_string());
            Some(row(
                Owner::Thread(it.thread),
                label,
                Form::Phrase,
                place,
                false,
            ))
        });
        let bindings = self.bindings.iter();
        let bindings = bindings
            .filter(|it| it.is_pointer || it.label != it.text)
            .map(|it| {
                row(
                    it.owner,
                    it.label.clone(),
                    it.form.clone(),
                    it.text.clone(),
                    it.changed,
                )
            });
        let mut rows: Vec<_> = positions.chain(bindings).collect();
        rows.sort_by_key(Row::order);
        rows
    }
}
