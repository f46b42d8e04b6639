//! What running the program tells inference: states to learn from, or that no proof exists.

use std::time::Instant;

use super::candidates::largest_crowd;
use crate::Diagnostic;
use crate::explore::{self, Exploration, Limits, Refusal, Run, Sampling};
use crate::prove::Error;
use crate::system::state::State;
use crate::system::{InvariantId, Location, System};

pub struct Runs {
    /// Every inductive invariant holds in these.
    pub reached: Vec<State>,
    /// Why the goal has no proof, though no run was seen to violate it.
    pub obstacle: Option<Diagnostic>,
}

/// Runs a program against all its goals.
pub struct Runner<'a> {
    system: &'a System,
    goals: Vec<InvariantId>,
    initial: Vec<State>,
    /// The number of threads of a closed system.
    closed: Option<usize>,
}

impl<'a> Runner<'a> {
    pub fn new(
        system: &'a System,
        closed: Option<usize>,
        deadline: Option<Instant>,
    ) -> Result<Runner<'a>, Error> {
        Ok(Runner {
            system,
            goals: (0..system.invariants.len()).map(InvariantId).collect(),
            initial: explore::models(system, closed, deadline)?,
            closed,
        })
    }

    /// A run that violates the goal, if one is found at once.
    pub fn glance(&self, deadline: Option<Instant>) -> Result<Option<Box<Exploration>>, Error> {
        let shallow = Limits {
            states: 50_000,
            symbolic_work: 15_000,
            history_work: 50_000,
            ..self.limits(deadline)
        };
        let found = explore::glance(self.system, &self.initial, &shallow)?;
        Ok(found.run.is_some().then(|| found.into()))
    }

    /// The error is a run that violates the goal.
    pub fn run(&self, deadline: Option<Instant>) -> Result<Runs, Box<Exploration>> {
        let (system, initial) = (self.system, &self.initial);
        // A condition lets a procedure return to any call site, so the runs do too.
        let ((mut reached, mut run), mut obstacle) = (self.sample(true, deadline), None);
        if let Some(stray) = &run
            && let Err(refusal) = explore::replay(system, stray)
        {
            if let Refusal::Step(position) = refusal {
                obstacle = Some(stray_return(system, stray.steps[position].location));
            }
            (reached, run) = self.sample(false, deadline);
        }
        match run {
            None => Ok(Runs { reached, obstacle }),
            Some(run) => {
                Err(explore::shortest(system, initial, &self.limits(deadline), run).into())
            }
        }
    }

    /// A run that violates the goal, if `explore` finds one.
    pub fn hunt(&self, deadline: Option<Instant>) -> Result<Option<Box<Exploration>>, Error> {
        let limits = self.limits(deadline);
        let found = explore::hunt(self.system, &self.initial, &limits, limits.threads)?;
        Ok(found.run.is_some().then(|| found.into()))
    }

    fn limits(&self, deadline: Option<Instant>) -> Limits {
        let limits = Limits {
            faults: false,
            ..Limits::thorough(self.goals.clone(), deadline)
        };
        (limits.closed_to(self.closed)).with_room_for(&self.system.program, &self.initial)
    }

    fn sample(&self, stray_returns: bool, deadline: Option<Instant>) -> (Vec<State>, Option<Run>) {
        let crowd = largest_crowd(self.system);
        let sampling = Sampling {
            threads: match self.closed {
                Some(size) => crowd.min(size),
                // Single processes and `assume` may call for more.
                None => crowd.max(self.limits(deadline).threads),
            },
            assertions: true,
            stray_returns,
            closed: self.closed,
            deadline,
            ..Sampling::default()
        };
        let mut reached = Vec::new();
        let mut keep = |state: &State| reached.push(state.clone());
        let run = explore::sample(
            self.system,
            &self.initial,
            &self.goals,
            &sampling,
            &mut keep,
        );
        (reached, run)
    }
}

fn stray_return(system: &System, at: Location) -> Diagnostic {
    let message = "no proof exists without `calling`: the goal fails if this step returns to the \
                   wrong call";
    let help = "write an invariant that tells the calls apart with `calling(label, i)`, which \
                `infer` does not do";
    let span = system.program.statement(at).span;
    Diagnostic::error(message)
        .at(&system.sources, span)
        .help(help)
}
