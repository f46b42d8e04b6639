//! The heap in the round: its classes go to the order and the closure, and their reasoning comes back.

use super::intern::is_base;
use super::propagate::Freedom;
use super::{Engine, Undecided};
use crate::axioms::{reach_conclusion, statement};
use crate::certificate::{ReachAxiom, Rule};
use crate::equality::NodeId;
use crate::heap::{Closure, Event, OrderEdge, Point, Ranking, Step, rank};
use crate::term::{Args, Op, Sort, Term};

/// The closure is cubic in space.
const MOST_POINTS: usize = 400;

#[derive(Default)]
pub struct Pointers {
    /// The representatives of the address classes.
    pub points: Vec<Term>,
    /// By root: its position among the classes of its sort.
    positions: Vec<usize>,
    /// The representatives of the classes of pointer arrays that have a closure.
    arrays: Vec<Term>,
    closures: Vec<Closure>,
    /// Whether the closures can be extended, and need not start again.
    reusable: bool,
    /// The roots of the element classes, lowest first.
    pub ranked: Vec<NodeId>,
}

impl Pointers {
    pub fn reset(&mut self) {
        self.reusable = false;
    }
}

impl Engine {
    /// Numbers the classes of some nodes, and returns their roots.
    fn number_classes(&mut self, sort: Sort) -> Vec<NodeId> {
        let nodes = if sort == Sort::ADDR {
            &self.found.addresses
        } else {
            &self.found.elements
        };
        let roots: Vec<_> = nodes
            .iter()
            .copied()
            .filter(|&node| self.egraph.root(node) == node)
            .collect();
        if !roots.is_empty() {
            self.pointers.positions.resize(self.egraph.size(), 0);
        }
        for (position, root) in roots.iter().enumerate() {
            self.pointers.positions[root.index()] = position;
        }
        roots
    }

    pub(super) fn position(&self, node: NodeId) -> Point {
        self.pointers.positions[self.egraph.root(node).index()]
    }

    /// The position of the closure for the class of a pointer array.
    pub(super) fn graph_of(&self, array: NodeId) -> Option<usize> {
        let root = |term: &Term| self.egraph.node(*term).map(|node| self.egraph.root(node));
        self.pointers
            .arrays
            .iter()
            .position(|term| root(term) == Some(self.egraph.root(array)))
    }

    pub(super) fn closure(&mut self, graph: usize) -> &mut Closure {
        &mut self.pointers.closures[graph]
    }

    pub(super) fn has_closures(&self) -> bool {
        !self.pointers.arrays.is_empty()
    }

    /// Whether the closures hold nothing but consequences of the trail.
    pub(super) fn pointers_are_forced(&self) -> bool {
        !self.pointers.closures[..self.pointers.arrays.len()]
            .iter()
            .any(|closure| closure.has_choices)
    }

    pub(super) fn check_order(&mut self) -> Result<(), Undecided> {
        let roots = self.number_classes(Sort::ELEM);
        let literals = self.found.comparisons.clone();
        // Each literal leads from a lower term to a higher one.
        let ends = |engine: &Engine, literal: Term| {
            let [a, b] = engine.terms.unpack(literal.atom());
            if literal.is_negated() { [b, a] } else { [a, b] }
        };
        let mut edges = Vec::with_capacity(literals.len());
        for &literal in &literals {
            let [low, high] = ends(self, literal);
            let [from, to] = [low, high].map(|end| self.intern(end));
            let constant = |node| self.egraph.value(node).map(|value| self.egraph.term(value));
            let outside = [
                (constant(to) == Some(Term::LOWEST), low),
                (constant(from) == Some(Term::HIGHEST), high),
            ];
            for (_, end) in outside.into_iter().filter(|outside| outside.0) {
                self.require(Rule::Extremes(end));
            }
            edges.push(OrderEdge {
                from: self.position(from),
                to: self.position(to),
                strict: !literal.is_negated(),
            });
        }
        match rank(roots.len(), &edges) {
            Ranking::Sorted(sorted) => {
                self.pointers.ranked = sorted.into_iter().map(|class| roots[class]).collect()
            }
            Ranking::Cycle(cycle) => {
                let mut cycle: Args = cycle.into_iter().map(|edge| literals[edge]).collect();
                if cycle[0].is_negated() {
                    // All are equal: the first step cannot be strict, so its ends are the same.
                    let [low, high] = ends(self, cycle[0]);
                    cycle[0] = self.terms.less(low, high);
                    self.require(Rule::Antisymmetry(low, high));
                }
                let mut links = Args::new();
                for (&literal, &next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                    let (reached, onward) = (ends(self, literal)[1], ends(self, next)[0]);
                    links.push(literal);
                    links.extend(
                        (reached != onward)
                            .then(|| self.definitions.plain_eq(&mut self.terms, reached, onward)),
                    );
                }
                self.require(Rule::Cycle(links));
            }
        }
        Ok(())
    }

