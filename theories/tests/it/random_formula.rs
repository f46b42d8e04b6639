//! Draws formulas over a chosen part of the signature.

use fastrand::Rng;
use throng_theories::internal::{Cell, Heap, Op, Sort, SortKind, Symbol, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    Equality,
    Integers,
    IntegerSets,
    ThreadSets,
    Arrays,
    Reachability,
    Order,
    Contents,
    Paths,
    Locks,
    Heaps,
    /// Functions, sets and arrays of one another.
    Nested,
}

pub struct Generator {
    pub terms: Terms,
    pub rng: Rng,
    /// What every formula assumes: the heaps are well formed.
    pub background: Vec<Term>,
    theories: Vec<Theory>,
    symbols: Vec<Symbol>,
    /// How many variables each sort has.
    width: usize,
    heap: Option<Heap>,
}

impl Generator {
    pub fn new(seed: u64, theories: &[Theory], width: usize) -> Generator {
        let (terms, rng, theories) = (Terms::default(), Rng::with_seed(seed), theories.to_vec());
        Generator {
            terms,
            rng,
            background: Vec::new(),
            theories,
            symbols: Vec::new(),
            width,
            heap: None,
        }
    }

    pub fn formula(&mut self, depth: usize) -> Term {
        let formula = match self.rng.usize(..if depth == 0 { 1 } else { 8 }) {
            5 | 6 => {
                let parts = [self.formula(depth - 1), self.formula(depth - 1)];
                self.terms.and(&parts)
            }
            7 => {
                let parts = [
                    self.formula(depth - 1),
                    self.formula(depth - 1),
                    self.formula(0),
                ];
                if self.rng.bool() {
                    self.terms.make(Op::Ite, &parts)
                } else {
                    self.terms.make(Op::Eq, &parts[..2])
                }
            }
            _ => self.atom(depth.min(2)),
        };
        formula.signed(self.rng.bool())
    }

    /// `x = k`, and a comparison with a multiple, a quotient or a remainder by that same `k`.
    pub fn shared_numeral(&mut self) -> [Term; 2] {
        let value = [-3, -2, -1, 1, 2, 3][self.rng.usize(..6)];
        let name = format!("v{}", self.rng.usize(..self.width));
        let symbol = self.symbol(&name, &[], Sort::INT);
        let (variable, numeral) = (self.terms.apply(symbol, &[]), self.terms.int(value));
        let (operand, other) = (self.term(Sort::INT, 1), self.term(Sort::INT, 1));
        let result = match self.rng.usize(..3) {
            0 => self.terms.div(operand, &value.into()),
            1 => self.terms.modulo(operand, &value.into()),
            _ => self.terms.scale(value, operand),
        };
        let op = [Op::Eq, Op::AtMost][self.rng.usize(..2)];
        let comparison = self.terms.make(op, &[result, other]);
        [
            self.terms.eq(variable, numeral),
            comparison.signed(self.rng.bool()),
        ]
    }

    fn has(&self, theory: Theory) -> bool {
        self.theories.contains(&theory)
    }

    fn symbol(&mut self, name: &str, parameters: &[Sort], result: Sort) -> Symbol {
        let same = |&symbol: &Symbol| {
            let signature = self.terms.signature(symbol);
            signature.name == name
                && signature.parameters == parameters
                && signature.result == result
        };
        self.symbols.iter().copied().find(same).unwrap_or_else(|| {
            self.symbols
                .push(self.terms.declare(name, parameters, result));
            self.symbols[self.symbols.len() - 1]
        })
    }

    fn apply(&mut self, op: Op, sorts: &[Sort], depth: usize) -> Term {
        let args: Vec<_> = sorts.iter().map(|&sort| self.term(sort, depth)).collect();
        self.terms.make(op, &args)
    }

    fn on_field(&mut self, op: Op, field: usize, sorts: &[Sort], depth: usize) -> Term {
        let mut args = vec![self.heap(depth).0.fields()[field]];
        args.extend(sorts.iter().map(|&sort| self.term(sort, depth)));
        self.terms.make(op, &args)
    }

    fn set_atom(&mut self, element: Sort, depth: usize) -> Term {
        let set = self.terms.set_sort(element);
        match self.rng.usize(..4) {
            0 => self.apply(Op::Eq, &[set, set], depth),
            1 => self.apply(Op::Subset, &[set, set], depth),
            _ => self.apply(Op::Member, &[element, set], depth),
        }
    }

