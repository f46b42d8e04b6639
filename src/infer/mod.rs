//! Inference of the invariants that support a goal. Nothing here is trusted: what it finds is
//! written as text, read back, and given to the verifier.

mod candidates;
mod derive;
mod harvest;
mod houdini;
mod lemma;
mod runs;
mod samples;
mod separate;
mod simplify;
mod sources;
mod support;
mod tidy;
mod vocabulary;
mod write;

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::Diagnostic;
use crate::explore::Exploration;
use crate::prove::internal::{Context, Plan};
use crate::prove::{self, Error, Options, Proof, Status};
use crate::syntax::Source;
use crate::system::{Premise, System};
use candidates::{Candidates, Level};
use houdini::{Houdini, Setback, Subject};
use runs::Runs;

/// The shares of the time by which sampling, the search for a proof, and the search for what can be
/// proved without one must end. The rest is for the verifier.
const SCHEDULE: [f64; 3] = [0.3, 0.7, 0.85];
/// Failing a proof, the lemmas that the goal asked for up to this level are proved where they can be.
const SALVAGED_LEVEL: usize = 1;

pub enum Inference {
    /// A run violates the goal.
    Refuted(Box<Exploration>),
    Attempted(Box<Attempt>),
}

pub struct Attempt {
    /// The text of new invariants, all of which are proved. It may be empty.
    pub invariants: String,
    /// The system with them added, and the verifier's answer on it.
    pub system: System,
    pub proof: Proof,
    /// Why no invariants can prove the goal, if that is known.
    pub obstacle: Option<Diagnostic>,
}

/// Looks for invariants that prove all those of the system, and its assertions.
pub fn infer(system: &System, jobs: usize, deadline: Instant) -> Result<Inference, Error> {
    let options = Options {
        jobs,
        deadline: Some(deadline),
        ..Options::default()
    };
    let mut attempt = Attempt {
        invariants: String::new(),
        system: system.clone(),
        proof: prove::verify(system, &options, &|_, _| {})?,
        obstacle: None,
    };
    let mut failures = (attempt.proof.invariants.iter()).flat_map(|row| &row.failures);
    if attempt.proof.status == Status::Proved || failures.any(|it| it.premise == Premise::Init) {
        return Ok(Inference::Attempted(attempt.into()));
    }

    let now = Instant::now();
    let left = deadline.saturating_duration_since(now);
    let [sampled, searched, salvaged] = SCHEDULE.map(|share| Some(now + left.mul_f64(share)));
    let Runs { reached, obstacle } = match runs::run(system, sampled) {
        Ok(runs) => runs,
        Err(found) => return Ok(Inference::Refuted(found)),
    };
    let search_options = Options {
        deadline: salvaged,
        ..Options::default()
    };
    let (context, never) = (
        Context::new(system, &search_options),
        AtomicBool::new(false),
    );
    let plan = Plan::new(&context)?;
    let mut candidates = Candidates::new(system, reached);
    let mut levels = candidates.levels();
    if obstacle.is_some() {
        levels.truncate(SALVAGED_LEVEL + 1);
    }
    let found = search(&plan, &never, &mut candidates, &levels, searched)?;
    attempt.obstacle = obstacle;

    let families = tidy::families(&mut candidates.atoms, &found);
    if !families.is_empty() {
        let invariants = write::write(system, &candidates.atoms, &families);
        let extended = (system.with_invariants(Source::new("inferred", &invariants)))
            .map_err(|cause| Error::Internal(format!("the inferred text is wrong: {cause}")))?;
        let proof = prove::verify(&extended, &options, &|_, _| {})?;
        let mut rows = proof.invariants.iter();
        if rows.all(|row| row.id.0 < system.invariants.len() || row.status == Status::Proved) {
            attempt = Attempt {
                invariants,
                system: extended,
                proof,
                ..attempt
            };
        }
    }
    Ok(Inference::Attempted(attempt.into()))
}

/// What a proof of all goals consists of, or failing that, what can be proved.
fn search<'a>(
    plan: &'a Plan<'a>,
    never: &'a AtomicBool,
    candidates: &mut Candidates<'a>,
    levels: &[Level],
    deadline: Option<Instant>,
) -> Result<Vec<Subject>, Error> {
    let goals = plan.asked.iter().copied().map(Subject::Goal);
    let assertions = plan.assertions.iter().copied().map(Subject::Assertion);
    let roots: Vec<_> = goals.chain(assertions).collect();
    let mut wanted = Vec::new();
    for (number, &level) in levels.iter().enumerate() {
        let mut houdini = Houdini::new(plan, never, candidates, level, deadline);
        let closure = houdini.close(&roots, &[]);
        if number <= SALVAGED_LEVEL {
            wanted = houdini.all_adopted();
        }
        match closure {
            Ok(mut proof) => {
                return match houdini.tidy(&roots, &mut proof) {
                    Err(Setback::Error(error)) => Err(error),
                    _ => Ok(proof),
                };
            }
            Err(Setback::Error(error)) => return Err(error),
            Err(Setback::Late) => break,
            Err(Setback::Lost) => {}
        }
    }
    let (level, deadline) = (levels[SALVAGED_LEVEL], plan.context.options.deadline);
    let mut houdini = Houdini::new(plan, never, candidates, level, deadline);
    match houdini.close(&[], &[roots, wanted].concat()) {
        Ok(proof) => Ok(proof),
        Err(Setback::Error(error)) => Err(error),
        Err(_) => Ok(houdini.proved()),
    }
}
