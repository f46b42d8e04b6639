//! Lines, tables and colours for a terminal.

use anstyle::{AnsiColor, Style as Paint};

use crate::report::{Excerpt, Verdict};

pub(super) const PLAIN: Paint = Paint::new();
pub(super) const BOLD: Paint = Paint::new().bold();
pub(super) const DIM: Paint = Paint::new().dimmed();
pub(super) const BAD: Paint = AnsiColor::Red.on_default().bold();
pub(super) const GOOD: Paint = AnsiColor::Green.on_default().bold();
pub(super) const NOTE: Paint = AnsiColor::Yellow.on_default().bold();

/// The lines that are shown of a statement or a conjunct.
const EXCERPT_LINES: usize = 10;
/// A longer entry sticks out of its column, and does not widen it.
const COLUMN_WIDTH: usize = 48;

pub(super) fn paint_for(verdict: Verdict) -> Paint {
    match verdict {
        Verdict::Proved => GOOD,
        Verdict::Failed => BAD,
        Verdict::Conditional | Verdict::Unknown => NOTE,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Align {
    Left,
    Right,
}

pub(super) type TableRow = Vec<(String, Paint)>;

pub(super) struct Page {
    pub text: String,
    colour: bool,
}

impl Page {
    pub fn new(colour: bool) -> Page {
        Page {
            text: String::new(),
            colour,
        }
    }

    pub fn paint(&self, text: &str, paint: Paint) -> String {
        if self.colour && !text.is_empty() {
            format!("{paint}{text}{paint:#}")
        } else {
            text.to_owned()
        }
    }

    pub fn line(&mut self, indent: usize, text: &str) {
        self.text
            .push_str(format!("{:indent$}{text}", "").trim_end());
        self.text.push('\n');
    }

    pub fn painted(&mut self, indent: usize, text: &str, paint: Paint) {
        self.line(indent, &self.paint(text, paint));
    }

    /// One empty line, however often it is asked for.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn table(&mut self, indent: usize, columns: &[Align], rows: &[TableRow]) {
        let width = |column: usize| {
            let entries = rows.iter().filter_map(|row| row.get(column));
            let widths = entries.map(|(text, _)| text.chars().count());
            widths.filter(|&it| it <= COLUMN_WIDTH).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..columns.len()).map(width).collect();
        for row in rows {
            let mut line = String::new();
            for (((text, paint), align), width) in row.iter().zip(columns).zip(&widths) {
                let fill = " ".repeat(width.saturating_sub(text.chars().count()));
                let text = self.paint(text, *paint);
                line.push_str(&match align {
                    Align::Left => format!("{text}{fill}  "),
                    Align::Right => format!("{fill}{text}  "),
                });
            }
            self.line(indent, &line);
        }
    }

    pub fn excerpt(&mut self, caption: &str, excerpt: &Excerpt) {
        let place = self.paint(&format!("({}:{})", excerpt.file, excerpt.line), DIM);
        self.line(2, &format!("{caption} {place}"));
        for (index, text) in excerpt.text.lines().enumerate().take(EXCERPT_LINES + 1) {
            let text = if index < EXCERPT_LINES { text } else { "…" };
            let margin = self.paint(&format!("{:>4} |", excerpt.line + index), DIM);
            self.line(2, &format!("{margin} {text}"));
        }
    }
}
