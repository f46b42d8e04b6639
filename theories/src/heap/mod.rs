//! The decision procedures of TLL3 that are not instances of universals: reachability and order.

mod order;
mod reach;

pub use order::{OrderEdge, Ranking, rank};
pub use reach::{Closure, Event, Point, Step, Triple};
