//! The calls and returns of a data type's operations along a run.

use crate::system::Operation;
use crate::system::state::{Element, ThreadId, Value};

/// Its elements and threads are those of the run's states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct History {
    /// The contents at the start: a set in ascending order, or else the next to leave first.
    pub first: Vec<Element>,
    /// In the order of their calling steps.
    pub calls: Vec<Call>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub thread: ThreadId,
    pub operation: Operation,
    /// `None` if the operation takes none.
    pub argument: Option<Element>,
    /// The position of its calling step in the run, from 0.
    pub called: usize,
    /// That of its returning step. `None` if it is pending when the run ends.
    pub returned: Option<usize>,
    /// A `bool` or an `elem`. `None` if it is pending, or the operation gives none.
    pub result: Option<Value>,
}
