//! Goals that no invariant can prove, because a condition lets a procedure return to any call site.

use std::time::Instant;

use crate::Diagnostic;
use crate::explore::{self, Refusal, Sampling};
use crate::prove;
use crate::system::{InvariantId, System};

/// Says where a return to the wrong call site leads to a violation. Every inductive invariant holds
/// along such a run, so none implies the goal.
pub fn stray_return(system: &System, deadline: Option<Instant>) -> Option<Diagnostic> {
    let System {
        program, sources, ..
    } = system;
    if (program.procedures.iter()).all(|it| it.call_sites.len() < 2) {
        return None;
    }
    let goals: Vec<_> = (0..system.invariants.len()).map(InvariantId).collect();
    let sampling = Sampling {
        assertions: true,
        stray_returns: true,
        deadline,
        ..Sampling::default()
    };
    let initial = prove::initial_states(system, deadline);
    let run = explore::sample(system, &initial, &goals, &sampling, &mut |_| {})?;
    let Err(Refusal::Step(position)) = explore::replay(system, &run) else {
        return None;
    };
    let statement = program.statement(run.steps[position].location);
    let name = &program.procedure(statement.procedure).name;
    let message = format!("no invariants can prove this goal, because of how `{name}` returns");
    Some(Diagnostic::error(message).at(sources, statement.span).help(
        "invariants cannot tell where a procedure was called, so a proof must let it return to any \
         of its calls, and that can violate the goal. Give each call its own copy of the procedure, \
         or write its statements in place",
    ))
}
