//! Certificates of unsatisfiability, and their checker.

mod rule;

use std::time::Instant;

use crate::term::{Term, Terms};
pub use rule::{ReachAxiom, Rule};

/// Why a certificate does not show what it claims.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

/// Keeps the lemmas that it has accepted.
#[derive(Default)]
pub struct Checker {}

impl Checker {
    /// Accepts more rules, and checks that all accepted so far refute the formulas.
    /// `Ok(false)` if time ran out.
    pub fn refute(
        &mut self,
        _: &mut Terms,
        _: &[Rule],
        _: &[Term],
        _: Option<Instant>,
    ) -> Result<bool, Refusal> {
        Err(Refusal("this build has no checker".into()))
    }
}
