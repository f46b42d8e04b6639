//! `throng solve`.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use throng::prove::{self, Answer};
use throng::syntax::{Source, limits};
use throng::system::Formula;
use throng::{Diagnostic, Error, report};
use throng_theories::smtlib;

use super::arguments::Solve;
use super::{Exit, Outcome, clock, console, files};

/// Whether the last answer was `unknown`, so that running out of time need not say it again.
static GAVE_UP: AtomicBool = AtomicBool::new(false);

pub fn run(arguments: &Solve, start: Instant) -> Outcome {
    clock::set(arguments.timeout, start, || {
        if !GAVE_UP.load(Relaxed) {
            let _ = console::print("unknown\n");
        }
        Exit::Undecided
    });
    let deadline = arguments.timeout.deadline(start);
    if let Some(path) = arguments.file.as_deref().filter(|it| *it != Path::new("-")) {
        if files::has_extension(path, "form") {
            return formula(Source::read(path)?, arguments, deadline);
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        let is_empty = file
            .metadata()
            .is_ok_and(|it| it.is_file() && it.len() == 0);
        if is_empty {
            return Err(Diagnostic::error(format!("`{name}` is empty")).into());
        }
        return by_content(&name, BufReader::new(file), arguments, deadline);
    }
    by_content("standard input", io::stdin().lock(), arguments, deadline)
}

fn by_content(
    name: &str,
    mut input: impl BufRead,
    arguments: &Solve,
    deadline: Option<Instant>,
) -> Outcome {
    let mut seen = Vec::new();
    let is_formula = is_formula(&mut input, &mut seen).map_err(|cause| unreadable(name, &cause))?;
    // Only files are saved as UTF-16, so such a script need not be answered as it arrives.
    let is_wide = seen.starts_with(b"\xff\xfe") || seen.starts_with(b"\xfe\xff");
    if !is_formula && !is_wide {
        return script(name, seen.as_slice().chain(input), arguments, deadline);
    }
    let mut rest = input.take(limits::FILE_BYTES as u64 + 1);
    rest.read_to_end(&mut seen)
        .map_err(|cause| unreadable(name, &cause))?;
    let source = Source::decode(name, seen)?;
    match is_formula {
        true => formula(source, arguments, deadline),
        false => script(name, source.text.as_bytes(), arguments, deadline),
    }
}

/// A formula starts with `vars`, `formula` or a comment, and a script with `(` or `;`.
/// Reads no further than it must, since a tool may be waiting for an answer.
fn is_formula(input: &mut impl BufRead, seen: &mut Vec<u8>) -> io::Result<bool> {
    const STARTS: [&[u8]; 3] = [b"vars", b"formula", b"//"];
    let mut word = Vec::new();
    for byte in input.bytes().take(limits::FILE_BYTES) {
        let byte = byte?;
        seen.push(byte);
        // Byte-order marks and the zeros of UTF-16 are passed over.
        if byte.is_ascii_graphic() {
            word.push(byte);
        }
        if STARTS.contains(&word.as_slice()) {
            return Ok(true);
        }
        if seen.ends_with(&[0; 3]) || !STARTS.iter().any(|start| start.starts_with(&word)) {
            break;
        }
    }
    Ok(false)
}

fn unreadable(name: &str, cause: &dyn Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{name}`: {cause}"))
}

fn script(
    name: &str,
    input: impl BufRead,
    arguments: &Solve,
    deadline: Option<Instant>,
) -> Outcome {
    let mut config = smtlib::Config::default();
    config.deadline = deadline;
    config.certify = arguments.certify;
    let result = smtlib::run(input, Answers, &config);
    clock::stop();
    match result {
        Ok(summary) => {
            if arguments.stats {
                console::note(&summary.statistics().to_string());
            }
            Ok(if summary.timed_out {
                Exit::Undecided
            } else {
                Exit::Success
            })
        }
        Err(smtlib::Error::Write(cause)) => {
            console::forgive_closed_pipe(&cause)?;
            Ok(Exit::Success)
        }
        Err(smtlib::Error::Internal(message)) => Err(Error::Internal(message)),
        Err(smtlib::Error::Read(cause)) => Err(unreadable(name, &cause).into()),
        Err(other) => Err(unreadable(name, &other).into()),
    }
}

/// Standard output, which remembers whether the last answer was `unknown`.
struct Answers;

impl Write for Answers {
    fn write(&mut self, answer: &[u8]) -> io::Result<usize> {
        GAVE_UP.store(answer == b"unknown\n", Relaxed);
        io::stdout().write(answer)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

fn formula(source: Source, arguments: &Solve, deadline: Option<Instant>) -> Outcome {
    let formula = Formula::load(source)?;
    let (answer, statistics) = prove::solve_formula(&formula, arguments.certify, deadline)?;
    clock::stop();
    let (text, exit) = match answer {
        Answer::Sat(values) => (
            format!("sat\n{}", report::assignment(&formula, &values)),
            Exit::Success,
        ),
        Answer::Unsat => ("unsat\n".to_owned(), Exit::Success),
        Answer::Unknown if deadline.is_some_and(|it| it <= Instant::now()) => {
            ("unknown\n".to_owned(), Exit::Undecided)
        }
        Answer::Unknown => ("unknown\n".to_owned(), Exit::Success),
    };
    console::print(&text)?;
    if arguments.stats {
        console::note(&statistics.to_string());
    }
    Ok(exit)
}
