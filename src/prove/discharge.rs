//! The conditions at one location: positions first, then the solver, goal by goal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use throng_theories::internal::{Model, Statistics, Term};

use super::normalize::normalize;
use super::parts::{PartId, PartSet};
use super::plan::{Key, Plan, Subject};
use super::position::{Known, can_affect};
use super::session::{Decision, Hypothesis, Session, note_used};
use super::{Context, Error, Failure, Strategy, Warning};
use crate::rules::{Case, Mover, Step, Symbols, View, movers, partitions};
use crate::system::{Control, InvariantId, Location, Premise, Transition};

/// A condition is split into at most this many goals.
const MOST_GOALS: usize = 48;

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

/// A conjunct after the step, and before it.
#[derive(Clone, Copy)]
pub struct Goal {
    pub formula: Term,
    pub before: Term,
    pub part: Option<PartId>,
}

/// One case of one condition, with the goals that positions leave open.
pub struct Obligation {
    pub invariant: Option<InvariantId>,
    pub case: Case,
    /// `None` at the start. For an assertion it stands still.
    pub step: Option<Step>,
    /// The transition of the statement.
    pub way: usize,
    pub facts: Vec<Term>,
    pub goals: Vec<Goal>,
}

impl Obligation {
    /// The states before and after the step, which are one at the start.
    pub fn views(&self) -> [View<'_>; 2] {
        let view = |side| self.step.as_ref().map_or(View::default(), side);
        [Step::before, Step::after].map(|side| view(side).with(&self.case.bound))
    }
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
    claims: Vec<Term>,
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

