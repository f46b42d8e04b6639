//! Integers in the round: values for their classes, and model-based combination with equality.

use rustc_hash::FxHashMap;

use super::ranges::Range;
use super::trail::Why;
use super::{Engine, Undecided};
use crate::arithmetic::{Conflict, Linear, Over};
use crate::certificate::Rule;
use crate::equality::{NodeId, Signature};
use crate::integer::Integer;
use crate::term::{Op, Sort, Term};

#[derive(Default)]
pub struct Numbers {
    nodes: Vec<NodeId>,
    /// By node: whether arithmetic looks at it. The others take the value of their class.
    constrained: Vec<bool>,
    inequalities: Vec<Term>,
    /// Applications, reads and memberships with an integer argument.
    applications: Vec<NodeId>,
    sums: FxHashMap<Term, Linear>,
    /// Of the choices that have been summands, in any round.
    pub ranges: FxHashMap<Term, Option<Range>>,
    /// By root: its value, and the first root with that value.
    values: Vec<Option<(Integer, NodeId)>>,
    first_with: FxHashMap<Integer, NodeId>,
    /// The applications, by the values of their arguments.
    table: FxHashMap<Signature, NodeId>,
    /// How many inequalities, nodes and classes the values were found for.
    solved: Option<[usize; 3]>,
}

impl Numbers {
    pub fn reset(&mut self) {
        self.nodes.clear();
        self.constrained.clear();
        self.inequalities.clear();
        self.applications.clear();
        self.values.clear();
        self.table.clear();
        self.solved = None;
    }

    pub fn add_application(&mut self, node: NodeId) {
        if self.applications.last() != Some(&node) {
            self.applications.push(node);
        }
    }

    pub fn value(&self, root: NodeId) -> &Integer {
        let value = self.values[root.index()].as_ref();
        &value.expect("each class of integers has a value").0
    }

    /// The one root that stands for all classes with the value of this one.
    #[inline]
    pub fn canonical(&self, root: NodeId) -> NodeId {
        self.values
            .get(root.index())
            .and_then(Option::as_ref)
            .map_or(root, |value| value.1)
    }

    pub fn lookup(&self, signature: &Signature) -> Option<NodeId> {
        self.table.get(signature).copied()
    }

    fn constrain(&mut self, node: NodeId) {
        if self.constrained.len() <= node.index() {
            self.constrained.resize(node.index() + 1, false);
        }
        self.constrained[node.index()] = true;
    }

    fn is_constrained(&self, node: NodeId) -> bool {
        self.constrained.get(node.index()) == Some(&true)
    }
}

impl Engine {
    pub(super) fn add_integer(&mut self, node: NodeId) {
        self.numbers.nodes.push(node);
        let term = self.egraph.term(node);
        if matches!(self.egraph.op(node), Op::Numeral(_) | Op::Add | Op::Mul(_)) {
            self.numbers.constrain(node);
            let sum = self
                .numbers
                .sums
                .entry(term)
                .or_insert_with(|| Linear::of(&self.terms, &[(term, 1)]));
            for position in 0..sum.parts.len() {
                self.add_summand(self.numbers.sums[&term].parts[position].0);
            }
        }
    }

    pub(super) fn assert_inequality(&mut self, literal: Term) {
        self.numbers.inequalities.push(literal);
        for (term, _) in self
            .arithmetic
            .form(&self.terms, literal)
            .iter()
            .flat_map(|form| form.iter())
        {
            self.add_summand(*term);
        }
    }

    fn add_summand(&mut self, term: Term) {
        let node = self.intern(term);
        self.numbers.constrain(node);
        self.assert_range(term);
        self.follow_choice(term);
    }

    pub(super) fn check_numbers(&mut self) -> Result<(), Undecided> {
        let classes = self
            .numbers
            .nodes
            .iter()
            .filter(|&&node| self.egraph.root(node) == node)
            .count();
        let size = Some([
            self.numbers.inequalities.len(),
            self.numbers.nodes.len(),
            classes,
        ]);
        if self.numbers.solved != size {
            let mut literals = self.numbers.inequalities.clone();
            self.add_equalities(&mut literals);
            // A conflict that needs only the ranges of choices holds whatever is chosen.
            let is_choice = |&literal: &Term| {
                let sides = self.terms.args(literal);
                self.terms.op(literal) == Op::Eq && sides.iter().any(|&it| self.has_range(it))
            };
            if !self.numbers.ranges.is_empty() && literals.iter().any(is_choice) {
                let relaxed: Vec<_> = literals
                    .iter()
                    .copied()
                    .filter(|it| !is_choice(it))
                    .collect();
                self.check_literals(&relaxed, Over::Rationals)?;
            }
            if self.trail.conflicts == 0 {
                self.check_literals(&literals, Over::Integers)?;
            }
            if self.trail.conflicts > 0 {
                return Ok(());
            }
            self.assign_values();
            self.numbers.solved = size;
        }
        if self.numbers.first_with.len() < classes {
            self.split_disequalities();
        }
        self.check_applications();
        Ok(())
    }

