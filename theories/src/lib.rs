//! An SMT solver for equality, integers, arrays, finite sets and linked heaps.

mod api;
mod arithmetic;
mod axioms;
mod certificate;
mod deadline;
mod equality;
mod heap;
#[doc(hidden)]
mod integer;
#[doc(hidden)]
mod model;
#[doc(hidden)]
mod search;
pub mod smtlib;
#[doc(hidden)]
mod term;

/// What the `throng` crate builds on. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::integer::Integer;
    pub use crate::model::{Evaluator, Model, Value};
    pub use crate::search::{Engine, InternalError, Options, Outcome, Statistics, Undecided};
    pub use crate::term::{Cell, Heap, Op, Sort, SortKind, Symbol, Term, TermTable, Terms, deep};
}

pub use api::{Error, Operator};
