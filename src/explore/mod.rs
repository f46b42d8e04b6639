//! Concrete execution.

mod outcome;

pub use outcome::*;
