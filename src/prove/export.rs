//! The conditions that positions do not close, as files for other solvers.

use std::sync::atomic::AtomicBool;

use throng_theories::internal::{Term, script};

use super::discharge::Task;
use super::form::formula_of;
use super::plan::{Key, Plan, Subject};
use super::{Context, Error, Options};
use crate::rules::Mover;
use crate::syntax::Diagnostic;
use crate::system::{Location, System};

/// One condition, twice. `unsat` means that it is valid.
#[derive(Clone, Debug)]
pub struct Exported {
    pub name: String,
    pub form: String,
    pub smt2: String,
}

/// Each condition comes with all the support that it may assume.
pub fn export(system: &System, options: &Options) -> Result<Vec<Exported>, Error> {
    let context = Context::new(system, options);
    let plan = Plan::new(&context)?;
    super::initial::require_satisfiable(&context)?;
    let (mut files, stopped) = (Vec::new(), AtomicBool::new(false));
    for key in plan.goal_keys() {
        // A task of its own for each key keeps the symbols of other conditions out of its files.
        let mut task = Task::new(&plan, key.location, false, &stopped);
        let Key {
            location: Location(location),
            subject,
        } = key;
        let mut conditions = Vec::new();
        match subject {
            Subject::Invariant(id, premise) => {
                for (mover, way) in task.conditions(id, premise) {
                    let invariant = &system.invariants[id.0].name;
                    let name = match mover {
                        Mover::None => format!("{invariant}-init"),
                        Mover::Index(thread) => {
                            format!("{invariant}-{location}.{}-self{}", way + 1, thread + 1)
                        }
                        Mover::Fresh => format!("{invariant}-{location}.{}-others", way + 1),
                    };
                    conditions.push((name, task.obligations(id, mover, way).unwrap_or_default()));
                }
            }
            _ => conditions.push((
                format!("assert-{location}"),
                Vec::from_iter(task.assertion()),
            )),
        }
        for (name, obligations) in conditions
            .into_iter()
            .filter(|condition| !condition.1.is_empty())
        {
            let mut cases = Vec::new();
            for obligation in obligations {
                let pool = task.pool(&obligation, &plan.support(key));
                let goals: Vec<_> = obligation.goals.iter().map(|goal| goal.formula).collect();
                let mut parts = obligation.facts;
                parts.extend(pool.iter().map(|hypothesis| hypothesis.formula));
                parts.push(!task.session.terms().and(&goals));
                cases.push(parts);
            }
            let mut assertions = task.session.background().to_vec();
            let terms = task.session.terms();
            // What all cases assume is stated once, outside the disjunction.
            let common: Vec<Term> = cases[0]
                .iter()
                .copied()
                .filter(|part| cases.iter().all(|case| case.contains(part)))
                .collect();
            cases
                .iter_mut()
                .for_each(|case| case.retain(|part| !common.contains(part)));
            let cases: Vec<_> = cases.iter().map(|case| terms.and(case)).collect();
            assertions.extend(common.into_iter().chain([terms.or(&cases)]));
            assertions.retain(|&assertion| assertion != Term::TRUE);
            let formula = formula_of(terms, &assertions).ok_or_else(|| {
                let cause = "it mixes the fields of two heaps";
                Diagnostic::error(format!("cannot write `{name}` as a formula: {cause}"))
            })?;
            files.push(Exported {
                name,
                form: formula.print(),
                smt2: script(terms, &assertions),
            });
        }
    }
    Ok(files)
}
