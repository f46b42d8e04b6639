//! Proves safety properties of concurrent programs for any number of threads.

#[doc(hidden)]
pub mod explore;
#[doc(hidden)]
pub mod prove;
mod rules;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod system;
