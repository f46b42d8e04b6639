//! A proof, then a short search behind each failure: what the command and the library both run.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::explore::{self, Exploration, Limits, Run, Searched, Violation};
use crate::prove::{self, InvariantProof, Options, Proof, Status};
use crate::report::{Report, Searches};
use crate::system::state::State;
use crate::system::{Control, InvariantId, Location, Premise, System};

/// How many conditional invariants, and how many such assertions, are searched for. Each that is
/// found costs another search, and goals are usually written first.
const CONDITIONAL: usize = 8;

/// `progress` is told the tasks that are done, and how many there are.
pub fn verify(
    system: &System,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Report, prove::Error> {
    verify_in_stages(system, options, progress, None)
}

/// As [`verify`]. If something fails, `interim` gets the verdicts before the search begins.
pub fn verify_in_stages(
    system: &System,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
    interim: Option<fn(Report)>,
) -> Result<Report, prove::Error> {
    let proof = prove::verify(system, options, progress)?;
    progress(0, 0);
    if let Some(interim) = interim.filter(|_| proof.status == Status::Failed) {
        interim(Report::new(
            system,
            &proof,
            &options.only,
            &Searches::default(),
        ));
    }
    Ok(explain(system, &proof, options))
}

/// The report of a proof, with a search behind each failure.
pub fn explain(system: &System, proof: &Proof, options: &Options) -> Report {
    let searches = search(system, proof, options);
    Report::new(system, proof, &options.only, &searches)
}

/// Looks for runs that violate what failed, and then what rests on an invariant that is false.
fn search(system: &System, proof: &Proof, options: &Options) -> Searches {
    let mut searcher = Searcher {
        system,
        options,
        starts: None,
        searches: Searches::default(),
    };
    let mut failed = Vec::new();
    for row in proof.invariants.iter().filter(|it| !it.failures.is_empty()) {
        match false_at_the_start(row) {
            Some(found) => drop(searcher.searches.invariants.insert(row.id, found)),
            None => failed.push(row.id),
        }
    }
    let assertions = |status| {
        proof
            .assertions
            .iter()
            .filter(move |it| it.status == status)
    };
    let locations = assertions(Status::Failed).map(|it| it.location);
    searcher.look_for(failed, locations.collect());

    // A run violates a conditional invariant only after it has violated some of its support.
    let found = searcher.searches.invariants.iter();
    let mut shaken: BTreeSet<_> = found
        .filter(|it| it.1.run.is_some())
        .map(|it| *it.0)
        .collect();
    let mut conditional = Vec::new();
    while let Some(row) = proof.invariants.iter().find(|row| {
        row.status == Status::Conditional
            && !shaken.contains(&row.id)
            && row.depends_on.iter().any(|id| shaken.contains(id))
    }) {
        shaken.insert(row.id);
        conditional.push(row.id);
    }
    conditional.sort_unstable();
    conditional.truncate(CONDITIONAL);
    let locations = assertions(Status::Unknown)
        .filter(|it| it.depends_on.iter().any(|id| shaken.contains(id)))
        .map(|it| it.location)
        .take(CONDITIONAL);
    searcher.look_for(conditional, locations.collect());
    searcher.searches
}

struct Searcher<'a> {
    system: &'a System,
    options: &'a Options,
    starts: Option<Vec<State>>,
    searches: Searches,
}

impl Searcher<'_> {
    /// Looks for all at once, and again without each that it finds.
    fn look_for(&mut self, invariants: Vec<InvariantId>, mut assertions: Vec<Location>) {
        let Searcher {
            system,
            options,
            starts,
            searches,
        } = self;
        let mut limits = Limits::brief(invariants, options.deadline);
        if let Some(threads) = options.threads {
            (limits.threads, limits.closed) = (threads, true);
        }
        while !limits.invariants.is_empty() || !assertions.is_empty() {
            let starts =
                starts.get_or_insert_with(|| prove::initial_states(system, options.deadline));
            limits.assertions = !assertions.is_empty();
            let system = asserting_only(system, &assertions);
            let mut found = explore::hunt(&system, starts, &limits, explore::MANY_THREADS);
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
                    let invariants = limits.invariants.drain(..).map(|id| (id, found.clone()));
                    searches.invariants.extend(invariants);
                    let assertions = assertions.drain(..).map(|at| (at, found.clone()));
                    searches.assertions.extend(assertions);
                }
            }
        }
    }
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
