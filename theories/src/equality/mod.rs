//! Congruence closure with a proof forest (Nieuwenhuis and Oliveras), rebuilt in every round.

mod forest;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::term::{Op, Term, TermTable};
pub use forest::Edge;

/// A term that takes part in the current round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub const TRUE: NodeId = NodeId(0);
    pub const FALSE: NodeId = NodeId(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operator over classes.
pub type Signature = (Op, SmallVec<[NodeId; 4]>);

/// Why the classes of `a` and `b` differ: `a ~ left`, `b ~ right`, and the literal tells those apart.
#[derive(Clone, Copy, Debug)]
pub struct Distinct {
    pub a: NodeId,
    pub b: NodeId,
    pub left: NodeId,
    pub right: NodeId,
    pub literal: Term,
}

/// A list threaded through [`EGraph::cells`].
#[derive(Clone, Copy, Default)]
struct List {
    head: u32,
    length: u32,
}

struct Node {
    term: Term,
    op: Op,
    args: (u32, u32),
    root: NodeId,
    /// The members of a class form a ring.
    sibling: NodeId,
    parent: Option<(NodeId, Edge)>,
    // The rest is kept for roots only.
    size: u32,
    value: Option<NodeId>,
    uses: List,
    disequalities: List,
}

#[derive(Default)]
pub struct EGraph {
    nodes: Vec<Node>,
    node_of: TermTable<Option<NodeId>>,
    args: Vec<NodeId>,
    /// Items with the position, from 1, of the next cell of their list.
    cells: Vec<(u32, u32)>,
    disequalities: Vec<(NodeId, NodeId, Term)>,
    signatures: FxHashMap<Signature, NodeId>,
    to_merge: Vec<(NodeId, NodeId, Edge)>,
    merges: usize,
    /// Merges that were refused, so that one round can find many conflicts.
    pub clashes: Vec<(Edge, Distinct)>,
}

impl EGraph {
    pub fn reset(&mut self) {
        for node in self.nodes.drain(..) {
            *self.node_of.at(node.term) = None;
        }
        self.args.clear();
        self.cells.clear();
        self.disequalities.clear();
        self.signatures.clear();
        self.clashes.clear();
        self.add(Term::TRUE, Op::True, &[]);
        self.add(Term::FALSE, Op::True, &[]);
    }

    /// A number that grows with every new node and every merge.
    pub fn version(&self) -> usize {
        self.nodes.len() + self.merges
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    #[inline]
    pub fn node(&self, term: Term) -> Option<NodeId> {
        self.node_of.get(term)
    }

    #[inline]
    pub fn term(&self, node: NodeId) -> Term {
        self.nodes[node.index()].term
    }

    #[inline]
    pub fn op(&self, node: NodeId) -> Op {
        self.nodes[node.index()].op
    }

    #[inline]
    pub fn root(&self, node: NodeId) -> NodeId {
        self.nodes[node.index()].root
    }

    /// The arguments that congruence looks at: none for a node that was added as a leaf.
    #[inline]
    pub fn args(&self, node: NodeId) -> &[NodeId] {
        let (start, end) = self.nodes[node.index()].args;
        &self.args[start as usize..end as usize]
    }

    /// The constant in the class of a node.
    pub fn value(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[self.root(node).index()].value
    }

    pub fn truth(&self, node: NodeId) -> Option<bool> {
        self.value(node).map(|value| value == NodeId::TRUE)
    }

    pub fn class(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let after =
            move |at: &NodeId| Some(self.nodes[at.index()].sibling).filter(|&next| next != node);
        std::iter::successors(Some(node), after)
    }

    pub fn lookup(&self, signature: &Signature) -> Option<NodeId> {
        self.signatures.get(signature).copied()
    }

    pub fn add(&mut self, term: Term, op: Op, args: &[NodeId]) -> NodeId {
        let node = NodeId(self.nodes.len() as u32);
        let start = self.args.len() as u32;
        self.args.extend_from_slice(args);
        self.nodes.push(Node {
            term,
            op,
            args: (start, self.args.len() as u32),
            root: node,
            sibling: node,
            parent: None,
            size: 1,
            value: op.is_value().then_some(node),
            uses: List::default(),
            disequalities: List::default(),
        });
        *self.node_of.at(term) = Some(node);
        if !args.is_empty() && self.enter(node) {
            for &arg in args {
                let root = self.root(arg).index();
                push(&mut self.cells, &mut self.nodes[root].uses, node.0);
            }
        }
        self.close();
        node
    }

    pub fn merge(&mut self, a: NodeId, b: NodeId, literal: Term) {
        self.to_merge.push((a, b, Edge::Literal(literal)));
        self.close();
    }

    /// Records that two nodes of different classes differ.
    pub fn separate(&mut self, a: NodeId, b: NodeId, literal: Term) {
        let id = self.disequalities.len() as u32;
        self.disequalities.push((a, b, literal));
        for root in [self.root(a), self.root(b)] {
            push(
                &mut self.cells,
                &mut self.nodes[root.index()].disequalities,
                id,
            );
        }
    }

    pub fn disequalities(&self) -> &[(NodeId, NodeId, Term)] {
        &self.disequalities
    }

    /// Whether the classes of two nodes, which are not the same, are known to differ.
    pub fn distinct(&self, a: NodeId, b: NodeId) -> Option<Distinct> {
        let roots = (self.root(a), self.root(b));
        let (first, second) = (&self.nodes[roots.0.index()], &self.nodes[roots.1.index()]);
        if let (Some(left), Some(right)) = (first.value, second.value) {
            return Some(Distinct {
                a,
                b,
                left,
                right,
                literal: Term::TRUE,
            });
        }
        let shorter = std::cmp::min_by_key(first.disequalities, second.disequalities, |list| {
            list.length
        });
        let mut cell = shorter.head;
        while let Some(id) = pop(&self.cells, &mut cell) {
            let (u, v, literal) = self.disequalities[id as usize];
            for (left, right) in [(u, v), (v, u)] {
                if (self.root(left), self.root(right)) == roots {
                    return Some(Distinct {
                        a,
                        b,
                        left,
                        right,
                        literal,
                    });
                }
            }
        }
        None
    }

    /// Files a node under its signature. Tells whether it is the first there.
    fn enter(&mut self, node: NodeId) -> bool {
        let signature = (
            self.op(node),
            self.args(node).iter().map(|&arg| self.root(arg)).collect(),
        );
        let first = *self.signatures.entry(signature).or_insert(node);
        if first != node {
            self.to_merge.push((node, first, Edge::Congruence));
        }
        first == node
    }

    fn close(&mut self) {
        while let Some((a, b, edge)) = self.to_merge.pop() {
            if self.root(a) == self.root(b) {
                continue;
            }
            let size = |node| self.nodes[self.root(node).index()].size;
            match self.distinct(a, b) {
                Some(distinct) => self.clashes.push((edge, distinct)),
                None if size(a) <= size(b) => self.absorb(a, b, edge),
                None => self.absorb(b, a, edge),
            }
        }
    }

    /// Moves the class of `small` into that of `large`.
    fn absorb(&mut self, small: NodeId, large: NodeId, edge: Edge) {
        self.merges += 1;
        self.link(small, large, edge);
        let (old, root) = (self.root(small), self.root(large));
        let mut at = old;
        while self.root(at) == old {
            self.nodes[at.index()].root = root;
            at = self.nodes[at.index()].sibling;
        }
        let Node {
            sibling,
            size,
            value,
            uses,
            disequalities,
            ..
        } = self.nodes[old.index()];
        let kept = &mut self.nodes[root.index()];
        kept.size += size;
        kept.value = kept.value.or(value);
        self.nodes[old.index()].sibling = std::mem::replace(&mut kept.sibling, sibling);
        let mut cell = disequalities.head;
        while let Some(id) = pop(&self.cells, &mut cell) {
            push(
                &mut self.cells,
                &mut self.nodes[root.index()].disequalities,
                id,
            );
        }
        let mut cell = uses.head;
        while let Some(user) = pop(&self.cells, &mut cell) {
            if self.enter(NodeId(user)) {
                push(&mut self.cells, &mut self.nodes[root.index()].uses, user);
            }
        }
    }
}

fn push(cells: &mut Vec<(u32, u32)>, list: &mut List, item: u32) {
    cells.push((item, list.head));
    *list = List {
        head: cells.len() as u32,
        length: list.length + 1,
    };
}

fn pop(cells: &[(u32, u32)], cell: &mut u32) -> Option<u32> {
    let (item, next) = cells[cell.checked_sub(1)? as usize];
    *cell = next;
    Some(item)
}
