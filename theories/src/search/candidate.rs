//! The candidate model of a round: what is not on the trail is false, and classes differ.

use rustc_hash::FxHashMap;

use super::Engine;
use crate::axioms::cases;
use crate::equality::{NodeId, Signature};
use crate::heap::Triple;
use crate::term::{Args, Op, Term, TermTable, deep};

/// The value of a formula in the candidate. In a conjunction the least part wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    #[default]
    False,
    /// It depends on an order of addresses that has not been chosen yet.
    Unordered,
    /// It reads a term that is not in the round.
    Missing,
    True,
}

impl Truth {
    fn signed(self, positive: bool) -> Truth {
        match self {
            Truth::False | Truth::True if !positive => (self == Truth::False).into(),
            same => same,
        }
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Truth::True } else { Truth::False }
    }
}

#[derive(Default)]
pub struct Candidate {
    /// Values are kept until the next look begins.
    look: u32,
    truths: TermTable<(u32, Truth)>,
    /// The bodies of universals at their points, kept over all rounds.
    pub bodies: FxHashMap<(Term, Args), Term>,
    /// Whether an instance was passed over for want of an order.
    pub postponed: bool,
}

impl Candidate {
    /// Forgets all values, which a change to the round makes stale.
    pub fn look_again(&mut self) {
        self.look += 1;
    }
}

impl Engine {
    /// Reads a formula without changing the round.
    #[inline]
    pub(super) fn peek(&mut self, formula: Term) -> Truth {
        if let Some(value) = self.trail.value(formula) {
            return value.into();
        }
        let atom = formula.atom();
        if self.candidate.truths.get(atom).0 != self.candidate.look {
            let truth = deep(|| self.peek_atom(atom));
            *self.candidate.truths.at(atom) = (self.candidate.look, truth);
        }
        self.candidate
            .truths
            .get(atom)
            .1
            .signed(!formula.is_negated())
    }

    fn peek_atom(&mut self, atom: Term) -> Truth {
        if let Some(meaning) = self.definition(atom) {
            return self.peek(meaning);
        }
        let op = self.terms.op(atom);
        if op == Op::And {
            let (mut least, mut position) = (Truth::True, 0);
            while let Some(&part) = self
                .terms
                .args(atom)
                .get(position)
                .filter(|_| least != Truth::False)
            {
                least = least.min(self.peek(part));
                position += 1;
            }
            return least;
        }
        if self.is_gate(atom) {
            let [condition, then, otherwise] = self.as_choice(atom);
            return match self.peek(condition) {
                Truth::True => self.peek(then),
                Truth::False => self.peek(otherwise),
                open => open,
            };
        }
        if op == Op::Reach {
            let truth = self
                .locate(atom)
                .map(|(graph, triple)| self.closure(graph).truth(triple));
            return truth.map_or(Truth::Missing, |truth| {
                truth.map_or(Truth::Unordered, Truth::from)
            });
        }
        let Some(signature) = self.signature(atom) else {
            return Truth::Missing;
        };
        match (op, &signature.1[..]) {
            (Op::Eq, [a, b]) => (a == b).into(),
            (Op::AtMost, &[a, b]) => (self.numbers.value(a) <= self.numbers.value(b)).into(),
            _ => (self
                .lookup(&signature)
                .and_then(|node| self.egraph.truth(node))
                == Some(true))
            .into(),
        }
    }

    /// The closure and the points that an atom of `Op::Reach` is about.
    pub(super) fn locate(&mut self, atom: Term) -> Option<(usize, Triple)> {
        let (_, args) = self.signature(atom)?;
        Some((
            self.graph_of(args[0])?,
            [1, 2, 3].map(|at| self.position(args[at])),
        ))
    }

    /// The class that a term has in the candidate, if it is congruent to a term of the round.
    pub(super) fn find(&mut self, term: Term) -> Option<NodeId> {
        if let Some(node) = self.egraph.node(term) {
            return Some(self.class_of(node));
        }
        deep(|| match cases(&mut self.terms, term) {
            Some([condition, then, otherwise]) => match self.peek(condition) {
                Truth::True => self.find(then),
                Truth::False => self.find(otherwise),
                _ => None,
            },
            None if self.is_gate(term.atom()) => None,
            None => {
                let signature = self.signature(term)?;
                Some(self.class_of(self.lookup(&signature)?))
            }
        })
    }

    fn signature(&mut self, term: Term) -> Option<Signature> {
        let mut signature: Signature = (self.terms.op(term), Default::default());
        for position in 0..self.terms.args(term).len() {
            signature
                .1
                .push(self.find(self.terms.args(term)[position])?);
        }
        Some(signature)
    }

    fn lookup(&self, signature: &Signature) -> Option<NodeId> {
        self.numbers
            .lookup(signature)
            .or_else(|| self.egraph.lookup(signature))
    }
}
