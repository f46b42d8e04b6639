//! What each call does, once its arguments are references.

use std::any::Any;
use std::ffi::CStr;
use std::fmt::Display;
use std::thread::available_parallelism;
use std::time::{Duration, Instant};

use throng::{Verdict, Verifier};
use throng_theories::smtlib;

pub const CERTIFY: u32 = 1;
pub const ASSUME_SUPPORT: u32 = 2;
pub const ALL_CORES: u32 = 4;
pub const NO_CERTIFY: u32 = 16;

/// `throng_status`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Everything is proved, or the script ran.
    Ok = 0,
    /// A condition or an assertion fails.
    Failed = 1,
    /// An argument is wrong.
    BadInput = 2,
    /// Nothing fails, but something is undecided.
    Undecided = 3,
    /// A bug in throng.
    Bug = 4,
}

pub struct Reply {
    pub status: Status,
    pub text: String,
}

/// A result, or a message.
pub type Outcome = Result<Reply, Reply>;

impl Reply {
    fn new(status: Status, text: impl Display) -> Reply {
        let text = text.to_string();
        Reply { status, text }
    }

    fn refusal(message: impl Display) -> Reply {
        Reply::new(Status::BadInput, format_args!("error: {message}"))
    }

    pub fn crash(panic: &(dyn Any + Send)) -> Reply {
        let cause = (panic.downcast_ref::<&str>().copied())
            .or_else(|| panic.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("throng crashed");
        Reply::new(Status::Bug, format_args!("internal error: {cause}"))
    }
}

pub fn solve(script: Option<&CStr>, flags: u32, timeout_ms: u64) -> Outcome {
    admit(flags, CERTIFY)?;
    let mut config = smtlib::Config::default();
    config.certify = flags & CERTIFY != 0;
    config.deadline = timeout(timeout_ms).and_then(|it| Instant::now().checked_add(it));
    let mut responses = Vec::new();
    let status = match smtlib::run(text("script", script)?.as_bytes(), &mut responses, &config) {
        Ok(summary) if summary.timed_out => Status::Undecided,
        Ok(_) => Status::Ok,
        Err(error @ smtlib::Error::Internal(_)) => return Err(Reply::new(Status::Bug, error)),
        Err(error) => return Err(Reply::refusal(error)),
    };
    Ok(Reply::new(status, String::from_utf8_lossy(&responses)))
}

pub fn verify(texts: [Option<&CStr>; 3], flags: u32, timeout_ms: u64) -> Outcome {
    admit(flags, CERTIFY | ASSUME_SUPPORT | ALL_CORES | NO_CERTIFY)?;
    if flags & CERTIFY != 0 && flags & NO_CERTIFY != 0 {
        return Err(Reply::refusal(
            "THRONG_CERTIFY and THRONG_NO_CERTIFY exclude each other",
        ));
    }
    let [program, invariants, graph] = texts;
    let mut verifier = Verifier::new("program", text("program", program)?)
        .certify(flags & NO_CERTIFY == 0)
        .assume_support(flags & ASSUME_SUPPORT != 0);
    if invariants.is_some() {
        verifier = verifier.invariants("invariants", text("invariants", invariants)?);
    }
    if graph.is_some() {
        verifier = verifier.graph("graph", text("graph", graph)?);
    }
    if flags & ALL_CORES != 0 {
        verifier = verifier.jobs(available_parallelism().map_or(1, usize::from));
    }
    if let Some(timeout) = timeout(timeout_ms) {
        verifier = verifier.timeout(timeout);
    }
    let report = verifier.verify().map_err(|error| match error {
        throng::Error::Input(diagnostic) => Reply::new(Status::BadInput, diagnostic.render(false)),
        bug => Reply::new(Status::Bug, bug),
    })?;
    let status = match report.verdict {
        Verdict::Proved => Status::Ok,
        Verdict::Failed => Status::Failed,
        _ => Status::Undecided,
    };
    Ok(Reply::new(status, report.to_json()))
}

fn text<'a>(name: &str, argument: Option<&'a CStr>) -> Result<&'a str, Reply> {
    let bytes = argument.ok_or_else(|| Reply::refusal(format_args!("`{name}` is NULL")))?;
    bytes.to_str().map_err(|error| {
        let offset = error.valid_up_to();
        Reply::refusal(format_args!("`{name}` is not UTF-8 at offset {offset}"))
    })
}

/// Ignoring a flag could pass off an unchecked answer as a checked one.
fn admit(flags: u32, known: u32) -> Result<(), Reply> {
    match flags & !known {
        0 => Ok(()),
        rest => Err(Reply::refusal(format_args!(
            "this function does not take the flags {rest:#x}"
        ))),
    }
}

fn timeout(milliseconds: u64) -> Option<Duration> {
    (milliseconds > 0).then(|| Duration::from_millis(milliseconds))
}
