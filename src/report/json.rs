//! The JSON forms of reports and searches.

use super::breach::Breach;
use super::model::Model;
use super::ordered::{Json, object};
use super::scene::{Owner, Position, Scene};
use super::schedule::{Schedule, Step};
use super::{Assertion, Excerpt, Failure, GaveUp, Invariant, Report, Search, Verdict, Warning};
use crate::explore::{HistoryLevel, Level, SymbolicLevel, Violation};

/// Changes when a field is removed or changes its meaning.
const FORMAT: u32 = 1;

impl Report {
    /// The object that `throng verify --json` prints. Only its `timings` differ between runs.
    pub fn to_json(&self) -> String {
        let timing = |row: &Invariant| (row.name.clone(), row.time.as_secs_f64().into());
        let timings = self.invariants.iter().map(timing).collect::<Json>();
        self.to_untimed_json()
            .with("timings", Some(timings))
            .to_text()
    }

    pub(crate) fn to_untimed_json(&self) -> Json {
        let skipped =
            |&(location, line): &(usize, usize)| object! { "location": location, "line": line };
        object! {
            "format": FORMAT,
            "verdict": self.verdict.to_string(),
            "threads": self.threads,
            "certified": self.certified,
            "timed_out": self.timed_out,
            "assumed": &self.assumed,
            "unchecked": &self.unchecked,
            "unchecked_assertions": each(&self.unchecked_assertions, skipped),
            "unneeded": each(&self.unneeded(), |&name| name.into()),
            "warnings": each(&self.warnings, warning),
            "assertions": each(&self.assertions, assertion),
            "invariants": each(&self.invariants, invariant),
        }
    }
}

impl Search {
    /// The object that `throng explore --json` prints.
    pub fn to_json(&self) -> String {
        let deadlock = object! { "deadlock": self.deadlock.as_ref().map(run) };
        (object! { "format": FORMAT }
            .merge(search(self))
            .merge(deadlock))
        .to_text()
    }
}

fn each<T>(items: &[T], convert: impl Fn(&T) -> Json) -> Json {
    items.iter().map(convert).collect()
}

fn warning(warning: &Warning) -> Json {
    object! {
        "kind": warning.kind.to_string(),
        "file": warning.diagnostic.file(),
        "line": warning.diagnostic.line(),
        "message": warning.diagnostic.message(),
    }
}

fn assertion(row: &Assertion) -> Json {
    // The format gives assertions only three verdicts.
    let verdict = match row.verdict {
        Verdict::Conditional => Verdict::Unknown,
        verdict => verdict,
    };
    object! {
        "location": row.location,
        "line": row.statement.line,
        "verdict": verdict.to_string(),
        "violated": row.is_violated(),
        "depends_on": &row.depends_on,
        "model": row.model.as_ref().map(model),
        "diagnosis": row.search.as_ref().map(search),
    }
    .with("gave_up", row.gave_up.as_ref().map(gave_up))
}

fn invariant(row: &Invariant) -> Json {
    let undecided = (!row.gave_up.is_empty()).then(|| each(&row.gave_up, gave_up));
    object! {
        "name": row.name.as_str(),
        "index": row.index,
        "vcs": row.conditions,
        "by_position": row.by_position,
        "by_solver": row.by_solver,
        "verdict": row.verdict.to_string(),
        "violated": row.is_violated(),
        "depends_on": &row.depends_on,
        "failures": each(&row.failures, failure),
        "diagnosis": row.search.as_ref().map(search),
    }
    .with("gave_up", undecided)
}

fn gave_up(condition: &GaveUp) -> Json {
    object! {
        "location": condition.location,
        "premise": condition.premise.to_string(),
        "statement": condition.statement.as_ref().map(excerpt),
        "quantifier": condition.quantifier.as_ref().map(excerpt),
    }
}

fn failure(failure: &Failure) -> Json {
    object! {
        "location": failure.location,
        "premise": failure.premise.to_string(),
        "line": failure.statement.as_ref().unwrap_or(&failure.conjunct).line,
        "statement": failure.statement.as_ref().map(excerpt),
        "conjunct": excerpt(&failure.conjunct),
        "graph_case": failure.graph_case.as_deref(),
        "model": model(&failure.model),
    }
    .with("rule", failure.breach.as_ref().map(breach))
}

fn breach(breach: &Breach) -> Json {
    object! { "name": breach.key(), "message": breach.sentence() }
}

