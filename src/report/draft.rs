//! Picks what to show of a state, and turns it into a scene once its values have names.

use std::collections::BTreeSet;

use super::cast::Cast;
use super::lists::Chain;
use super::maps;
use super::memory::Memory;
use super::monitors::Reading;
use super::names::{Names, addresses_in};
use super::ordered::Json;
use super::scene::{Binding, Form, Heap, Owner, Place, Position, Scene, Vacancy};
use crate::system::state::{Address, State, ThreadId, Value};
use crate::system::{Bound, Field, ProcId, Program, Role, Storage, VarId};

/// What to show of one state.
#[derive(Default)]
pub(super) struct Draft {
    entries: Vec<Entry>,
    /// What it shows of the proof of a `linearizable` goal.
    pub readings: Vec<Reading>,
    /// By thread.
    places: Vec<Option<Place>>,
}

/// A variable to show, before its value has a name.
struct Entry {
    owner: Owner,
    name: String,
    /// The name with its procedure, if it is a local.
    key: String,
    content: Content,
    /// The same one step earlier; `None` if it had no value yet.
    earlier: Option<Content>,
}

#[derive(Clone)]
enum Content {
    /// Anything but a heap.
    Value(Value),
    Memory(Memory),
    /// Where a thread called the procedure with this name.
    Call(String, Place),
}

impl From<Value> for Content {
    fn from(value: Value) -> Content {
        match value {
            Value::Heap(cells) => Content::Memory(Memory::plain(cells)),
            value => Content::Value(value),
        }
    }
}

