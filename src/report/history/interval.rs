//! One call of a history, as it is drawn.

use crate::system::state::ThreadId;

#[derive(Clone, Debug)]
pub(in crate::report) struct Interval {
    pub thread: ThreadId,
    /// The name of the thread.
    pub name: String,
    /// The procedure with its argument, and how the call ends: `add(1) → true`.
    pub label: String,
    /// The position of its calling step in the run, from 0.
    pub called: usize,
    /// `None` if it is pending.
    pub returned: Option<usize>,
    /// Whether it has the result that no order explains.
    pub is_wrong: bool,
}
