//! Running SMT-LIB 2.6 scripts.
//!
//! ```
//! use throng_theories::smtlib::{Config, run};
//!
//! let script = "(declare-const x Int) (assert (< 2 x 4)) (check-sat) (get-value (x))";
//! let mut output = Vec::new();
//! let summary = run(script.as_bytes(), &mut output, &Config::default())?;
//! assert_eq!(output, b"sat\n((x 3))\n");
//! assert!(!summary.refused);
//! # Ok::<(), throng_theories::smtlib::Error>(())
//! ```

mod choice;
mod command;
mod context;
mod elaborate;
mod expand;
pub(crate) mod export;
mod names;
mod options;
mod print;
mod query;
mod reader;
mod refusal;
mod session;
mod sorts;
mod stack;
mod syntax;

use std::fmt::Display;
use std::io::{self, BufRead, Write};
use std::time::Instant;

use crate::search::Statistics;

/// How to run a script.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// Work stops then, and every later check answers `unknown`. It does not end a blocked read.
    pub deadline: Option<Instant>,
    /// Check the proof behind every `unsat`. Models are always checked.
    pub certify: bool,
}

/// How a script went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// A command was answered with an error, or is not supported. Unknown options do not count.
    pub refused: bool,
    /// A check was answered with `unknown`, or the deadline cut the script short.
    pub undecided: bool,
    /// The deadline cut the script short.
    pub timed_out: bool,
    statistics: Statistics,
}

impl Summary {
    /// Counts of the work done, as `name: value` lines for people to read.
    pub fn statistics(&self) -> impl Display + '_ {
        &self.statistics
    }
}

/// Why a script could not be run to its end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading the script failed.
    #[error("cannot read the script: {0}")]
    Read(#[source] io::Error),
    /// Writing a response failed.
    #[error("cannot write the response: {0}")]
    Write(#[source] io::Error),
    /// The script is UTF-16, or not text.
    #[error("the script is UTF-16 or binary: save it as UTF-8")]
    Encoding,
    /// One command is longer than 128 MiB.
    #[error("a command is longer than 128 MiB")]
    TooLong,
    /// An answer failed the solver's own check, which is a bug in the solver.
    #[error("internal error: {0}")]
    Internal(String),
}

/// Runs a script. Each response is written and flushed before the next command is read.
///
/// A bad command gets `(error "...")` as its response, and the script goes on.
pub fn run(
    mut input: impl BufRead,
    mut output: impl Write,
    config: &Config,
) -> Result<Summary, Error> {
    session::run(&mut input, &mut output, config)
}
