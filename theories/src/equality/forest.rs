//! The proof forest: one edge for each merge, so that any two equal nodes are joined by one path.

use smallvec::SmallVec;

use super::{EGraph, NodeId};
use crate::term::Term;

/// Why two nodes were merged.
#[derive(Clone, Copy, Debug)]
pub enum Edge {
    Literal(Term),
    Congruence,
}

impl EGraph {
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node.index()].parent.map(|(parent, _)| parent)
    }

    /// Makes `from` the top of its tree, and hangs it under `to`.
    pub(super) fn link(&mut self, from: NodeId, to: NodeId, edge: Edge) {
        let (mut at, mut up) = (from, (to, edge));
        while let Some((next, edge)) = self.nodes[at.index()].parent.replace(up) {
            (at, up) = (next, (at, edge));
        }
    }

    /// The steps from `a` to `b` of one class, each with the node that it leads to.
    pub fn path(&self, a: NodeId, b: NodeId) -> SmallVec<[(Edge, NodeId); 8]> {
        let climb = |start| {
            let up = |node: NodeId| {
                self.nodes[node.index()]
                    .parent
                    .map(|(to, edge)| (node, edge, to))
            };
            std::iter::successors(up(start), |step| up(step.2)).collect::<SmallVec<[_; 8]>>()
        };
        let (mut up, mut down) = (climb(a), climb(b));
        while up
            .last()
            .zip(down.last())
            .is_some_and(|(left, right)| left.0 == right.0)
        {
            up.pop();
            down.pop();
        }
        let up = up.into_iter().map(|(_, edge, to)| (edge, to));
        up.chain(down.into_iter().rev().map(|(from, edge, _)| (edge, from)))
            .collect()
    }
}
