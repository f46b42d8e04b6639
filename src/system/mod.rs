//! Names, sorts, locations and labels: the checked form of programs, invariants and graphs.

mod expr;
mod program;
mod spec;

pub use expr::*;
pub use program::*;
pub use spec::*;
