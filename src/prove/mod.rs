//! Discharging conditions: positions first, tactics, workers, verdicts.

mod counter;
mod discharge;
mod export;
mod form;
mod formula;
mod initial;
mod normalize;
mod obligation;
mod outcome;
mod parts;
mod plan;
mod position;
mod read;
mod session;
mod shrink;
mod verdicts;
mod warnings;
mod workers;

use std::sync::OnceLock;
use std::time::Instant;

use throng_theories::internal::InternalError;

use crate::syntax::Diagnostic;
use crate::system::{InvariantId, Location, Locations, System};
pub use export::{Exported, export};
pub use formula::{Answer, solve_formula};
pub use initial::initial_states;
pub use outcome::*;

/// What inference needs to pose conditions of its own.
pub(crate) mod internal {
    pub(crate) use super::Context;
    pub use super::discharge::Task;
    pub use super::obligation::{Goal, Obligation};
    pub use super::parts::PartSet;
    pub use super::plan::Plan;
    pub use super::session::{Decision, Hypothesis};
}

/// How much support a condition starts with. It changes the time, and never a verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Every instance, and the whole invariant as the goal: no tactics.
    Full,
    /// The instances that share a variable with the goal.
    Needed,
    /// As `Needed`, but only where the invariant alone does not suffice.
    Offending,
    /// Instances are added as models break them, and all tactics are on.
    #[default]
    Lazy,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The invariants that are asked for; all, if this is empty.
    pub only: Vec<InvariantId>,
    pub assume_support: bool,
    /// The number of threads of a closed system.
    pub threads: Option<usize>,
    pub support: Strategy,
    pub certify: bool,
    pub jobs: usize,
    pub deadline: Option<Instant>,
    pub focus: Option<Vec<Location>>,
    pub ignore: Vec<Location>,
    pub stop_at_first: bool,
}

impl Options {
    pub(crate) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    fn skips(&self, location: Location) -> bool {
        self.ignore.contains(&location)
            || self
                .focus
                .as_ref()
                .is_some_and(|focus| !focus.contains(&location))
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// An answer of the solver failed its check.
    #[error("{0}")]
    Internal(String),
}

impl From<InternalError> for Error {
    fn from(error: InternalError) -> Self {
        Error::Internal(error.0)
    }
}

/// What every worker reads.
pub(crate) struct Context<'a> {
    pub system: &'a System,
    pub options: &'a Options,
    pub parts: parts::Parts<'a>,
    reachable: OnceLock<Locations>,
}

impl<'a> Context<'a> {
    pub fn new(system: &'a System, options: &'a Options) -> Context<'a> {
        Context {
            system,
            options,
            parts: parts::Parts::of(system),
            reachable: OnceLock::new(),
        }
    }

    fn reachable(&self) -> &Locations {
        self.reachable
            .get_or_init(|| warnings::reachable(&self.system.program))
    }
}

/// Proves what `options` asks for. `progress` is told how many tasks are done, out of how many.
pub fn verify(
    system: &System,
    options: &Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Proof, Error> {
    let context = Context::new(system, options);
    let plan = plan::Plan::new(&context)?;
    initial::require_satisfiable(&context)?;
    verdicts::decide(&plan, &workers::Workers::new(&context, progress))
}
