//! Proves safety properties of concurrent programs for any number of threads.
//!
//! Give a [`Verifier`] the text of a program and its invariants, and read the [`Report`]:
//!
//! ```
//! use throng::{Verdict, Verifier};
//!
//! let program = "
//!     global
//!       tid owner := #
//!
//!     procedure main()
//!     begin
//!       while true do
//!         { await owner = #; owner := me; }
//!     :inside
//!         owner := #;
//!       endwhile
//!     end
//!
//!     invariant mutex(i, j):
//!       (@inside(i) /\\ @inside(j)) -> i = j
//! ";
//!
//! // True, but not inductive: some step breaks it from a state that no run reaches.
//! let report = Verifier::new("lock.prg", program).verify()?;
//! assert_eq!(report.verdict, Verdict::Failed);
//! assert_eq!(report.invariants[0].failures[0].location, 2);
//! assert!(!report.invariants[0].is_violated());
//!
//! let report = Verifier::new("lock.prg", program)
//!     .invariants("owner.inv", "invariant owned(i): @inside(i) -> owner = i")
//!     .verify()?;
//! assert_eq!(report.verdict, Verdict::Proved);
//! assert_eq!(report.invariants[0].depends_on, ["owned"]);
//! # Ok::<(), throng::Error>(())
//! ```
//!
//! The library never prints, exits or reads a file. The default feature `cli` builds the `throng`
//! command; without it, none of the command's dependencies are compiled.

mod api;
mod inference;
mod rules;

// The command line and the tests use these. They are not part of the stable interface.
#[doc(hidden)]
pub mod diagnose;
#[doc(hidden)]
pub mod explore;
#[doc(hidden)]
pub mod infer;
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod system;

pub use api::{Error, Verifier};
#[doc(inline)]
pub use infer::{Missing, MissingKind};
pub use inference::Inference;
#[doc(inline)]
pub use report::{
    Assertion, Excerpt, Failure, GaveUp, Invariant, Premise, Report, Verdict, Warning, WarningKind,
};
#[doc(inline)]
pub use syntax::Diagnostic;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Embedding;
