//! The DPLL(T) loop: lemmas on demand.
//!
//! Each round takes an assignment from varisat, and puts on a *trail* only the literals that justify
//! the input. The theories then extend the trail with instances of their axioms, until it describes
//! a model or contradicts itself. Only the lemmas that the contradiction used go to varisat,
//! and in a long search the tables of finite domains.
//!
//! Every round makes progress. Wherever an old lemma leaves a choice, the trail follows varisat's
//! assignment, which satisfies all old lemmas. So a contradiction must have used a new one.

mod candidate;
mod clauses;
mod domains;
mod explain;
mod extract;
mod instantiate;
mod intern;
mod numbers;
mod pointers;
mod propagate;
mod ranges;
mod sat;
mod statistics;
mod tabulate;
mod trail;

use std::time::Instant;

use rustc_hash::FxHashSet;

use crate::arithmetic::Arithmetic;
use crate::axioms::Definitions;
use crate::certificate::Checker;
use crate::deadline::Deadline;
use crate::equality::EGraph;
use crate::model::{Evaluator, Model};
use crate::term::{Sort, Term, Terms};
use statistics::Phase;
pub use statistics::Statistics;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// After it has passed every check is undecided.
    pub deadline: Option<Instant>,
    /// Check every refutation.
    pub certify: bool,
}

#[derive(Debug)]
pub enum Outcome {
    /// The evaluator has confirmed that the assertions and the assumptions hold in this model.
    Sat(Model),
    /// These assumptions, not always the fewest, contradict the assertions.
    Unsat(Vec<Term>),
    Unknown(Undecided),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    Timeout,
    /// The formula relates the contents of independent heaps in a way that needs counting, or has
    /// more addresses than the closure has room for.
    Incomplete,
}

/// An answer failed its check, which is a bug in the solver.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("internal error: {0}")]
pub struct InternalError(pub String);

/// One theory's look at the trail.
type Check = fn(&mut Engine) -> Result<(), Undecided>;

/// Cheap and certain reasoning first; whatever guesses or makes new points last.
const CHECKS: [Check; 9] = [
    Engine::check_order,
    Engine::check_numbers,
    Engine::check_reach,
    Engine::instantiate_certain,
    Engine::find_preimages,
    Engine::separate_arguments,
    Engine::complete_reach,
    Engine::instantiate_rest,
    Engine::confirm_preimages,
];

/// A check that ends within so many rounds does not repay a look at finite domains.
const EASY_ROUNDS: u64 = 4;

/// An incremental solver. It is not `Send`, because varisat is not.
pub struct Engine {
    pub terms: Terms,
    deadline: Deadline,
    assertions: Vec<Term>,
    definitions: Definitions,
    clauses: clauses::Clauses,
    checker: Option<Checker>,
    statistics: Statistics,
    arithmetic: Arithmetic,
    domains: domains::Domains,
    tables: tabulate::Tables,
    // The state of one round.
    trail: trail::Trail,
    egraph: EGraph,
    found: intern::Found,
    explained: explain::Explained,
    numbers: numbers::Numbers,
    pointers: pointers::Pointers,
    candidate: candidate::Candidate,
}

impl Engine {
    pub fn new(terms: Terms, options: Options) -> Engine {
        let deadline = Deadline(options.deadline);
        let mut definitions = Definitions::default();
        definitions.rules = options.certify.then(Vec::new);
        Engine {
            terms,
            deadline,
            assertions: Vec::new(),
            definitions,
            clauses: clauses::Clauses::new(deadline),
            checker: options.certify.then(Checker::default),
            statistics: Statistics::default(),
            arithmetic: Arithmetic::default(),
            domains: domains::Domains::default(),
            tables: tabulate::Tables::default(),
            trail: trail::Trail::default(),
            egraph: EGraph::default(),
            found: intern::Found::default(),
            explained: explain::Explained::default(),
            numbers: numbers::Numbers::default(),
            pointers: pointers::Pointers::default(),
            candidate: candidate::Candidate::default(),
        }
    }

    /// Adds a formula for good.
    pub fn assert(&mut self, formula: Term) {
        let mut clock = Instant::now();
        self.expect_formulas(&[formula]);
        self.assertions.push(formula);
        self.add_formula(formula);
        self.statistics.lap(Phase::Clauses, &mut clock);
    }

    /// Decides the assertions together with any formulas, keeping the lemmas for later checks.
    pub fn check(&mut self, assumptions: &[Term]) -> Result<Outcome, InternalError> {
        self.check_within(assumptions, u64::MAX)
    }

