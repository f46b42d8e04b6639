//! Concrete states, as counter-models and runs show them.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;

use super::Location;

/// A thread, by its position in [`State::threads`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ThreadId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address(pub u32);

/// An element, ordered as its number is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Element(pub u32);

impl Address {
    pub const NULL: Address = Address(0);
}

impl Element {
    pub const LOWEST: Element = Element(0);
    pub const HIGHEST: Element = Element(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub data: Element,
    pub next: Address,
    pub lock: Option<ThreadId>,
    pub marked: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Mark(bool),
    Int(BigInt),
    /// `None` is `#`.
    Thread(Option<ThreadId>),
    Address(Address),
    Element(Element),
    Cell(Cell),
    /// Lists every address that the state mentions, and `error` at `null`.
    Heap(BTreeMap<Address, Cell>),
    Path(Vec<Address>),
    Set(BTreeSet<Value>),
}

/// The values of some variables, by `VarId`. `None` for the others, and for those that do not matter.
pub type Valuation = Vec<Option<Value>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    /// `None` for a thread of a counter-model that only occurs as a value.
    pub location: Option<Location>,
    pub locals: Valuation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub globals: Valuation,
    pub threads: Vec<Thread>,
}