    fn atom(&mut self, depth: usize) -> Term {
        const ADDR: Sort = Sort::ADDR;
        let pair = |this: &mut Self, op, sort| this.apply(op, &[sort, sort], depth);
        match (
            self.theories[self.rng.usize(..self.theories.len())],
            self.rng.usize(..6),
        ) {
            (Theory::Equality, 0) => {
                let predicate = self.symbol("p", &[Sort::TID], Sort::BOOL);
                self.apply(Op::Apply(predicate), &[Sort::TID], depth)
            }
            (Theory::Equality, _) | (Theory::ThreadSets | Theory::Locks, 0 | 1) => {
                pair(self, Op::Eq, Sort::TID)
            }
            (Theory::Integers | Theory::IntegerSets | Theory::Arrays, 0 | 1) => {
                pair(self, Op::Eq, Sort::INT)
            }
            (Theory::Integers, _) | (Theory::IntegerSets | Theory::Arrays, 2) => {
                pair(self, Op::AtMost, Sort::INT)
            }
            (Theory::IntegerSets, _) => self.set_atom(Sort::INT, depth),
            (Theory::ThreadSets, _) | (Theory::Locks, 2) => self.set_atom(Sort::TID, depth),
            (Theory::Arrays, _) => {
                let sort = self.terms.array_sort(Sort::INT, Sort::INT);
                pair(self, Op::Eq, sort)
            }
            (Theory::Locks, 3) => self.on_field(Op::Select, 3, &[ADDR], depth),
            (Theory::Locks, _)
            | (Theory::Reachability | Theory::Order | Theory::Paths | Theory::Heaps, 0) => {
                pair(self, Op::Eq, ADDR)
            }
            (Theory::Reachability, _)
            | (Theory::Order | Theory::Contents | Theory::Paths | Theory::Heaps, 1) => {
                self.set_atom(ADDR, depth)
            }
            (Theory::Order, 2 | 3) => pair(self, Op::Less, Sort::ELEM),
            (Theory::Order, _) => {
                let Heap(heap) = self.heap(depth);
                let args = [
                    heap.next,
                    heap.data,
                    self.term(ADDR, depth),
                    self.term(ADDR, depth),
                ];
                self.terms.make(Op::Ordered, &args)
            }
            (Theory::Contents, 0) => pair(self, Op::Eq, Sort::ELEM),
            (Theory::Contents, _) => self.set_atom(Sort::ELEM, depth),
            (Theory::Paths, 2) => self.apply(Op::Append, &[Sort::PATH; 3], depth),
            (Theory::Paths, 3) => {
                let (heap, from, to, path) = (
                    self.heap(depth),
                    self.term(ADDR, 0),
                    self.term(ADDR, 0),
                    self.term(Sort::PATH, 0),
                );
                heap.reaches_by(&mut self.terms, from, to, path)
            }
            (Theory::Paths, _) => pair(self, Op::Eq, Sort::PATH),
            (Theory::Heaps, 2 | 3) => {
                let (left, right) = (self.cell(depth), self.cell(depth));
                left.equals(&mut self.terms, right)
            }
            (Theory::Heaps, _) => {
                let (left, right) = (self.heap(1), self.heap(1));
                left.0.equals(&mut self.terms, right.0)
            }
            (Theory::Nested, choice) => {
                let (set, flags) = (
                    self.terms.set_sort(Sort::INT),
                    self.terms.array_sort(Sort::BOOL, Sort::BOOL),
                );
                let sort = [
                    set,
                    self.terms.set_sort(set),
                    flags,
                    self.terms.array_sort(flags, set),
                    [Sort::INT, Sort::POINTERS][self.rng.usize(..2)],
                    Sort::BOOL,
                ][choice];
                let function = self.symbol("g", &[sort], Sort::INT);
                let sides = [(); 2]
                    .map(|()| self.apply(Op::Apply(function), &[sort], depth.saturating_sub(1)));
                if sort != Sort::BOOL && self.rng.bool() {
                    pair(self, Op::Eq, sort)
                } else {
                    self.terms.make(Op::Eq, &sides)
                }
            }
        }
    }

    fn cell(&mut self, depth: usize) -> Cell {
        let (heap, address) = (self.heap(depth), self.term(Sort::ADDR, depth));
        let mut fields = heap.read(&mut self.terms, address).fields();
        let field = self.rng.usize(..6);
        if field < 4 {
            fields[field] = self.term(Cell::FIELDS[field].1, 0);
        }
        Cell::from_fields(fields)
    }

    fn heap(&mut self, depth: usize) -> Heap {
        if depth > 0 && self.rng.usize(..3) == 0 {
            let (heap, address) = (self.heap(depth - 1), self.term(Sort::ADDR, 0));
            let mut fields = heap.read(&mut self.terms, address).fields();
            let field = [0, 1, 1, 1, 2, 3][self.rng.usize(..6)];
            fields[field] = self.term(Cell::FIELDS[field].1, 0);
            return heap.update(&mut self.terms, address, Cell::from_fields(fields));
        }
        *self.heap.get_or_insert_with(|| {
            let heap = Heap(Cell::from_fields(Cell::FIELDS.map(|(name, sort)| {
                let sort = self.terms.array_sort(Sort::ADDR, sort);
                self.terms.variable(name, sort)
            })));
            let error = heap.read(&mut self.terms, Term::NULL);
            self.background = vec![
                self.terms.eq(error.next, Term::NULL),
                self.terms.eq(error.lock, Term::NOBODY),
            ];
            heap
        })
    }

