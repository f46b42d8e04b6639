//! The conditions that positions do not close, as files for other solvers.

use std::sync::atomic::AtomicBool;

use throng_theories::internal::{Term, script};

use super::context::Context;
use super::error::Error;
use super::form::formula_of;
use super::initial::require_satisfiable;
use super::obligation::Obligation;
use super::options::Options;
use super::parts::PartSet;
use super::plan::{Key, Plan, Subject};
use super::session::Decision;
use super::task::Task;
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

/// Each condition comes with its support at its own variables, and with any further instances
/// that its proof needs.
pub fn export(system: &System, options: &Options) -> Result<Vec<Exported>, Error> {
    // The files are the whole result: nothing is claimed of them.
    let options = &Options {
        certify: false,
        deadline: None,
        ..options.clone()
    };
    let context = Context::new(system, options);
    let plan = Plan::new(&context)?;
    require_satisfiable(&context)?;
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
                    // There are none at a location that is skipped.
                    let obligations = task.obligations(id, mover, way);
                    conditions.extend(obligations.map(|obligations| (name, obligations)));
                }
            }
            Subject::Assertion => {
                conditions.push((format!("assert-{location}"), vec![task.assertion()]))
            }
            Subject::Hazards | Subject::Vacuity(_) => unreachable!("a warning is no goal"),
        }
        for (name, obligations) in conditions
            .into_iter()
            .filter(|condition| !condition.1.is_empty())
        {
            let mut cases = Vec::new();
            for obligation in obligations {
                let assumed = assumed(&mut task, &obligation, &plan.support(key))?;
                let goals: Vec<_> = obligation.goals.iter().map(|goal| goal.formula).collect();
                let mut parts = obligation.facts;
                parts.extend(assumed);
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

fn assumed(
    task: &mut Task,
    obligation: &Obligation,
    support: &PartSet,
) -> Result<Vec<Term>, Error> {
    let pool = task.pool(obligation, support);
    let mut formulas: Vec<_> = pool.hypotheses.iter().map(|it| it.formula).collect();
    for &goal in obligation.goals.iter().filter(|_| !pool.parts.is_empty()) {
        let query = [&[!goal.formula], &obligation.facts[..]].concat();
        let Decision::Refuted(core) = task.refute(&query, goal, obligation, &pool)? else {
            break;
        };
        for used in core {
            formulas.extend((!formulas.contains(&used.formula)).then_some(used.formula));
        }
    }
    Ok(formulas)
}
