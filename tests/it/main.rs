//! The integration tests, one module per topic.

mod explore;
mod language;
