//! Progress on a terminal, for work that takes more than a second.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError::Timeout};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

const QUIET: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(100);

/// Runs `work`, which may say how many tasks are done, and how many there are.
pub fn showing<T>(
    activity: &'static str,
    work: impl FnOnce(&(dyn Fn(usize, usize) + Sync)) -> T,
) -> T {
    if !io::stderr().is_terminal() {
        return work(&|_, _| {});
    }
    let (done, total) = (&AtomicU64::new(0), &AtomicU64::new(0));
    thread::scope(|scope| {
        // Dropping the sender, by a return or a panic, ends the drawing.
        let (_working, finished) = mpsc::channel::<()>();
        let draw = move || {
            if finished.recv_timeout(QUIET) != Err(Timeout) {
                return;
            }
            let bar = ProgressBar::new(0)
                .with_message(activity)
                .with_elapsed(QUIET);
            loop {
                let template = match total.load(Relaxed) {
                    0 => "{spinner} {msg} {elapsed}",
                    _ => "{spinner} {msg} {bar:30} {pos}/{len} {elapsed}",
                };
                if let Ok(style) = ProgressStyle::with_template(template) {
                    bar.set_style(style);
                }
                bar.set_length(total.load(Relaxed));
                bar.set_position(done.load(Relaxed));
                bar.tick();
                if finished.recv_timeout(FRAME) != Err(Timeout) {
                    return bar.finish_and_clear();
                }
            }
        };
        // The work goes on without a bar if there is no thread to draw it.
        let _ = thread::Builder::new().spawn_scoped(scope, draw);
        work(&|so_far, in_all| {
            done.store(so_far as u64, Relaxed);
            total.store(in_all as u64, Relaxed);
        })
    })
}
