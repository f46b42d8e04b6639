//! The reports that a terminal shows.

mod page;
mod states;

use std::fmt;

use page::{Align, BAD, BOLD, DIM, NOTE, PLAIN, Page, paint_for};

use super::error_cell;
use super::scene::{Draft, Scene};
use super::words::{bounds, count, duration, listing};
use super::{Assertion, Failure, Invariant, Report, Search, Verdict};
use crate::system::Formula;
use crate::system::state::Value;

/// What a long report draws in full. The JSON has everything.
const MODELS: usize = 8;
const MODELS_PER_INVARIANT: usize = 2;
const SCHEDULES: usize = 2;
const LISTED_PER_INVARIANT: usize = 12;

/// How to write a report.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: bool,
    /// Draw counter-models and schedules.
    pub models: bool,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(Style {
            colour: false,
            models: true,
        }))
    }
}

impl Report {
    #[doc(hidden)]
    pub fn to_text(&self, style: Style) -> String {
        self.details(style) + &self.closing(style)
    }

    /// The tables and the failures.
    #[doc(hidden)]
    pub fn details(&self, style: Style) -> String {
        let is_false = |verdict, is_violated| verdict == Verdict::Conditional && is_violated;
        let invariants = self
            .invariants
            .iter()
            .filter(|it| is_false(it.verdict, it.is_violated()));
        let assertions = self
            .assertions
            .iter()
            .filter(|it| is_false(it.verdict, it.is_violated()));
        let consequences: Vec<_> = (invariants.map(|it| (it.name.clone(), &it.search)))
            .chain(assertions.map(|it| (it.name(), &it.search)))
            .filter_map(|(name, search)| Some((name, search.as_ref()?)))
            .collect();
        // One schedule is kept for the first of those, which is usually the goal.
        let kept = usize::from(style.models && !consequences.is_empty());
        let mut writer = Writer {
            page: Page::new(style.colour),
            models: if style.models { MODELS } else { 0 },
            schedules: if style.models { SCHEDULES - kept } else { 0 },
            undrawn: 0,
        };
        writer.summary(self);
        let failed = self.invariants.iter().filter(|it| !it.failures.is_empty());
        failed.for_each(|row| writer.invariant(row));
        let failed = self
            .assertions
            .iter()
            .filter(|it| it.verdict == Verdict::Failed);
        failed.for_each(|row| writer.assertion(row));
        writer.schedules = kept;
        writer.consequences(&consequences);

        let page = &mut writer.page;
        page.gap();
        if style.models && writer.undrawn > 0 {
            let more = count(writer.undrawn, "more counter-model");
            page.line(0, &format!("Not drawn: {more}; see --json or --html."));
        }
        writer.page.text
    }

    /// The verdict, after what qualifies it.
    #[doc(hidden)]
    pub fn closing(&self, style: Style) -> String {
        let mut page = Page::new(style.colour);
        self.caveats().iter().for_each(|it| page.line(0, it));
        let verdict = page.paint(&self.verdict.to_string(), paint_for(self.verdict));
        page.line(0, &format!("{verdict}: {}", self.conclusion()));
        page.text
    }
}

/// A page, and what may still be drawn on it.
struct Writer {
    page: Page,
    models: usize,
    schedules: usize,
    undrawn: usize,
}

impl Writer {
    fn summary(&mut self, report: &Report) {
        use Align::{Left, Right};
        let heading = |titles: &[&str]| titles.iter().map(|&it| (it.to_owned(), BOLD)).collect();
        let verdict = |verdict: Verdict| (verdict.to_string(), paint_for(verdict));
        if !report.invariants.is_empty() {
            let mut rows = vec![heading(&[
                "invariant",
                "index",
                "conditions",
                "by position",
                "by solver",
                "time",
                "verdict",
            ])];
            for row in &report.invariants {
                let numbers = [row.index, row.conditions, row.by_position, row.by_solver];
                let mut entries = vec![(row.name.clone(), PLAIN)];
                entries.extend(numbers.map(|it| (it.to_string(), PLAIN)));
                // A fixed width keeps the layout the same from run to run.
                entries.push((format!("{:>8}", duration(row.time)), DIM));
                entries.push(verdict(row.verdict));
                rows.push(entries);
            }
            self.page
                .table(0, &[Left, Right, Right, Right, Right, Right, Left], &rows);
        }
        if !report.assertions.is_empty() {
            let mut rows = vec![heading(&["assertion", "location", "line", "verdict"])];
            rows.extend(report.assertions.iter().map(|row| {
                vec![
                    (row.statement.one_line(48), PLAIN),
                    (row.location.to_string(), PLAIN),
                    (row.statement.line.to_string(), PLAIN),
                    verdict(row.verdict),
                ]
            }));
            self.page.gap();
            self.page.table(0, &[Left, Right, Right, Left], &rows);
        }
    }

