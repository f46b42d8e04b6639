//! A state in the program's own names, ready to be drawn as text, JSON or SVG.

use std::collections::{BTreeMap, BTreeSet};

use super::lists::{Chain, chains};
use super::names::{Names, atoms};
use super::ordered::Json;
use crate::system::state::{Address, Cell, Element, State, ThreadId, Value};
use crate::system::{Bound, Field, Location, ProcId, Program, VarId};

/// Whose variable something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    /// An invariant's or a formula's.
    Bound,
    Global,
    Thread(ThreadId),
}

/// A variable to show, before its value has a name.
pub(super) struct Entry {
    pub owner: Owner,
    pub name: String,
    /// The name with its procedure, if it is a local.
    pub key: String,
    pub value: Value,
    /// Its value one step earlier; `None` if it had none yet.
    pub earlier: Option<Value>,
}

/// What to show of one state.
#[derive(Default)]
pub(super) struct Draft {
    pub entries: Vec<Entry>,
    /// Where each thread is, and the line of that statement unless it has halted.
    pub locations: Vec<Option<(Location, Option<usize>)>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scene {
    pub bindings: Vec<Binding>,
    pub positions: Vec<Position>,
    pub heaps: Vec<Heap>,
}

#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub owner: Owner,
    /// As an invariant would write it, such as `curr(i)`.
    pub label: String,
    pub key: String,
    pub text: String,
    pub json: Json,
    pub is_pointer: bool,
    pub changed: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Position {
    pub thread: ThreadId,
    pub name: String,
    pub location: Location,
    /// `None` once the thread has halted.
    pub line: Option<usize>,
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
    /// Its data, lock and mark.
    pub contents: String,
    pub data: String,
    pub lock: Option<(ThreadId, String)>,
    pub marked: bool,
    /// `None` for null.
    pub next: Option<String>,
    pub json: Json,
    pub changed: bool,
    pub relinked: bool,
}

impl Entry {
    pub fn plain(owner: Owner, name: &str, value: Value) -> Entry {
        Entry {
            owner,
            name: name.to_owned(),
            key: name.to_owned(),
            earlier: Some(value.clone()),
            value,
        }
    }
}

/// The procedure that a thread is in.
pub(super) fn procedure_of(program: &Program, state: &State, thread: ThreadId) -> Option<ProcId> {
    let location = state.threads.get(thread.0)?.location?;
    let statement = program.statements.get(location.0.checked_sub(1)?)?;
    Some(statement.procedure)
}

impl Draft {
    /// The variables of a state. `here` says whose locals need no `procedure::` before them.
    pub fn new(
        program: &Program,
        state: &State,
        earlier: Option<&State>,
        here: impl Fn(ThreadId) -> Option<ProcId>,
        show_local: impl Fn(ThreadId, VarId) -> bool,
    ) -> Draft {
        let mut entries = Vec::new();
        for (index, variable) in program.variables.iter().enumerate() {
            let read = |state: &State| state.globals.get(index).cloned().flatten();
            if let (None, Some(value)) = (variable.owner, read(state)) {
                entries.push(Entry {
                    earlier: read(earlier.unwrap_or(state)),
                    ..Entry::plain(Owner::Global, &variable.name, value)
                });
            }
        }
        for thread in (0..state.threads.len()).map(ThreadId) {
            for (index, variable) in program.variables.iter().enumerate() {
                let read = |state: &State| state.threads.get(thread.0)?.locals.get(index)?.clone();
                let (Some(procedure), Some(value)) = (variable.owner, read(state)) else {
                    continue;
                };
                if !show_local(thread, VarId(index)) {
                    continue;
                }
                let key = format!("{}::{}", program.procedure(procedure).name, variable.name);
                let namesakes = program
                    .variables
                    .iter()
                    .filter(|it| it.name == variable.name);
                let is_clear = here(thread) == Some(procedure) || namesakes.count() == 1;
                entries.push(Entry {
                    owner: Owner::Thread(thread),
                    name: if is_clear { &variable.name } else { &key }.clone(),
                    key,
                    value,
                    earlier: read(earlier.unwrap_or(state)),
                });
            }
        }
        let line = |at: Location| Some(program.statements.get(at.0.checked_sub(1)?)?.line);
        let locations = state.threads.iter().map(|it| it.location);
        let locations = locations.map(|it| it.map(|at| (at, line(at)))).collect();
        Draft { entries, locations }
    }

    /// Adds the variables of an invariant or a formula.
    pub fn bind(&mut self, variables: &[Bound], values: &[Value]) {
        let entry = |(variable, value): (&Bound, &Value)| {
            Entry::plain(Owner::Bound, &variable.name, value.clone())
        };
        self.entries
            .splice(0..0, variables.iter().zip(values).map(entry));
    }

