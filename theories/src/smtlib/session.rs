//! The loop that reads a command, runs it and writes the response.

use std::io::{BufRead, Write};

use super::context::{Binding, Context, Origin};
use super::options::Settings;
use super::reader::{Read, Reader};
use super::refusal::Refusal;
use super::stack::Stack;
use super::syntax::Syntax;
use super::{Config, Error, Summary};
use crate::model::Model;
use crate::search::{Options, Statistics};
use crate::term::Term;

pub(super) enum Response {
    Success,
    Text(String),
    /// To an option or a flag, which no answer depends on.
    Unsupported,
    Exit,
}

/// A formula of `check-sat-assuming`, with its text.
pub(super) type Assumption = (Term, String);

/// What the last check found, as long as the assertions are the same.
pub(super) enum Last {
    Nothing,
    Sat(Model),
    /// The core, and the assumptions of the check.
    Unsat(Vec<Term>, Vec<Assumption>),
    /// The reason, as `get-info` gives it.
    Unknown(&'static str),
}

pub(super) struct Session {
    options: Options,
    pub settings: Settings,
    pub stack: Stack,
    pub context: Context,
    pub last: Last,
    pub summary: Summary,
}

pub(super) fn run(
    input: &mut dyn BufRead,
    output: &mut dyn Write,
    config: &Config,
) -> Result<Summary, Error> {
    let mut session = Session::new(config);
    let mut reader = Reader::new(input, config.deadline);
    let mut syntax = Syntax::default();
    let mut say = |mut line: String| {
        line.push('\n');
        let written = output.write_all(line.as_bytes());
        written.and_then(|()| output.flush()).map_err(Error::Write)
    };
    loop {
        match reader.next(&mut syntax.text)? {
            Read::Text => {}
            Read::End => break,
            Read::Timeout => {
                if !matches!(session.last, Last::Unknown("timeout")) {
                    say("unknown".to_owned())?;
                }
                session.time_out();
                break;
            }
        }
        // `reset` turns the option off, but whoever turned it on waits for a response.
        let resets_loudly = session.settings.print_success;
        let result = session.run_command(&mut syntax);
        let loud = session.settings.print_success || (resets_loudly && syntax.verb() == b"reset");
        match result {
            Ok(Response::Text(text)) => say(text)?,
            Ok(Response::Unsupported) | Err(Refusal::Unsupported) => say("unsupported".to_owned())?,
            Ok(response @ (Response::Success | Response::Exit)) => {
                if loud {
                    say("success".to_owned())?;
                }
                if let Response::Exit = response {
                    break;
                }
            }
            Err(Refusal::Error(offset, message)) => {
                let at = reader.start.after(&syntax.text[..offset as usize]);
                say(error(&format!(
                    "line {} column {}: {message}",
                    at.line, at.column
                )))?;
            }
            Err(Refusal::Timeout) => say(error("time ran out"))?,
            Err(Refusal::Internal(cause)) => {
                say(error(&cause.to_string()))?;
                return Err(Error::Internal(cause.0));
            }
        }
    }
    session.summary.statistics = session.stack.statistics();
    Ok(session.summary)
}

/// An error response. Clients read it as one line.
fn error(message: &str) -> String {
    let message = message.replace('"', "\"\"").replace(char::is_control, " ");
    format!("(error \"{message}\")")
}

impl Session {
    fn new(config: &Config) -> Session {
        let options = Options {
            deadline: config.deadline,
            certify: config.certify,
        };
        let mut stack = Stack::new(options, Statistics::default());
        Session {
            options,
            settings: Settings::default(),
            context: Context::new(stack.terms_mut(), options.deadline),
            stack,
            last: Last::Nothing,
            summary: Summary::default(),
        }
    }

    /// Drops every assertion, name and term.
    pub fn start_afresh(&mut self) {
        self.stack = Stack::new(self.options, self.stack.statistics());
        self.context = Context::new(self.stack.terms_mut(), self.options.deadline);
        self.last = Last::Nothing;
    }

    pub fn time_out(&mut self) {
        (self.summary.timed_out, self.summary.undecided) = (true, true);
    }

    /// Runs a command. One that fails leaves no trace, except that it may poison its scope.
    fn run_command(&mut self, syntax: &mut Syntax) -> Result<Response, Refusal> {
        let names = self.context.trail.len();
        let parsed = syntax.parse();
        let is_parsed = parsed.is_ok();
        let refusal = match parsed.and_then(|()| self.execute(syntax)) {
            Ok(response) => return Ok(response),
            Err(refusal) => refusal,
        };
        self.context.unbind(names);
        let verb = syntax.verb();
        if verb.starts_with(b"check-sat") {
            self.last = Last::Nothing;
        }
        if let Refusal::Timeout = refusal {
            // No answer follows a timeout, so what was left undone cannot mislead.
            self.time_out();
            return match verb {
                b"get-value" => Err(refusal),
                b"check-sat" | b"check-sat-assuming" => Ok(self.unknown("timeout")),
                _ => {
                    self.last = Last::Nothing;
                    Ok(Response::Success)
                }
            };
        }
        self.summary.refused = true;
        if may_constrain(verb) {
            self.stack.poisoned = true;
            self.last = Last::Nothing;
        }
        if is_parsed
            && matches!(
                verb,
                b"declare-fun" | b"declare-const" | b"define-fun" | b"define-const"
            )
            && let Some(name) = syntax.root().items().nth(1)
            && name
                .symbol()
                .is_ok_and(|name| self.context.globals(name).is_empty())
        {
            // This fails only for names that can never be declared.
            let terms = self.stack.terms();
            let _ = self
                .context
                .bind(terms, name, Binding::Refused, Origin::Defined);
        }
        Err(refusal)
    }
}

/// Whether a command may have been meant to rule out models. What is not known may have been.
fn may_constrain(verb: &[u8]) -> bool {
    match verb {
        // Recursive definitions are axioms, and a heap restricts its sorts.
        b"define-fun-rec" | b"define-funs-rec" | b"declare-heap" => true,
        b"echo" | b"exit" | b"push" | b"pop" | b"reset" | b"reset-assertions" => false,
        b"apply" | b"display" | b"eval" | b"help" | b"simplify" => false,
        _ => !["check-", "declare-", "define-", "get-", "set-"]
            .iter()
            .any(|family| verb.starts_with(family.as_bytes())),
    }
}
