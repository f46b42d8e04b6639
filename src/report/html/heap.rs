//! Lays out a heap so that no arrow crosses a label or another arrow.
//!
//! Every cell has one successor, so a heap is a set of trees that grow towards null or into a
//! cycle. A list takes a row, and a list that merges into it takes a row below, ending one column
//! before the cell that it points to. Arrows bend only in the gaps between columns.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use askama::Template;

use super::{colour, text_width};
use crate::report::scene::{Heap, Node, Owner, Scene};

const MARGIN: i32 = 6;
const GAP: i32 = 34;
const CELL_HEIGHT: i32 = 30;
const LINE: i32 = 15;
/// The length of the arrow from the labels of a cell down to it.
const STEM: i32 = 16;
const ROW_GAP: i32 = 14;
const NULL_WIDTH: i32 = 34;

#[derive(Default, Template)]
#[template(path = "heap.html")]
pub(super) struct Drawing {
    pub name: String,
    width: i32,
    height: i32,
    boxes: Vec<Shape>,
    texts: Vec<Text>,
    arrows: Vec<Arrow>,
}

struct Shape {
    x: i32,
    y: i32,
    width: i32,
    class: String,
}

/// Centred on `x`.
struct Text {
    x: i32,
    y: i32,
    text: String,
    class: String,
}

struct Arrow {
    path: String,
    changed: bool,
}

/// A list with the column of its first cell.
struct Placed<'a> {
    list: &'a [Node],
    column: i32,
}

/// The row and the column of each cell.
type Grid<'a> = BTreeMap<&'a str, (usize, i32)>;

impl Drawing {
    pub fn new(scene: &Scene, heap: &Heap) -> Drawing {
        let mut drawing = Drawing {
            name: heap.name.clone(),
            height: MARGIN,
            ..Drawing::default()
        };
        for list in heap.lists.iter().filter(|list| is_trunk(list)) {
            let mut rows = Vec::new();
            place(heap, list, 0, &mut rows);
            drawing.tree(scene, &rows);
        }
        // Where arrows merge, the one that changed stays visible.
        drawing.arrows.sort_by_key(|it| it.changed);
        drawing
    }

