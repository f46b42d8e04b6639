//! Counter-models and schedules as text.

use super::page::{Align, DIM, NOTE, PLAIN, Page};
use crate::report::model::{Model, Row};
use crate::report::scene::{Form, Heap, Node, Scene};
use crate::report::schedule::Schedule;

/// Where a long list or map goes on to the next line.
const LIST_WIDTH: usize = 90;
/// The characters that a schedule shows of a statement.
const STATEMENT_WIDTH: usize = 44;

impl Page {
    pub(super) fn model(&mut self, model: &Model) {
        self.gap();
        model.roll.iter().for_each(|roll| self.line(4, roll));
        let Some(after) = &model.after else {
            return self.state(4, &model.before);
        };
        let heading = ["", "before", "after"].map(|it| (it.to_owned(), DIM));
        let row = |row: Row| {
            let (mark, paint) = if row.changed {
                (" *", NOTE)
            } else {
                ("", PLAIN)
            };
            vec![
                (row.label, PLAIN),
                (row.before, PLAIN),
                (row.after + mark, paint),
            ]
        };
        let mut rows = vec![heading.to_vec()];
        rows.extend(model.rows().into_iter().map(row));
        self.table(4, &[Align::Left; 3], &rows);
        self.gap();
        let has_new_cells = model.before.cells().count() != after.cells().count();
        if has_new_cells || after.cells().any(|node| node.changed) {
            self.heaps(4, " before", &model.before);
            self.heaps(4, " after ", after);
        } else {
            self.heaps(4, "", &model.before);
        }
    }

    /// One line for the globals, one for each thread, one for each map, and the heap.
    pub(super) fn state(&mut self, indent: usize, scene: &Scene) {
        let is_entry = |row: &Row| matches!(row.form, Form::Entry(_));
        let share_a_line = |a: &Row, b: &Row| {
            a.owner == b.owner && (a.form == b.form || !is_entry(a) && !is_entry(b))
        };
        for group in scene.rows().chunk_by(share_a_line) {
            let mut line = String::new();
            for row in group {
                let text = row.form.join(&row.label, &row.after);
                let width = line.chars().count() + text.chars().count();
                if !line.is_empty() && is_entry(row) && width > LIST_WIDTH {
                    self.line(indent, &format!("{line},"));
                    line = "  ".to_owned();
                } else if !line.is_empty() {
                    line.push_str(", ");
                }
                line.push_str(&text);
            }
            self.line(indent, &line);
        }
        self.heaps(indent, "", scene);
    }

    pub(super) fn heaps(&mut self, indent: usize, when: &str, scene: &Scene) {
        for Heap { name, lists } in &scene.heaps {
            let mut title = format!("{name}{when}");
            let blank = " ".repeat(title.chars().count());
            for line in lists
                .iter()
                .flat_map(|list| self.list(scene, list))
                .collect::<Vec<_>>()
            {
                self.line(indent, &format!("{}  {line}", self.paint(&title, DIM)));
                title.clone_from(&blank);
            }
        }
    }

    /// `head → [a1: 3, locked by i] → [a2: 5] → null`, on several lines if it is long.
    fn list(&self, scene: &Scene, list: &[Node]) -> Vec<String> {
        let mut links = Vec::new();
        let root = list.first().and_then(|first| scene.pointers(first).next());
        links.extend(root.map(|pointer| (pointer.label.clone(), PLAIN)));
        for node in list {
            let (mark, paint) = if node.changed {
                ("*", NOTE)
            } else {
                ("", PLAIN)
            };
            links.push((
                format!("[{}: {}]{mark}", node.address, node.contents),
                paint,
            ));
        }
        let end = match list.last().and_then(|last| last.next.as_ref()) {
            None => "null".to_owned(),
            Some(next) if list.iter().any(|it| it.address == *next) => format!("back to {next}"),
            Some(next) => next.clone(),
        };
        links.push((end, PLAIN));

        let (mut lines, mut line, mut width) = (Vec::new(), String::new(), 0);
        let last = links.len() - 1;
        for (index, (text, paint)) in links.into_iter().enumerate() {
            let length = text.chars().count() + 3;
            // The end of a list is not worth a line of its own.
            if width > 0 && width + length > LIST_WIDTH && index < last {
                lines.push(std::mem::replace(&mut line, " ".to_owned()));
                width = 1;
            }
            line.push_str(if width > 0 { " → " } else { "" });
            line.push_str(&self.paint(&text, paint));
            width += length;
        }
        lines.push(line);
        lines
    }

    pub(super) fn schedule(&mut self, schedule: &Schedule) {
        if let Some(history) = &schedule.history {
            self.history(history);
        }
        self.gap();
        let subject = if schedule.history.is_some() {
            "The run"
        } else {
            "It"
        };
        self.line(2, &format!("{subject} starts with"));
        schedule.roll.iter().for_each(|roll| self.line(4, roll));
        self.state(4, &schedule.start);
        if !schedule.steps.is_empty() {
            let heading = ["step", "thread", "line", "statement", "changes"];
            let mut rows = vec![heading.map(|it| (it.to_owned(), DIM)).to_vec()];
            for (step, number) in schedule.steps.iter().zip(1..) {
                rows.push(vec![
                    (format!("{number}"), DIM),
                    (step.name.clone(), PLAIN),
                    (step.statement.line.to_string(), PLAIN),
                    (step.statement.one_line(STATEMENT_WIDTH), PLAIN),
                    (step.changes().join(", "), NOTE),
                ]);
            }
            use Align::{Left, Right};
            self.gap();
            self.table(4, &[Right, Left, Right, Left, Left], &rows);
            self.gap();
            self.line(2, "It ends with");
            self.state(4, schedule.end());
        }
        for (caption, culprit) in schedule.culprits() {
            self.excerpt(&caption, culprit);
        }
    }
}
