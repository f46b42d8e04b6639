//! `throng verify`.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Instant;

use throng::prove::Options;
use throng::report::Style;
use throng::{Diagnostic, Report, Verdict, Warning, WarningKind, diagnose};

use super::arguments::Verify;
use super::files::{self, Loaded};
use super::{Exit, Outcome, clock, console, progress};

pub fn run(arguments: &Verify, start: Instant) -> Outcome {
    let json = arguments.json;
    clock::set(arguments.timeout, start, move || {
        let _ = console::print(&render(&Report::out_of_time(), json, true));
    });
    let loaded = files::load(&arguments.inputs, arguments.graph.graph.as_deref())?;
    let options = Options {
        deadline: arguments.timeout.deadline(start),
        ..options(arguments, &loaded)?
    };
    prove(arguments, &loaded, &options, true)
}

pub fn options(arguments: &Verify, loaded: &Loaded) -> Result<Options, Diagnostic> {
    let defaults = Options::default();
    Ok(Options {
        only: loaded.named(&arguments.only)?,
        assume_support: arguments.graph.assume_support,
        threads: arguments.threads,
        support: arguments.support.map_or(defaults.support, Into::into),
        certify: arguments.certify,
        jobs: arguments.jobs.unwrap_or_else(cores),
        ..defaults
    })
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

pub fn prove(arguments: &Verify, loaded: &Loaded, options: &Options, models: bool) -> Outcome {
    let outputs = arguments.emit_graph.iter().chain(&arguments.html);
    loaded.check_outputs(&outputs.map(PathBuf::as_path).collect::<Vec<_>>())?;
    let report = progress::showing("proving", |tick| {
        diagnose::verify(loaded.system, options, tick)
    })?;
    clock::stop();

    warn(&report.warnings, arguments.deny_warnings);
    // The verdict is worth printing even if a file cannot be written after all.
    let written = write_files(arguments, &report);
    let mut text = render(&report, arguments.json, models);
    let unneeded = report.unneeded();
    if arguments.emit_graph.is_some() && !arguments.json && !unneeded.is_empty() {
        text.push_str(&format!(
            "Needed by nothing else: {}.\n",
            unneeded.join(", ")
        ));
    }
    console::print(&text)?;
    if arguments.stats {
        console::note(&report.statistics().to_string());
    }
    written?;

    if arguments.deny_warnings && !report.warnings.is_empty() {
        console::diagnostic(&Diagnostic::error(
            "warnings are errors under `--deny-warnings`",
        ));
        return Ok(Exit::Failed);
    }
    Ok(match report.verdict {
        Verdict::Proved => Exit::Success,
        Verdict::Failed => Exit::Failed,
        _ => Exit::Undecided,
    })
}

/// A proof that fails leaves every pointer unproved, and all those warnings would bury the failure.
fn warn(warnings: &[Warning], in_full: bool) {
    const SHOWN: usize = 3;
    let mut pointers = 0;
    let mut lines = Vec::new();
    for warning in warnings {
        let is_pointer = matches!(warning.kind, WarningKind::NullRead | WarningKind::NullWrite);
        pointers += usize::from(is_pointer);
        if in_full || !is_pointer || pointers <= SHOWN {
            console::diagnostic(&warning.diagnostic);
        } else {
            lines.extend(warning.diagnostic.line().map(|it| it.to_string()));
        }
    }
    lines.dedup();
    if !lines.is_empty() {
        let (place, lines) = (
            if lines.len() == 1 { "line" } else { "lines" },
            lines.join(", "),
        );
        let more = Diagnostic::warning(format!("a pointer may also be null on {place} {lines}"));
        console::diagnostic(&more.help("`--deny-warnings` and `--json` show each of these"));
    }
}

fn render(report: &Report, json: bool, models: bool) -> String {
    if json {
        return report.to_json();
    }
    report.to_text(Style {
        colour: console::has_colour(),
        models,
    })
}

fn write_files(arguments: &Verify, report: &Report) -> Result<(), Diagnostic> {
    let graph = |path: &Path| match files::has_extension(path, "dot") {
        true => report.to_dot(),
        false => report.to_graph(),
    };
    if let Some(path) = &arguments.emit_graph {
        files::write(path, &graph(path))?;
    }
    if let Some(path) = &arguments.html {
        files::write(path, &report.to_html())?;
    }
    Ok(())
}
