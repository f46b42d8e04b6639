//! The stable interface, and the checks that it shares with the reader of SMT-LIB.

pub(crate) mod build;
mod error;
mod handle;
mod heap;
mod operator;
mod outcome;
mod solver;
pub(crate) mod sorts;
#[cfg(test)]
mod tests;

pub use error::Error;
pub use handle::{Function, Sort, Term};
pub use operator::Operator;
pub use outcome::{Model, Outcome, Reason, Value};
pub use solver::Solver;
