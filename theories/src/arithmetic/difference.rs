//! Bounds on differences, `x - y <= k`, as a graph without negative cycles (Cotton and Maler).
//!
//! Each cycle is a Farkas sum, and finding one costs a small part of what the simplex would.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::linear::{Constraint, Side};
use super::{Arithmetic, Conflict};
use crate::certificate::Rule;
use crate::deadline::Deadline;
use crate::integer::Integer;
use crate::term::{Term, TermTable, Terms};

/// How many cycles one check looks for.
const MOST_CONFLICTS: usize = 64;
/// Numbers up to this size can be added along any path without overflow.
const LARGEST: i64 = 1 << 31;

type Node = usize;
const ZERO: Node = 0;

/// `to - from <= weight`.
#[derive(Clone, Copy)]
struct Edge {
    from: Node,
    to: Node,
    weight: i64,
    literal: Term,
    /// Whether the literal is an equality that is read backwards.
    is_reversed: bool,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    value: i64,
    /// The last edge that leaves it, counting from 1.
    last: usize,
    /// By how much the current search lowers it, and through which edge.
    drop: i64,
    via: usize,
}

/// Only buffers: nothing is kept from one check to the next.
#[derive(Default)]
pub struct Graph {
    node_of: TermTable<Node>,
    terms: Vec<Term>,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    /// For each edge that has been linked, the one before it that leaves the same node.
    earlier: Vec<usize>,
    queue: BinaryHeap<Reverse<(i64, Node)>>,
    touched: Vec<Node>,
}

fn small(number: &Integer) -> Option<i64> {
    number
        .to_i64()
        .filter(|it| (-LARGEST..LARGEST).contains(it))
}

impl Arithmetic {
    /// Moves the values until they satisfy the differences among the literals, or finds conflicts.
    pub(super) fn check_differences(
        &mut self,
        terms: &Terms,
        literals: &[Term],
        deadline: Deadline,
    ) -> Option<Vec<Conflict>> {
        self.graph.clear();
        for &literal in literals {
            self.add_edges(terms, literal);
        }
        let graph = &mut self.graph;
        graph.earlier.resize(graph.edges.len(), 0);
        // Meeting a bound by moving zero would move every other value.
        for edge in &graph.edges {
            match (edge.from, edge.to) {
                (ZERO, x) => graph.vertices[x].value = graph.vertices[x].value.min(edge.weight),
                (x, ZERO) => graph.vertices[x].value = graph.vertices[x].value.max(-edge.weight),
                _ => {}
            }
        }
        let (mut broken, mut conflicts) = (Vec::new(), Vec::new());
        for edge in 0..graph.edges.len() {
            match graph.slack(edge) {
                0.. => graph.link(edge),
                _ => broken.push(edge),
            }
        }
        for edge in broken {
            if conflicts.len() == MOST_CONFLICTS {
                break;
            }
            if deadline.has_passed() {
                return None;
            }
            conflicts.extend(graph.insert(edge));
        }
        let zero = graph.vertices[ZERO].value;
        for (&term, vertex) in graph.terms.iter().zip(&graph.vertices[1..]) {
            self.values.insert(term, (vertex.value - zero).into());
        }
        Some(conflicts)
    }

    fn add_edges(&mut self, terms: &Terms, literal: Term) -> Option<()> {
        let (form, side, limit, is_equality) = match self.forms.constraint(terms, literal) {
            Constraint::Constant(_) => return None,
            Constraint::Bound(form, side, limit) => (form, side, small(&limit)?, false),
            Constraint::Equal(form, side, limit) => (form, side, small(&limit)?, true),
        };
        let mut node = |term: Term| {
            if self.graph.node_of.get(term) == ZERO {
                *self.graph.node_of.at(term) = self.graph.vertices.len();
                self.graph.terms.push(term);
                self.graph.vertices.push(Vertex {
                    value: self.values.get(&term).and_then(small).unwrap_or(0),
                    ..Vertex::default()
                });
            }
            self.graph.node_of.get(term)
        };
        let (x, y) = self.forms.as_difference(form)?;
        let (x, y) = (node(x), y.map_or(ZERO, node));
        for (bounded, from, to, weight) in [(Side::Upper, y, x, limit), (Side::Lower, x, y, -limit)]
        {
            if is_equality || bounded == side {
                self.graph.edges.push(Edge {
                    from,
                    to,
                    weight,
                    literal,
                    is_reversed: bounded != side,
                });
            }
        }
        Some(())
    }
}

impl Graph {
    fn clear(&mut self) {
        for term in self.terms.drain(..) {
            *self.node_of.at(term) = ZERO;
        }
        self.edges.clear();
        self.vertices.clear();
        self.vertices.push(Vertex::default());
    }

    fn slack(&self, edge: usize) -> i64 {
        let edge = &self.edges[edge];
        self.vertices[edge.from].value + edge.weight - self.vertices[edge.to].value
    }

    fn link(&mut self, edge: usize) {
        let last = &mut self.vertices[self.edges[edge].from].last;
        self.earlier[edge] = std::mem::replace(last, edge + 1);
    }

    /// Lowers values until the edge holds too, or leaves it out and gives the cycle that it closes.
    fn insert(&mut self, new: usize) -> Option<Conflict> {
        let source = self.edges[new].from;
        self.relax(new, 0);
        while let Some(Reverse((drop, node))) = self.queue.pop() {
            let mut next = self.vertices[node].last;
            while next > 0 && drop == self.vertices[node].drop {
                self.relax(next - 1, drop);
                next = self.earlier[next - 1];
            }
            if self.vertices[source].drop < 0 {
                self.queue.clear();
            }
        }
        let conflict = (self.vertices[source].drop < 0).then(|| self.cycle(source));
        for node in self.touched.drain(..) {
            let vertex = &mut self.vertices[node];
            let drop = std::mem::take(&mut vertex.drop);
            vertex.value += if conflict.is_none() { drop } else { 0 };
        }
        if conflict.is_none() {
            self.link(new);
        }
        conflict
    }

    fn relax(&mut self, edge: usize, drop: i64) {
        let (drop, to) = (drop + self.slack(edge), self.edges[edge].to);
        let vertex = &mut self.vertices[to];
        if drop < vertex.drop {
            (vertex.drop, vertex.via) = (drop, edge);
            self.touched.push(to);
            self.queue.push(Reverse((drop, to)));
        }
    }

    fn cycle(&self, source: Node) -> Conflict {
        let into = |node: Node| &self.edges[self.vertices[node].via];
        let back = |edge: &&Edge| (edge.from != source).then(|| into(edge.from));
        let summand = |edge: &Edge| (edge.literal, if edge.is_reversed { -1 } else { 1 }.into());
        let summands: Vec<_> = std::iter::successors(Some(into(source)), back)
            .map(summand)
            .collect();
        Conflict {
            literals: summands.iter().map(|summand| summand.0).collect(),
            rules: vec![Rule::Farkas(summands)],
        }
    }
}
