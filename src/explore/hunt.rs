//! Random runs behind a breadth-first search, for the bugs that need many steps or many threads.

use super::sample::wander;
use super::{Exploration, Limits, Run, Sampling, Searched, explore};
use crate::system::System;
use crate::system::state::State;

/// The most threads of a random run that only looks for a violation.
pub const MANY_THREADS: usize = 8;

/// As [`explore`], and if that finds nothing, along random schedules of up to `threads` threads.
pub fn hunt(system: &System, initial: &[State], limits: &Limits, threads: usize) -> Exploration {
    let near = explore(system, initial, limits);
    let is_widest = threads <= limits.threads;
    let is_complete = is_widest && near.searched.levels.iter().all(|it| it.exhausted);
    if near.run.is_some() || near.searched.timed_out || is_complete || limits.closed {
        return near;
    }
    let usual = Sampling::default();
    let sampling = Sampling {
        threads: threads.min(MANY_THREADS),
        states: 1,
        detours: usual.detours.min(limits.states / 50),
        assertions: limits.assertions,
        deadline: limits.deadline,
        ..usual
    };
    match wander(system, initial, &limits.invariants, &sampling, &mut |_| {}) {
        Some(run) if is_widest && limits.states >= Limits::THOROUGH_STATES => Exploration {
            run: Some(run),
            ..near
        },
        Some(run) => shortest(system, initial, limits, run),
        None => near,
    }
}

/// A shortest violation, if one is within reach of a thorough search, and otherwise the given run.
pub fn shortest(system: &System, initial: &[State], limits: &Limits, run: Run) -> Exploration {
    let limits = Limits {
        threads: run.start.threads.len(),
        assertions: limits.assertions,
        faults: false,
        ..Limits::thorough(limits.invariants.clone(), limits.deadline)
    };
    let found = explore(system, initial, &limits);
    Exploration {
        run: found.run.or(Some(run)),
        searched: Searched {
            timed_out: false,
            ..found.searched
        },
    }
}
