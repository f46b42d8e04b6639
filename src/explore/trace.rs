//! Collects the states along a schedule into a [`Run`].

use super::check::Breach;
use super::config::{Config, Ranks};
use super::eval::Slot;
use super::value::{Tid, Val};
use super::{Run, RunStep, Violation};
use crate::system::state::ThreadId;
use crate::system::{Program, VarId};

pub(super) struct Trace {
    start: Config,
    /// The thread that moved, and the state after it.
    steps: Vec<(Tid, Config)>,
}

impl Trace {
    pub fn new(start: Config) -> Trace {
        Trace {
            start,
            steps: Vec::new(),
        }
    }

    pub fn last(&self) -> &Config {
        self.steps.last().map_or(&self.start, |step| &step.1)
    }

    fn configs(&mut self) -> impl Iterator<Item = &mut Config> {
        std::iter::once(&mut self.start).chain(self.steps.iter_mut().map(|step| &mut step.1))
    }

    /// `settled` is the last state with values for more locals, which they then had all along.
    pub fn settle(&mut self, settled: &Config) {
        for (index, thread) in settled.threads.iter().enumerate() {
            for (variable, value) in thread.locals.iter().enumerate() {
                let slot = Slot::Local(Tid::new(index), VarId(variable));
                if self.last().get(slot) != value {
                    self.configs().for_each(|it| it.set(slot, value.clone()));
                }
            }
        }
    }

    pub fn push(&mut self, mover: Tid, after: Config) {
        self.steps.push((mover, after));
    }

    /// Ends with a violation in the last state, or in the step that `failing` takes from it.
    pub fn finish(mut self, program: &Program, breach: Breach, failing: Option<Tid>) -> Run {
        self.settle(&breach.config);
        if let Some(mover) = failing {
            self.push(mover, breach.config);
        }
        let mut violation = breach.violation;
        let bound = match &mut violation {
            Violation::Invariant { bound, .. } => bound.as_mut_slice(),
            _ => &mut [],
        };

        let mut ranks = Ranks::default();
        let mut note = |atom: &Val| ranks.note(atom);
        self.configs().for_each(|config| config.atoms(&mut note));
        bound.iter().for_each(|it| Val::from(it).atoms(&mut note));
        let renaming = ranks.renaming(1);
        self.configs().for_each(|config| config.rename(&renaming));
        for value in bound {
            if let Some(renamed) = Val::from(&*value).map(&renaming).plain() {
                *value = renamed;
            }
        }

        let before = std::iter::once(&self.start).chain(self.steps.iter().map(|step| &step.1));
        let steps = (self.steps.iter().zip(before)).map(|((mover, after), before)| RunStep {
            thread: ThreadId(mover.index()),
            location: before.thread(*mover).location,
            after: after.plain(program),
        });
        Run {
            violation,
            start: self.start.plain(program),
            steps: steps.collect(),
        }
    }
}