    pub(super) fn check_reach(&mut self) -> Result<(), Undecided> {
        let roots = self.number_classes(Sort::ADDR);
        let points: Vec<_> = roots
            .into_iter()
            .map(|root| self.representative(root))
            .collect();
        let arrays = self.pointer_arrays();
        let pointers = &mut self.pointers;
        if !(pointers.reusable && pointers.points == points && pointers.arrays == arrays) {
            if !arrays.is_empty() && points.len() > MOST_POINTS {
                return Err(Undecided::Incomplete);
            }
            pointers
                .closures
                .resize_with(arrays.len().max(pointers.closures.len()), Closure::default);
            pointers.closures[..arrays.len()]
                .iter_mut()
                .for_each(|closure| closure.reset(points.len()));
            (pointers.points, pointers.arrays, pointers.reusable) = (points, arrays, true);
        }
        for position in 0..self.found.links.len() {
            let node = self.found.links[position];
            let args = self.egraph.args(node);
            let Some(graph) = self.graph_of(args[0]) else {
                // Without reachability, congruence says all there is to say of a read.
                assert_eq!(self.egraph.op(node), Op::Select, "a way has a closure");
                continue;
            };
            if self.egraph.op(node) == Op::Select {
                let (from, to) = (self.position(args[1]), self.position(node));
                self.closure(graph).set_successor(from, to);
                continue;
            }
            let triple = [1, 2, 3].map(|at| self.position(args[at]));
            match self.egraph.truth(node) {
                Some(true) => self.closure(graph).affirm(triple),
                Some(false) if triple[0] != triple[1] => self.closure(graph).deny(triple),
                Some(false) => {
                    let args = self.terms.copy_args(self.egraph.term(node));
                    self.require(Rule::Reach(
                        ReachAxiom::Reflexive,
                        args[0],
                        Args::from_slice(&args[1..]),
                    ));
                    return Ok(());
                }
                None => {}
            }
        }
        self.advance(|closure, go_on| closure.saturate(&go_on))
    }

    pub(super) fn complete_reach(&mut self) -> Result<(), Undecided> {
        self.advance(|closure, go_on| closure.complete(&go_on))?;
        self.pointers.reusable &= self.pointers_are_forced();
        Ok(())
    }

    /// One base array of each class, if anything depends on reachability.
    fn pointer_arrays(&self) -> Vec<Term> {
        let is_pointers =
            |&node: &NodeId| self.terms.sort(self.egraph.term(node)) == Sort::POINTERS;
        let mut nodes: Vec<_> = self
            .found
            .containers
            .iter()
            .copied()
            .filter(is_pointers)
            .collect();
        nodes.sort_by_key(|&node| (self.egraph.root(node), self.egraph.term(node)));
        let are_compared = nodes
            .windows(2)
            .any(|pair| self.egraph.root(pair[0]) == self.egraph.root(pair[1]));
        nodes.retain(|&node| {
            (self.found.uses_reach || are_compared) && is_base(self.egraph.op(node))
        });
        nodes.dedup_by_key(|node| self.egraph.root(*node));
        nodes
            .into_iter()
            .map(|node| self.egraph.term(node))
            .collect()
    }

    /// Runs each closure, and puts the first event on the trail.
    fn advance(
        &mut self,
        run: fn(&mut Closure, &dyn Fn() -> bool) -> Option<Event>,
    ) -> Result<(), Undecided> {
        let deadline = self.deadline;
        for graph in 0..self.pointers.arrays.len() {
            let (closure, mut steps) = (self.closure(graph), Vec::new());
            match run(closure, &|| !deadline.has_passed()) {
                Some(Event::Conflict(triple)) => closure.report(triple, &mut steps),
                Some(Event::Merge(step)) => closure.report_step(step, &mut steps),
                None => continue,
            }
            self.pointers.reusable = false;
            return self.replay(graph, &steps).map(drop);
        }
        Ok(())
    }

    /// Puts steps of a closure on the trail, until the trail takes another turn than the closure did.
    /// Tells whether all went through.
    pub(super) fn replay(&mut self, graph: usize, steps: &[Step]) -> Result<bool, Undecided> {
        let next = self.pointers.arrays[graph];
        for step in steps {
            let at: Args = step
                .at
                .iter()
                .map(|&point| self.pointers.points[point])
                .collect();
            let conclusion = reach_conclusion(&mut self.terms, step.axiom, next, &at);
            if self.value(conclusion) != Some(true) {
                let rule = Rule::Reach(step.axiom, next, at);
                let lemma = statement(&mut self.terms, &rule);
                let why = self.trail.by_rule(rule, Term::TRUE);
                if self.terms.op(!lemma) != Op::And {
                    self.assign(lemma, why);
                } else if self.note(lemma, why) {
                    self.resolve(lemma, Freedom::Prefer(conclusion));
                }
                self.propagate()?;
            }
            if self.trail.conflicts > 0 || self.trail.value(conclusion) != Some(true) {
                self.pointers.reusable = false;
                return Ok(false);
            }
        }
        Ok(true)
    }
}
