//! Bringing terms into the round, and sorting out which theories must look at them.

use smallvec::SmallVec;

use super::Engine;
use crate::axioms::{cases, is_extensional};
use crate::certificate::Rule;
use crate::equality::NodeId;
use crate::term::{Op, Sort, Term, deep};

#[derive(Default)]
pub struct Found {
    /// Conditional terms, and formulas used as arguments, that wait for a value.
    pub undecided: Vec<Term>,
    /// Literals of `Op::Less`.
    pub comparisons: Vec<Term>,
    pub elements: Vec<NodeId>,
    pub addresses: Vec<NodeId>,
    /// Sets, arrays and paths that are not conditional.
    pub containers: Vec<NodeId>,
    /// Members and indices, with the sort of their set or array.
    pub points: Vec<(Sort, NodeId)>,
    /// Sets, arrays and paths that are arguments, members or indices.
    pub arguments: Vec<NodeId>,
    /// True atoms and terms that have a universal, equalities aside.
    pub universals: Vec<Term>,
    /// Atoms of `Op::Reach`, and reads of pointers.
    pub links: Vec<NodeId>,
    pub uses_reach: bool,
}

impl Found {
    pub fn reset(&mut self) {
        for list in [
            &mut self.undecided,
            &mut self.comparisons,
            &mut self.universals,
        ] {
            list.clear();
        }
        for list in [
            &mut self.elements,
            &mut self.addresses,
            &mut self.containers,
            &mut self.arguments,
            &mut self.links,
        ] {
            list.clear();
        }
        self.points.clear();
        self.uses_reach = false;
    }
}

/// Whether a set, array or path with this operator is known only by its points.
pub fn is_base(op: Op) -> bool {
    matches!(op, Op::Apply(_) | Op::Select | Op::Witness(..) | Op::Image)
}

impl Engine {
    #[inline]
    pub(super) fn intern(&mut self, term: Term) -> NodeId {
        self.egraph
            .node(term)
            .unwrap_or_else(|| deep(|| self.add_node(term)))
    }

    fn add_node(&mut self, term: Term) -> NodeId {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        let is_conditional = sort != Sort::BOOL && cases(&mut self.terms, term).is_some();
        let is_leaf = matches!(
            op,
            Op::Not | Op::And | Op::Ite | Op::Eq | Op::AtMost | Op::Add | Op::Mul(_)
        ) || is_conditional
            || (sort == Sort::BOOL && self.definition(term).is_some());
        let mut args = SmallVec::<[NodeId; 4]>::new();
        for position in 0..if is_leaf {
            0
        } else {
            self.terms.args(term).len()
        } {
            let arg = self.terms.args(term)[position];
            if self.terms.sort(arg) == Sort::BOOL {
                self.found.undecided.push(arg);
            }
            args.push(self.intern(arg));
        }
        let node = self.egraph.add(term, op, &args);
        match sort {
            Sort::BOOL | Sort::TID => {}
            Sort::INT => self.add_integer(node),
            Sort::ELEM => self.found.elements.push(node),
            Sort::ADDR => self.found.addresses.push(node),
            _ if !is_conditional && is_extensional(&self.terms, sort) => {
                self.found.containers.push(node)
            }
            _ => {}
        }
        if is_conditional {
            self.found.undecided.push(term);
        } else if !is_leaf {
            self.classify(node, term, &args);
        }
        node
    }

    fn classify(&mut self, node: NodeId, term: Term, args: &[NodeId]) {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        let sort_of = |node| self.terms.sort(self.egraph.term(node));
        let point = match op {
            Op::Member => Some((sort_of(args[1]), args[0])),
            Op::Singleton => Some((sort, args[0])),
            Op::Select | Op::Store => Some((sort_of(args[0]), args[1])),
            _ => None,
        };
        self.found.points.extend(point);
        let arguments = args.iter().copied().filter(|_| matches!(op, Op::Apply(_)));
        for argument in arguments.chain(point.map(|point| point.1)) {
            if is_extensional(&self.terms, sort_of(argument)) {
                self.found.arguments.push(argument);
            }
            if sort_of(argument) == Sort::INT
                && matches!(op, Op::Apply(_) | Op::Select | Op::Member)
            {
                self.numbers.add_application(node);
            }
        }
        if op == Op::Reach || (op == Op::Select && sort_of(args[0]) == Sort::POINTERS) {
            self.found.links.push(node);
        }
        self.found.uses_reach |=
            matches!(op, Op::Reach | Op::Reachable | Op::GetPath | Op::Ordered);
        let is_extreme = matches!(op, Op::Min | Op::Max | Op::FirstLocked | Op::LastLocked);
        if is_extreme || matches!(op, Op::Div(_)) {
            self.require(Rule::Ground(term));
        }
        if is_extreme || op == Op::Image || (sort == Sort::PATH && is_base(op)) {
            self.found.universals.push(term);
        }
    }

    /// The term that stands for a class in instances: the oldest without conditions, so that
    /// rounds agree on it, and a witness is never preferred to a term of the input.
    pub(super) fn representative(&mut self, node: NodeId) -> Term {
        let members = self
            .egraph
            .class(node)
            .map(|member| self.egraph.term(member));
        let best =
            members.min_by_key(|&term| (!self.definitions.is_simple(&mut self.terms, term), term));
        best.expect("a node is in its own class")
    }
}
