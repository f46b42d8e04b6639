//! Counts and times of the solver's work.

use std::fmt;
use std::time::{Duration, Instant};

use crate::certificate::Rule;

const THEORIES: [&str; 5] = [
    "equality",
    "arithmetic",
    "order",
    "reachability",
    "sets and arrays",
];
const PHASES: [&str; 5] = ["clauses", "SAT", "theories", "models", "certificates"];

/// In the order of `PHASES`.
#[derive(Clone, Copy)]
pub(super) enum Phase {
    Clauses,
    Sat,
    Theories,
    Models,
    Certificates,
}

/// Counts of the work done. Displays as `name: value` lines.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub checks: u64,
    pub rounds: u64,
    lemmas: [u64; THEORIES.len()],
    times: [Duration; PHASES.len()],
}

impl Statistics {
    pub(super) fn count(&mut self, rule: &Rule) {
        self.lemmas[match rule {
            Rule::Chain(_) | Rule::Congruence(..) | Rule::Cases(_) | Rule::Lift(..) => 0,
            Rule::Farkas(_) | Rule::Antisymmetry(..) => 1,
            Rule::Cycle(_) | Rule::Extremes(_) => 2,
            Rule::Reach(..) => 3,
            Rule::Unfold(_) | Rule::Ground(_) | Rule::Instance(..) | Rule::Witness(_) => 4,
        }] += 1;
    }

    /// Charges the time since `clock` to a phase, and restarts the clock.
    pub(super) fn lap(&mut self, phase: Phase, clock: &mut Instant) {
        let start = std::mem::replace(clock, Instant::now());
        self.times[phase as usize] += *clock - start;
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "checks: {}\nrounds: {}", self.checks, self.rounds)?;
        for (theory, count) in THEORIES.iter().zip(self.lemmas) {
            writeln!(f, "lemmas, {theory}: {count}")?;
        }
        for (phase, time) in PHASES.iter().zip(self.times) {
            writeln!(f, "time, {phase}: {:.1} ms", time.as_secs_f64() * 1e3)?;
        }
        Ok(())
    }
}

impl std::ops::AddAssign<&Statistics> for Statistics {
    fn add_assign(&mut self, other: &Statistics) {
        self.checks += other.checks;
        self.rounds += other.rounds;
        self.lemmas
            .iter_mut()
            .zip(other.lemmas)
            .for_each(|(sum, part)| *sum += part);
        self.times
            .iter_mut()
            .zip(other.times)
            .for_each(|(sum, part)| *sum += part);
    }
}
