//! `throng infer`.

use std::time::{Duration, Instant};

use throng::infer::{Attempt, Inference, infer};
use throng::prove::Options;
use throng::report::{Search, Style};
use throng::{Diagnostic, Verdict, diagnose};

use super::arguments::{Infer, Timeout};
use super::{Exit, Outcome, clock, console, files, progress, verify};

/// Stands for a timeout that is too long for the clock.
const FOR_EVER: Duration = Duration::from_secs(1 << 30);

pub fn run(arguments: &Infer, start: Instant) -> Outcome {
    let timeout = Timeout {
        timeout: Some(arguments.timeout),
    };
    clock::set(timeout, start, || {
        console::diagnostic(&Diagnostic::error("time ran out before a proof was found"));
        Exit::Undecided
    });
    let system = files::load(&arguments.inputs, None)?.system;
    console::warn_of_precedence(system);
    let (jobs, deadline) = (verify::cores(), start + arguments.timeout.min(FOR_EVER));
    let colour = console::notes_have_colour();

    let Attempt {
        invariants,
        system,
        proof,
        obstacle,
    } = match progress::showing("inferring", |_| infer(system, jobs, deadline))? {
        Inference::Attempted(attempt) => *attempt,
        Inference::Refuted(found) => {
            clock::stop();
            console::print(&Search::new(system, &found).to_text(console::has_colour()))?;
            return Ok(Exit::Failed);
        }
    };
    let options = Options {
        deadline: Some(deadline),
        ..Options::default()
    };
    let report = diagnose::explain(&system, &proof, &options);
    clock::stop();
    let text = |colour| {
        let models = true;
        report.to_text(Style { colour, models })
    };
    let is_false = report.invariants.iter().any(|it| it.is_violated())
        || report.assertions.iter().any(|it| it.is_violated());
    if is_false {
        console::print(&text(console::has_colour()))?;
        return Ok(Exit::Failed);
    }
    if report.verdict == Verdict::Proved {
        console::print(match invariants.is_empty() {
            true => "// The proof needs no further invariants.\n",
            false => &invariants,
        })?;
        return Ok(Exit::Success);
    }
    console::print(&format!(
        "// No proof was found. {}\n{invariants}",
        match invariants.is_empty() {
            true => "No new invariant was proved either.",
            false => "These invariants are proved all the same.\n",
        }
    ))?;
    console::note(&text(colour));
    obstacle.iter().for_each(console::diagnostic);
    Ok(Exit::Undecided)
}
