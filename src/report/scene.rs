//! A state in the program's own names, ready to be drawn as text, JSON or SVG.

use std::fmt;

use super::ordered::Json;
use crate::system::state::ThreadId;
use crate::system::{Location, Program};

/// Whose variable something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    /// An invariant's or a formula's.
    Bound,
    Global,
    Thread(ThreadId),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scene {
    pub bindings: Vec<Binding>,
    /// The whole value of each variable, under its name with its procedure.
    pub variables: Vec<(Owner, String, Json)>,
    /// The contents of a `linearizable` goal, as a global, and its monitors, each under its key.
    pub readings: Vec<(Owner, &'static str, Json)>,
    pub positions: Vec<Position>,
    pub heaps: Vec<Heap>,
    /// The addresses of the freed cells. `None` if the state does not say what is allocated.
    pub freed: Option<Vec<String>>,
}

/// A variable, or one entry of a map, with its value.
#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub owner: Owner,
    /// As an invariant would write it, such as `curr(i)` or `number[i]`.
    pub label: String,
    pub text: String,
    pub form: Form,
    pub is_pointer: bool,
    pub changed: bool,
}

/// How a label goes with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Variable,
    /// An entry of the map with this label.
    Entry(String),
    /// The label starts a sentence that the value ends, as in `i is at`.
    Phrase,
}

#[derive(Clone, Debug)]
pub(super) struct Position {
    pub thread: ThreadId,
    pub name: String,
    pub process: Option<String>,
    /// The name with the process.
    pub title: String,
    /// `None` if it does not matter.
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub location: Location,
    /// `None` where threads halt.
    line: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Heap {
    pub name: String,
    /// No list is empty, and each cell is in one of them.
    pub lists: Vec<Vec<Node>>,
}

/// A cell of a heap.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub address: String,
    /// All that it holds but `next`.
    pub contents: String,
    pub data: String,
    pub lock: Option<(ThreadId, String)>,
    pub marked: bool,
    /// `None` for null.
    pub next: Option<String>,
    /// One for each declared field that the state has. `None` where it does not matter.
    pub fields: Vec<Option<FieldValue>>,
    /// `None` for a cell that is allocated, or not known to be otherwise.
    pub vacancy: Option<Vacancy>,
    pub json: Json,
    pub changed: bool,
    pub relinked: bool,
}

/// What a cell holds in a declared field.
#[derive(Clone, Debug)]
pub(super) struct FieldValue {
    pub name: String,
    pub text: String,
    /// Whether `text` is the address of a cell.
    pub is_link: bool,
    pub changed: bool,
}

/// Why a cell is not in `allocated`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vacancy {
    /// It was allocated in an earlier state of the run or the step.
    Freed,
    /// It may never have been in use.
    NotAllocated,
}

impl Scene {
    /// The variables and entries that point at a cell.
    pub fn pointers<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Binding> {
        let bindings = self.bindings.iter();
        bindings.filter(|it| it.is_pointer && it.text == node.address)
    }

    pub fn cells(&self) -> impl Iterator<Item = &Node> {
        self.heaps.iter().flat_map(|heap| &heap.lists).flatten()
    }
}

impl Form {
    pub fn join(&self, label: &str, value: &str) -> String {
        match self {
            Form::Variable | Form::Entry(_) => format!("{label} = {value}"),
            Form::Phrase => format!("{label} {value}"),
        }
    }
}

impl Place {
    pub fn new(program: &Program, location: Location) -> Place {
        let line = (location != program.halt()).then(|| program.statement(location).line);
        Place { location, line }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{} (line {line})", self.location.0),
            None => write!(f, "{} (the end)", self.location.0),
        }
    }
}

impl fmt::Display for FieldValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.text)
    }
}

impl fmt::Display for Vacancy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Vacancy::Freed => "freed",
            Vacancy::NotAllocated => "not allocated",
        })
    }
}