    fn check_literals(&mut self, literals: &[Term], over: Over) -> Result<(), Undecided> {
        for conflict in self.learn_conflicts(literals, over)? {
            self.conflict(&[], &conflict);
        }
        Ok(())
    }

    /// Finds sets of these literals that cannot hold together, and tells varisat.
    pub(super) fn learn_conflicts(
        &mut self,
        literals: &[Term],
        over: Over,
    ) -> Result<Vec<Vec<Term>>, Undecided> {
        let conflicts = (self.arithmetic).check(&mut self.terms, literals, over, self.deadline);
        let learn = |Conflict { literals, rules }| {
            let lemma = !self.terms.and(&literals);
            self.learn_from(lemma, rules);
            literals
        };
        Ok(conflicts
            .ok_or(Undecided::Timeout)?
            .into_iter()
            .map(learn)
            .collect())
    }

    /// Ties the constrained nodes of each class together, along the proof forest where possible.
    fn add_equalities(&mut self, literals: &mut Vec<Term>) {
        let mut topmost = FxHashMap::default();
        for position in 0..self.numbers.nodes.len() {
            let node = self.numbers.nodes[position];
            if !self.numbers.is_constrained(node) || self.egraph.class(node).nth(1).is_none() {
                continue;
            }
            let mut above =
                std::iter::successors(self.egraph.parent(node), |&at| self.egraph.parent(at));
            let other = above.find(|&at| self.numbers.is_constrained(at));
            let other =
                other.unwrap_or_else(|| *topmost.entry(self.egraph.root(node)).or_insert(node));
            if other != node {
                let literal = self.definitions.plain_eq(
                    &mut self.terms,
                    self.egraph.term(node),
                    self.egraph.term(other),
                );
                self.note(literal, Why::Equal(node, other));
                literals.push(literal);
            }
        }
    }

    /// Classes that arithmetic does not look at get the smallest values that no other class has.
    fn assign_values(&mut self) {
        let Numbers {
            nodes,
            constrained,
            sums,
            values,
            first_with,
            ..
        } = &mut self.numbers;
        values.clear();
        values.resize(self.egraph.size(), None);
        first_with.clear();
        for &node in nodes
            .iter()
            .filter(|node| constrained.get(node.index()) == Some(&true))
        {
            let (root, term) = (self.egraph.root(node), self.egraph.term(node));
            values[root.index()].get_or_insert_with(|| {
                let value = match sums.get(&term) {
                    Some(sum) => &self.arithmetic.evaluate(&sum.parts) + &sum.constant,
                    None => self.arithmetic.evaluate(&[(term, Integer::ONE)]),
                };
                (value.clone(), *first_with.entry(value).or_insert(root))
            });
        }
        let mut unused = (0..).map(Integer::from);
        for root in nodes.iter().map(|&node| self.egraph.root(node)) {
            if values[root.index()].is_none()
                && let Some(value) = unused.find(|value| !first_with.contains_key(value))
            {
                first_with.insert(value.clone(), root);
                values[root.index()] = Some((value, root));
            }
        }
    }

    /// The class of a node in the candidate model, where integers of one value are one class.
    #[inline]
    pub(super) fn class_of(&self, node: NodeId) -> NodeId {
        self.numbers.canonical(self.egraph.root(node))
    }

    fn split_disequalities(&mut self) {
        for position in 0..self.egraph.disequalities().len() {
            let (a, b, _) = self.egraph.disequalities()[position];
            if self.class_of(a) == self.class_of(b) {
                self.require(Rule::Antisymmetry(self.egraph.term(a), self.egraph.term(b)));
            }
        }
    }

    /// Ackermann's lemma, for each two applications that the values make contradict each other.
    fn check_applications(&mut self) {
        self.numbers.table.clear();
        for position in 0..self.numbers.applications.len() {
            let node = self.numbers.applications[position];
            let signature = (
                self.egraph.op(node),
                self.egraph
                    .args(node)
                    .iter()
                    .map(|&arg| self.class_of(arg))
                    .collect(),
            );
            let first = *self.numbers.table.entry(signature).or_insert(node);
            let (a, b) = (self.egraph.term(first), self.egraph.term(node));
            let agree = match self.terms.sort(a) {
                Sort::BOOL => {
                    (self.egraph.truth(first) == Some(true))
                        == (self.egraph.truth(node) == Some(true))
                }
                _ => self.class_of(first) == self.class_of(node),
            };
            if !agree && (self.terms.sort(a) == Sort::BOOL || self.compare(a, b).1 != Some(true)) {
                self.require(Rule::Congruence(a, b));
            }
        }
    }
}
