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

mod abstract_value;
mod choice;
mod command;
mod config;
mod context;
mod damage;
mod datatypes;
mod elaborate;
mod expand;
pub(crate) mod export;
mod indexed;
mod matching;
mod names;
mod options;
mod output;
mod print;
mod query;
mod reader;
mod refusal;
mod resolve;
mod response;
mod session;
mod sorts;
mod stack;
mod syntax;

use std::fmt::Display;
use std::io::{self, BufRead, Write};

use crate::search::Statistics;
pub use config::Config;
pub use output::{Channel, Output};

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
/// It opens no file, so a change of `:regular-output-channel` is unsupported.
pub fn run(input: impl BufRead, output: impl Write, config: &Config) -> Result<Summary, Error> {
    run_redirectable(input, &mut output::Fixed(output), config)
}

/// As [`run`], for a caller that lets the script choose its output channels.
pub fn run_redirectable(
    mut input: impl BufRead,
    output: &mut dyn Output,
    config: &Config,
) -> Result<Summary, Error> {
    session::run(&mut input, output, config)
}
