//! Building terms. The only simplification is folding of constants and of repeated arguments.

use smallvec::SmallVec;

use super::{Divisor, Op, Sort, Symbol, Term, Terms};
use crate::integer::Integer;

impl Terms {
    /// Applies an operator that takes arguments.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        let sort = match op {
            Op::Not => return !args[0],
            Op::And => return self.and(args),
            Op::Ite => return self.ite(args[0], args[1], args[2]),
            Op::Eq => return self.eq(args[0], args[1]),
            Op::Add => return self.add(args),
            Op::Apply(symbol) => self.signature(symbol).result,
            Op::Mul(factor) => match self.numeral(args[0]) {
                Some(value) => return self.int(self.integer(factor) * value),
                None if self.integer(factor).is_one() => return args[0],
                None => Sort::INT,
            },
            Op::Div(divisor) => match self.numeral(args[0]) {
                Some(value) => return self.int(value.div_euclid(self.integer(divisor))),
                None => Sort::INT,
            },
            Op::AtMost => match (self.numeral(args[0]), self.numeral(args[1])) {
                (Some(a), Some(b)) => return Term::constant(a <= b),
                _ => Sort::BOOL,
            },
            Op::Less if args[0] == args[1] => return Term::FALSE,
            Op::Reach if args[1] == args[2] => return Term::TRUE,
            Op::Subset if args[0] == args[1] => return Term::TRUE,
            Op::Member | Op::Subset | Op::Less | Op::Reach => Sort::BOOL,
            Op::True | Op::Ordered | Op::Append | Op::Before => Sort::BOOL,
            Op::Select => self.element_sort(self.sort(args[0])),
            Op::Store | Op::Union | Op::Inter | Op::Diff | Op::Lower => self.sort(args[0]),
            Op::Singleton => self.set_sort(self.sort(args[0])),
            Op::Image => self.set_sort(self.element_sort(self.sort(args[0]))),
            Op::Numeral(_) | Op::Min | Op::Max => Sort::INT,
            Op::Nobody | Op::Thread(_) => Sort::TID,
            Op::Lowest | Op::Highest => Sort::ELEM,
            Op::Reachable | Op::PathSet => Sort::ADDR_SET,
            Op::Epsilon | Op::SinglePath | Op::GetPath => Sort::PATH,
            Op::Null | Op::FirstLocked | Op::LastLocked => Sort::ADDR,
            Op::Empty | Op::Witness(..) => unreachable!("{op:?} needs a sort, and has a builder"),
        };
        self.intern(op, args, sort)
    }

    pub fn apply(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        self.make(Op::Apply(symbol), args)
    }

    pub fn and(&mut self, parts: &[Term]) -> Term {
        self.all(parts.iter().copied())
    }

    pub fn or(&mut self, parts: &[Term]) -> Term {
        !self.all(parts.iter().map(|&part| !part))
    }

    /// The clause that the premises together imply the conclusion.
    pub fn implies(&mut self, premises: &[Term], conclusion: Term) -> Term {
        !self.all(premises.iter().copied().chain([!conclusion]))
    }

    fn all(&mut self, parts: impl Iterator<Item = Term>) -> Term {
        let mut parts: SmallVec<[Term; 8]> = parts.filter(|&part| part != Term::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Term::TRUE,
            [Term::FALSE, ..] => Term::FALSE,
            [only] => only,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Term::FALSE,
            _ => self.intern(Op::And, &parts, Sort::BOOL),
        }
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            _ if then == otherwise => then,
            _ if condition.is_negated() => self.ite(!condition, otherwise, then),
            (_, Term::TRUE, _) => self.or(&[condition, otherwise]),
            (_, Term::FALSE, _) => self.and(&[!condition, otherwise]),
            (_, _, Term::TRUE) => self.or(&[!condition, then]),
            (_, _, Term::FALSE) => self.and(&[condition, then]),
            _ => self.intern(Op::Ite, &[condition, then, otherwise], self.sort(then)),
        }
    }

    /// Equality, which on formulas is equivalence.
    pub fn eq(&mut self, left: Term, right: Term) -> Term {
        debug_assert_eq!(self.sort(left), self.sort(right));
        let positive = left.is_negated() == right.is_negated();
        let (a, b) = (left.atom().min(right.atom()), left.atom().max(right.atom()));
        let atom = if a == b {
            Term::TRUE
        } else if a == Term::TRUE {
            b
        } else if self.op(a).is_value() && self.op(b).is_value() {
            Term::FALSE
        } else {
            self.intern(Op::Eq, &[a, b], Sort::BOOL)
        };
        atom.signed(positive)
    }

    pub fn add(&mut self, parts: &[Term]) -> Term {
        let mut constant = Integer::ZERO;
        let mut rest = SmallVec::<[Term; 8]>::new();
        for &part in parts {
            match self.numeral(part) {
                Some(value) => constant = &constant + value,
                None => rest.push(part),
            }
        }
        if !constant.is_zero() || rest.is_empty() {
            rest.push(self.int(constant));
        }
        if let [only] = rest[..] {
            only
        } else {
            self.intern(Op::Add, &rest, Sort::INT)
        }
    }

    pub fn scale(&mut self, factor: impl Into<Integer>, term: Term) -> Term {
        let factor = self.intern_integer(factor.into());
        self.make(Op::Mul(factor), &[term])
    }

    /// Euclidean division by a constant. Panics if that is zero.
    pub fn div(&mut self, term: Term, divisor: &Integer) -> Term {
        assert!(!divisor.is_zero(), "ill-formed term: a division by zero");
        let divisor = Divisor(self.intern_integer(divisor.clone()));
        self.make(Op::Div(divisor), &[term])
    }

    /// The remainder of [`Terms::div`].
    pub fn modulo(&mut self, term: Term, divisor: &Integer) -> Term {
        let quotient = self.div(term, divisor);
        let multiple = self.scale(-divisor, quotient);
        self.add(&[term, multiple])
    }

    /// `a <= b` on integers or on elements.
    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        if self.sort(a) == Sort::INT {
            self.make(Op::AtMost, &[a, b])
        } else {
            !self.make(Op::Less, &[b, a])
        }
    }

    /// `a < b` on integers or on elements.
    pub fn less(&mut self, a: Term, b: Term) -> Term {
        !self.at_most(b, a)
    }

    pub fn select(&mut self, array: Term, index: Term) -> Term {
        self.make(Op::Select, &[array, index])
    }

    pub fn member(&mut self, element: Term, set: Term) -> Term {
        self.make(Op::Member, &[element, set])
    }

    /// The empty set of a set sort.
    pub fn empty(&mut self, sort: Sort) -> Term {
        self.intern(Op::Empty, &[], sort)
    }

    /// The set of these members, of a set sort.
    pub fn set(&mut self, sort: Sort, members: &[Term]) -> Term {
        match members {
            [] => self.empty(sort),
            [_] => self.make(Op::Singleton, members),
            _ => {
                let (left, right) = members.split_at(members.len() / 2);
                let halves = [self.set(sort, left), self.set(sort, right)];
                self.make(Op::Union, &halves)
            }
        }
    }

    pub fn thread(&mut self, number: u32) -> Term {
        self.make(Op::Thread(number), &[])
    }

    /// See [`Op::Reach`].
    pub fn reach(&mut self, next: Term, from: Term, to: Term, avoiding: Term) -> Term {
        self.make(Op::Reach, &[next, from, to, avoiding])
    }

    pub(crate) fn witness(&mut self, atom: Term, number: u8, sort: Sort) -> Term {
        self.intern(Op::Witness(atom, number), &[], sort)
    }
}
