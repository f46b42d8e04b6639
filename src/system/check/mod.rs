//! Resolves names and checks sorts and the static rules: syntax trees to the checked form.

mod arithmetic;
mod functions;
mod graph;
mod initial;
mod labels;
mod names;
mod program;
mod scope;
mod sorts;
mod spec;
mod statements;
mod step;

pub(super) use graph::{graph, unknown_invariant};
pub(super) use names::Names;
pub(super) use program::program;
pub(super) use spec::{formula, invariants};

type Checked<T> = Result<T, crate::syntax::Diagnostic>;
