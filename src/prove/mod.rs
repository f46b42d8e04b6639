//! Discharging conditions: positions first, tactics, workers, verdicts.

mod outcome;

pub use outcome::*;
