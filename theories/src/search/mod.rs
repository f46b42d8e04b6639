//! The DPLL(T) loop.

use std::time::{Duration, Instant};

use crate::model::Model;
use crate::term::{Term, Terms};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// After it has passed every check is undecided.
    pub deadline: Option<Instant>,
    /// Check every refutation.
    pub certify: bool,
}

#[derive(Debug)]
pub enum Outcome {
    /// The evaluator has confirmed that the assertions and the assumptions hold in this model.
    Sat(Model),
    /// These assumptions, not always the fewest, contradict the assertions.
    Unsat(Vec<Term>),
    Unknown(Undecided),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    Timeout,
    /// The formula relates the contents of independent heaps in a way that needs counting.
    Incomplete,
}

/// An answer failed its check, which is a bug in the solver.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("internal error: {0}")]
pub struct InternalError(pub String);

/// Counts of the work done. Displays as `name: value` lines.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub rounds: u64,
    pub time: Duration,
}

impl std::fmt::Display for Statistics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "rounds: {}", self.rounds)
    }
}

impl std::ops::AddAssign<&Statistics> for Statistics {
    fn add_assign(&mut self, other: &Statistics) {
        self.rounds += other.rounds;
    }
}

/// An incremental solver. It is not `Send`, because varisat is not.
pub struct Engine {
    pub terms: Terms,
    statistics: Statistics,
}

impl Engine {
    pub fn new(terms: Terms, _options: Options) -> Engine {
        Engine {
            terms,
            statistics: Statistics::default(),
        }
    }

    /// Adds a formula for good.
    pub fn assert(&mut self, _formula: Term) {}

    /// Decides the assertions together with any formulas, keeping the lemmas for later checks.
    pub fn check(&mut self, _assumptions: &[Term]) -> Result<Outcome, InternalError> {
        Ok(Outcome::Unknown(Undecided::Incomplete))
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    pub fn into_terms(self) -> Terms {
        self.terms
    }
}