fn excerpt(excerpt: &Excerpt) -> Json {
    object! { "file": excerpt.file.as_str(), "line": excerpt.line, "text": excerpt.text.as_str() }
}

fn model(model: &Model) -> Json {
    object! {
        "bound": variables(&model.before, Owner::Bound),
        "mover": model.mover.as_deref(),
        "before": state(&model.before),
        "after": model.after.as_ref().map(state),
    }
}

fn variables(scene: &Scene, owner: Owner) -> Json {
    let own = scene.variables.iter().filter(|it| it.0 == owner);
    own.map(|(_, key, json)| (key.clone(), json.clone()))
        .collect()
}

fn state(scene: &Scene) -> Json {
    let readings = |owner| scene.readings.iter().filter(move |it| it.0 == owner);
    let thread = |it: &Position| {
        let own = readings(Owner::Thread(it.thread));
        let monitors = Vec::from_iter(own.map(|it| (it.1.to_owned(), it.2.clone())));
        object! {
            "name": it.name.as_str(),
            "location": it.place.map(|place| place.location.0),
            "locals": variables(scene, Owner::Thread(it.thread)),
        }
        .with("process", it.process.as_deref())
        .with(
            "monitors",
            (!monitors.is_empty()).then_some(Json::Object(monitors)),
        )
    };
    let heaps = scene.heaps.iter().map(|heap| {
        let cells = heap.lists.iter().flatten();
        let cells: Json = cells
            .map(|it| (it.address.clone(), it.json.clone()))
            .collect();
        (heap.name.clone(), cells)
    });
    object! {
        "globals": variables(scene, Owner::Global),
        "threads": each(&scene.positions, thread),
        "heaps": heaps.collect::<Json>(),
    }
    .with("freed", scene.freed.as_ref())
    .with(
        "contents",
        readings(Owner::Global).next().map(|it| it.2.clone()),
    )
}

fn run(schedule: &Schedule) -> Json {
    let step = |step: &Step| {
        object! {
            "thread": step.thread.0,
            "location": step.location.0,
            "line": step.statement.line,
            "state": state(&step.after),
        }
    };
    let kind = match schedule.violation {
        Violation::Invariant { .. } => "invariant",
        Violation::NotLinearizable(_) => "history",
        Violation::BrokenRule(..) => "rule",
        Violation::Assertion(_) => "assertion",
        Violation::NullWrite(_) => "null-write",
        Violation::EmptySet(_) => "empty-set",
        Violation::UseAfterFree(_) => "use-after-free",
        Violation::DoubleFree(_) => "double-free",
        Violation::Deadlock => "deadlock",
    };
    object! {
        "invariant": schedule.invariant.as_deref(),
        "kind": kind,
        "source": excerpt(&schedule.culprit),
        "bound": variables(schedule.end(), Owner::Bound),
        "threads": schedule.threads,
        "start": state(&schedule.start),
        "trace": each(&schedule.steps, step),
    }
    .with(
        "history",
        schedule.history.as_ref().map(|it| it.json.clone()),
    )
    .with("rule", schedule.breach.as_ref().map(|it| breach(&it.0)))
}

fn search(search: &Search) -> Json {
    let level = |level: &Level| {
        object! {
            "threads": level.threads,
            "initial_states": level.initial_states,
            "states": level.states,
            "depth": level.depth,
            "exhausted": level.exhausted,
        }
    };
    let symbolic = |it: &SymbolicLevel| object! { "threads": it.threads, "depth": it.depth };
    let found = match &search.schedule {
        None => {
            object! { "verdict": "none-found", "invariant": Json::NULL, "trace": Json::Array(Vec::new()) }
        }
        Some(schedule) => object! { "verdict": "violated" }.merge(run(schedule)),
    };
    let found = found.with("broken_rule", search.broken_rule.as_ref().map(run));
    let history_level = |it: &HistoryLevel| {
        object! { "threads": it.threads, "states": it.states, "exhausted": it.exhausted }
    };
    let histories = &search.searched.histories;
    let histories = (!histories.is_empty()).then(|| each(histories, history_level));
    let found = found.merge(object! {
        "searched": each(&search.searched.levels, level),
        "searched_symbolically": each(&search.searched.symbolic, symbolic),
        "timed_out": search.searched.timed_out,
    });
    found.with("searched_histories", histories)
}