    fn leaf(&mut self, sort: Sort) -> Term {
        match (self.terms.kind(sort), self.rng.usize(..6)) {
            (SortKind::Int, 0 | 1) => self.terms.int(self.rng.i64(-2..=2)),
            (SortKind::Tid, 0) => Term::NOBODY,
            (SortKind::Tid, 1) => self.terms.thread(self.rng.u32(..2)),
            (SortKind::Addr, 0) => Term::NULL,
            (SortKind::Elem, 0) => [Term::LOWEST, Term::HIGHEST][self.rng.usize(..2)],
            (SortKind::Path, 0) => Term::EPSILON,
            (SortKind::Set(_), 0) => self.terms.empty(sort),
            (kind, _) => {
                let narrow = matches!(
                    kind,
                    SortKind::Set(_) | SortKind::Array(..) | SortKind::Path | SortKind::Elem
                );
                let name = format!("v{}", self.rng.usize(..self.width - usize::from(narrow)));
                let symbol = self.symbol(&name, &[], sort);
                self.terms.apply(symbol, &[])
            }
        }
    }

    fn term(&mut self, sort: Sort, depth: usize) -> Term {
        const ADDR: Sort = Sort::ADDR;
        if depth == 0 || self.rng.usize(..4) == 0 {
            return self.leaf(sort);
        }
        let (depth, choice) = (depth - 1, self.rng.usize(..10));
        let int_set = self.terms.set_sort(Sort::INT);
        let has_heap = self
            .theories
            .iter()
            .any(|theory| (5..=10).contains(&(*theory as u8)));
        match (self.terms.kind(sort), choice) {
            (SortKind::Bool, _) => self.formula(depth),
            (_, 0) => self.apply(Op::Ite, &[Sort::BOOL, sort, sort], depth),
            (SortKind::Tid | SortKind::Int, 1..=4) if self.has(Theory::Equality) => {
                let parameters = [sort, Sort::TID][..1 + choice / 4].to_vec();
                let function = self.symbol("f", &parameters, sort);
                self.apply(Op::Apply(function), &parameters, depth)
            }
            (SortKind::Int, 5 | 6) if self.has(Theory::IntegerSets) => {
                self.apply([Op::Min, Op::Max][choice - 5], &[int_set], depth)
            }
            (SortKind::Int, 6..=8) if self.has(Theory::Arrays) => {
                let array = self.terms.array_sort(sort, sort);
                self.apply(Op::Select, &[array, sort], depth)
            }
            (SortKind::Int, 1..=3 | 9) => self.apply(Op::Add, &[sort, sort], depth),
            (SortKind::Int, _) if self.has(Theory::Integers) => {
                let (term, factor) = (
                    self.term(sort, depth),
                    [2, 3, -2, 5, -7][self.rng.usize(..5)],
                );
                match choice {
                    4 => self.terms.div(term, &factor.into()),
                    5 => self.terms.modulo(term, &factor.into()),
                    _ => self.terms.scale(factor, term),
                }
            }
            (SortKind::Tid, _) if self.has(Theory::Locks) => {
                self.on_field(Op::Select, 2, &[ADDR], depth)
            }
            (SortKind::Addr, 1..=4) if self.has(Theory::Locks) => self.on_field(
                [Op::FirstLocked, Op::LastLocked][choice % 2],
                2,
                &[Sort::PATH],
                depth,
            ),
            (SortKind::Addr, 5..) => self.on_field(Op::Select, 1, &[ADDR], depth),
            (SortKind::Elem, _) => self.on_field(Op::Select, 0, &[ADDR], depth),
            (SortKind::Path, 1..=3) => self.apply(Op::SinglePath, &[ADDR], depth),
            (SortKind::Path, _) => self.on_field(Op::GetPath, 1, &[ADDR, ADDR], depth),
            (SortKind::Array(index, element), _) => {
                self.apply(Op::Store, &[sort, index, element], depth)
            }
            (SortKind::Set(_), 1..=3) => self.apply(
                [Op::Union, Op::Inter, Op::Diff][choice - 1],
                &[sort, sort],
                depth,
            ),
            (SortKind::Set(Sort::INT), 4 | 5) => self.apply(Op::Lower, &[sort, Sort::INT], depth),
            (SortKind::Set(ADDR), 4) if has_heap => self.on_field(Op::Filter, 3, &[sort], depth),
            (SortKind::Set(ADDR), 5 | 6) if self.has(Theory::Paths) => {
                self.apply(Op::PathSet, &[Sort::PATH], depth)
            }
            (SortKind::Set(ADDR), 5..) if has_heap => {
                self.on_field(Op::Reachable, 1, &[ADDR], depth)
            }
            (SortKind::Set(Sort::ELEM), 5..) => {
                self.on_field(Op::Image, 0, &[Sort::ADDR_SET], depth)
            }
            (SortKind::Set(Sort::TID), 5..) if self.has(Theory::Locks) => {
                let (heap, path) = (self.heap(depth), self.term(Sort::PATH, depth));
                heap.lock_set(&mut self.terms, path)
            }
            (SortKind::Set(element), _) => self.apply(Op::Singleton, &[element], depth),
            _ => self.leaf(sort),
        }
    }
}
