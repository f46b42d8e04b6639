//! Random formulas over every operator that an input may have.

use fastrand::Rng;
use throng_theories::internal::{Op, Sort, SortKind, Symbol, Term, Terms};

pub struct Generator {
    pub terms: Terms,
    rng: Rng,
    /// Whether to use the operators that need quantifiers.
    heaps: bool,
    /// Whether to use enumerations and `Card`.
    counts: bool,
    sorts: Vec<Sort>,
    variables: Vec<Term>,
    functions: Vec<Symbol>,
}

impl Generator {
    pub fn new(seed: u64, heaps: bool) -> Generator {
        let (mut terms, mut rng) = (Terms::default(), Rng::with_seed(seed));
        let [ints, elems, threads, truths] =
            [Sort::INT, Sort::ELEM, Sort::TID, Sort::BOOL].map(|sort| terms.set_sort(sort));
        let mut sorts = vec![
            Sort::ADDR,
            Sort::ELEM,
            Sort::TID,
            Sort::PATH,
            Sort::ADDR_SET,
            Sort::POINTERS,
            elems,
            threads,
        ];
        if !heaps {
            sorts.extend([
                Sort::INT,
                ints,
                terms.set_sort(truths),
                terms.array_sort(Sort::BOOL, ints),
            ]);
        }
        let counts = rng.bool();
        if counts && !heaps {
            let colour =
                terms.declare_enumeration("Colour", ["r", "g", "b"].map(String::from).into());
            sorts.extend([
                colour,
                terms.set_sort(colour),
                terms.array_sort(Sort::ADDR, colour),
            ]);
            sorts.extend([ints, ints, threads, truths]);
        }
        // Few sorts in one formula make its atoms depend on each other.
        rng.shuffle(&mut sorts);
        sorts.truncate(rng.usize(1..=2));
        Generator {
            terms,
            rng,
            heaps,
            counts,
            sorts,
            variables: Vec::new(),
            functions: Vec::new(),
        }
    }

    pub fn formulas(&mut self) -> Vec<Term> {
        let literal = |this: &mut Self| this.term(Sort::BOOL, 3).signed(this.rng.u8(..3) > 0);
        let mut formulas: Vec<_> = (0..self.rng.usize(2..8)).map(|_| literal(self)).collect();
        for sort in self.counted_sorts() {
            formulas.truncate(4);
            formulas.extend((0..self.rng.usize(1..3)).map(|_| self.comparison_of_sizes(sort)));
        }
        formulas
    }

    /// The sorts in focus that are sets of values other than containers.
    fn counted_sorts(&self) -> Vec<Sort> {
        let kind = |sort| self.terms.kind(sort);
        let is_flat = |it| matches!(kind(it), SortKind::Set(member) if !matches!(kind(member), SortKind::Set(_)));
        let sorts = self.sorts.iter().copied();
        sorts.filter(|&it| self.counts && is_flat(it)).collect()
    }

    fn comparison_of_sizes(&mut self, sort: Sort) -> Term {
        let [first, second] = [2, 1].map(|depth| {
            let set = self.term(sort, depth);
            self.terms.make(Op::Card, &[set])
        });
        let mut other = self.terms.int(self.rng.i64(0..5));
        if self.rng.bool() {
            other = self.terms.add(&[other, second]);
        }
        let op = [Op::Eq, Op::AtMost][self.rng.usize(..2)];
        self.terms
            .make(op, &[first, other])
            .signed(op == Op::Eq || self.rng.bool())
    }

    fn variable(&mut self, sort: Sort) -> Term {
        let known: Vec<_> = self
            .variables
            .iter()
            .copied()
            .filter(|&v| self.terms.sort(v) == sort)
            .collect();
        let enough = match self.terms.kind(sort) {
            SortKind::Array(..) if self.rng.u8(..16) > 0 => 1,
            _ => 2,
        };
        if known.len() >= enough {
            return known[self.rng.usize(..known.len())];
        }
        self.variables.push(self.terms.variable("a b", sort));
        self.variables[self.variables.len() - 1]
    }

