//! The JSON forms of reports and searches.

use serde_json::{Map, Value as Json, json};

use super::model::Model;
use super::scene::{Owner, Position, Scene};
use super::schedule::Step;
use super::{Assertion, Excerpt, Failure, Invariant, Report, Search, Verdict, Warning};
use crate::explore::{Level, Violation};

/// Changes when a field is removed or changes its meaning.
const FORMAT: u32 = 1;

impl Report {
    /// The object that `throng verify --json` prints. Only its `timings` differ between runs.
    pub fn to_json(&self) -> String {
        let timing = |row: &Invariant| (row.name.clone(), json!(row.time.as_secs_f64()));
        let object = json!({
            "format": FORMAT,
            "verdict": self.verdict.to_string(),
            "threads": self.threads,
            "certified": self.certified,
            "timed_out": self.timed_out,
            "assumed": self.assumed,
            "unneeded": self.unneeded(),
            "warnings": each(&self.warnings, warning),
            "assertions": each(&self.assertions, assertion),
            "invariants": each(&self.invariants, invariant),
            "timings": self.invariants.iter().map(timing).collect::<Map<_, _>>(),
        });
        format!("{object:#}\n")
    }
}

impl Search {
    /// The object that `throng explore --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", merge(json!({ "format": FORMAT }), search(self)))
    }
}

fn each<T>(items: &[T], convert: impl Fn(&T) -> Json) -> Json {
    items.iter().map(convert).collect()
}

fn merge(mut object: Json, more: Json) -> Json {
    if let (Json::Object(fields), Json::Object(more)) = (&mut object, more) {
        fields.extend(more);
    }
    object
}

fn warning(warning: &Warning) -> Json {
    json!({
        "kind": warning.kind.to_string(),
        "file": warning.diagnostic.file(),
        "line": warning.diagnostic.line(),
        "message": warning.diagnostic.message(),
    })
}

fn assertion(row: &Assertion) -> Json {
    json!({
        "location": row.location,
        "line": row.statement.line,
        // The format gives assertions only three verdicts.
        "verdict": match row.verdict {
            Verdict::Conditional => Verdict::Unknown,
            verdict => verdict,
        }.to_string(),
        "depends_on": row.depends_on,
        "model": row.model.as_ref().map(model),
        "diagnosis": row.search.as_ref().map(search),
    })
}

fn invariant(row: &Invariant) -> Json {
    json!({
        "name": row.name,
        "index": row.index,
        "vcs": row.conditions,
        "by_position": row.by_position,
        "by_solver": row.by_solver,
        "verdict": row.verdict.to_string(),
        "depends_on": row.depends_on,
        "failures": each(&row.failures, failure),
        "diagnosis": row.search.as_ref().map(search),
    })
}

fn failure(failure: &Failure) -> Json {
    json!({
        "location": failure.location,
        "premise": failure.premise.to_string(),
        "line": failure.statement.as_ref().unwrap_or(&failure.conjunct).line,
        "statement": failure.statement.as_ref().map(excerpt),
        "conjunct": excerpt(&failure.conjunct),
        "graph_case": failure.graph_case,
        "model": model(&failure.model),
    })
}

fn excerpt(excerpt: &Excerpt) -> Json {
    json!({ "file": excerpt.file, "line": excerpt.line, "text": excerpt.text })
}

fn model(model: &Model) -> Json {
    json!({
        "bound": variables(&model.before, Owner::Bound),
        "mover": model.mover,
        "before": state(&model.before),
        "after": model.after.as_ref().map(state),
    })
}

fn variables(scene: &Scene, owner: Owner) -> Json {
    let own = scene.bindings.iter().filter(|it| it.owner == owner);
    own.map(|it| (it.key.clone(), it.json.clone())).collect()
}

fn state(scene: &Scene) -> Json {
    let thread = |it: &Position| {
        json!({
            "name": it.name,
            "location": it.location.0,
            "locals": variables(scene, Owner::Thread(it.thread)),
        })
    };
    let heaps = scene.heaps.iter().map(|heap| {
        let cells = heap.lists.iter().flatten();
        let cells: Json = cells
            .map(|it| (it.address.clone(), it.json.clone()))
            .collect();
        (heap.name.clone(), cells)
    });
    json!({
        "globals": variables(scene, Owner::Global),
        "threads": each(&scene.positions, thread),
        "heaps": heaps.collect::<Json>(),
    })
}

fn search(search: &Search) -> Json {
    let level = |level: &Level| {
        json!({
            "threads": level.threads,
            "initial_states": level.initial_states,
            "states": level.states,
            "depth": level.depth,
            "exhausted": level.exhausted,
        })
    };
    let step = |step: &Step| {
        json!({
            "thread": step.thread.0,
            "location": step.location.0,
            "line": step.statement.line,
            "state": state(&step.after),
        })
    };
    let found = match &search.schedule {
        None => json!({ "verdict": "none-found", "invariant": null, "trace": [] }),
        Some(schedule) => json!({
            "verdict": "violated",
            "invariant": schedule.invariant,
            "kind": match schedule.violation {
                Violation::Invariant { .. } => "invariant",
                Violation::Assertion(_) => "assertion",
                Violation::NullWrite(_) => "null-write",
                Violation::EmptySet(_) => "empty-set",
            },
            "source": excerpt(&schedule.culprit),
            "bound": variables(schedule.end(), Owner::Bound),
            "threads": schedule.threads,
            "start": state(&schedule.start),
            "trace": each(&schedule.steps, step),
        }),
    };
    let bounds = json!({
        "searched": each(&search.searched.levels, level),
        "timed_out": search.searched.timed_out,
    });
    merge(found, bounds)
}
