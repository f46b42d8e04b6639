//! Normalization with `egg`: merges the equalities that a step tests, and rewrites the goals.

use egg::{AstSize, EGraph, Extractor, Id, Language};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use throng_theories::internal::{Op, Term, Terms};

use super::obligation::Goal;

/// Larger goals are left as they are.
const MOST_NODES: usize = 200;

/// A term without arguments is kept whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Node {
    Leaf(Term),
    Apply(Op, SmallVec<[Id; 4]>),
}

impl Language for Node {
    type Discriminant = Option<Op>;

    fn discriminant(&self) -> Option<Op> {
        match self {
            Node::Leaf(_) => None,
            Node::Apply(op, _) => Some(*op),
        }
    }

    fn matches(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::Apply(a, left), Node::Apply(b, right)) => a == b && left.len() == right.len(),
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Node::Leaf(_) => &[],
            Node::Apply(_, children) => children,
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Node::Leaf(_) => &mut [],
            Node::Apply(_, children) => children,
        }
    }
}

struct Normalizer<'t> {
    terms: &'t mut Terms,
    graph: EGraph<Node, ()>,
    ids: FxHashMap<Term, Id>,
}

/// Replaces each goal that the facts make much smaller. A goal that only changes its wording is
/// kept, because the support is worded like the old one.
pub fn normalize(terms: &mut Terms, facts: &[Term], goals: &mut [Goal]) {
    let conjuncts = |&fact: &Term| {
        if terms.op(fact) == Op::And {
            terms.args(fact).to_vec()
        } else {
            vec![fact]
        }
    };
    let facts: Vec<_> = facts.iter().flat_map(conjuncts).collect();
    if !facts.iter().any(|&fact| terms.op(fact) == Op::Eq) {
        return;
    }
    let (mut size, roots) = (
        0,
        facts
            .iter()
            .copied()
            .chain(goals.iter().map(|goal| goal.formula)),
    );
    terms.walk(&roots.collect::<Vec<_>>(), |_| size += 1);
    if size > MOST_NODES {
        return;
    }
    let mut normalizer = Normalizer {
        terms,
        graph: EGraph::default(),
        ids: FxHashMap::default(),
    };
    let ids: Vec<_> = goals
        .iter()
        .map(|goal| normalizer.add(goal.formula))
        .collect();
    let old: Vec<_> = ids
        .iter()
        .map(|&id| normalizer.graph.id_to_expr(id).len())
        .collect();
    for fact in facts {
        normalizer.merge(fact.atom(), Term::constant(!fact.is_negated()));
        if normalizer.terms.op(fact) == Op::Eq {
            let [left, right] = normalizer.terms.unpack(fact);
            normalizer.merge(left, right);
        }
    }
    // egg times each rebuild, and its real clock spins for up to 200 ms before the first reading.
    quanta::with_clock(&quanta::Clock::mock().0, || normalizer.saturate());
    let Normalizer { terms, graph, .. } = normalizer;
    let extractor = Extractor::new(&graph, AstSize);
    for ((goal, id), old) in goals.iter_mut().zip(ids).zip(old) {
        if 2 * extractor.find_best_cost(id) <= old {
            goal.formula = rebuild(terms, &extractor, id);
        }
    }
}

fn rebuild(terms: &mut Terms, extractor: &Extractor<AstSize, Node, ()>, id: Id) -> Term {
    match extractor.find_best_node(id) {
        Node::Leaf(term) => *term,
        Node::Apply(op, children) => {
            let args: Vec<_> = children
                .iter()
                .map(|&child| rebuild(terms, extractor, child))
                .collect();
            terms.make(*op, &args)
        }
    }
}

