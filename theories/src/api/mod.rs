//! The stable interface, and the checks that it shares with the reader of SMT-LIB.

pub(crate) mod build;
mod error;
mod operator;
pub(crate) mod sorts;

pub use error::Error;
pub use operator::Operator;
