//! What an attempt at a proof found.

use std::time::Duration;

use throng_theories::internal::Statistics;

use crate::syntax::Span;
use crate::system::state::{State, ThreadId, Value};
use crate::system::{InvariantId, Location, Premise, Support};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Proved,
    /// Its own conditions hold, but only with support that is not proved.
    Conditional,
    /// Time ran out, conditions were skipped, or the solver could not decide.
    Unknown,
    Failed,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// Never `Conditional`.
    pub status: Status,
    /// The number of threads of a closed system.
    pub threads: Option<usize>,
    pub certified: bool,
    pub timed_out: bool,
    /// Whether some conditions may have been skipped on request.
    pub is_partial: bool,
    /// Support that was used on trust, under `--assume-support`.
    pub assumed: Vec<InvariantId>,
    pub invariants: Vec<InvariantProof>,
    pub assertions: Vec<AssertionProof>,
    pub warnings: Vec<Warning>,
    pub statistics: Statistics,
}

#[derive(Clone, Debug)]
pub struct InvariantProof {
    pub id: InvariantId,
    pub status: Status,
    pub conditions: usize,
    pub by_position: usize,
    /// The conditions that the solver decided, either way. The rest are undecided.
    pub by_solver: usize,
    pub time: Duration,
    /// The other invariants that its conditions used, sorted by name.
    pub depends_on: Vec<InvariantId>,
    /// The other invariants that were used at each location and premise, where any were.
    pub used: Vec<(Location, Premise, Vec<Support>)>,
    /// One for each location and premise with an invalid condition, in that order.
    pub failures: Vec<Failure>,
    /// One for each location and premise where instantiation gave up, in that order.
    pub gave_up: Vec<GaveUp>,
}

/// A condition for which neither a proof nor a counter-model was found.
#[derive(Clone, Copy, Debug)]
pub struct GaveUp {
    pub location: Location,
    pub premise: Premise,
    /// The quantifier, comprehension or conjunct of the support that the last model broke, or
    /// that could not be checked in it.
    pub quantifier: Span,
}

#[derive(Clone, Debug)]
pub struct Failure {
    /// `Location(0)` for `Premise::Init`.
    pub location: Location,
    pub premise: Premise,
    /// The position, in `Invariant::parts`, of the conjunct that broke.
    pub part: usize,
    pub model: CounterModel,
    /// With a graph: the support for this case, the graph's own included, that would close it.
    pub closed_by: Option<Vec<Support>>,
}

#[derive(Clone, Debug)]
pub struct AssertionProof {
    pub location: Location,
    pub status: Status,
    pub depends_on: Vec<InvariantId>,
    pub model: Option<CounterModel>,
    pub gave_up: Option<GaveUp>,
}

/// A step, or a single state, that breaks a formula. It lists only the variables that matter.
#[derive(Clone, Debug)]
pub struct CounterModel {
    /// The values of the invariant's variables.
    pub bound: Vec<Value>,
    /// The thread that takes the step, or stands at the assertion.
    pub mover: Option<ThreadId>,
    pub before: State,
    /// `None` for the initial condition and for assertions, where `before` breaks the formula.
    pub after: Option<State>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum WarningKind {
    NullRead,
    NullWrite,
    EmptySet,
    Precedence,
    Vacuous,
    Circular,
    FreedRead,
    UseAfterFree,
    DoubleFree,
    NullContents,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    pub span: Span,
    pub kind: WarningKind,
    pub message: String,
    /// Whether a run may end here, so that the proof says nothing of how it would go on.
    pub is_fault: bool,
}
