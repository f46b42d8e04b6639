//! Candidate invariants: a clause that holds while some threads stand at some locations.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::system::{BoundId, Expr, Location, Op};

/// The most threads that a lemma speaks of, which is as many as an invariant may have.
pub const MOST_THREADS: usize = crate::syntax::limits::THREAD_VARIABLES;

/// The threads that a lemma speaks of. Its atoms call the first `BoundId(0)`, and the second 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Site {
    Global,
    One(Location),
    /// Two distinct threads. The first location is not the later one.
    Two(Location, Location),
    /// Three or more distinct threads: their locations in order, and then zeros. Its atoms speak
    /// only of globals, as a count of these threads does.
    Crowd([u32; MOST_THREADS]),
}

impl Site {
    pub fn crowd(locations: impl Iterator<Item = Location>) -> Site {
        let (mut numbers, mut size) = ([0; MOST_THREADS], 0);
        for (number, at) in numbers.iter_mut().zip(locations) {
            (*number, size) = (at.0 as u32, size + 1);
        }
        numbers[..size].sort_unstable();
        Site::Crowd(numbers)
    }

    pub fn locations(self) -> SmallVec<[Location; 2]> {
        match self {
            Site::Global => SmallVec::new(),
            Site::One(at) => SmallVec::from_elem(at, 1),
            Site::Two(first, second) => [first, second].into(),
            Site::Crowd(numbers) => {
                let taken = numbers.into_iter().take_while(|&number| number != 0);
                taken.map(|number| Location(number as usize)).collect()
            }
        }
    }

    pub fn arity(self) -> usize {
        self.locations().len()
    }
}

/// Every site that two, or up to `most`, of some threads stand at, with the threads in its order.
pub fn sites_of<T: Copy + Eq>(
    placed: &[(T, Location)],
    most: usize,
) -> Vec<(Site, SmallVec<[T; 2]>)> {
    let mut sites = vec![(Site::Global, SmallVec::new())];
    for &(i, here) in placed {
        sites.push((Site::One(here), SmallVec::from_elem(i, 1)));
        let partners = placed.iter().filter(|&&(j, there)| i != j && here <= there);
        sites.extend(partners.map(|&(j, there)| (Site::Two(here, there), [i, j].into())));
    }
    if most > 2 {
        let (mut placed, mut groups) = (placed.to_vec(), vec![Vec::new()]);
        placed.sort_by_key(|member| member.1);
        for member in placed {
            let open = groups.iter().filter(|group| group.len() < most);
            groups.extend(Vec::from_iter(open.map(|it| [&it[..], &[member]].concat())));
        }
        for group in groups.iter().filter(|group| group.len() > 2) {
            let site = Site::crowd(group.iter().map(|member| member.1));
            sites.push((site, group.iter().map(|member| member.0).collect()));
        }
    }
    sites
}

/// The locations of each crowd that has one thread in each of these sets.
pub fn crowds(sides: &[BTreeSet<Location>]) -> BTreeSet<Vec<Location>> {
    sides.iter().fold([Vec::new()].into(), |crowds, side| {
        let join = |crowd: &Vec<Location>, at: Location| {
            let (earlier, later) = crowd.split_at(crowd.partition_point(|&it| it < at));
            [earlier, &[at], later].concat()
        };
        let joined = (crowds.iter()).flat_map(|it| side.iter().map(move |&at| join(it, at)));
        joined.collect()
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AtomId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub atom: AtomId,
    pub positive: bool,
}

/// A sorted disjunction. The empty one says that the site is never reached.
pub type Clause = SmallVec<[Literal; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lemma {
    pub site: Site,
    pub clause: Clause,
}

/// The atoms that have been met, each once.
#[derive(Default)]
pub struct Atoms {
    exprs: Vec<Expr>,
    ids: FxHashMap<Expr, AtomId>,
}

pub fn thread(position: usize) -> Expr {
    Expr::Bound(BoundId(position))
}

/// The same expression, of the two threads in the other order.
pub fn mirrored(expr: &Expr) -> Expr {
    expr.replacing(&mut |inner| match inner {
        Expr::Bound(variable) => Some(thread(1 - variable.0)),
        _ => None,
    })
}

impl Atoms {
    pub fn intern(&mut self, atom: Expr) -> AtomId {
        if let Some(&id) = self.ids.get(&atom) {
            return id;
        }
        let id = AtomId(self.exprs.len());
        if let Expr::Apply(Op::Eq, sides) = &atom {
            let flipped = sides.iter().rev().cloned().collect();
            self.ids.insert(Expr::Apply(Op::Eq, flipped), id);
        }
        self.ids.insert(atom.clone(), id);
        self.exprs.push(atom);
        id
    }

    pub fn expr(&self, atom: AtomId) -> &Expr {
        &self.exprs[atom.0]
    }

    pub fn mirror(&mut self, clause: &Clause) -> Clause {
        let mirror = |literal: &Literal| Literal {
            atom: self.intern(mirrored(self.expr(literal.atom))),
            ..*literal
        };
        let mut clause: Clause = clause.iter().map(mirror).collect();
        clause.sort_unstable();
        clause
    }

    /// Whether a clause says the same of its threads in either order.
    pub fn is_symmetric(&self, clause: &Clause) -> bool {
        clause.iter().all(|literal| {
            let mirror = self.ids.get(&mirrored(self.expr(literal.atom)));
            mirror.is_some_and(|&atom| clause.contains(&Literal { atom, ..*literal }))
        })
    }

    pub fn normalise(&mut self, lemma: &Lemma) -> Lemma {
        match lemma.site {
            Site::Two(first, second) => self.pair(first, second, &lemma.clause),
            _ => lemma.clone(),
        }
    }

    /// The lemma about two threads at these locations, in whichever order they come.
    pub fn pair(&mut self, first: Location, second: Location, clause: &Clause) -> Lemma {
        let as_given = Lemma {
            site: Site::Two(first, second),
            clause: clause.clone(),
        };
        as_given.min(Lemma {
            site: Site::Two(second, first),
            clause: self.mirror(clause),
        })
    }
}
