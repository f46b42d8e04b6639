//! Concrete execution: an interpreter of the checked form, and searches for violations with it.

mod check;
mod config;
mod deadlock;
mod domain;
mod eval;
mod hunt;
mod limits;
mod liveness;
mod memory;
mod novelty;
mod outcome;
mod plain;
mod replay;
mod sample;
mod search;
mod start;
mod step;
mod symbolic;
mod symmetry;
mod trace;
mod value;

pub use hunt::{MANY_THREADS, glance, hunt, shortest};
pub use limits::Limits;
pub use liveness::live_locals;
pub use outcome::*;
pub use plain::evaluate;
pub use replay::{Refusal, replay};
pub use sample::{Sampling, sample};
pub use search::explore;
