//! Branch and bound: on variables for a while, then on the bounded coordinates of the lattice.

use rustc_hash::FxHashMap;

use super::lattice::Lattice;
use super::linear::{Constraint, FormId, Side};
use super::rational::Rational;
use super::simplex::{Bound, Column, Infeasible, Simplex, Stop};
use super::{Arithmetic, Conflict};
use crate::certificate::Rule;
use crate::deadline::Deadline;
use crate::integer::Integer;
use crate::term::{Term, Terms, deep};

/// How many conflicts one check looks for.
const MOST_CONFLICTS: usize = 24;

/// How many splits on single variables are tried before the complete method.
const PLAIN_SPLITS: usize = 40;

enum Found {
    /// The values are in `Search::solution`.
    Solution,
    Refuted(Vec<Term>),
    /// The splits or the time ran out.
    Nothing,
}

pub struct Search<'a> {
    arithmetic: &'a mut Arithmetic,
    terms: &'a mut Terms,
    deadline: Deadline,
    simplex: Simplex,
    variables: Vec<(Column, Term)>,
    column_of_term: FxHashMap<Term, Column>,
    column_of_form: FxHashMap<FormId, Column>,
    /// The literal behind each bound, with the side that it gives with a positive multiplier.
    names: Vec<(Term, Side)>,
    /// The refutations of the leaves of the search.
    rules: Vec<Rule>,
    splits_left: usize,
    solution: FxHashMap<Column, Integer>,
}

impl<'a> Search<'a> {
    pub fn new(arithmetic: &'a mut Arithmetic, terms: &'a mut Terms, deadline: Deadline) -> Self {
        Search {
            arithmetic,
            terms,
            deadline,
            simplex: Simplex::default(),
            variables: Vec::new(),
            column_of_term: FxHashMap::default(),
            column_of_form: FxHashMap::default(),
            names: Vec::new(),
            rules: Vec::new(),
            splits_left: PLAIN_SPLITS,
            solution: FxHashMap::default(),
        }
    }

    pub fn run(mut self, literals: &[Term]) -> Option<Vec<Conflict>> {
        let mut conflicts = Vec::new();
        for &literal in literals {
            if !self.assume(literal) {
                let rules = vec![Rule::Farkas(vec![(literal, Integer::ONE)])];
                conflicts.push(Conflict {
                    literals: vec![literal],
                    rules,
                });
            }
        }
        while conflicts.len() < MOST_CONFLICTS {
            match self.simplex.check(self.deadline) {
                Ok(()) => break,
                Err(Stop::Timeout) => return None,
                Err(Stop::Infeasible(column, bounds)) => {
                    let literals = self.refute(&bounds);
                    conflicts.push(Conflict {
                        literals,
                        rules: std::mem::take(&mut self.rules),
                    });
                    self.simplex.set_bound(column, Side::Lower, None);
                    self.simplex.set_bound(column, Side::Upper, None);
                }
            }
        }
        if conflicts.is_empty() {
            match self.make_whole() {
                Found::Solution => {}
                Found::Refuted(literals) => conflicts.push(Conflict {
                    literals,
                    rules: std::mem::take(&mut self.rules),
                }),
                Found::Nothing => return None,
            }
        }
        for &(column, term) in &self.variables {
            let value = self
                .solution
                .remove(&column)
                .unwrap_or_else(|| self.simplex.value(column).floor());
            self.arithmetic.values.insert(term, value);
        }
        Some(conflicts)
    }

    /// Adds the bounds of a literal. Tells whether it can hold by itself.
    fn assume(&mut self, literal: Term) -> bool {
        let (form, side, limit, both) = match self.arithmetic.forms.constraint(self.terms, literal)
        {
            Constraint::Constant(truth) => return truth,
            Constraint::Bound(form, side, limit) => (form, side, limit, false),
            Constraint::Equal(form, side, limit) => (form, side, limit, true),
        };
        let (column, name) = (self.column(form), self.names.len());
        self.names.push((literal, side));
        for bounded in [Side::Lower, Side::Upper]
            .into_iter()
            .filter(|&bounded| both || bounded == side)
        {
            self.simplex.tighten(
                column,
                bounded,
                Bound {
                    limit: limit.clone(),
                    name,
                },
            );
        }
        true
    }

