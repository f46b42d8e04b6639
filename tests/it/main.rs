//! The integration tests, one module per topic.

#[cfg(feature = "cli")]
mod commands;
mod explore;
mod language;
mod layout;
mod linearizability;
mod studies;
#[cfg(feature = "cli")]
mod transcript;
#[cfg(feature = "cli")]
mod tutorial;
