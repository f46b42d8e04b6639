//! A proof, then a short search behind each failure: what the command and the library both run.

use std::borrow::Cow;

use crate::explore::{self, Exploration, Limits, Run, Searched, Violation};
use crate::prove::{self, InvariantProof, Options, Proof, Status};
use crate::report::{Report, Searches};
use crate::system::{Control, Location, Premise, System};

/// `progress` is told the tasks that are done, and how many there are.
pub fn verify(
    system: &System,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Report, prove::Error> {
    let proof = prove::verify(system, options, progress)?;
    progress(0, 0);
    Ok(Report::new(
        system,
        &proof,
        &search(system, &proof, options),
    ))
}

/// Looks for all that failed at once, and again without each that it finds.
fn search(system: &System, proof: &Proof, options: &Options) -> Searches {
    let mut searches = Searches::default();
    let mut limits = Limits::brief(Vec::new(), options.deadline);
    if let Some(threads) = options.threads {
        (limits.threads, limits.closed) = (threads, true);
    }
    for row in proof.invariants.iter().filter(|it| !it.failures.is_empty()) {
        match false_at_the_start(row) {
            Some(found) => drop(searches.invariants.insert(row.id, found)),
            None => limits.invariants.push(row.id),
        }
    }
    let failed = proof
        .assertions
        .iter()
        .filter(|it| it.status == Status::Failed);
    let mut assertions: Vec<_> = failed.map(|it| it.location).collect();

    let mut starts = None;
    while !limits.invariants.is_empty() || !assertions.is_empty() {
        let starts = starts.get_or_insert_with(|| prove::initial_states(system, options.deadline));
        limits.assertions = !assertions.is_empty();
        let mut found = explore::explore(&asserting_only(system, &assertions), starts, &limits);
        match found.run.as_ref().map(|run| &run.violation) {
            Some(&Violation::Invariant { id, .. }) => {
                limits.invariants.retain(|&other| other != id);
                searches.invariants.insert(id, found);
            }
            Some(&Violation::Assertion(location)) => {
                assertions.retain(|&other| other != location);
                searches.assertions.insert(location, found);
            }
            _ => {
                found.searched.timed_out |= options.is_late();
                let invariants = limits.invariants.drain(..);
                searches
                    .invariants
                    .extend(invariants.map(|id| (id, found.clone())));
                searches
                    .assertions
                    .extend(assertions.drain(..).map(|at| (at, found.clone())));
            }
        }
    }
    searches
}

/// A counter-model of the initial condition is a run of no steps, however large its heap.
fn false_at_the_start(row: &InvariantProof) -> Option<Exploration> {
    let failure = row.failures.iter().find(|it| it.premise == Premise::Init)?;
    Some(Exploration {
        run: Some(Run {
            violation: Violation::Invariant {
                id: row.id,
                part: failure.part,
                bound: failure.model.bound.clone(),
            },
            start: failure.model.before.clone(),
            steps: Vec::new(),
        }),
        searched: Searched {
            levels: Vec::new(),
            timed_out: false,
        },
    })
}

/// The system in which the other assertions just move on, so that they cannot hide these.
fn asserting_only<'a>(system: &'a System, wanted: &[Location]) -> Cow<'a, System> {
    let mut copy = Cow::Borrowed(system);
    for (index, statement) in system.program.statements.iter().enumerate() {
        if let Control::Assert { next, .. } = statement.control
            && !wanted.is_empty()
            && !wanted.contains(&statement.location)
        {
            copy.to_mut().program.statements[index].control = Control::Goto(next);
        }
    }
    copy
}