    fn column(&mut self, id: FormId) -> Column {
        if let Some(&column) = self.column_of_form.get(&id) {
            return column;
        }
        let mut variable = |term: Term| {
            *self.column_of_term.entry(term).or_insert_with(|| {
                let column = self.simplex.add_variable(
                    self.arithmetic
                        .values
                        .get(&term)
                        .cloned()
                        .unwrap_or(Integer::ZERO),
                );
                self.variables.push((column, term));
                column
            })
        };
        let column = match &self.arithmetic.forms.get(id)[..] {
            [(term, _)] => variable(*term),
            parts => {
                let form = parts
                    .iter()
                    .map(|(term, factor)| (variable(*term), factor.clone()))
                    .collect();
                self.simplex.add_slack(form)
            }
        };
        self.column_of_form.insert(id, column);
        column
    }

    /// Records the Farkas sum of infeasible bounds, and returns their literals.
    fn refute(&mut self, bounds: &Infeasible) -> Vec<Term> {
        let lcm = |lcm: Integer, next: &Integer| &lcm * &next.div_floor(&lcm.gcd(next));
        let scale = Rational::from(
            bounds
                .iter()
                .map(|bound| &bound.2.denominator)
                .fold(Integer::ONE, lcm),
        );
        let summand = |(name, side, factor): &(usize, Side, Rational)| {
            let ((literal, natural), factor) = (self.names[*name], (factor * &scale).numerator);
            (literal, if natural == *side { factor } else { -&factor })
        };
        self.rules
            .push(Rule::Farkas(bounds.iter().map(summand).collect()));
        bounds.iter().map(|bound| self.names[bound.0].0).collect()
    }

    /// Goes from a rational solution to an integer one.
    fn make_whole(&mut self) -> Found {
        match self.explore(None) {
            Found::Nothing => self.rules.clear(),
            found => return found,
        }
        // Connected parts are independent, so each is solved alone and its values are kept.
        loop {
            if self.simplex.check(self.deadline).is_err() {
                return Found::Nothing;
            }
            let Some(start) = self.fractional_variable() else {
                return Found::Solution;
            };
            let Some(lattice) = Lattice::new(&self.simplex, start, self.deadline) else {
                return Found::Nothing;
            };
            self.splits_left = usize::MAX;
            match self.explore(Some(&lattice)) {
                Found::Solution => {}
                found => return found,
            }
        }
    }

    fn fractional_variable(&self) -> Option<Column> {
        let mut columns = self.variables.iter().map(|variable| variable.0);
        columns.find(|column| {
            !self.simplex.value(*column).is_integer() && !self.solution.contains_key(column)
        })
    }

    fn explore(&mut self, lattice: Option<&Lattice>) -> Found {
        match self.simplex.check(self.deadline) {
            Ok(()) => {}
            Err(Stop::Timeout) => return Found::Nothing,
            Err(Stop::Infeasible(_, bounds)) => return Found::Refuted(self.refute(&bounds)),
        }
        let form = match lattice {
            Some(lattice) => lattice.fractional(&self.simplex),
            None => self
                .fractional_variable()
                .map(|column| vec![(column, Integer::ONE)]),
        };
        match (form, lattice) {
            (None, None) => Found::Solution,
            (None, Some(lattice)) => {
                lattice
                    .round(&self.simplex, self.deadline)
                    .map_or(Found::Nothing, |values| {
                        self.solution
                            .extend(lattice.columns.iter().copied().zip(values));
                        Found::Solution
                    })
            }
            _ if self.splits_left == 0 || self.deadline.has_passed() => Found::Nothing,
            (Some(form), _) => deep(|| self.split(&form, lattice)),
        }
    }

    /// Tries both sides of the fractional value of a form, the nearer first.
    fn split(&mut self, form: &[(Column, Integer)], lattice: Option<&Lattice>) -> Found {
        self.splits_left -= 1;
        let value = self.simplex.evaluate(form);
        let mut parts = Vec::new();
        for (column, factor) in form {
            let term = self.variables[self
                .variables
                .partition_point(|variable| variable.0 < *column)]
            .1;
            parts.push(self.terms.scale(factor.clone(), term));
        }
        let (sum, floor) = (self.terms.add(&parts), self.terms.int(value.floor()));
        let nearer = self
            .terms
            .at_most(sum, floor)
            .signed(value.round() == value.floor());
        let mut core = Vec::new();
        for literal in [nearer, !nearer] {
            let Constraint::Bound(form, side, _) =
                self.arithmetic.forms.constraint(self.terms, literal)
            else {
                unreachable!("a split is on a form with a variable")
            };
            let column = self.column(form);
            let old = self.simplex.bound(column, side).cloned();
            self.assume(literal);
            let found = self.explore(lattice);
            self.simplex.set_bound(column, side, old);
            match found {
                Found::Refuted(literals) if literals.contains(&literal) => {
                    core.extend(literals.into_iter().filter(|&other| other != literal));
                }
                found => return found,
            }
        }
        core.sort_unstable();
        core.dedup();
        Found::Refuted(core)
    }
}