    /// The conditions of a premise: who moves, and by which transition.
    pub fn conditions(&self, id: InvariantId, premise: Premise) -> Vec<(Mover, usize)> {
        let movers = movers(&self.context.system.invariants[id.0], premise);
        let ways = if premise == Premise::Init {
            1
        } else {
            self.transitions.len()
        };
        (0..ways)
            .flat_map(|way| movers.iter().map(move |&mover| (mover, way)))
            .collect()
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

    /// The cases of a condition that positions do not close. `None` if the work was called off.
    pub fn obligations(
        &mut self,
        id: InvariantId,
        mover: Mover,
        way: usize,
    ) -> Option<Vec<Obligation>> {
        let Context {
            system,
            options,
            parts,
            ..
        } = self.context;
        let invariant = &system.invariants[id.0];
        let steps = if mover == Mover::None {
            vec![None]
        } else {
            self.steps[way].iter().cloned().map(Some).collect()
        };
        let mut obligations = Vec::new();
        for step in steps
            .into_iter()
            .filter(|step| step.as_ref().is_none_or(|step| step.guard != Term::FALSE))
        {
            let is_exposed = |&part: &PartId| {
                options.certify
                    || step
                        .as_ref()
                        .is_none_or(|step| can_affect(step, &parts.all[part]))
            };
            let exposed: Vec<_> = parts.of_invariant(id).filter(is_exposed).collect();
            for partition in if exposed.is_empty() {
                Vec::new()
            } else {
                partitions(invariant, mover, options.threads)
            } {
                if self.is_off() {
                    return None;
                }
                let mut encoder = self.session.encoder();
                let case = encoder.case(
                    &invariant.variables,
                    &invariant.index,
                    mover,
                    &partition,
                    options.threads,
                );
                let mut facts = step
                    .as_ref()
                    .map_or_else(|| encoder.initially(&case.threads), |step| vec![step.guard]);
                facts.push(case.premise);
                let mut obligation = Obligation {
                    invariant: Some(id),
                    case,
                    step: step.clone(),
                    way,
                    facts,
                    goals: Vec::new(),
                };
                self.find_goals(id, &exposed, &mut obligation);
                obligations.extend((!obligation.goals.is_empty()).then_some(obligation));
            }
        }
        Some(obligations)
    }

    fn find_goals(&mut self, id: InvariantId, exposed: &[PartId], obligation: &mut Obligation) {
        let Context { options, parts, .. } = self.context;
        let Obligation {
            case,
            step,
            facts,
            goals,
            ..
        } = obligation;
        let goal = |session: &mut Session, part: PartId| {
            let mut read = |view: View| {
                session
                    .encoder()
                    .term(parts.all[part].formula, view.with(&case.bound))
            };
            // At the start the conjunct reads as it does for thread 0 at the first statement.
            let start = View {
                mover: Some((case.threads[0], self.context.system.program.start())),
                ..View::default()
            };
            let formula = read(step.as_ref().map_or(start, Step::after));
            let before = step
                .as_ref()
                .filter(|_| formula != Term::TRUE)
                .map_or(Term::TRUE, |step| read(step.before()));
            Goal {
                formula,
                before,
                part: Some(part),
            }
        };
        let mut changed: Vec<_> = exposed
            .iter()
            .map(|&part| goal(&mut self.session, part))
            .collect();
        changed.retain(|goal| goal.formula != Term::TRUE && goal.formula != goal.before);
        if changed.is_empty() {
            return;
        }
        let own = self.session.pool(
            self.context,
            case,
            parts.of_invariant(id).filter(|_| step.is_some()),
        );
        let premises: Vec<_> = facts
            .iter()
            .copied()
            .chain(own.iter().map(|hypothesis| hypothesis.formula))
            .collect();
        let (terms, mut known, mut seen) = (
            &mut self.session.engine.terms,
            Known::default(),
            FxHashSet::default(),
        );
        premises
            .iter()
            .for_each(|&premise| known.add(terms, premise));
        changed.retain(|goal| seen.insert(goal.formula));
        let (closed, open): (Vec<_>, Vec<_>) = changed
            .into_iter()
            .partition(|goal| known.entails(terms, goal.before, goal.formula));
        if options.certify {
            let closed = terms.and(&closed.iter().map(|goal| goal.formula).collect::<Vec<_>>());
            self.claims.push(terms.implies(&premises, closed));
        }
        let is_whole = options.support == Strategy::Full && !open.is_empty();
        let open = if is_whole {
            parts
                .of_invariant(id)
                .map(|part| goal(&mut self.session, part))
                .collect()
        } else {
            open
        };
        let terms = self.session.terms();
        for chunk in open.chunks(
            open.len()
                .div_ceil(if is_whole { 1 } else { MOST_GOALS })
                .max(1),
        ) {
            let mut all =
                |side: fn(&Goal) -> Term| terms.and(&chunk.iter().map(side).collect::<Vec<_>>());
            goals.push(Goal {
                formula: all(|goal| goal.formula),
                before: all(|goal| goal.before),
                part: chunk[0].part,
            });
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

    /// The obligation of the statement here, if it is an `assert`.
    pub fn assertion(&mut self) -> Option<Obligation> {
        let Control::Assert { condition, .. } =
            &self.context.system.program.statement(self.location).control
        else {
            return None;
        };
        let mut obligation = self.standing();
        let formula = self
            .session
            .encoder()
            .term(condition, obligation.step.as_ref()?.before());
        obligation.goals.push(Goal {
            formula,
            before: Term::TRUE,
            part: None,
        });
        Some(obligation)
    }

    /// An obligation, so far without goals, about thread 0 as it stands here.
    pub fn standing(&mut self) -> Obligation {
        let mut encoder = self.session.encoder();
        let case = encoder.case(&[], &[], Mover::Fresh, &[], self.context.options.threads);
        let (step, facts) = (Some(encoder.stand(self.location)), vec![case.premise]);
        Obligation {
            invariant: None,
            case,
            step,
            way: 0,
            facts,
            goals: Vec::new(),
        }
    }

    /// All that an obligation may assume: the invariant itself first, so that it is preferred.
    pub fn pool(&mut self, obligation: &Obligation, support: &PartSet) -> Vec<Hypothesis> {
        let Some(step) = &obligation.step else {
            return Vec::new();
        };
        let own = obligation
            .invariant
            .map_or(0..0, |id| self.context.parts.of_invariant(id));
        let mut pool = self
            .session
            .pool(self.context, &obligation.case, own.chain(support.ones()));
        let fresh = self
            .session
            .encoder()
            .freshness(step, &obligation.case.threads);
        pool.extend(fresh.into_iter().map(|formula| Hypothesis {
            formula,
            part: None,
        }));
        pool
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
