//! A query, and the only ways in which instantiation may add to what it assumes.
//!
//! `docs/trust.md` says why each is sound. The other files choose among them, and are not trusted.

use rustc_hash::FxHashSet;
use throng_theories::internal::{self as solver, Op, Term};

use super::breach::instance_at;
use super::names::{Breach, Name};
use crate::prove::context::Context;
use crate::prove::error::Error;
use crate::prove::parts::PartId;
use crate::prove::session::{Decision, Hypothesis, Pool, Session};
use crate::rules::{Witness, among, between, exit, witness};

pub struct Query<'q, 'a> {
    pub session: &'q mut Session<'a>,
    pub context: &'q Context<'q>,
    pub facts: &'q [Term],
    pub pool: &'q Pool,
    /// The instances and the axioms of witnesses that have been added to the pool.
    added: Vec<Hypothesis>,
    /// The literals that have witnesses, and the pairs of a list and a set that have an exit.
    witnessed: FxHashSet<[Term; 2]>,
    pub witnesses: Vec<Term>,
    /// The name for an address that a model does not list.
    pub typical: Option<Term>,
}

impl<'q, 'a> Query<'q, 'a> {
    pub fn new(
        session: &'q mut Session<'a>,
        context: &'q Context<'q>,
        facts: &'q [Term],
        pool: &'q Pool,
    ) -> Self {
        Query {
            session,
            context,
            facts,
            pool,
            added: Vec::new(),
            witnessed: FxHashSet::default(),
            witnesses: Vec::new(),
            typical: None,
        }
    }

    /// With a guess, only a model means anything.
    pub fn decide(&mut self, guess: Option<Term>, rounds: u64) -> Result<Decision, Error> {
        let facts = [self.facts, guess.as_slice()].concat();
        let hypotheses = [&self.pool.hypotheses[..], &self.added].concat();
        self.session.decide(&facts, &hypotheses, |_| true, rounds)
    }

    /// All that a model must satisfy so far.
    pub fn formulas(&self) -> Vec<Term> {
        let hypotheses = self.pool.hypotheses.iter().chain(&self.added);
        let mut formulas = [self.facts, self.session.background()].concat();
        formulas.extend(hypotheses.map(|it| it.formula));
        formulas
    }

    /// The subterms of the query, oldest first.
    pub fn subterms(&self) -> Vec<Term> {
        let roots = [self.pool.threads.clone(), self.formulas()].concat();
        let mut subterms = Vec::new();
        (self.session.engine.terms).walk(&roots, |term| subterms.push(term));
        subterms
    }

    /// How many formulas have been added.
    pub fn size(&self) -> usize {
        self.added.len()
    }

    /// Takes back the latest formulas.
    pub fn truncate(&mut self, size: usize) {
        self.added.truncate(size);
    }

    /// Adds what a breach shows to be missing, and returns the terms at which it did. Offsets and
    /// gaps fit only one model, and count as names only under `may_invent`.
    pub fn mend(&mut self, breach: &Breach, may_invent: bool) -> Vec<Term> {
        let mut used = Vec::new();
        let names = breach.names().iter();
        let terms = names.map(|name| self.term(name, may_invent, &mut used));
        match (breach, terms.collect::<Option<Vec<_>>>()) {
            (Breach::Support(..), None) => {}
            (Breach::Support(part, variables, _), Some(terms)) => {
                let mut terms = terms.into_iter();
                let mut next = |_, _| terms.next().expect("each term of a variable has a name");
                let values: Vec<_> = variables.iter().map(|&it| it.zip(it, &mut next)).collect();
                let formula = instance_at(self.session, &self.context.parts.all[*part], &values);
                self.assume(formula, Some(*part));
            }
            (Breach::Stranger(_), named) => self.close(named.into_iter().flatten()),
        }
        used
    }

    /// In a closed system every term names one of its threads, or none.
    fn close(&mut self, more: impl Iterator<Item = Term>) {
        let count = self.context.options.threads.expect("the system is closed");
        let mut values = self.subterms();
        values.extend(more);
        let terms = self.session.terms();
        // For the constant of any other thread the formula would be `false`, and prove anything.
        terms.walk(&values, |term| {
            let is_stranger = matches!(terms.op(term), Op::Thread(it) if it as usize >= count);
            assert!(!is_stranger, "a closed system has only its own threads");
        });
        let sorts = [solver::Sort::TID, terms.set_sort(solver::Sort::TID)];
        values.retain(|&value| sorts.contains(&terms.sort(value)));
        let threads = (0..count as u32).map(|number| terms.thread(number));
        let threads: Vec<_> = threads.chain([Term::NOBODY]).collect();
        for value in values {
            let formula = among(self.session.terms(), value, &threads);
            self.assume(formula, None);
        }
    }

    fn term(&mut self, name: &Name, may_invent: bool, used: &mut Vec<Term>) -> Option<Term> {
        let terms = self.session.terms();
        let term = match *name {
            Name::Term(term) => term,
            Name::Number(ref number) => terms.int(number.clone()),
            Name::Offset(term, ref offset) if may_invent => {
                let offset = terms.int(offset.clone());
                terms.add(&[term, offset])
            }
            Name::Between(low, high) if may_invent => {
                let element = between(terms, low, high);
                self.assume(element.axiom, None);
                element.constant
            }
            Name::Unlisted => {
                *(self.typical).get_or_insert_with(|| terms.variable("typical", solver::Sort::ADDR))
            }
            Name::Set(sort, ref members) => {
                let members = members.iter().map(|it| self.term(it, may_invent, used));
                let members = members.collect::<Option<Vec<_>>>()?;
                self.session.terms().set(sort, &members)
            }
            Name::Offset(..) | Name::Between(..) | Name::Missing(_) => return None,
        };
        used.push(term);
        Some(term)
    }

    /// Names what a literal says to exist, unless that has been done. Returns the new name.
    pub fn witness(&mut self, literal: Term) -> Option<Term> {
        let is_new = self.witnessed.insert([literal; 2]);
        let found = is_new.then(|| witness(self.session.terms(), literal))??;
        Some(self.introduce(found))
    }

    /// Names the cell at which a list, given as its reachable set, leaves a set.
    pub fn exit(&mut self, list: Term, set: Term) {
        if self.witnessed.insert([list, set]) {
            let found = exit(self.session.terms(), list, set);
            self.introduce(found);
        }
    }

    fn introduce(&mut self, Witness { constant, axiom }: Witness) -> Term {
        self.assume(axiom, None);
        self.witnesses.push(constant);
        constant
    }

    fn assume(&mut self, formula: Term, part: Option<PartId>) {
        let mut known = self.pool.hypotheses.iter().chain(&self.added);
        if formula != Term::TRUE && known.all(|it| it.formula != formula) {
            self.added.push(Hypothesis { formula, part });
        }
    }
}
