//! Cuts a heap into chains, so that each cell is read once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::system::state::{Address, Cell};

/// Cells that follow one another. The last points to null, into this chain or into an earlier one.
pub(super) type Chain = Vec<Address>;

/// The chains of the cells that `roots` reach.
///
/// Earlier groups of roots come first, so that a shared list is drawn whole and a thread's new
/// cell merges into it. Within a group the longest come first, so `head` precedes `tail`.
pub(super) fn chains(heap: &BTreeMap<Address, Cell>, roots: &[Vec<Address>]) -> Vec<Chain> {
    let follow = |mut next: Address, seen: &mut BTreeSet<Address>| {
        let mut cells = Vec::new();
        while next != Address::NULL && seen.insert(next) {
            cells.push(next);
            next = heap.get(&next).map_or(Address::NULL, |cell| cell.next);
        }
        cells
    };
    let mut seen = BTreeSet::new();
    let mut chains = Vec::new();
    for group in roots {
        let mut group: Vec<_> = group.iter().filter(|it| !seen.contains(*it)).collect();
        group.sort_by_cached_key(|&&root| Reverse(follow(root, &mut BTreeSet::new()).len()));
        let found = group.into_iter().map(|&root| follow(root, &mut seen));
        chains.extend(found.filter(|chain| !chain.is_empty()));
    }
    chains
}