    /// As `check`, but undecided after so many rounds. Unlike a deadline, this limit is repeatable.
    pub fn check_within(
        &mut self,
        assumptions: &[Term],
        rounds: u64,
    ) -> Result<Outcome, InternalError> {
        self.expect_formulas(assumptions);
        let last_round = self.statistics.rounds.saturating_add(rounds);
        let hard_from = self.statistics.rounds + EASY_ROUNDS;
        let clock = &mut Instant::now();
        self.statistics.checks += 1;
        let literals: Vec<_> = assumptions
            .iter()
            .map(|&formula| self.literal(formula))
            .collect();
        loop {
            self.add_eager_lemmas();
            self.statistics.lap(Phase::Clauses, clock);
            let answer = if self.deadline.has_passed() {
                None
            } else {
                self.clauses.sat.solve(&literals)
            };
            self.statistics.lap(Phase::Sat, clock);
            match answer {
                None => return Ok(Outcome::Unknown(Undecided::Timeout)),
                Some(false) => {
                    let failed: FxHashSet<_> =
                        self.clauses.sat.core(&literals).into_iter().collect();
                    let core = assumptions
                        .iter()
                        .zip(&literals)
                        .filter(|(_, lit)| failed.contains(lit));
                    let outcome = self.certify(core.map(|(&formula, _)| formula).collect());
                    self.statistics.lap(Phase::Certificates, clock);
                    return outcome;
                }
                Some(true) if self.statistics.rounds == last_round => {
                    return Ok(Outcome::Unknown(Undecided::Incomplete));
                }
                Some(true) => self.statistics.rounds += 1,
            }
            let known = self.clauses.lemma_count;
            let round = self.round(assumptions);
            self.statistics.lap(Phase::Theories, clock);
            match round {
                Err(reason) => return Ok(Outcome::Unknown(reason)),
                Ok(()) if self.trail.conflicts == 0 => {
                    let outcome = self.confirmed_model(assumptions);
                    self.statistics.lap(Phase::Models, clock);
                    return outcome;
                }
                Ok(()) if self.clauses.lemma_count == known => {
                    return Err(InternalError("a conflict taught the solver nothing".into()));
                }
                Ok(()) => {}
            }
            if self.statistics.rounds == hard_from
                && let Err(reason) = self.read_domains(assumptions)
            {
                return Ok(Outcome::Unknown(reason));
            }
            if self.statistics.rounds >= hard_from && !self.domains.is_empty() {
                self.tabulate();
            }
        }
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    pub fn into_terms(self) -> Terms {
        self.terms
    }

    /// The search would take any other term for an atom.
    fn expect_formulas(&self, formulas: &[Term]) {
        for &formula in formulas {
            let sort = self.terms.sort(formula);
            assert!(
                sort == Sort::BOOL,
                "ill-formed formula: its sort is {:?}",
                self.terms.kind(sort)
            );
        }
    }

    /// Ends with a conflict on the trail, or with a trail that every theory accepts.
    fn round(&mut self, assumptions: &[Term]) -> Result<(), Undecided> {
        self.trail.reset();
        self.egraph.reset();
        self.found.reset();
        self.explained.reset();
        self.numbers.reset();
        self.pointers.reset();
        for position in 0..self.assertions.len() {
            self.assign(self.assertions[position], trail::Why::Given);
        }
        for &formula in assumptions {
            self.assign(formula, trail::Why::Given);
        }
        'changed: loop {
            self.settle()?;
            for check in CHECKS {
                if self.trail.conflicts > 0 {
                    return Ok(());
                }
                let before = (self.trail.epoch, self.egraph.version());
                check(self)?;
                self.keep_time()?;
                if (self.trail.epoch, self.egraph.version()) != before {
                    continue 'changed;
                }
            }
            return Ok(());
        }
    }

    fn keep_time(&self) -> Result<(), Undecided> {
        if self.deadline.has_passed() {
            Err(Undecided::Timeout)
        } else {
            Ok(())
        }
    }

    fn confirmed_model(&mut self, assumptions: &[Term]) -> Result<Outcome, InternalError> {
        let model = self.extract_model();
        let mut evaluator = Evaluator::new(&self.terms, &model);
        if self
            .assertions
            .iter()
            .chain(assumptions)
            .all(|&formula| evaluator.holds(formula))
        {
            Ok(Outcome::Sat(model))
        } else {
            Err(InternalError(
                "the solver's model does not satisfy the formula".into(),
            ))
        }
    }

    fn certify(&mut self, core: Vec<Term>) -> Result<Outcome, InternalError> {
        let Some(checker) = &mut self.checker else {
            return Ok(Outcome::Unsat(core));
        };
        let rules = self.definitions.rules.as_mut();
        let rules = rules.expect("rules are recorded for the checker");
        let formulas = [&self.assertions[..], &core].concat();
        match checker.refute(
            &mut self.terms,
            &std::mem::take(rules),
            &formulas,
            self.deadline.0,
        ) {
            Ok(true) => Ok(Outcome::Unsat(core)),
            Ok(false) => Ok(Outcome::Unknown(Undecided::Timeout)),
            Err(refusal) => Err(InternalError(format!(
                "the certificate was refused: {refusal}"
            ))),
        }
    }
}

#[cfg(test)]
impl Engine {
    /// The certificate of some formulas, unchecked, if the engine finds them unsatisfiable.
    pub(crate) fn certificate(
        &mut self,
        formulas: &[Term],
    ) -> Option<Vec<crate::certificate::Rule>> {
        (self.checker, self.definitions.rules) = (None, Some(Vec::new()));
        let is_refuted = matches!(self.check(formulas), Ok(Outcome::Unsat(_)));
        self.definitions.rules.take().filter(|_| is_refuted)
    }
}
