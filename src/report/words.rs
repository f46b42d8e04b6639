//! The sentences that the text and the HTML report share.

use std::time::Duration;

use super::schedule::Schedule;
use super::{Assertion, Failure, Invariant, Premise, Report, Search, Verdict};
use crate::explore::{Level, Violation};

/// `1 step`, `2 steps`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(super) fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

impl Report {
    /// What follows the verdict.
    pub(super) fn conclusion(&self) -> String {
        let kinds = [
            (self.invariants.len(), "invariant"),
            (self.assertions.len(), "assertion"),
        ];
        let kinds = kinds.iter().filter(|(number, _)| *number > 0);
        let all: Vec<_> = kinds.map(|(number, noun)| count(*number, noun)).collect();
        let all = all.join(" and ");
        let threads = match self.threads {
            Some(threads) => format!("for exactly {}", count(threads, "thread")),
            None => "for any number of threads".to_owned(),
        };
        if self.verdict == Verdict::Proved {
            let certified = if self.certified { ", certified" } else { "" };
            let given = if self.assumed.is_empty() {
                ""
            } else {
                ", given what was assumed"
            };
            return format!("{all}, {threads}{given}{certified}");
        }
        let groups = [
            (Verdict::Failed, "failed"),
            (Verdict::Unknown, "undecided"),
            (Verdict::Conditional, "conditional"),
            (Verdict::Proved, "proved"),
        ];
        let group = |(wanted, word)| {
            let invariants = self.invariants.iter().map(|it| it.verdict);
            let verdicts = invariants.chain(self.assertions.iter().map(|it| it.verdict));
            let number = verdicts.filter(|&it| it == wanted).count();
            (number > 0).then(|| format!("{number} {word}"))
        };
        let groups: Vec<_> = groups.into_iter().filter_map(group).collect();
        let mut parts = Vec::new();
        if !groups.is_empty() {
            parts.push(format!("{all} ({})", groups.join(", ")));
        }
        if self.threads.is_some() {
            parts.push(threads);
        }
        if self.timed_out {
            parts.push("time ran out".to_owned());
        }
        parts.join(", ")
    }

    /// What was assumed, and what each conditional verdict waits for.
    pub(super) fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        if !self.assumed.is_empty() {
            caveats.push(format!(
                "Assumed without proof: {}.",
                self.assumed.join(", ")
            ));
        }
        let is_open = |name: &&String| {
            self.invariant(name)
                .is_some_and(|it| it.verdict != Verdict::Proved)
        };
        for node in self.dependencies() {
            let open: Vec<_> = node
                .needs
                .iter()
                .filter(is_open)
                .map(String::as_str)
                .collect();
            if node.verdict == Some(Verdict::Conditional) && !open.is_empty() {
                let open = open.join(", ");
                caveats.push(format!(
                    "{} rests on what is not proved: {open}.",
                    node.name
                ));
            }
        }
        caveats
    }
}

impl Invariant {
    /// Whether support that is already written would close every failure.
    pub(super) fn needs_only_cases(&self) -> bool {
        self.failures.iter().all(|it| it.graph_case.is_some())
    }
}

impl Assertion {
    pub(super) fn title(&self) -> String {
        format!("The assertion at location {} fails", self.location)
    }
}

impl Failure {
    pub(super) fn title(&self, invariant: &str) -> String {
        match self.premise {
            Premise::Init => format!("{invariant} fails at the start (init)"),
            premise => format!(
                "{invariant} fails at location {} ({premise})",
                self.location
            ),
        }
    }

    /// What introduces the statement and the conjunct.
    pub(super) fn captions(&self) -> (String, &'static str) {
        let mover = self.model.mover.as_deref().unwrap_or_default();
        match self.premise {
            Premise::Init => (String::new(), "This is false in an initial state"),
            Premise::Own => (format!("Thread {mover} takes this step"), "and breaks"),
            Premise::Others => (
                format!("Another thread, {mover}, takes this step"),
                "and breaks",
            ),
        }
    }
}

impl Schedule {
    /// What introduces the culprit.
    pub(super) fn caption(&self) -> &'static str {
        match self.invariant {
            Some(_) => "Now this is false",
            None => "This is the step that goes wrong",
        }
    }

    /// What the run does, as a clause.
    pub(super) fn outcome(&self) -> String {
        let name = self.invariant.as_deref().unwrap_or_default();
        let what = match self.violation {
            Violation::Invariant { .. } => format!("{name} is false"),
            Violation::Assertion(at) => format!("the assertion at location {} fails", at.0),
            Violation::NullWrite(at) => format!("location {} writes through null", at.0),
            Violation::EmptySet(at) => {
                format!(
                    "location {} stores the minimum or maximum of an empty set",
                    at.0
                )
            }
        };
        if self.steps.is_empty() {
            return format!("{what} at the start");
        }
        let (steps, threads) = (
            count(self.steps.len(), "step"),
            count(self.threads, "thread"),
        );
        format!("{what} in a run of {steps} with {threads}")
    }
}

impl Search {
    /// The answer to "is my program wrong, or is my invariant too weak?".
    pub(super) fn diagnosis(&self, subject: &str) -> String {
        match &self.schedule {
            Some(schedule) => format!("This is a real bug: {}.", schedule.outcome()),
            None if self.searched.timed_out => {
                "No run found before time ran out: this may or may not be a real bug.".to_owned()
            }
            None => format!("No run found: the {subject} probably needs support."),
        }
    }

    /// The bounds of the search in one line.
    pub(super) fn extent(&self) -> String {
        let levels = &self.searched.levels;
        let states = count(levels.iter().map(|it| it.states).sum(), "state");
        let threads = count(levels.last().map_or(0, |it| it.threads), "thread");
        format!("Searched {states} with up to {threads}; `throng explore` searches further.")
    }
}

pub(super) fn bounds(level: &Level) -> String {
    let reach = if level.exhausted {
        "every state within the small domains".to_owned()
    } else {
        format!("every schedule of up to {}", count(level.depth, "step"))
    };
    format!(
        "{}: {} from {}, {reach}",
        count(level.threads, "thread"),
        count(level.states, "state"),
        count(level.initial_states, "initial state"),
    )
}
