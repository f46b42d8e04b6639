//! Presburger arithmetic: decides a conjunction of bounds and equalities over the integers.

mod branch;
mod difference;
mod lattice;
mod linear;
mod rational;
mod row;
mod simplex;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::certificate::Rule;
use crate::deadline::Deadline;
use crate::integer::Integer;
use crate::term::{Term, Terms};
use linear::{Constraint, Form, FormId, Forms};
pub use linear::{Linear, Side};

/// Literals that cannot all hold, and the sums that refute them.
pub struct Conflict {
    pub literals: Vec<Term>,
    pub rules: Vec<Rule>,
}

/// The numbers that a solution may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Over {
    /// Only a quick look for conflicts: it leaves no solution.
    Rationals,
    Integers,
}

#[derive(Default)]
pub struct Arithmetic {
    forms: Forms,
    /// The last solution, where the next search starts.
    values: FxHashMap<Term, Integer>,
    /// The literals `form <= k` that the SAT solver knows.
    ladder: BTreeSet<(FormId, Integer, Term)>,
    graph: difference::Graph,
}

impl Arithmetic {
    /// The terms that an inequality constrains, with their coefficients.
    pub fn form(&mut self, terms: &Terms, literal: Term) -> Option<Form> {
        match self.forms.constraint(terms, literal) {
            Constraint::Constant(_) => None,
            Constraint::Bound(form, ..) | Constraint::Equal(form, ..) => {
                Some(self.forms.get(form).clone())
            }
        }
    }

    /// Reads an inequality as a bound on one term.
    pub fn bound(&mut self, terms: &Terms, literal: Term) -> Option<(Term, Side, Integer)> {
        let Constraint::Bound(form, side, limit) = self.forms.constraint(terms, literal) else {
            return None;
        };
        let (term, other) = self.forms.as_difference(form)?;
        other.is_none().then_some((term, side, limit))
    }

    /// Reads an equality as `x - y = k`.
    pub fn difference(&mut self, terms: &Terms, atom: Term) -> Option<(Term, Term, i64)> {
        let Constraint::Equal(form, _, limit) = self.forms.constraint(terms, atom) else {
            return None;
        };
        let (x, y) = self.forms.as_difference(form)?;
        Some((x, y?, limit.to_i64()?))
    }

    /// The sum that refutes an inequality, given `term = numeral` for each term of its form.
    pub fn refute_at(&mut self, terms: &Terms, inequality: Term, equalities: &[Term]) -> Rule {
        let mut summands = vec![(inequality, Integer::ONE)];
        let Constraint::Bound(form, side, _) = self.forms.constraint(terms, inequality) else {
            unreachable!("an inequality that values refute has a form")
        };
        for ((_, factor), &equality) in self.forms.get(form).clone().iter().zip(equalities) {
            let is_alike = matches!(self.forms.constraint(terms, equality), Constraint::Equal(_, own, _) if own == side);
            summands.push((equality, if is_alike { -factor } else { factor.clone() }));
        }
        Rule::Farkas(summands)
    }

    /// The lemmas that order a new inequality among the others on its form.
    pub fn neighbours(&mut self, terms: &Terms, atom: Term, rules: &mut Vec<Rule>) {
        let refute = |literals: &[Term]| {
            Rule::Farkas(
                literals
                    .iter()
                    .map(|&literal| (literal, Integer::ONE))
                    .collect(),
            )
        };
        match self.forms.constraint(terms, atom) {
            Constraint::Constant(truth) => rules.push(refute(&[atom.signed(!truth)])),
            Constraint::Equal(..) => unreachable!("only inequalities are ordered"),
            Constraint::Bound(form, side, limit) => {
                let rung = match side {
                    Side::Upper => (form, limit, atom),
                    Side::Lower => (form, &limit - &Integer::ONE, !atom),
                };
                let below = self
                    .ladder
                    .range(..&rung)
                    .next_back()
                    .map(|below| (below, &rung));
                let above = self
                    .ladder
                    .range(&rung..)
                    .next()
                    .map(|above| (&rung, above));
                for (low, high) in below
                    .into_iter()
                    .chain(above)
                    .filter(|(low, high)| low.0 == high.0)
                {
                    rules.push(refute(&[low.2, !high.2]));
                    if low.1 == high.1 {
                        rules.push(refute(&[high.2, !low.2]));
                    }
                }
                self.ladder.insert(rung);
            }
        }
    }

    /// The value of a sum in the last solution, where a term that was never moved is zero.
    pub fn evaluate(&self, parts: &[(Term, Integer)]) -> Integer {
        let values = parts
            .iter()
            .filter_map(|(term, factor)| Some(self.values.get(term)? * factor));
        values.fold(Integer::ZERO, |sum, value| &sum + &value)
    }

    /// Finds a solution, which `evaluate` then reads, or else conflicts. `None` if time ran out.
    pub fn check(
        &mut self,
        terms: &mut Terms,
        literals: &[Term],
        over: Over,
        deadline: Deadline,
    ) -> Option<Vec<Conflict>> {
        if self.satisfies(terms, literals) {
            return Some(Vec::new());
        }
        let conflicts = self.check_differences(terms, literals, deadline)?;
        if !conflicts.is_empty() || self.satisfies(terms, literals) {
            return Some(conflicts);
        }
        branch::Search::new(self, terms, deadline).run(literals, over)
    }

    fn satisfies(&mut self, terms: &Terms, literals: &[Term]) -> bool {
        let holds = |&literal: &Term| match self.forms.constraint(terms, literal) {
            Constraint::Constant(truth) => truth,
            Constraint::Bound(form, Side::Lower, limit) => {
                self.evaluate(self.forms.get(form)) >= limit
            }
            Constraint::Bound(form, Side::Upper, limit) => {
                self.evaluate(self.forms.get(form)) <= limit
            }
            Constraint::Equal(form, _, limit) => self.evaluate(self.forms.get(form)) == limit,
        };
        literals.iter().all(holds)
    }
}