    /// Adds the arbitrary fields of the cell at null that are read, and its data if only that
    /// explains a member of a set.
    pub fn reveal_error_cell(drafts: &mut [Draft], fields: &BTreeSet<Field>) {
        let Some((entry, heap)) = drafts.first().and_then(|it| it.heaps().next()) else {
            return;
        };
        let (owner, element) = (entry.owner, error_cell(heap).data);
        let (data, mark) = (
            Value::Element(element),
            Value::Mark(error_cell(heap).marked),
        );
        let is_unexplained = |draft: &Draft| {
            let mut values = draft.entries.iter().map(|entry| &entry.value);
            let is_drawn = |(_, heap)| {
                let mut cells = draft.chains(heap).into_iter().flatten();
                cells.any(|address| read(heap, address).data == element)
            };
            values.any(|it| matches!(it, Value::Set(members) if members.contains(&data)))
                && !draft.heaps().any(is_drawn)
        };
        let mut shown = Vec::new();
        if fields.contains(&Field::Data) || drafts.iter().any(is_unexplained) {
            shown.push(("null->data", data));
        }
        if fields.contains(&Field::Marked) {
            shown.push(("null->marked", mark));
        }
        for draft in drafts {
            let entry = |(name, value): &(&str, Value)| Entry::plain(owner, name, value.clone());
            draft.entries.extend(shown.iter().map(entry));
        }
    }

    fn heaps(&self) -> impl Iterator<Item = (&Entry, &BTreeMap<Address, Cell>)> {
        self.entries.iter().filter_map(|entry| match &entry.value {
            Value::Heap(heap) => Some((entry, heap)),
            _ => None,
        })
    }

    /// Leaves out the cells that are not allocated and that nothing mentions.
    fn chains(&self, heap: &BTreeMap<Address, Cell>) -> Vec<Chain> {
        let (mut global, mut local, mut other) = (Vec::new(), Vec::new(), Vec::new());
        for entry in &self.entries {
            match (&entry.value, entry.owner) {
                (Value::Address(address), Owner::Global) => global.push(*address),
                (Value::Address(address), _) => local.push(*address),
                (value, _) => atoms(value, &mut |atom| {
                    if let Value::Address(address) = atom {
                        other.push(*address);
                    }
                }),
            }
        }
        let error = error_cell(heap);
        other.extend(
            heap.iter()
                .filter(|(_, it)| **it != error)
                .map(|(at, _)| *at),
        );
        chains(heap, &[global, local, other])
    }

    fn introduce(&self, names: &mut Names) {
        for (_, heap) in self.heaps() {
            for address in self.chains(heap).into_iter().flatten() {
                names.meet(&Value::Address(address));
                names.meet(&Value::Element(read(heap, address).data));
            }
        }
        self.entries.iter().for_each(|it| names.meet(&it.value));
    }

    fn finish(&self, names: &Names) -> Scene {
        let label = |entry: &Entry| match entry.owner {
            Owner::Thread(thread) => format!("{}({})", entry.name, names.thread(thread)),
            _ => entry.name.clone(),
        };
        let binding = |entry: &Entry| Binding {
            owner: entry.owner,
            label: label(entry),
            key: entry.key.clone(),
            text: names.text(&entry.value),
            json: names.json(&entry.value),
            is_pointer: matches!(entry.value, Value::Address(_)),
            changed: entry.earlier.as_ref() != Some(&entry.value),
        };
        let heap = |(entry, heap): (&Entry, &BTreeMap<Address, Cell>)| {
            let node = |&address: &Address| {
                let earlier = match &entry.earlier {
                    Some(Value::Heap(earlier)) => earlier,
                    _ => heap,
                };
                Node::new(names, address, read(heap, address), read(earlier, address))
            };
            let list = |chain: Chain| chain.iter().map(node).collect();
            Heap {
                name: label(entry),
                lists: self.chains(heap).into_iter().map(list).collect(),
            }
        };
        let position = |(index, place): (usize, &Option<_>)| {
            let (location, line) = (*place)?;
            Some(Position {
                thread: ThreadId(index),
                name: names.thread(ThreadId(index)),
                location,
                line,
            })
        };
        let values = self
            .entries
            .iter()
            .filter(|it| !matches!(it.value, Value::Heap(_)));
        Scene {
            bindings: values.map(binding).collect(),
            positions: self
                .locations
                .iter()
                .enumerate()
                .filter_map(position)
                .collect(),
            heaps: self
                .heaps()
                .map(heap)
                .filter(|it| !it.lists.is_empty())
                .collect(),
        }
    }
}

fn error_cell(heap: &BTreeMap<Address, Cell>) -> Cell {
    heap.get(&Address::NULL).copied().unwrap_or(Cell {
        data: Element::LOWEST,
        next: Address::NULL,
        lock: None,
        marked: false,
    })
}

fn read(heap: &BTreeMap<Address, Cell>, address: Address) -> Cell {
    heap.get(&address)
        .copied()
        .unwrap_or_else(|| error_cell(heap))
}

impl Node {
    fn new(names: &Names, address: Address, cell: Cell, earlier: Cell) -> Node {
        Node {
            address: names.address(address),
            contents: names.contents(&cell),
            data: names.element(cell.data),
            lock: cell.lock.map(|owner| (owner, names.thread(owner))),
            marked: cell.marked,
            next: (cell.next != Address::NULL).then(|| names.address(cell.next)),
            json: names.json(&Value::Cell(cell)),
            changed: cell != earlier,
            relinked: cell.next != earlier.next,
        }
    }
}

impl Scene {
    /// Draws related states, in which an address or an element keeps its name.
    pub fn sequence(threads: Vec<String>, drafts: &[Draft]) -> Vec<Scene> {
        let mut names = Names::new(threads);
        drafts.iter().for_each(|draft| draft.introduce(&mut names));
        drafts.iter().map(|draft| draft.finish(&names)).collect()
    }

    /// The variables that point at a cell.
    pub fn pointers<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Binding> {
        let bindings = self.bindings.iter();
        bindings.filter(|it| it.is_pointer && it.text == node.address)
    }
}