impl Normalizer<'_> {
    fn add(&mut self, term: Term) -> Id {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let node = match self.terms.op(term) {
            Op::Not if term != Term::FALSE => Node::Apply(Op::Not, smallvec![self.add(!term)]),
            _ if self.terms.args(term).is_empty() => Node::Leaf(term),
            op => Node::Apply(
                op,
                self.terms
                    .copy_args(term)
                    .into_iter()
                    .map(|arg| self.add(arg))
                    .collect(),
            ),
        };
        let id = self.graph.add_uncanonical(node);
        *self.ids.entry(term).or_insert(id)
    }

    fn merge(&mut self, a: Term, b: Term) {
        let (a, b) = (self.add(a), self.add(b));
        self.graph.union(a, b);
    }

    fn saturate(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) && self.graph.total_size() < 2 * MOST_NODES {
            self.graph.rebuild();
            let classes = self
                .graph
                .classes()
                .flat_map(|class| class.nodes.iter().map(|node| (class.id, node.clone())));
            for (id, node) in classes.collect::<Vec<_>>() {
                if let Some(simpler) = self.rewrite(&node) {
                    changed |= self.graph.union(id, simpler);
                }
            }
        }
        self.graph.rebuild();
    }

    fn constant(&self, id: Id) -> Option<Term> {
        self.graph[id].nodes.iter().find_map(|node| match node {
            Node::Leaf(term) if self.terms.op(term.atom()).is_value() => Some(*term),
            _ => None,
        })
    }

    /// The arguments of a member of a class that has this operator.
    fn shaped(&self, id: Id, op: Op) -> Option<SmallVec<[Id; 4]>> {
        self.graph[id]
            .nodes
            .iter()
            .find(|node| node.discriminant() == Some(op))
            .map(|node| node.children().into())
    }

    fn are_equal(&self, a: Id, b: Id) -> Option<bool> {
        let recorded =
            |a, b| self.constant(self.graph.lookup(Node::Apply(Op::Eq, smallvec![a, b]))?);
        match (self.constant(a), self.constant(b)) {
            _ if self.graph.find(a) == self.graph.find(b) => Some(true),
            (Some(left), Some(right)) => Some(left == right),
            _ => recorded(a, b)
                .or_else(|| recorded(b, a))
                .map(|truth| truth == Term::TRUE),
        }
    }

    fn apply(&mut self, op: Op, children: &[Id]) -> Id {
        self.graph.add(Node::Apply(op, children.into()))
    }

    /// Constants, read over write, and membership in a set that the step has changed.
    fn rewrite(&mut self, node: &Node) -> Option<Id> {
        match (node.discriminant()?, node.children()) {
            (Op::Not, &[inner]) => self.constant(inner).map(|truth| self.add(!truth)),
            (Op::Eq, &[a, b]) => self
                .are_equal(a, b)
                .map(|truth| self.add(Term::constant(truth))),
            (Op::Ite, &[condition, then, otherwise]) => {
                Some(if self.constant(condition)? == Term::TRUE {
                    then
                } else {
                    otherwise
                })
            }
            (Op::And, parts) => {
                let open: Vec<_> = parts
                    .iter()
                    .copied()
                    .filter(|&part| self.constant(part) != Some(Term::TRUE))
                    .collect();
                match open[..] {
                    _ if open.iter().any(|&part| self.constant(part).is_some()) => {
                        Some(self.add(Term::FALSE))
                    }
                    [] => Some(self.add(Term::TRUE)),
                    [only] => Some(only),
                    _ => Some(self.apply(Op::And, &open)),
                }
            }
            (Op::Select, &[array, index]) => {
                let store = self.shaped(array, Op::Store)?;
                Some(if self.are_equal(store[1], index)? {
                    store[2]
                } else {
                    self.apply(Op::Select, &[store[0], index])
                })
            }
            (Op::Member, &[x, set]) => {
                let (op, sides) = [Op::Union, Op::Diff]
                    .into_iter()
                    .find_map(|op| Some((op, self.shaped(set, op)?)))?;
                let is_changed = self.are_equal(x, self.shaped(sides[1], Op::Singleton)?[0])?;
                Some(if is_changed {
                    self.add(Term::constant(op == Op::Union))
                } else {
                    self.apply(Op::Member, &[x, sides[0]])
                })
            }
            _ => None,
        }
    }
}
