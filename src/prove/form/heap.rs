//! The solver's arrays, one for each field, back to heaps.

use throng_theories::internal::{self as solver, Op as Solver, Term};

use super::{Writer, apply};
use crate::system::{Expr, Field, Op, Sort};

impl Writer<'_> {
    pub(super) fn is_array(&self, term: Term) -> bool {
        self.sort(self.terms.sort(term)) == Sort::Mem
    }

    fn compares_arrays(&self, term: Term) -> bool {
        self.terms.op(term) == Solver::Eq && self.is_array(self.terms.args(term)[0])
    }

    /// Whether an argument is written together with the term that it belongs to.
    fn is_inline(&self, arg: Term) -> bool {
        self.is_array(arg) || self.compares_arrays(arg) || self.terms.op(arg) == Solver::Image
    }

    /// Turns a term over a choice between heaps into a choice between terms. Such a choice is a
    /// `mem` local of a thread that may be the mover.
    pub(super) fn lift_choice(&mut self, term: Term) -> Option<Term> {
        if matches!(self.terms.op(term), Solver::Not | Solver::Ite) {
            return None;
        }
        let test = self.choice_in(term)?;
        let [then, otherwise] = [true, false].map(|holds| self.assuming(term, test, holds));
        Some(self.terms.ite(test, then, otherwise))
    }

    fn choice_in(&self, term: Term) -> Option<Term> {
        let args = self.terms.args(term);
        match self.last_write(term) {
            Some([old, ..]) => self.choice_in(old),
            None if self.terms.op(term) == Solver::Ite => Some(args[0]),
            None => (args.iter().filter(|&&arg| self.is_inline(arg)))
                .find_map(|&arg| self.choice_in(arg)),
        }
    }

    fn assuming(&mut self, term: Term, test: Term, holds: bool) -> Term {
        let (op, mut args) = (self.terms.op(term), self.terms.copy_args(term));
        if op == Solver::Ite && args[0] == test {
            return self.assuming(args[if holds { 1 } else { 2 }], test, holds);
        }
        for arg in &mut args {
            if self.is_inline(*arg) {
                *arg = self.assuming(*arg, test, holds);
            }
        }
        self.terms.make(op, &args)
    }

    pub(super) fn field(&self, array: Term) -> Field {
        match self.terms.element_sort(self.terms.sort(array)) {
            solver::Sort::ELEM => Field::Data,
            solver::Sort::ADDR => Field::Next,
            solver::Sort::TID => Field::Lock,
            solver::Sort::BOOL => Field::Marked,
            sort => unreachable!("no field has the sort {sort:?}"),
        }
    }

    /// The last write to an array. An `upd` comes with a test for `null`, which the language implies.
    fn last_write(&self, array: Term) -> Option<[Term; 3]> {
        let is_store = |term| self.terms.op(term) == Solver::Store;
        match *self.terms.args(array) {
            _ if is_store(array) => Some(self.terms.unpack(array)),
            [test, old, store]
                if is_store(store)
                    && self.terms.args(store)[0] == old
                    && self.terms.op(test) == Solver::Eq
                    && self.terms.args(test) == [Term::NULL, self.terms.args(store)[1]] =>
            {
                Some(self.terms.unpack(store))
            }
            _ => None,
        }
    }

    /// The heap variable that an array is built on.
    fn base(&mut self, mut array: Term) -> Option<Expr> {
        while let Some([old, ..]) = self.last_write(array) {
            array = old;
        }
        let Solver::Apply(symbol) = self.terms.op(array) else {
            return None;
        };
        let parts = self.terms.signature(symbol).name.rsplit_once('.');
        let name = parts.expect("an array is named `heap.field`").0.to_owned();
        // The four symbols of one heap are declared in a row.
        let family = format!("heap {}", symbol.index() - self.field(array) as usize);
        self.member_of(
            family,
            &name,
            self.terms.args(array).first().copied(),
            Sort::Mem,
        )
    }

    /// A heap that has these arrays as fields, and those of its base as the others.
    pub(super) fn heap(&mut self, arrays: &[Term]) -> Option<Expr> {
        let base = self.base(arrays[0])?;
        for &array in &arrays[1..] {
            self.base(array).filter(|other| *other == base)?;
        }
        let written = arrays
            .iter()
            .enumerate()
            .find_map(|(position, &array)| Some((position, self.last_write(array)?)));
        let Some((position, [old, address, value])) = written else {
            return Some(base);
        };
        let (mut earlier, at) = (arrays.to_vec(), self.expr(address)?);
        earlier[position] = old;
        let mut fields = Field::ALL.map(|field| {
            apply(
                Op::Field(field),
                [apply(Op::Read, [base.clone(), at.clone()])],
            )
        });
        for &array in arrays {
            let held = if array == arrays[position] {
                value
            } else {
                self.terms.select(array, address)
            };
            let (field, mut held) = (self.field(array), self.expr(held)?);
            if field == Field::Marked {
                let mark = self.declare("marking", Sort::Mark);
                let is_set = apply(Op::Eq, [mark.clone(), Expr::Mark(true)]);
                self.definitions
                    .push(apply(Op::Eq, [is_set, std::mem::replace(&mut held, mark)]));
            }
            fields[field as usize] = held;
        }
        Some(apply(
            Op::Update,
            [self.heap(&earlier)?, at, apply(Op::MakeCell, fields)],
        ))
    }

    /// Whether a conjunction is an equality of heaps, field by field.
    pub(super) fn compares_heaps(&self, conjunction: Term) -> bool {
        (self.terms.args(conjunction).iter()).all(|&part| self.compares_arrays(part))
    }

    /// Over one base the fields can be compared alone. Over two, all four must be compared.
    pub(super) fn heaps_equal(&mut self, equalities: &[Term]) -> Option<Expr> {
        let first = self.base(self.terms.args(equalities[0])[0])?;
        let (mut parts, mut sides) = (Vec::new(), [Vec::new(), Vec::new()]);
        for &equality in equalities {
            let [a, b] = self.terms.unpack(equality);
            match [self.base(a)?, self.base(b)?] {
                [left, right] if left == right => {
                    parts.push(apply(Op::Eq, [self.heap(&[a])?, self.heap(&[b])?]))
                }
                [left, _] => [a, b]
                    .into_iter()
                    .zip([left != first, left == first])
                    .for_each(|(array, side)| sides[usize::from(side)].push(array)),
            }
        }
        if !sides[0].is_empty() {
            (sides[0].len() == Field::ALL.len()).then_some(())?;
            parts.push(apply(
                Op::Eq,
                [self.heap(&sides[0])?, self.heap(&sides[1])?],
            ));
        }
        if parts.len() == 1 {
            parts.pop()
        } else {
            Some(Expr::Apply(Op::And, parts))
        }
    }
}