    fn invariant(&mut self, row: &Invariant) {
        let drawn = row
            .failures
            .len()
            .min(MODELS_PER_INVARIANT)
            .min(self.models);
        let failures = row.failures_to_show();
        let (drawn, listed) = failures.split_at(drawn);
        self.models -= drawn.len();
        self.undrawn += listed.len();
        drawn.iter().for_each(|it| self.failure(&row.name, it));
        if !listed.is_empty() {
            let also = if drawn.is_empty() { "" } else { " also" };
            self.page.gap();
            self.page
                .painted(0, &format!("{}{also} fails at", row.name), BAD);
            self.list(listed);
        }

        // The counter-model of the initial condition is its own run.
        let is_drawn = drawn.first().is_some_and(|it| it.statement.is_none());
        if let Some(search) = &row.search {
            self.diagnosis(search, "invariant", is_drawn);
        }
        if row.is_violated() {
            return;
        }
        let mut cases = row
            .failures
            .iter()
            .filter_map(|it| it.graph_case.as_ref())
            .peekable();
        if cases.peek().is_some() {
            let which = if row.needs_only_cases() {
                "this"
            } else {
                "part of this"
            };
            self.page.line(2, &format!(
                "Invariants that are already written close {which}. In the graph, add to the cases of {}:",
                row.name
            ));
            cases.for_each(|case| self.page.painted(4, &format!("{case};"), BOLD));
        }
        if !row.needs_only_cases() {
            self.page
                .line(2, "`throng infer` looks for the missing invariants.");
        }
    }

    fn failure(&mut self, invariant: &str, failure: &Failure) {
        let (step, conjunct) = failure.captions();
        self.page.gap();
        self.page.painted(0, &failure.title(invariant), BAD);
        if let Some(statement) = &failure.statement {
            self.page.excerpt(&step, statement);
        }
        self.page.excerpt(conjunct, &failure.conjunct);
        self.page.model(&failure.model);
    }

    fn list(&mut self, failures: &[&Failure]) {
        let row = |it: &&Failure| {
            let step = it
                .statement
                .as_ref()
                .map_or("the start".to_owned(), |statement| {
                    format!("line {}: {}", statement.line, statement.one_line(36))
                });
            vec![
                (format!("location {} ({})", it.location, it.premise), PLAIN),
                (step, PLAIN),
                (
                    format!("breaks {}:{}", it.conjunct.file, it.conjunct.line),
                    DIM,
                ),
            ]
        };
        let rows: Vec<_> = failures
            .iter()
            .take(LISTED_PER_INVARIANT)
            .map(row)
            .collect();
        self.page.table(2, &[Align::Left; 3], &rows);
        if failures.len() > rows.len() {
            self.page
                .line(2, &format!("and {} more", failures.len() - rows.len()));
        }
    }

    fn assertion(&mut self, row: &Assertion) {
        self.page.gap();
        self.page.painted(0, &row.title(), BAD);
        self.page
            .excerpt("The invariants do not imply", &row.statement);
        match &row.model {
            Some(model) if self.models > 0 => {
                self.models -= 1;
                self.page.model(model);
            }
            _ => self.undrawn += 1,
        }
        if let Some(search) = &row.search {
            self.diagnosis(search, "assertion", false);
        }
        if !row.is_violated() {
            self.page
                .line(2, "`throng infer` looks for the missing invariants.");
        }
    }

    /// What has no invalid condition of its own, and is false because its support is.
    fn consequences(&mut self, violated: &[(String, &Search)]) {
        let Some(((name, search), others)) = violated.split_first() else {
            return;
        };
        self.page.gap();
        let title = format!("With its support false, {name} is false too");
        self.page.painted(0, &title, BAD);
        self.diagnosis(search, "invariant", false);
        if !others.is_empty() {
            let others: Vec<_> = others.iter().map(|it| it.0.clone()).collect();
            self.page.gap();
            self.page
                .line(2, &format!("Runs also violate {}.", listing(&others)));
        }
    }

    fn diagnosis(&mut self, search: &Search, subject: &str, is_drawn: bool) {
        self.page.gap();
        let paint = if search.schedule.is_some() { BAD } else { NOTE };
        self.page.painted(2, &search.diagnosis(subject), paint);
        match &search.schedule {
            None => self.page.line(2, &search.extent()),
            Some(_) if is_drawn => {}
            Some(schedule) if self.schedules > 0 => {
                self.schedules -= 1;
                self.page.schedule(schedule);
            }
            Some(schedule) => {
                let only = schedule
                    .invariant
                    .as_ref()
                    .map(|name| format!(" --only {name}"));
                let only = only.unwrap_or_default();
                self.page
                    .line(2, &format!("`throng explore{only}` shows a schedule."));
            }
        }
    }
}

impl Search {
    pub fn to_text(&self, colour: bool) -> String {
        let mut page = Page::new(colour);
        if let Some(schedule) = &self.schedule {
            page.line(
                0,
                &format!("{}: {}", page.paint("violated", BAD), schedule.outcome()),
            );
            page.schedule(schedule);
            return page.text;
        }
        let when = if self.searched.timed_out {
            " before time ran out"
        } else {
            ""
        };
        let verdict = page.paint("none found", NOTE);
        page.line(
            0,
            &format!("{verdict}: no violation{when}, which is not a proof"),
        );
        let levels = self.searched.levels.iter();
        levels
            .filter(|it| it.states > 0 || !self.searched.timed_out)
            .for_each(|it| page.line(2, &bounds(it)));
        page.text
    }
}

/// The model of a stand-alone formula: one line for each variable, and the heaps.
pub fn assignment(formula: &Formula, values: &[Value]) -> String {
    let mut draft = Draft::default();
    draft.bind(&formula.variables, values);
    let mut drafts = [draft];
    let read = error_cell::fields_read(&[&formula.body], &[], values);
    Draft::reveal_error_cell(&mut drafts, &read);
    let mut page = Page::new(false);
    for scene in Scene::sequence(Vec::new(), &drafts) {
        for binding in &scene.bindings {
            page.line(2, &format!("{} = {}", binding.label, binding.text));
        }
        page.heaps(2, "", &scene);
    }
    page.text
}
