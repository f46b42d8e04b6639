//! From a round that every theory accepts to a model.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Engine;
use super::intern::is_base;
use crate::equality::NodeId;
use crate::model::{Model, Value};
use crate::term::{Op, Sort, SortKind, deep};

const IN_THE_ROUND: &str = "a point is a term of the round";

struct Extraction {
    /// By root.
    values: Vec<Option<Value>>,
    /// For each class of sets or arrays, the memberships or reads that name it.
    entries: FxHashMap<NodeId, Vec<NodeId>>,
    /// The last number given to a point of each sort.
    counters: FxHashMap<Sort, u32>,
}

impl Engine {
    pub(super) fn extract_model(&mut self) -> Model {
        self.candidate.look_again();
        let mut state = Extraction {
            values: vec![None; self.egraph.size()],
            entries: FxHashMap::default(),
            counters: FxHashMap::default(),
        };
        for node in self.egraph.nodes() {
            match (self.egraph.op(node), self.egraph.args(node)) {
                (Op::Member, &[_, container]) | (Op::Select, &[container, _]) => {
                    state
                        .entries
                        .entry(self.egraph.root(container))
                        .or_default()
                        .push(node);
                }
                (Op::Thread(number), _) => {
                    let last = state.counters.entry(Sort::TID).or_default();
                    *last = (number + 1).max(*last);
                }
                _ => {}
            }
        }
        // Points are numbered as they are first asked for, and elements must be in order.
        for root in self.pointers.ranked.clone() {
            self.value_of(root, &mut state);
        }
        let mut model = Model::default();
        for node in self.egraph.nodes() {
            let term = self.egraph.term(node);
            if let Op::Apply(symbol) = self.egraph.op(node)
                && self.egraph.args(node).len() == self.terms.args(term).len()
            {
                let args = self
                    .egraph
                    .args(node)
                    .to_vec()
                    .into_iter()
                    .map(|arg| self.value_of(arg, &mut state))
                    .collect();
                model.set(symbol, args, self.value_of(node, &mut state));
            }
        }
        for &literal in self.trail.literals() {
            if let (Op::Apply(symbol), []) = (self.terms.op(literal), self.terms.args(literal)) {
                model.set(symbol, Vec::new(), Value::Bool(true));
            }
        }
        model
    }

    fn value_of(&mut self, node: NodeId, state: &mut Extraction) -> Value {
        let root = self.egraph.root(node);
        if let Some(value) = &state.values[root.index()] {
            return value.clone();
        }
        let sort = self.terms.sort(self.egraph.term(root));
        let value = match (
            self.terms.kind(sort),
            self.egraph.value(root).map(|value| self.egraph.op(value)),
        ) {
            (SortKind::Bool, _) => Value::Bool(self.egraph.truth(root) == Some(true)),
            (SortKind::Int, _) => Value::Int(self.numbers.value(root).clone()),
            (SortKind::Set(_) | SortKind::Array(..) | SortKind::Path, _) => {
                deep(|| self.container(root, sort, state))
            }
            (_, Some(Op::Thread(number))) => Value::Point(number + 1),
            (_, Some(Op::Highest)) => Value::HIGHEST,
            (_, Some(Op::Nobody | Op::Null | Op::Lowest)) => Value::NONE,
            (kind, Some(op)) => unreachable!("{op:?} is no constant of {kind:?}"),
            (kind, None) => {
                let last = state.counters.entry(sort).or_default();
                *last += 1;
                Value::Point(*last - u32::from(matches!(kind, SortKind::Declared(_))))
            }
        };
        state.values[root.index()].insert(value).clone()
    }

    fn container(&mut self, root: NodeId, sort: Sort, state: &mut Extraction) -> Value {
        let entries = if sort == Sort::PATH {
            Vec::new()
        } else {
            self.entries(root, sort, state)
        };
        let mut value_of = |engine: &mut Engine, node| engine.value_of(node, state);
        match self.terms.kind(sort) {
            SortKind::Array(_, element) => {
                let mut table: BTreeMap<_, _> = entries
                    .into_iter()
                    .map(|(at, to)| (value_of(self, at), value_of(self, to)))
                    .collect();
                let default = Value::default_of(&self.terms, element);
                table.retain(|_, value| *value != default);
                Value::Array(Arc::new(table))
            }
            SortKind::Set(_) => {
                let members: Vec<_> = entries
                    .into_iter()
                    .filter(|entry| self.egraph.truth(entry.1) == Some(true))
                    .collect();
                Value::Set(Arc::new(
                    members
                        .into_iter()
                        .map(|entry| value_of(self, entry.0))
                        .collect(),
                ))
            }
            SortKind::Path => {
                let (path, points) = (self.egraph.term(root), self.domain(sort));
                let mut members =
                    self.those(&points, |terms, x| terms.make(Op::Before, &[path, x, x]));
                members.sort_by_cached_key(|&y| {
                    self.those(&points, |terms, x| terms.make(Op::Before, &[path, x, y]))
                        .len()
                });
                let nodes: Vec<_> = members
                    .into_iter()
                    .map(|member| self.find(member).expect(IN_THE_ROUND))
                    .collect();
                Value::Path(Arc::new(
                    nodes.into_iter().map(|node| value_of(self, node)).collect(),
                ))
            }
            kind => unreachable!("{kind:?} is no container"),
        }
    }

    /// The points of a set or an array, each with the node of its truth or its value.
    fn entries(&mut self, root: NodeId, sort: Sort, state: &Extraction) -> Vec<(NodeId, NodeId)> {
        let is_set = matches!(self.terms.kind(sort), SortKind::Set(_));
        if let Some(graph) = self.graph_of(root) {
            // Unnamed cells are contracted away: each point leads to the nearest other point.
            let points: Vec<_> = self
                .pointers
                .points
                .iter()
                .map(|&point| self.egraph.node(point).expect(IN_THE_ROUND))
                .collect();
            let closure = self.closure(graph);
            return points
                .iter()
                .enumerate()
                .map(|(x, &node)| (node, points[closure.successor(x)]))
                .collect();
        }
        let is_opaque = |node| {
            is_base(self.egraph.op(node)) && self.found.containers.binary_search(&node).is_ok()
        };
        if self.egraph.class(root).any(is_opaque) {
            let listed = state.entries.get(&root).into_iter().flatten();
            return listed
                .map(|&node| (self.egraph.args(node)[usize::from(!is_set)], node))
                .collect();
        }
        if !is_set {
            // Only stores are left. The oldest is built on an array of another class.
            let is_store = |&node: &NodeId| self.egraph.op(node) == Op::Store;
            let oldest = self.egraph.class(root).filter(is_store).min();
            let Some(&[old, index, value]) = oldest.map(|store| self.egraph.args(store)) else {
                unreachable!("a class of arrays has a base array or a store")
            };
            let mut entries = deep(|| self.entries(self.egraph.root(old), sort, state));
            entries.push((index, value));
            return entries;
        }
        let (set, points) = (self.egraph.term(root), self.domain(sort));
        let members = self.those(&points, |terms, x| terms.member(x, set));
        let entry = |member| (self.find(member).expect(IN_THE_ROUND), NodeId::TRUE);
        members.into_iter().map(entry).collect()
    }
}
