//! Finite models: a value or a table for each symbol.

mod evaluate;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::integer::Integer;
use crate::term::{Sort, SortKind, Symbol, Terms};
pub use evaluate::Evaluator;

/// The value of a term. Two values of one sort are the same exactly if they are `==`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(Integer),
    /// A member of a sort without structure. Zero is `null`, `#` and the lowest element;
    /// `Op::Thread(n)` is `n + 1`; elements are ordered as their numbers are.
    Point(u32),
    Set(Arc<BTreeSet<Value>>),
    /// The entries that are not [`Value::default_of`] the element sort.
    Array(Arc<BTreeMap<Value, Value>>),
    /// The addresses, as points.
    Path(Arc<Vec<Value>>),
}

impl Value {
    /// `null`, `#` and the lowest element.
    pub const NONE: Value = Value::Point(0);
    pub const HIGHEST: Value = Value::Point(u32::MAX);

    /// The value of whatever a model does not list.
    pub fn default_of(terms: &Terms, sort: Sort) -> Value {
        match terms.kind(sort) {
            SortKind::Bool => Value::Bool(false),
            SortKind::Int => Value::Int(Integer::ZERO),
            SortKind::Tid | SortKind::Addr | SortKind::Elem | SortKind::Declared(_) => Value::NONE,
            SortKind::Path => Value::Path(Arc::default()),
            SortKind::Set(_) => Value::Set(Arc::default()),
            SortKind::Array(..) => Value::Array(Arc::default()),
        }
    }
}

/// An interpretation of every symbol.
#[derive(Clone, Debug, Default)]
pub struct Model {
    tables: FxHashMap<Symbol, BTreeMap<Vec<Value>, Value>>,
}

impl Model {
    pub fn set(&mut self, symbol: Symbol, args: Vec<Value>, value: Value) {
        self.tables.entry(symbol).or_default().insert(args, value);
    }

    /// The symbols that have listed entries, in no particular order.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.tables.keys().copied()
    }

    /// The listed entries of a symbol, in order. Elsewhere it has the default of its sort.
    pub fn entries(&self, symbol: Symbol) -> impl Iterator<Item = (&Vec<Value>, &Value)> {
        self.tables.get(&symbol).into_iter().flatten()
    }

    pub fn get(&self, symbol: Symbol, args: &[Value]) -> Option<&Value> {
        self.tables.get(&symbol)?.get(args)
    }
}
