//! The loop that reads a command, runs it and writes the response.

use std::io::BufRead;

use super::config::Config;
use super::context::Context;
use super::damage::may_constrain;
use super::options::Settings;
use super::output::Output;
use super::reader::{Read, Reader};
use super::refusal::Refusal;
use super::response::Response;
use super::stack::Stack;
use super::syntax::Syntax;
use super::{Error, Summary};
use crate::model::Model;
use crate::search::{Options, Statistics};
use crate::term::Term;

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
    pub config: Config,
    pub settings: Settings,
    pub stack: Stack,
    pub context: Context,
    pub last: Last,
    pub summary: Summary,
}

pub(super) fn run(
    input: &mut dyn BufRead,
    output: &mut dyn Output,
    config: &Config,
) -> Result<Summary, Error> {
    let mut session = Session::new(config);
    let mut reader = Reader::new(input, config.deadline);
    let mut syntax = Syntax::default();
    loop {
        match reader.next(&mut syntax.text)? {
            Read::Text => {}
            Read::End => break,
            Read::Timeout => {
                if !matches!(session.last, Last::Unknown("timeout")) {
                    say(output, "unknown".to_owned())?;
                }
                session.time_out();
                break;
            }
        }
        // `reset` turns the option off, but whoever turned it on waits for a response.
        let resets_loudly = session.settings.print_success;
        let result = session.run_command(&mut syntax, output);
        let loud = session.settings.print_success || (resets_loudly && syntax.verb() == b"reset");
        match result {
            Ok(Response::Text(text)) => say(output, text)?,
            Ok(Response::Unsupported) | Err(Refusal::Unsupported) => {
                say(output, "unsupported".to_owned())?
            }
            Ok(response @ (Response::Success | Response::Exit)) => {
                if loud {
                    say(output, "success".to_owned())?;
                }
                if let Response::Exit = response {
                    break;
                }
            }
            Err(Refusal::Error(offset, message)) => {
                let at = reader.start.after(&syntax.text[..offset as usize]);
                say(
                    output,
                    error(&format!("line {} column {}: {message}", at.line, at.column)),
                )?;
            }
            Err(Refusal::Timeout) => say(output, error("time ran out"))?,
            Err(Refusal::Internal(cause)) => {
                say(output, error(&cause.to_string()))?;
                return Err(Error::Internal(cause.0));
            }
        }
    }
    session.summary.statistics = session.stack.statistics();
    Ok(session.summary)
}

fn say(output: &mut dyn Output, mut line: String) -> Result<(), Error> {
    line.push('\n');
    let written = output.write_all(line.as_bytes());
    written.and_then(|()| output.flush()).map_err(Error::Write)
}

/// An error response. Clients read it as one line.
fn error(message: &str) -> String {
    let message = message.replace('"', "\"\"").replace(char::is_control, " ");
    format!("(error \"{message}\")")
}

impl Session {
    fn new(config: &Config) -> Session {
        let mut stack = new_stack(config, Statistics::default());
        Session {
            config: *config,
            settings: Settings::new(config),
            context: Context::new(stack.terms_mut(), config.deadline),
            stack,
            last: Last::Nothing,
            summary: Summary::default(),
        }
    }

    /// Drops every assertion, name and term.
    pub fn start_afresh(&mut self) {
        self.stack = new_stack(&self.config, self.stack.statistics());
        self.context = Context::new(self.stack.terms_mut(), self.config.deadline);
        self.last = Last::Nothing;
    }

    pub fn time_out(&mut self) {
        (self.summary.timed_out, self.summary.undecided) = (true, true);
    }

    /// Runs a command. One that fails leaves no trace, except that it may poison its scope.
    fn run_command(
        &mut self,
        syntax: &mut Syntax,
        output: &mut dyn Output,
    ) -> Result<Response, Refusal> {
        let names = self.context.trail.len();
        let parsed = syntax.parse();
        let is_parsed = parsed.is_ok();
        let refusal = match parsed.and_then(|()| self.execute(syntax, output)) {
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
        let command = is_parsed.then(|| syntax.root());
        self.stack.misread |= !self.context.contain(self.stack.terms(), verb, command);
        Err(refusal)
    }
}

fn new_stack(config: &Config, retired: Statistics) -> Stack {
    let options = Options {
        deadline: config.deadline,
        certify: config.certify,
    };
    Stack::new(options, retired)
}