    fn call(&mut self, sort: Sort) -> Op {
        let known = self
            .functions
            .iter()
            .find(|&&f| self.terms.signature(f).result == sort);
        let function = known
            .copied()
            .unwrap_or_else(|| self.terms.declare("f", &self.sorts[..1], sort));
        self.functions.push(function);
        Op::Apply(function)
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        use Op::*;
        const ADDR: Sort = Sort::ADDR;
        if depth == 0 || (sort != Sort::BOOL && self.rng.u8(..5) < 2) {
            return match (self.terms.kind(sort), self.rng.u8(..8)) {
                (SortKind::Int, 0..=2) => self.terms.int(self.rng.i64(-1..3)),
                (SortKind::Declared(_), number @ 0..=2) => self.terms.constant(sort, number.into()),
                (SortKind::Addr, 0) => Term::NULL,
                (SortKind::Tid, 0) => Term::NOBODY,
                (SortKind::Tid, 1 | 2) => self.terms.thread(self.rng.u32(..2)),
                (SortKind::Elem, 0) => Term::LOWEST,
                (SortKind::Elem, 1) => Term::HIGHEST,
                (SortKind::Path, 0) => Term::EPSILON,
                (SortKind::Set(_), 0) => self.terms.empty(sort),
                _ => self.variable(sort),
            };
        }
        let focus = self.sorts[self.rng.usize(..self.sorts.len())];
        let [data, locks] = [Sort::ELEM, Sort::TID].map(|field| self.terms.array_sort(ADDR, field));
        let mut choices = Vec::new();
        match self.terms.kind(sort) {
            SortKind::Bool => {
                choices.extend(vec![(Eq, vec![focus; 2]); 3]);
                choices.push((And, vec![sort; 2]));
                match self.terms.kind(focus) {
                    SortKind::Set(member) => {
                        choices.extend([(Member, vec![member, focus]), (Subset, vec![focus; 2])])
                    }
                    SortKind::Int => choices.push((AtMost, vec![focus; 2])),
                    SortKind::Elem => choices.push((Less, vec![focus; 2])),
                    SortKind::Path => choices.push((Append, vec![focus; 3])),
                    _ => {}
                }
                if self.counts {
                    choices.push((Distinct, vec![focus; 3]));
                }
                choices.push((Ordered, vec![Sort::POINTERS, data, ADDR, ADDR]));
                choices.push((Member, vec![ADDR, Sort::ADDR_SET]));
            }
            SortKind::Int => {
                let set = self.terms.set_sort(sort);
                choices.extend([(Add, vec![sort; 2]), (Min, vec![set]), (Max, vec![set])]);
                choices.extend(self.counted_sorts().into_iter().map(|it| (Card, vec![it])));
            }
            SortKind::Path => choices.extend([
                (SinglePath, vec![ADDR]),
                (GetPath, vec![Sort::POINTERS, ADDR, ADDR]),
            ]),
            SortKind::Array(index, value) => {
                choices.extend(vec![(Store, vec![sort, index, value]); 3])
            }
            SortKind::Set(member) => {
                choices.extend([Union, Inter, Diff].map(|op| (op, vec![sort; 2])));
                choices.push((Singleton, vec![member]));
                match member {
                    Sort::INT => choices.push((Lower, vec![sort, member])),
                    ADDR => {
                        choices.extend(vec![(Reachable, vec![Sort::POINTERS, ADDR]); 4]);
                        choices.push((PathSet, vec![Sort::PATH]));
                        choices.push((Filter, vec![self.terms.array_sort(ADDR, Sort::BOOL), sort]));
                        choices.push((Image, vec![Sort::POINTERS, sort]));
                    }
                    Sort::ELEM => choices.extend(vec![(Image, vec![data, Sort::ADDR_SET]); 4]),
                    Sort::TID => choices.extend(vec![(Image, vec![locks, Sort::ADDR_SET]); 2]),
                    _ => {}
                }
            }
            _ => choices.extend(vec![
                (Select, vec![self.terms.array_sort(ADDR, sort), ADDR]);
                3
            ]),
        }
        if sort == ADDR && self.sorts.contains(&Sort::PATH) {
            choices.extend([FirstLocked, LastLocked].map(|op| (op, vec![locks, Sort::PATH])));
        }
        if self.rng.u8(..3) == 0 {
            choices.extend([
                (Ite, vec![Sort::BOOL, sort, sort]),
                (self.call(sort), vec![self.sorts[0]]),
            ]);
        }
        choices
            .retain(|(op, _)| self.heaps || !matches!(op, Reachable | Ordered | GetPath | Image));
        let (op, sorts) = choices.swap_remove(self.rng.usize(..choices.len()));
        let args: Vec<_> = sorts
            .into_iter()
            .map(|sort| self.term(sort, depth - 1))
            .collect();
        self.terms.make(op, &args)
    }
}
