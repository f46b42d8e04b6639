//! Certificates of unsatisfiability, and their checker.

mod rule;

pub use rule::{ReachAxiom, Rule};
