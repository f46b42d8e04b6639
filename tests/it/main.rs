//! The integration tests, one module per topic.

#[cfg(feature = "cli")]
mod commands;
mod explore;
mod language;
