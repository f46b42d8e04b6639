//! What running the program tells inference: states to learn from, or that no proof exists.

use std::time::Instant;

use super::candidates::largest_crowd;
use crate::Diagnostic;
use crate::explore::{self, Exploration, Limits, Refusal, Sampling};
use crate::prove;
use crate::system::state::State;
use crate::system::{InvariantId, Location, System};

pub struct Runs {
    /// Every inductive invariant holds in these.
    pub reached: Vec<State>,
    /// Why the goal has no proof, though no run was seen to violate it.
    pub obstacle: Option<Diagnostic>,
}

/// The error is a run that violates the goal.
pub fn run(system: &System, deadline: Option<Instant>) -> Result<Runs, Box<Exploration>> {
    let goals: Vec<_> = (0..system.invariants.len()).map(InvariantId).collect();
    let initial = prove::initial_states(system, deadline);
    let sample = |stray_returns| {
        let sampling = Sampling {
            threads: largest_crowd(system),
            assertions: true,
            stray_returns,
            deadline,
            ..Sampling::default()
        };
        let mut reached = Vec::new();
        let mut keep = |state: &State| reached.push(state.clone());
        let run = explore::sample(system, &initial, &goals, &sampling, &mut keep);
        (reached, run)
    };
    // A condition lets a procedure return to any call site, so the runs do too.
    let ((mut reached, mut run), mut obstacle) = (sample(true), None);
    if let Some(stray) = &run
        && let Err(refusal) = explore::replay(system, stray)
    {
        if let Refusal::Step(position) = refusal {
            obstacle = Some(stray_return(system, stray.steps[position].location));
        }
        (reached, run) = sample(false);
    }
    let Some(run) = run else {
        return Ok(Runs { reached, obstacle });
    };
    let limits = Limits::thorough(goals, deadline);
    Err(explore::shortest(system, &initial, &limits, run).into())
}

fn stray_return(system: &System, at: Location) -> Diagnostic {
    let message = "no proof exists: the goal fails if this step returns to the wrong call";
    let help = "invariants cannot tell the calls of a procedure apart. Give each call its own \
                copy of the procedure, or write its statements in place";
    let span = system.program.statement(at).span;
    Diagnostic::error(message)
        .at(&system.sources, span)
        .help(help)
}
