//! Running tasks on several threads. Each task has a solver of its own, so results do not depend on
//! the number of workers.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Context;

/// Room for the deepest expression that the parser lets through.
const STACK: usize = 16 << 20;

pub struct Workers<'a> {
    /// `None` for one job, or if the system has no threads to give.
    pool: Option<ThreadPool>,
    progress: &'a (dyn Fn(usize, usize) + Sync),
    done: AtomicUsize,
    started: AtomicUsize,
}

impl<'a> Workers<'a> {
    pub(super) fn new(
        context: &Context,
        progress: &'a (dyn Fn(usize, usize) + Sync),
    ) -> Workers<'a> {
        // "The first" invalid condition has a meaning only in sequence.
        let jobs = if context.options.stop_at_first {
            1
        } else {
            context.options.jobs
        };
        Workers::with_jobs(jobs.min(context.system.program.halt().0), progress)
    }

    pub fn with_jobs(jobs: usize, progress: &'a (dyn Fn(usize, usize) + Sync)) -> Workers<'a> {
        let pool = (jobs > 1).then(|| {
            ThreadPoolBuilder::new()
                .num_threads(jobs)
                .stack_size(STACK)
                .build()
                .ok()
        });
        Workers {
            pool: pool.flatten(),
            progress,
            done: AtomicUsize::new(0),
            started: AtomicUsize::new(0),
        }
    }

    /// The results, in the order of the tasks.
    pub fn map<T: Sync, R: Send>(&self, tasks: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let total = self.started.fetch_add(tasks.len(), Ordering::Relaxed) + tasks.len();
        let run = |task| {
            let result = work(task);
            (self.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, total);
            result
        };
        match &self.pool {
            Some(pool) => pool.install(|| tasks.par_iter().with_max_len(1).map(run).collect()),
            None => tasks.iter().map(run).collect(),
        }
    }
}
