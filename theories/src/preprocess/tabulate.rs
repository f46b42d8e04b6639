//! Lemmas for every value of a finite domain at once.
//!
//! No theory propagates inside varisat, so it would learn a Latin square one clash at a time.
//! With these lemmas, unit propagation does the work of the theory.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Engine;
use super::domains::Domain;
use super::trail::Why;
use crate::certificate::Rule;
use crate::term::{Args, Op, Sort, Term, TermTable, deep};

/// Tables stop at this many lemmas, which take some tenths of a second.
const MOST_LEMMAS: usize = 1 << 18;
/// The size of the largest table of one application.
const MOST_ENTRIES: usize = 256;

#[derive(Default)]
pub struct Tables {
    /// The literals and terms that have their lemmas.
    is_done: TermTable<bool>,
    lemmas: usize,
    /// The atoms `x = v` of the integers that varisat chooses a value for.
    choices: FxHashMap<Term, Vec<Term>>,
}

impl Engine {
    /// Adds the lemmas of the literals that held in the last round.
    pub(super) fn tabulate(&mut self) {
        for position in 0..self.trail.literals().len() {
            let literal = self.trail.literals()[position];
            if matches!(self.terms.op(literal.atom()), Op::Eq | Op::Apply(_))
                && self.clauses.value(literal) == Some(true)
                && !self.tables.is_done.get(literal)
                && !self.is_gate(literal.atom())
                && self.definition(literal.atom()).is_none()
            {
                self.tabulate_literal(literal);
            }
        }
    }

    /// Puts the value that varisat chose for an integer on the trail.
    pub(super) fn follow_choice(&mut self, term: Term) {
        let mut atoms = self.tables.choices.get(&term).into_iter().flatten();
        if let Some(&atom) = atoms.find(|&&atom| self.clauses.value(atom) == Some(true)) {
            self.assign(atom, Why::Given);
        }
    }

    /// Tells whether there is room and time for so many more lemmas.
    fn afford(&mut self, lemmas: usize) -> bool {
        self.tables.lemmas += lemmas;
        self.tables.lemmas <= MOST_LEMMAS && !self.deadline.has_passed()
    }

    fn tabulate_literal(&mut self, literal: Term) {
        let atom = literal.atom();
        if self.terms.op(atom) != Op::Eq {
            return self.tabulate_term(atom);
        }
        *self.tables.is_done.at(literal) = true;
        let [a, b] = self.terms.unpack(atom);
        self.tabulate_term(a);
        self.tabulate_term(b);
        match [a, b].map(|side| self.values_of(side)) {
            [Some(left), Some(_)] if !self.afford(left.len()) => {}
            [Some(left), Some(right)] if literal.is_negated() => {
                for &value in left.iter().filter(|value| right.contains(value)) {
                    self.learn(Rule::Chain(Args::from_slice(&[a, value, b])));
                }
            }
            [Some(left), Some(right)] => {
                for (from, to, values) in [(a, b, left), (b, a, right)] {
                    for &value in values.iter() {
                        self.learn(Rule::Chain(Args::from_slice(&[to, from, value])));
                    }
                }
            }
            _ if literal.is_negated() && self.terms.sort(a) == Sort::INT => {
                self.tabulate_difference(atom);
            }
            _ => {}
        }
    }

    fn values_of(&self, term: Term) -> Option<Domain> {
        let listed = self.domains.listed.get(&term);
        listed.filter(|_| !self.domains.is_value.get(term)).cloned()
    }

    fn tabulate_term(&mut self, term: Term) {
        if std::mem::replace(self.tables.is_done.at(term), true) {
            return;
        }
        if matches!(self.terms.op(term), Op::Apply(_))
            && self.definitions.is_simple(&mut self.terms, term)
        {
            for arg in self.terms.copy_args(term) {
                if self.terms.sort(arg) != Sort::BOOL {
                    deep(|| self.tabulate_term(arg));
                }
            }
            self.tabulate_application(term);
        }
        // A term has one value at most. For numerals, the order of bounds has said so.
        let values = self.values_of(term).unwrap_or_default();
        for (position, &first) in values.iter().enumerate() {
            if self.terms.numeral(first).is_some() || !self.afford(position) {
                continue;
            }
            for &second in &values[..position] {
                self.learn(Rule::Chain(Args::from_slice(&[first, term, second])));
            }
        }
    }