impl Content {
    /// What a variable other than a declared field holds, if that matters.
    fn of(program: &Program, state: &State, owner: Owner, id: VarId) -> Option<Content> {
        if id == VarId::HEAP {
            return Memory::of(program, state).map(Content::Memory);
        }
        let valuation = match owner {
            Owner::Thread(thread) => &state.threads.get(thread.0)?.locals,
            Owner::Bound | Owner::Global => &state.globals,
        };
        let (variable, value) = (program.variable(id), valuation.get(id.0)?.as_ref()?);
        match (variable.role, value) {
            (Role::Field | Role::Monitor(_), _) => None,
            // Every integer stands for a call site, as in `Program::called_from`.
            (Role::Caller, Value::Int(number)) => {
                let callee = program.procedure(variable.owner?);
                let mut sites = callee.call_sites.iter();
                let site = sites.find(|site| *number <= site.0.into());
                let place = Place::new(program, *site.or(callee.call_sites.last())?);
                Some(Content::Call(callee.name.clone(), place))
            }
            _ => Some(value.clone().into()),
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
        let entry = |owner, id| {
            let variable = program.variable(id);
            let (name, key) = match (owner, variable.owner) {
                (Owner::Global, None) => (variable.name.clone(), variable.name.clone()),
                (Owner::Thread(thread), Some(procedure)) if show_local(thread, id) => {
                    let key = format!("{}::{}", program.procedure(procedure).name, variable.name);
                    let others = (program.variables.iter())
                        .filter(|it| !matches!(it.role, Role::Field | Role::Monitor(_)));
                    let namesakes = others.filter(|it| it.name == variable.name);
                    let is_clear = here(thread) == Some(procedure) || namesakes.count() == 1;
                    (if is_clear { &variable.name } else { &key }.clone(), key)
                }
                _ => return None,
            };
            Some(Entry {
                owner,
                name,
                key,
                content: Content::of(program, state, owner, id)?,
                earlier: Content::of(program, earlier.unwrap_or(state), owner, id),
            })
        };
        let threads = (0..state.threads.len()).map(|it| Owner::Thread(ThreadId(it)));
        let mut entries = Vec::new();
        for owner in [Owner::Global].into_iter().chain(threads) {
            entries.extend((0..program.variables.len()).filter_map(|id| entry(owner, VarId(id))));
        }
        let locations = state.threads.iter().map(|it| it.location);
        let places = locations.map(|it| it.map(|at| Place::new(program, at)));
        Draft {
            entries,
            readings: Vec::new(),
            places: places.collect(),
        }
    }

    /// Adds the variables of an invariant or a formula.
    pub fn bind(&mut self, variables: &[Bound], values: &[Value]) {
        let entry = |(variable, value): (&Bound, &Value)| {
            Entry::steady(Owner::Bound, &variable.name, value.clone())
        };
        self.entries
            .splice(0..0, variables.iter().zip(values).map(entry));
    }

    /// Makes the maps on both sides of a step list the same entries.
    pub fn align_maps(&mut self, after: &mut Draft) {
        for entry in &mut self.entries {
            if let Content::Value(Value::Map(first)) = &mut entry.content
                && let Some(twin) = (after.entries.iter_mut())
                    .find(|it| it.owner == entry.owner && it.key == entry.key)
                && let Content::Value(Value::Map(second)) = &mut twin.content
            {
                maps::align(first, second);
            }
        }
    }

    /// Adds the arbitrary fields of the cell at null that are read, and its data if only that
    /// explains a member of a set.
    pub fn reveal_error_cell(drafts: &mut [Draft], read: &BTreeSet<Storage>) {
        let Some((entry, memory)) = drafts.first().and_then(|it| it.memories().next()) else {
            return;
        };
        let (owner, element) = (entry.owner, memory.cell(Address::NULL).data);
        let is_unexplained = |draft: &Draft| {
            let holds_it = |(_, value): (_, &Value)| matches!(value, Value::Set(members) if members.contains(&Value::Element(element)));
            let draws_it = |(_, memory): (_, &Memory)| {
                let mut cells = draft.chains(memory).into_iter().flatten();
                cells.any(|address| memory.cell(address).data == element)
            };
            draft.values().any(holds_it) && !draft.memories().any(draws_it)
        };
        let mut wanted = read.clone();
        if drafts.iter().any(is_unexplained) {
            wanted.insert(Storage::Cell(Field::Data));
        }
        // The pointers of that cell are null, and nobody holds its lock.
        let is_arbitrary = |storage: Storage, value: &Value| {
            storage != Storage::Cell(Field::Lock) && !matches!(value, Value::Address(_))
        };
        let reveal = |storage| {
            let (name, value) = memory.field(storage, Address::NULL)?;
            is_arbitrary(storage, &value).then(|| (format!("null->{name}"), value))
        };
        let shown: Vec<_> = wanted.into_iter().filter_map(reveal).collect();
        for draft in drafts {
            let entry = |(name, value): &(String, Value)| Entry::steady(owner, name, value.clone());
            draft.entries.extend(shown.iter().map(entry));
        }
    }

    fn values(&self) -> impl Iterator<Item = (Owner, &Value)> {
        let variables = (self.entries.iter()).filter_map(|entry| match &entry.content {
            Content::Value(value) => Some((entry.owner, value)),
            Content::Memory(_) | Content::Call(..) => None,
        });
        let readings = self.readings.iter();
        variables.chain(readings.flat_map(|it| it.values().iter().map(|value| (it.owner, value))))
    }

    fn memories(&self) -> impl Iterator<Item = (&Entry, &Memory)> {
        (self.entries.iter()).filter_map(|entry| match &entry.content {
            Content::Memory(memory) => Some((entry, memory)),
            Content::Value(_) | Content::Call(..) => None,
        })
    }

    /// Leaves out the cells that hold nothing and that nothing mentions.
    fn chains(&self, memory: &Memory) -> Vec<Chain> {
        let (mut global, mut local, mut other) = (Vec::new(), Vec::new(), Vec::new());
        for (owner, value) in self.values() {
            let group = match (value, owner) {
                (Value::Address(_), Owner::Global) => &mut global,
                (Value::Address(_), _) => &mut local,
                _ => &mut other,
            };
            group.extend(addresses_in(value));
        }
        memory.chains([global, local, other])
    }

    /// Tells the heap what was allocated in the states so far, of which `earlier` is the last.
    fn follow(&mut self, earlier: &Draft) {
        let Some((_, past)) = earlier.memories().find(|it| it.1.knows_allocation()) else {
            return;
        };
        for entry in &mut self.entries {
            if let Content::Memory(memory) = &mut entry.content {
                memory.follow(past);
            }
        }
    }

    fn introduce(&self, names: &mut Names<'_>) {
        for (_, memory) in self.memories() {
            let cells = self.chains(memory).concat();
            for &address in &cells {
                names.meet(&Value::Address(address));
                names.meet(&Value::Element(memory.cell(address).data));
            }
            let fields = cells.iter().flat_map(|&it| memory.declared(it));
            fields.for_each(|value| names.meet(value));
        }
        self.values().for_each(|(_, value)| names.meet(value));
    }

    /// `earlier` is the state one step earlier, or this one if there is none.
    fn finish(&self, names: &Names<'_>, earlier: &Draft) -> Scene {
        let (mut scene, cast) = (Scene::default(), names.cast);
        for entry in &self.entries {
            scene.bindings.extend(entry.bindings(names));
            let whole = |json| (entry.owner, entry.key.clone(), json);
            scene.variables.extend(entry.json(names).map(whole));
        }
        for reading in &self.readings {
            let changed = !earlier.readings.contains(reading);
            scene.bindings.push(reading.binding(names, changed));
            (scene.readings).push((reading.owner, reading.key, reading.json(names)));
        }
        for (entry, memory) in self.memories() {
            let earlier = match &entry.earlier {
                Some(Content::Memory(earlier)) => earlier,
                _ => memory,
            };
            let node = |address| memory.node(names, address, earlier);
            let list = |chain: Chain| chain.into_iter().map(node).collect();
            let lists: Vec<Vec<_>> = self.chains(memory).into_iter().map(list).collect();
            if memory.knows_allocation() {
                let cells = lists.iter().flatten();
                let freed = cells.filter(|it| it.vacancy == Some(Vacancy::Freed));
                scene.freed = Some(freed.map(|it| it.address.clone()).collect());
            }
            if !lists.is_empty() {
                let name = entry.label(cast);
                scene.heaps.push(Heap { name, lists });
            }
        }
        for (&place, thread) in self.places.iter().zip((0..).map(ThreadId)) {
            if place.is_some() || cast.lists_all {
                scene.positions.push(Position {
                    thread,
                    name: cast.name(thread),
                    process: cast.process(thread).map(str::to_owned),
                    title: cast.title(thread),
                    place,
                });
            }
        }
        scene
    }

    /// The scenes of successive states, in which an address or an element keeps its name.
    pub fn scenes(mut drafts: Vec<Draft>, names: &mut Names<'_>) -> Vec<Scene> {
        for index in 1..drafts.len() {
            let (past, future) = drafts.split_at_mut(index);
            future[0].follow(&past[index - 1]);
        }
        drafts.iter().for_each(|draft| draft.introduce(names));
        let scene = |index: usize| drafts[index].finish(names, &drafts[index.saturating_sub(1)]);
        (0..drafts.len()).map(scene).collect()
    }
}

impl Entry {
    /// One that no step changes.
    fn steady(owner: Owner, name: &str, value: Value) -> Entry {
        Entry {
            owner,
            name: name.to_owned(),
            key: name.to_owned(),
            earlier: Some(value.clone().into()),
            content: value.into(),
        }
    }

