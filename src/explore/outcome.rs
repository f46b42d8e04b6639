//! What a search for a violation found.

use super::History;
use crate::system::state::{State, ThreadId, Value};
use crate::system::{InvariantId, Location, Rule};

#[derive(Clone, Debug)]
pub struct Exploration {
    pub run: Option<Run>,
    pub searched: Searched,
}

/// A schedule that ends in a violation.
#[derive(Clone, Debug)]
pub struct Run {
    pub violation: Violation,
    pub start: State,
    pub steps: Vec<RunStep>,
}

#[derive(Clone, Debug)]
pub struct RunStep {
    pub thread: ThreadId,
    pub location: Location,
    /// For a last step that faults or fails an assertion, the state before it.
    pub after: State,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    /// This conjunct is false in the last state, with these values of the invariant's variables.
    Invariant {
        id: InvariantId,
        part: usize,
        bound: Vec<Value>,
    },
    /// No order of these calls explains their results. The last step returns from one of them.
    NotLinearizable(History),
    /// The last step breaks this rule, and yet the history is linearizable. That is no bug.
    BrokenRule(Rule, History),
    Assertion(Location),
    NullWrite(Location),
    EmptySet(Location),
    UseAfterFree(Location),
    DoubleFree(Location),
    /// In the last state every thread waits or has halted, and one waits.
    Deadlock,
}

impl Violation {
    pub fn history(&self) -> Option<&History> {
        match self {
            Violation::NotLinearizable(history) | Violation::BrokenRule(_, history) => {
                Some(history)
            }
            _ => None,
        }
    }

    pub(super) fn history_mut(&mut self) -> Option<&mut History> {
        match self {
            Violation::NotLinearizable(history) | Violation::BrokenRule(_, history) => {
                Some(history)
            }
            _ => None,
        }
    }
}

/// The bounds of a search.
#[derive(Clone, Debug, Default)]
pub struct Searched {
    /// One entry for each number of threads that was tried, from the least that is possible.
    pub levels: Vec<Level>,
    /// The same for symbolic execution, if it came to that.
    pub symbolic: Vec<SymbolicLevel>,
    /// The same for the search through the histories of a `linearizable` goal.
    pub histories: Vec<HistoryLevel>,
    pub timed_out: bool,
}

#[derive(Clone, Debug)]
pub struct HistoryLevel {
    pub threads: usize,
    pub states: usize,
    /// As [`Level::exhausted`].
    pub exhausted: bool,
}

#[derive(Clone, Debug)]
pub struct SymbolicLevel {
    pub threads: usize,
    /// Every schedule of up to this many steps was tried, with the solver choosing the values.
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub struct Level {
    pub threads: usize,
    pub initial_states: usize,
    pub states: usize,
    /// Every schedule of up to this many steps was tried.
    pub depth: usize,
    /// No new state was left, from the sampled starts and within the small domains.
    pub exhausted: bool,
}