    /// `f(s)` has the value of `f(c)` if `s = c`, and so the domain of `f(c)`.
    fn tabulate_application(&mut self, term: Term) {
        let args = self.terms.copy_args(term);
        let mut rows = vec![args.clone()];
        for (position, &arg) in args.iter().enumerate() {
            let Some(values) = self.values_of(arg) else {
                continue;
            };
            if rows.len() * values.len() > MOST_ENTRIES || !self.afford(values.len()) {
                return;
            }
            let with = |row: &Args, value| {
                let mut row = row.clone();
                row[position] = value;
                row
            };
            rows = (rows.iter())
                .flat_map(|row| values.iter().map(move |&value| with(row, value)))
                .collect();
        }
        for row in rows.iter().filter(|&row| *row != args) {
            let entry = self.terms.make(self.terms.op(term), row);
            let congruence = Rule::Congruence(term, entry);
            if self.terms.sort(term) == Sort::BOOL {
                if self.clauses.value(entry).is_some() && self.afford(1) {
                    self.learn(congruence);
                }
            } else if let Some(values) = self.values_of(entry)
                && self.afford(2 * values.len())
            {
                self.domains
                    .listed
                    .entry(term)
                    .or_insert_with(|| values.clone());
                let pairs = args.iter().zip(row);
                let premises: Args = pairs.map(|(&arg, &to)| self.terms.eq(arg, to)).collect();
                for &value in values.iter() {
                    for (from, to) in [(entry, term), (term, entry)] {
                        let [known, follows] = [from, to].map(|side| self.terms.eq(side, value));
                        let premises = [&premises[..], &[known]].concat();
                        let lemma = self.terms.implies(&premises, follows);
                        let chain = Rule::Chain(Args::from_slice(&[to, from, value]));
                        self.learn_from(lemma, [congruence.clone(), chain]);
                    }
                }
            }
        }
    }

    /// `x - y = k` holds at these pairs of values, so its negation excludes them.
    fn tabulate_difference(&mut self, atom: Term) -> Option<()> {
        let (x, y, k) = self.arithmetic.difference(&self.terms, atom)?;
        let (left, right) = (self.interval(x)?, self.interval(y)?);
        self.afford(left.clone().count()).then_some(())?;
        self.offer_choice(x, left.clone());
        self.offer_choice(y, right.clone());
        let [a, b] = self.terms.unpack(atom);
        let halves = [self.terms.at_most(a, b), self.terms.at_most(b, a)];
        let pairs = left.filter_map(|v| Some([(x, v), (y, v.checked_sub(k)?)]));
        for pair in pairs.filter(|pair| right.contains(&pair[1].1)) {
            let values = pair.map(|(term, value)| {
                let value = self.terms.int(value);
                self.terms.eq(term, value)
            });
            let sums = halves.map(|half| self.arithmetic.refute_at(&self.terms, !half, &values));
            let lemma = self.terms.implies(&values, atom);
            self.learn_from(lemma, sums.into_iter().chain([Rule::Antisymmetry(a, b)]));
        }
        Some(())
    }

    fn interval(&mut self, term: Term) -> Option<RangeInclusive<i64>> {
        let interval = self.domains.interval(term);
        interval.filter(|_| self.definitions.is_simple(&mut self.terms, term))
    }

    /// Lets varisat choose the value of an integer.
    fn offer_choice(&mut self, term: Term, values: RangeInclusive<i64>) {
        if self.tables.choices.contains_key(&term) {
            return;
        }
        let atom = |value| {
            let value = self.terms.int(value);
            self.learn(Rule::Antisymmetry(term, value));
            self.terms.eq(term, value)
        };
        let atoms = values.map(atom).collect();
        self.tables.choices.insert(term, atoms);
    }
}
