//! Finite domains: what the input says about the few values that a term can take.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Engine, Undecided};
use crate::arithmetic::{Over, Side};
use crate::integer::Integer;
use crate::term::{Op, Sort, SortKind, Term, TermTable, Terms};

/// The size of the largest domain.
const MOST_VALUES: usize = 64;

/// Constants, one of which a term is expected to equal.
pub type Domain = Rc<[Term]>;

/// These only guide the search. The lemmas that they suggest are valid without them.
#[derive(Default)]
pub struct Domains {
    /// From disjunctions of equalities.
    pub listed: FxHashMap<Term, Domain>,
    /// Whether a constant is in one of those.
    pub is_value: TermTable<bool>,
    /// The tightest bounds of an integer, by side.
    bounds: FxHashMap<Term, [Option<i64>; 2]>,
}

impl Domains {
    pub fn is_empty(&self) -> bool {
        self.listed.is_empty() && self.bounds.is_empty()
    }

    /// The values between the bounds of an integer, if they are few.
    pub fn interval(&self, term: Term) -> Option<std::ops::RangeInclusive<i64>> {
        let [low, high] = *self.bounds.get(&term)?;
        (high?.abs_diff(low?) < MOST_VALUES as u64).then_some(low?..=high?)
    }
}

impl Engine {
    /// Finds the domains among the conjuncts of the assertions and of these assumptions.
    pub(super) fn read_domains(&mut self, assumptions: &[Term]) -> Result<(), Undecided> {
        self.domains.bounds.clear();
        let mut open = [&self.assertions[..], assumptions].concat();
        let (mut seen, mut facts, mut ranges) = (FxHashSet::default(), Vec::new(), Vec::new());
        while let Some(formula) = open.pop() {
            if !seen.insert(formula) {
                continue;
            }
            match (self.terms.op(formula), self.terms.op(!formula)) {
                (Op::And, _) => open.extend_from_slice(self.terms.args(formula)),
                (_, Op::And) => self.read_disjunction(formula, &mut ranges),
                (Op::AtMost, _) | (_, Op::AtMost) => {
                    self.read_bound(formula);
                    facts.push(formula);
                }
                (Op::Eq, _) if self.terms.sort(self.terms.args(formula)[0]) == Sort::INT => {
                    facts.push(formula);
                }
                _ => {}
            }
        }
        // What the ranges alone refute would otherwise be refuted for each choice of values.
        if !ranges.is_empty() {
            self.learn_conflicts(&[facts, ranges].concat(), Over::Rationals)?;
        }
        Ok(())
    }

    fn read_bound(&mut self, literal: Term) {
        if let Some((term, side, limit)) = self.arithmetic.bound(&self.terms, literal)
            && let Some(limit) = limit.to_i64()
        {
            let old = &mut self.domains.bounds.entry(term).or_default()[side as usize];
            let tighter = match side {
                Side::Lower => i64::max,
                Side::Upper => i64::min,
            };
            *old = Some(tighter(old.unwrap_or(limit), limit));
        }
    }

    /// A term has a domain if each case equates it with a constant. Numerals give it a range too.
    fn read_disjunction(&mut self, gate: Term, ranges: &mut Vec<Term>) {
        let cases = self.terms.copy_args(!gate);
        if cases.len() > MOST_VALUES {
            return;
        }
        let mut found: Vec<(Term, SmallVec<[Term; 4]>)> = equations(&self.terms, !cases[0])
            .map(|(term, value)| (term, SmallVec::from_elem(value, 1)))
            .collect();
        for &case in &cases[1..] {
            if found.is_empty() {
                return;
            }
            let next: FxHashMap<_, _> = equations(&self.terms, !case).collect();
            found.retain_mut(|(term, values)| next.get(term).map(|&it| values.push(it)).is_some());
        }
        for (term, mut values) in found {
            values.sort_unstable();
            values.dedup();
            if values.len() < 2 || !self.definitions.is_simple(&mut self.terms, term) {
                continue;
            }
            let numbers: Option<Vec<(&Integer, Term)>> = (values.iter())
                .map(|&value| Some((self.terms.numeral(value)?, value)))
                .collect();
            let range = numbers.and_then(|all| Some([all.iter().min()?.1, all.iter().max()?.1]));
            if let Some(range) = range {
                ranges.extend(self.bounds(term, range));
            }
            for &value in &values {
                *self.domains.is_value.at(value) = true;
            }
            self.domains.listed.insert(term, values[..].into());
        }
    }
}

/// The conjuncts `term = constant` of a formula, on integers and declared sorts.
fn equations(terms: &Terms, formula: Term) -> impl Iterator<Item = (Term, Term)> {
    let conjuncts = match terms.op(formula) {
        Op::And => terms.copy_args(formula),
        _ => SmallVec::from_elem(formula, 1),
    };
    let is_plain = |sort| sort == Sort::INT || matches!(terms.kind(sort), SortKind::Declared(_));
    (conjuncts.into_iter())
        .filter(|&conjunct| terms.op(conjunct) == Op::Eq)
        .map(|equality| terms.unpack(equality))
        .flat_map(|[a, b]| [(a, b), (b, a)])
        .filter(move |&(term, value)| {
            is_plain(terms.sort(term)) && terms.args(value).is_empty() && !terms.op(term).is_value()
        })
}
