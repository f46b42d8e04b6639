//! The searches behind a `linearizable` goal: for a bad history, and for a run that breaks a rule.

mod explanations;
mod independence;
mod movers;
mod relevance;
mod search;
mod starts;
mod steps;

use super::domain::Domains;
use super::events::goal;
use super::limits::Budget;
use super::liveness::Liveness;
use super::step::Interpreter;
use super::symmetry::Symmetry;
use super::{Exploration, History, HistoryLevel, Limits, Run, Searched};
use crate::system::System;
use crate::system::state::State;
use independence::{ElementUse, element_use};
use movers::Movers;
use relevance::Relevance;
use search::{Prices, Search};
use starts::starts;
use steps::Stepper;

/// Looks for a history that no order of its calls explains, in a system that has a `linearizable`
/// goal. The abstraction is read only in the first state.
pub fn bad_history(system: &System, initial: &[State], limits: &Limits) -> Exploration {
    let limits = &alone(limits, false);
    let searcher = Searcher::new(system, initial, limits);
    let mut found = searcher.widening(First::Any);
    let history = |found: &Exploration| found.run.as_ref()?.violation.history().cloned();
    // A history from empty contents cannot be the abstraction's fault.
    if history(&found).is_some_and(|it| !it.first.is_empty()) {
        let empty = searcher.widening(First::Empty);
        if empty.run.is_some() {
            found = empty;
        }
    }
    if let (Some(history), Some(level)) = (history(&found), found.searched.histories.last()) {
        found.run = searcher.shorter(&history, level.threads).or(found.run);
    }
    found
}

/// Looks for a run that breaks a rule of the proof, in a system that has a `linearizable` goal.
/// That is a [`BrokenRule`](super::Violation::BrokenRule), unless its history is bad too.
pub fn broken_rule(system: &System, initial: &[State], limits: &Limits) -> Exploration {
    // A rule breaks as soon as the harm is done, so it takes less to see that.
    let limits = Limits {
        history_work: limits.history_work / 4,
        ..alone(limits, true)
    };
    Searcher::new(system, initial, &limits).widening(First::Any)
}

/// The limits of a search that looks for nothing else.
fn alone(limits: &Limits, monitors: bool) -> Limits {
    Limits {
        invariants: Vec::new(),
        assertions: false,
        monitors,
        ..limits.clone()
    }
}

/// The first contents that are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum First {
    Any,
    Empty,
}

struct Searcher<'a> {
    initial: &'a [State],
    limits: &'a Limits,
    relevance: Relevance<'a>,
    liveness: Liveness,
    movers: Movers,
    element_use: ElementUse,
}

impl<'a> Searcher<'a> {
    fn new(system: &'a System, initial: &'a [State], limits: &'a Limits) -> Searcher<'a> {
        let program = &system.program;
        let abstraction = limits.monitors.then(|| &goal(program).contents);
        let relevance = Relevance::new(program, abstraction);
        let is_kept = |it| relevance.has(it) || program.variable(it).is_monitor();
        Searcher {
            initial,
            limits,
            relevance,
            liveness: Liveness::new(system, limits).with_only(is_kept),
            movers: Movers::new(relevance),
            element_use: element_use(relevance),
        }
    }

    /// Searches with one thread, then two, and so on.
    fn widening(&self, first: First) -> Exploration {
        let (mut searched, mut run) = (Searched::default(), None);
        for threads in self.limits.thread_counts() {
            let budget = Budget::new(self.limits.history_work_for(threads), self.limits.deadline);
            if let Some((found, level)) = self.search(threads, first, Prices::DEEP, &budget) {
                searched.histories.push(level);
                (run, searched.timed_out) = (found, budget.timed_out());
            }
            if run.is_some() || searched.timed_out {
                break;
            }
        }
        Exploration { run, searched }
    }

    /// A run with as many threads, and with the fewest calls if that is fewer than a history has.
    fn shorter(&self, history: &History, threads: usize) -> Option<Run> {
        let first = match history.first.is_empty() {
            true => First::Empty,
            false => First::Any,
        };
        let work = self.limits.history_work_for(threads) / 2;
        let budget = Budget::new(work, self.limits.deadline);
        let prices = Prices::short(history.calls.len() - 1);
        self.search(threads, first, prices, &budget)?.0
    }

    /// `None` if there is no such start.
    fn search(
        &self,
        threads: usize,
        first: First,
        mut prices: Prices,
        budget: &Budget,
    ) -> Option<(Option<Run>, HistoryLevel)> {
        let program = self.relevance.program;
        let domains = &Domains::new(program, &self.liveness);
        let mut starts = starts(domains, self.initial, threads, self.limits);
        starts.retain(|it| first == First::Any || it.contents.is_empty());
        let stepper = Stepper {
            interpreter: Interpreter {
                program,
                assertions: false,
                stray_returns: false,
                budget: Some(budget),
            },
            domains,
            element_use: self.element_use,
        };
        let mut symmetry = Symmetry::new(program).with_only(|it| self.relevance.has(it));
        symmetry.renames_elements = self.element_use != ElementUse::Ordered;
        if self.element_use == ElementUse::Copied {
            // There is no choice of elements to keep small.
            prices.element = 0;
        }
        let search = Search::new(stepper, &self.movers, symmetry, budget, prices);
        (!starts.is_empty()).then(|| search.run(&starts, threads))
    }
}
