//! The conditions at one location: positions first, then the solver, goal by goal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use throng_theories::internal::{Model, Statistics, Term};

use super::normalize::normalize;
use super::obligation::{Goal, Obligation};
use super::parts::{PartId, PartSet};
use super::plan::{Key, Plan, Subject};
use super::session::{Decision, Hypothesis, Session, note_used};
use super::warnings::Witness;
use super::{Context, Error, Failure, Strategy, Warning};
use crate::rules::{Mover, Step, Symbols};
use crate::system::{InvariantId, Location, Premise, Transition};

#[derive(Debug)]
pub enum Found {
    Valid,
    /// With its counter-model, if one was asked for.
    Invalid(Option<Box<Failure>>),
    Undecided,
}

/// The result for one key.
pub struct Finding {
    pub found: Found,
    pub conditions: usize,
    pub by_position: usize,
    pub by_solver: usize,
    /// The conjuncts of other invariants that it leans on.
    pub used: PartSet,
    pub warnings: Vec<Warning>,
    pub time: Duration,
}

pub struct Task<'a> {
    pub plan: &'a Plan<'a>,
    pub context: &'a Context<'a>,
    pub location: Location,
    pub session: Session<'a>,
    pub transitions: Vec<Transition<'a>>,
    /// For each transition, a step for each of its exits.
    pub steps: Vec<Vec<Step>>,
    /// What the position procedure has claimed, to be certified.
    pub claims: Vec<Term>,
    /// Shared by the checks for vacuity, which all have the same support.
    pub witnesses: Vec<Witness>,
    explain: bool,
    stopped: &'a AtomicBool,
}

