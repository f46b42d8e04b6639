//! The range of a choice among numerals, such as `(ite p 1 0)`.
//!
//! Without it a sum of n choices is refuted for each of its 2ⁿ values in turn.

use super::Engine;
use super::trail::Why;
use crate::certificate::Rule;
use crate::integer::Integer;
use crate::term::{Op, Term, deep};

/// The least and the greatest value, as numerals.
pub type Range = [Term; 2];

impl Engine {
    /// Puts the bounds of a summand on the trail, if it has any.
    pub(super) fn assert_range(&mut self, term: Term) {
        if self.terms.op(term) == Op::Ite
            && let Some(range) = self.range(term)
        {
            for bound in self.bounds(term, range) {
                self.assign(bound, Why::Given);
            }
        }
    }

    pub(super) fn has_range(&self, term: Term) -> bool {
        matches!(self.numbers.ranges.get(&term), Some(Some(_)))
    }

    pub(super) fn bounds(&mut self, term: Term, [low, high]: Range) -> [Term; 2] {
        [
            self.terms.at_most(low, term),
            self.terms.at_most(term, high),
        ]
    }

    fn range(&mut self, term: Term) -> Option<Range> {
        match (self.terms.op(term), self.numbers.ranges.get(&term)) {
            (Op::Numeral(_), _) => Some([term, term]),
            (Op::Ite, Some(&known)) => known,
            (Op::Ite, None) => {
                let range = deep(|| self.learn_range(term));
                *self.numbers.ranges.entry(term).or_insert(range)
            }
            _ => None,
        }
    }

    fn learn_range(&mut self, term: Term) -> Option<Range> {
        let [_, then, otherwise] = self.terms.unpack(term);
        let (a, b) = (self.range(then)?, self.range(otherwise)?);
        let value = |numeral: &Term| self.terms.numeral(*numeral).expect("a range has numerals");
        let range = [
            std::cmp::min_by_key(a[0], b[0], value),
            std::cmp::max_by_key(a[1], b[1], value),
        ];
        let bounds = self.bounds(term, range);
        if !(bounds.iter()).all(|&bound| self.definitions.keep_whole(bound)) {
            return None;
        }
        self.learn(Rule::Cases(term));
        for (side, bound) in bounds.into_iter().enumerate() {
            let rules = [(then, a), (otherwise, b)].map(|(branch, own)| {
                // An equality reads as its older side less its younger one, which is the choice.
                let equal = (self.terms.eq(term, branch), [1, -1][side].into());
                let inner = self.bounds(branch, own)[side];
                Rule::Farkas(vec![equal, (inner, Integer::ONE), (!bound, Integer::ONE)])
            });
            self.learn_from(bound, rules);
        }
        Some(range)
    }
}