    /// Draws a list and all that merge into it, below what is already drawn.
    fn tree(&mut self, scene: &Scene, rows: &[Placed<'_>]) {
        let mut grid = Grid::new();
        let mut widths = BTreeMap::new();
        for (row, placed) in rows.iter().enumerate() {
            for (node, column) in placed.list.iter().zip(placed.column..) {
                grid.insert(&node.address, (row, column));
                let labels = scene.pointers(node).map(|it| text_width(&it.label));
                let notes = notes(node).into_iter().map(|(text, _)| text_width(&text));
                let width = labels.chain(notes).fold(box_width(node), i32::max);
                let widest = widths.entry(column).or_insert(0);
                *widest = width.max(*widest);
            }
        }
        let has_cycle = rows
            .first()
            .and_then(|it| it.list.last())
            .is_some_and(|it| it.next.is_some());
        let mut right = MARGIN + if has_cycle { 0 } else { -GAP };
        let mut lefts = BTreeMap::new();
        for (column, width) in &widths {
            lefts.insert(*column, right + GAP);
            right += GAP + width;
        }

        let top = self.height;
        self.height += if has_cycle { ROW_GAP / 2 } else { 0 };
        let mut tops = Vec::new();
        for Placed { list, .. } in rows {
            let labels = list
                .iter()
                .map(|it| scene.pointers(it).count())
                .max()
                .unwrap_or(0) as i32;
            let notes = list.iter().map(|it| notes(it).len()).max().unwrap_or(0) as i32;
            self.height += labels * LINE + if labels > 0 { STEM } else { 0 };
            tops.push(self.height);
            self.height += CELL_HEIGHT + notes * LINE + ROW_GAP;
        }

        let nodes = || rows.iter().flat_map(|placed| placed.list);
        // The middle of a cell's top edge, and the middle of the gap before its column.
        let locate = |node: &Node| {
            let (row, column) = grid[node.address.as_str()];
            (
                lefts[&column] + widths[&column] / 2,
                tops[row],
                lefts[&column] - GAP / 2 - 4,
            )
        };
        for node in nodes() {
            let (x, y, _) = locate(node);
            self.cell(scene, node, x, y);
            let (from, level) = (x + box_width(node) / 2, y + CELL_HEIGHT / 2);
            let next = nodes().find(|it| Some(&it.address) == node.next.as_ref());
            let route = match next.map(|next| (locate(next), box_width(next))) {
                None => {
                    self.text(right + GAP + NULL_WIDTH / 2, level + 4, "null", "null");
                    format!("H{}", right + GAP - 2)
                }
                Some(((to, top_edge, gap), width)) => {
                    let arrive = format!(
                        "H{gap}V{}H{}",
                        top_edge + CELL_HEIGHT / 2,
                        to - width / 2 - 1
                    );
                    // A cycle closes over the labels, since the merging lists come from below.
                    if to <= x {
                        format!("H{}V{top}{arrive}", right + GAP / 2)
                    } else {
                        arrive
                    }
                }
            };
            self.arrows.push(Arrow {
                path: format!("M{from} {level}{route}"),
                changed: node.relinked,
            });
        }
        self.width = self
            .width
            .max(right + GAP + MARGIN + if has_cycle { 0 } else { NULL_WIDTH });
    }

    fn cell(&mut self, scene: &Scene, node: &Node, x: i32, y: i32) {
        let width = box_width(node);
        let lock = node
            .lock
            .as_ref()
            .map(|(owner, _)| colour(Owner::Thread(*owner)) + " locked");
        self.boxes.push(Shape {
            x: x - width / 2,
            y,
            width,
            class: lock.unwrap_or_default() + if node.changed { " changed" } else { "" },
        });
        self.text(x, y + CELL_HEIGHT / 2 + 4, &caption(node), "");
        for ((text, class), line) in notes(node).into_iter().zip(1..) {
            self.text(x, y + CELL_HEIGHT + line * LINE - 1, &text, &class);
        }
        let pointers: Vec<_> = scene.pointers(node).collect();
        for (pointer, line) in pointers.iter().rev().zip(0..) {
            let class = colour(pointer.owner) + if pointer.changed { " changed" } else { "" };
            self.text(x, y - STEM - 4 - line * LINE, &pointer.label, &class);
        }
        if !pointers.is_empty() {
            self.arrows.push(Arrow {
                path: format!("M{x} {}V{}", y - STEM + 1, y - 1),
                changed: pointers.iter().any(|it| it.changed),
            });
        }
    }

    fn text(&mut self, x: i32, y: i32, text: &str, class: &str) {
        let (text, class) = (text.to_owned(), class.to_owned());
        self.texts.push(Text { x, y, text, class });
    }
}

/// The position in `trunk` of the cell that `list` ends by pointing to.
fn junction(list: &[Node], trunk: &[Node]) -> Option<usize> {
    let next = list.last()?.next.as_ref()?;
    trunk.iter().position(|node| node.address == *next)
}

/// Whether a list ends in null or in a cycle of its own.
fn is_trunk(list: &[Node]) -> bool {
    list.last().is_some_and(|last| last.next.is_none()) || junction(list, list).is_some()
}

/// Branches that join further left take the nearer rows, so that later ones pass to their right.
fn place<'a>(heap: &'a Heap, list: &'a [Node], column: i32, rows: &mut Vec<Placed<'a>>) {
    rows.push(Placed { list, column });
    let others = heap.lists.iter().filter(|other| !is_trunk(other));
    let mut branches: Vec<_> = others
        .filter_map(|it| Some((junction(it, list)?, it)))
        .collect();
    branches.sort_by_key(|(junction, branch)| (*junction, Reverse(branch.len())));
    for (junction, branch) in branches {
        place(
            heap,
            branch,
            column + junction as i32 - branch.len() as i32,
            rows,
        );
    }
}

fn caption(node: &Node) -> String {
    format!("{}: {}", node.address, node.data)
}

fn box_width(node: &Node) -> i32 {
    (text_width(&caption(node)) + 16).max(56)
}

/// The lines under a cell, with their classes.
fn notes(node: &Node) -> Vec<(String, String)> {
    let lock = node.lock.iter();
    let lock = lock.map(|(owner, name)| (format!("lock: {name}"), colour(Owner::Thread(*owner))));
    lock.chain(node.marked.then(|| ("marked".to_owned(), String::new())))
        .collect()
}