impl<'a> Task<'a> {
    pub fn new(
        plan: &'a Plan,
        location: Location,
        explain: bool,
        stopped: &'a AtomicBool,
    ) -> Task<'a> {
        let (context, at) = (
            plan.context,
            Some(location).filter(|location| location.0 > 0),
        );
        let program = &context.system.program;
        let mut session = Session::new(Symbols::of(program), at, context.options);
        let transitions = at.map_or_else(Vec::new, |location| program.transitions(location));
        let mut steps = |way: &Transition| {
            let exits = way.exits.iter().take_while(|_| !context.options.is_late());
            exits
                .map(|exit| session.encoder().step(location, way, exit))
                .collect()
        };
        let steps = transitions.iter().map(&mut steps).collect();
        Task {
            plan,
            context,
            location,
            session,
            transitions,
            steps,
            claims: Vec::new(),
            witnesses: Vec::new(),
            explain,
            stopped,
        }
    }

    pub fn run(
        mut self,
        items: &[(Key, PartSet)],
    ) -> Result<(Vec<(Key, Finding)>, Statistics), Error> {
        let mut findings = Vec::new();
        for (key, support) in items {
            let (start, used) = (Instant::now(), self.context.parts.none());
            let (warnings, time) = Default::default();
            let mut finding = Finding {
                found: Found::Valid,
                conditions: 0,
                by_position: 0,
                by_solver: 0,
                used,
                warnings,
                time,
            };
            match key.subject {
                Subject::Invariant(id, premise) => {
                    self.invariant(id, premise, support, &mut finding)?
                }
                _ if self.is_off() => finding.found = Found::Undecided,
                Subject::Assertion => {
                    if let Some(obligation) = self.assertion()
                        && !self.discharge(
                            &obligation,
                            Premise::Own,
                            support,
                            &mut FxHashMap::default(),
                            &mut finding,
                        )?
                    {
                        finding.leave_undecided();
                    }
                }
                Subject::Hazards => self.hazards(support, &mut finding)?,
                Subject::Vacuity(id) => self.vacuity(id, support, &mut finding)?,
            }
            finding.time = start.elapsed();
            findings.push((*key, finding));
        }
        Ok((findings, self.session.engine.statistics().clone()))
    }

    /// Whether no more work is to be done here.
    pub fn is_off(&self) -> bool {
        let options = self.context.options;
        options.skips(self.location) || self.stopped.load(Ordering::Relaxed) || options.is_late()
    }

    fn invariant(
        &mut self,
        id: InvariantId,
        premise: Premise,
        support: &PartSet,
        finding: &mut Finding,
    ) -> Result<(), Error> {
        let mut valid = FxHashMap::default();
        for (mover, way) in self.conditions(id, premise) {
            let weight = self.weight(id, mover);
            finding.conditions += weight;
            let obligations = self.obligations(id, mover, way);
            let Some(obligations) = obligations.filter(|_| !self.is_off()) else {
                finding.leave_undecided();
                continue;
            };
            let mut is_decided = self.certify_claims()?;
            for obligation in &obligations {
                is_decided &= self.discharge(obligation, premise, support, &mut valid, finding)?;
            }
            match (is_decided, obligations.is_empty()) {
                (true, true) => finding.by_position += weight,
                (true, false) => finding.by_solver += weight,
                (false, _) => finding.leave_undecided(),
            }
        }
        finding
            .used
            .set_range(self.context.parts.of_invariant(id), false);
        Ok(())
    }

    /// In a closed system each of the N threads takes each transition. By symmetry they come to
    /// the same conditions as the index and one fresh thread do, so the N are shared among those.
    fn weight(&self, id: InvariantId, mover: Mover) -> usize {
        match (self.context.options.threads, mover) {
            (Some(threads), Mover::Index(position)) => usize::from(position < threads),
            (Some(threads), Mover::Fresh) => {
                threads.saturating_sub(self.context.system.invariants[id.0].index.len())
            }
            _ => 1,
        }
    }

    /// Has the solver, and so its checker, confirm the position procedure. Tells whether there was time.
    fn certify_claims(&mut self) -> Result<bool, Error> {
        let claims = self
            .session
            .engine
            .terms
            .and(&std::mem::take(&mut self.claims));
        if claims == Term::TRUE {
            return Ok(true);
        }
        match self.session.decide(&[!claims], &[], |_| true, u64::MAX)? {
            Decision::Possible(_) => Err(Error::Internal(
                "the position procedure closed an invalid condition".into(),
            )),
            decision => Ok(matches!(decision, Decision::Refuted(_))),
        }
    }

    /// Tells whether the obligation was decided. `valid` has, for each query that was refuted, the
    /// threads that sufficed.
    fn discharge(
        &mut self,
        obligation: &Obligation,
        premise: Premise,
        support: &PartSet,
        valid: &mut FxHashMap<Vec<Term>, Vec<Term>>,
        finding: &mut Finding,
    ) -> Result<bool, Error> {
        let (options, pool, mut is_decided) =
            (self.context.options, self.pool(obligation, support), true);
        let mut goals = obligation.goals.clone();
        if options.support == Strategy::Lazy && !options.certify {
            normalize(self.session.terms(), &obligation.facts, &mut goals);
        }
        for goal in goals.into_iter().filter(|goal| goal.formula != Term::TRUE) {
            let query = [&[!goal.formula], &obligation.facts[..]].concat();
            let threads = &obligation.case.threads;
            if valid
                .get(&query)
                .is_some_and(|enough| enough.iter().all(|thread| threads.contains(thread)))
            {
                continue;
            }
            match self.refute(&query, goal, obligation, &pool)? {
                Decision::Refuted(core) => {
                    note_used(&mut finding.used, &core);
                    valid.insert(query, threads.clone());
                }
                Decision::Undecided => is_decided = false,
                Decision::Possible(model) => {
                    self.fail(obligation, premise, goal, (support, &pool), model, finding)?;
                    return Ok(true);
                }
            }
        }
        Ok(is_decided)
    }

    /// Decides a query, starting from the support that the strategy picks.
    pub fn refute(
        &mut self,
        query: &[Term],
        goal: Goal,
        obligation: &Obligation,
        pool: &[Hypothesis],
    ) -> Result<Decision, Error> {
        let parts = &self.context.parts.all;
        let is_own = |hypothesis: &Hypothesis| {
            hypothesis
                .part
                .is_none_or(|part| Some(parts[part].invariant) == obligation.invariant)
        };
        let is_related = |hypothesis: &Hypothesis| {
            let shares = |(a, b): (PartId, PartId)| {
                parts[a]
                    .reads
                    .iter()
                    .any(|variable| parts[b].reads.contains(variable))
            };
            is_own(hypothesis) || hypothesis.part.zip(goal.part).is_none_or(shares)
        };
        match self.context.options.support {
            Strategy::Full => self.session.decide(query, pool, |_| true, u64::MAX),
            Strategy::Needed => self.session.decide(query, pool, is_related, u64::MAX),
            Strategy::Offending => {
                let own: Vec<_> = pool.iter().copied().filter(is_own).collect();
                match self.session.decide(query, &own, |_| true, u64::MAX)? {
                    Decision::Possible(_) => self.session.decide(query, pool, is_related, u64::MAX),
                    decision => Ok(decision),
                }
            }
            Strategy::Lazy => self.session.decide(
                query,
                pool,
                |hypothesis| hypothesis.formula == goal.before,
                u64::MAX,
            ),
        }
    }

    fn fail(
        &mut self,
        obligation: &Obligation,
        premise: Premise,
        goal: Goal,
        assumed: (&PartSet, &[Hypothesis]),
        model: Model,
        finding: &mut Finding,
    ) -> Result<(), Error> {
        if !matches!(finding.found, Found::Invalid(_)) {
            let failure = self
                .explain
                .then(|| self.failure(obligation, premise, goal, assumed, model))
                .transpose()?;
            finding.found = Found::Invalid(failure.map(Box::new));
        }
        self.stopped
            .fetch_or(self.context.options.stop_at_first, Ordering::Relaxed);
        Ok(())
    }
}

impl Finding {
    pub fn leave_undecided(&mut self) {
        if matches!(self.found, Found::Valid) {
            self.found = Found::Undecided;
        }
    }
}
