//! A history as text: a line for each thread, and an interval for each call.

use super::page::{BAD, BOLD, DIM, NOTE, PLAIN, Page};
use crate::report::history::Timeline;
use crate::report::history::layout::{Band, Bar, bands};

/// The columns after which a history goes on below. With its margin it fills a line of 80.
const WIDTH: usize = 70;
const AXIS: &str = "step";

impl Page {
    pub(super) fn history(&mut self, history: &Timeline) {
        self.gap();
        self.line(2, &history.caption);
        if history.calls.is_empty() {
            self.line(4, "has no call.");
        }
        for band in bands(&history.calls, WIDTH) {
            self.band(&band);
            self.gap();
        }
        self.painted(2, &history.explanation, BOLD);
        for doubt in &history.doubts {
            self.painted(2, doubt, NOTE);
        }
    }

    fn band(&mut self, band: &Band<'_>) {
        let mut numbers = String::new();
        for &(column, step) in &band.ticks {
            numbers = format!("{numbers:column$}{step}");
        }
        self.painted(4, &format!("{AXIS}  {numbers}"), DIM);
        for lane in &band.lanes {
            let (mut line, mut column) = (format!("{:1$}  ", lane[0].call.name, AXIS.len()), 0);
            for bar in lane {
                let paint = if bar.call.is_wrong { BAD } else { PLAIN };
                line.push_str(&" ".repeat(bar.left - column));
                line.push_str(&self.paint(&interval(bar), paint));
                column = bar.right + 1;
            }
            self.line(4, &line);
        }
    }
}

/// `├─ pop() → 1 ─┤`, with `┄` at an end that lies elsewhere or nowhere.
fn interval(bar: &Bar<'_>) -> String {
    let (label, inner) = (format!(" {} ", bar.call.label), bar.right - bar.left - 1);
    let left = if bar.starts { '├' } else { '┄' };
    let right = if bar.returns { '┤' } else { '┄' };
    format!("{left}{label:─^inner$}{right}")
}