    fn label(&self, cast: &Cast) -> String {
        match self.owner {
            Owner::Thread(thread) => format!("{}({})", self.name, cast.name(thread)),
            Owner::Bound | Owner::Global => self.name.clone(),
        }
    }

    fn bindings(&self, names: &Names<'_>) -> Vec<Binding> {
        let (owner, label) = (self.owner, self.label(names.cast));
        let earlier = self.earlier.as_ref();
        match (&self.content, owner) {
            (Content::Memory(_), _) => Vec::new(),
            (Content::Value(Value::Map(map)), _) => {
                let earlier = match earlier {
                    Some(Content::Value(Value::Map(earlier))) => Some(earlier),
                    _ => None,
                };
                maps::bindings(names, (owner, &label), map, earlier)
            }
            (Content::Value(value), _) => vec![Binding {
                owner,
                label,
                text: names.text(value),
                form: Form::Variable,
                is_pointer: matches!(value, Value::Address(_)),
                changed: !matches!(earlier, Some(Content::Value(old)) if old == value),
            }],
            (Content::Call(callee, site), Owner::Thread(thread)) => vec![Binding {
                owner,
                label: format!("{} called {callee} at", names.cast.name(thread)),
                text: site.to_string(),
                form: Form::Phrase,
                is_pointer: false,
                changed: !matches!(earlier, Some(Content::Call(_, old)) if old == site),
            }],
            (Content::Call(..), _) => unreachable!("a caller is a local"),
        }
    }

    fn json(&self, names: &Names<'_>) -> Option<Json> {
        match &self.content {
            Content::Value(value) => Some(names.json(value)),
            Content::Call(_, site) => Some(site.location.0.into()),
            Content::Memory(_) => None,
        }
    }
}
