//! `throng infer`.

use std::time::{Duration, Instant};

use throng::infer::{Attempt, Conclusion, infer};
use throng::prove::Options;
use throng::report::{Search, Style};
use throng::{Diagnostic, Verdict, diagnose};

use super::arguments::{Infer, Timeout};
use super::{Exit, Outcome, clock, console, files, progress};

/// Stands for a timeout that is too long for the clock.
const FOR_EVER: Duration = Duration::from_secs(1 << 30);

pub fn run(arguments: &Infer, start: Instant) -> Outcome {
    let timeout = Timeout {
        timeout: Some(arguments.timeout),
    };
    clock::set(timeout, start, || {
        console::diagnostic(&out_of_time());
        Exit::Undecided
    });
    let system = files::load(&arguments.inputs, None)?.system;
    let options = Options {
        deadline: Some(start + arguments.timeout.min(FOR_EVER)),
        ..arguments.proving.options()
    };
    let attempt = progress::showing("inferring", |_| infer(system, &options))?;
    let Attempt {
        invariants,
        system,
        proof,
        ..
    } = &attempt;
    if let Conclusion::Refuted(found) = &attempt.conclusion {
        clock::stop();
        console::warn(&diagnose::unexplained(system, proof, &options), false);
        console::print(&Search::new(system, found).to_text(console::has_colour()))?;
        return Ok(Exit::Failed);
    }
    let report = diagnose::explain(system, proof, &options)?;
    clock::stop();
    let style = |colour| Style {
        colour,
        models: true,
        suggest_infer: false,
    };
    let is_false = report.invariants.iter().any(|it| it.is_violated())
        || report.assertions.iter().any(|it| it.is_violated());
    if is_false {
        console::warn(&report, false);
        console::print(&report.to_text(style(console::has_colour())))?;
        return Ok(Exit::Failed);
    }
    if report.verdict == Verdict::Proved {
        console::warn(&report, false);
        if let Some(threads) = options.threads {
            console::print(&format!("// For `throng verify --threads {threads}`.\n"))?;
        }
        console::print(match invariants.is_empty() {
            true => "// The proof needs no further invariants.\n",
            false => invariants,
        })?;
        return Ok(Exit::Success);
    }
    let is_late = matches!(attempt.conclusion, Conclusion::OutOfTime) || report.timed_out;
    console::print(&format!(
        "// No proof was found{}. {}\n{invariants}",
        if is_late { " before time ran out" } else { "" },
        match invariants.is_empty() {
            true => "No new invariant was proved either.",
            false => "These invariants are proved all the same.\n",
        }
    ))?;
    let style = style(console::notes_have_colour());
    console::note(&report.details(style));
    console::warn(&report, false);
    console::note(&report.closing(style));
    match &attempt.conclusion {
        Conclusion::Unprovable(obstacle) => console::diagnostic(obstacle),
        _ if is_late => console::diagnostic(&out_of_time()),
        _ => {}
    }
    Ok(Exit::Undecided)
}

fn out_of_time() -> Diagnostic {
    Diagnostic::error("time ran out before a proof was found").help("`--timeout` gives it more")
}
