//! Standard output and standard error, without panics.

use std::io::{self, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use throng::Diagnostic;
use throng::report::precedence_warnings;
use throng::system::System;

/// Whether results may have colour.
pub fn has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Prints a result.
pub fn print(text: &str) -> Result<(), Diagnostic> {
    // On Windows this translates colours.
    let mut output = AutoStream::always(io::stdout().lock());
    let written = output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush());
    written.or_else(|cause| forgive_closed_pipe(&cause))
}

/// A reader that has gone away has seen all that it wants. A full disk is an error.
pub fn forgive_closed_pipe(cause: &io::Error) -> Result<(), Diagnostic> {
    match cause.kind() {
        ErrorKind::BrokenPipe => Ok(()),
        _ => Err(Diagnostic::error(format!(
            "cannot write to standard output: {cause}"
        ))),
    }
}

/// Prints on standard error. If that fails there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = AutoStream::always(io::stderr().lock()).write_all(text.as_bytes());
}

pub fn notes_have_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

pub fn diagnostic(diagnostic: &Diagnostic) {
    note(&format!("{}\n\n", diagnostic.render(notes_have_colour())));
}

pub fn warn_of_precedence(system: &System) {
    precedence_warnings(system).for_each(|warning| diagnostic(&warning));
}
