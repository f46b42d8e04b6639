//! Finding the lemmas that make one condition valid, by generalising from its counter-models.

use rustc_hash::FxHashMap;
use throng_theories::internal::{Model, Term};

use super::attempt::{Attempt, Instance, Verdict};
use super::candidates::{Notes, Offer};
use super::conditions::{Condition, Subject};
use super::lemma::{Family, Lemma, Position, Site, placements};
use super::offers::{Knowledge, Offers};
use super::proofs::{Premise, Proof};
use super::query::{Query, queries};
use crate::prove::internal::{Goal, Hypothesis, Task};
use crate::prove::{CounterModel, Error};
use crate::system::state::{State, ThreadId};
use crate::system::{Expr, Op};

/// The effort spent on one goal of a query. A lemma that needs more is given up.
const MOST_EFFORT: usize = 1000;
/// The most threads of a counter-model, beyond those of its query, that are read. If lemmas are to
/// be tried on them, each pair is a site, and the limit is lower.
const MOST_READ: usize = 200;
const MOST_SEARCHED: usize = 8;
/// The lemmas that one condition may find too hard before it is given up.
const MOST_SET_ASIDE: usize = 3;
/// What a lemma costs more if it is offered for want of a better one.
const LAST_RESORT: u32 = 20;

pub enum Answer {
    Valid(Proof),
    /// The condition fails in this initial state.
    FailsAtStart(State),
    /// No candidate rules out the state from which a step leads to this one.
    Unsupported(State),
    Undecided,
}

/// The answer, and the effort that it took in calls and rounds of the solver.
pub struct Work {
    pub answer: Answer,
    pub notes: Notes,
    pub effort: usize,
}

pub fn support(
    knowledge: Knowledge,
    subject: &Subject,
    condition: Condition,
) -> Result<Work, Error> {
    let mut task = Task::new(
        knowledge.plan,
        knowledge.flow.location(condition),
        false,
        knowledge.stopped,
    );
    let mut worker = Worker {
        knowledge,
        subject,
        condition,
        offers: Offers::new(knowledge, subject),
        calls: 0,
    };
    Ok(Work {
        answer: worker.answer(&mut task)?,
        effort: worker.calls + rounds(&task),
        notes: worker.offers.notes,
    })
}

fn rounds(task: &Task) -> usize {
    task.session.engine.statistics().effort() as usize
}

struct Worker<'k> {
    knowledge: Knowledge<'k>,
    subject: &'k Subject,
    condition: Condition,
    offers: Offers<'k>,
    /// Of the solver.
    calls: usize,
}

impl Worker<'_> {
    fn answer(&mut self, task: &mut Task) -> Result<Answer, Error> {
        let Knowledge {
            flow,
            ledger,
            sees_all_threads,
            ..
        } = self.knowledge;
        let Some(queries) = queries(task, flow, self.subject, self.condition, sees_all_threads)
        else {
            return Ok(Answer::Undecided);
        };
        let standing = (task.context.parts).those(|id| !ledger.is_dead(&Subject::Goal(id)));
        let placed = queries.iter().flat_map(|it| &it.placed);
        let mut proof = Proof {
            allowed: placed.filter_map(|it| it.own.clone()).collect(),
            premises: Vec::new(),
        };
        for query in &queries {
            for goal in &query.obligation.goals {
                let mut attempt = Attempt {
                    query,
                    facts: [&[!goal.formula], &query.obligation.facts[..]].concat(),
                    guess: query.spare.map(|it| it.1),
                    given: task.pool(&query.obligation, &standing),
                    instances: Vec::new(),
                    calls: 0,
                    task,
                };
                let result = self.prove(&mut attempt, goal)?;
                self.calls += attempt.calls;
                match result {
                    Ok(core) => self.note_premises(&attempt, &core, &mut proof.premises),
                    Err(failure) => return Ok(failure),
                }
            }
        }
        Ok(Answer::Valid(proof))
    }

    /// Adds lemmas that rule out each counter-model, until there is none. Gives those that it takes.
    fn prove(
        &mut self,
        attempt: &mut Attempt,
        goal: &Goal,
    ) -> Result<Result<Vec<Hypothesis>, Answer>, Error> {
        if let Some(core) = self.survives_malloc(attempt, goal)? {
            return Ok(Ok(core));
        }
        if attempt.query.obligation.step.is_some() {
            self.assume_adopted(attempt);
        }
        let most_others = if self.knowledge.sees_all_threads {
            MOST_SEARCHED
        } else {
            MOST_READ
        };
        // The hypotheses that have been of use, which the next call of the solver starts from.
        let (mut seeds, limit) = (vec![goal.before], rounds(attempt.task) + MOST_EFFORT);
        while attempt.calls + rounds(attempt.task) < limit && !attempt.task.is_off() {
            let (model, is_exact) = match attempt.decide(&mut seeds, true)? {
                Verdict::Valid(mut core, is_deep) => {
                    // What is left of a core that was found under the guess is minimal already.
                    if attempt.query.spare.is_none() || attempt.guess.is_some() {
                        core = attempt.minimise(core, is_deep)?;
                    }
                    if !self.drop_refuted(attempt, &core) {
                        match attempt.generalise(&core) {
                            Some(formulas) => seeds = formulas,
                            None => return Ok(Ok(core)),
                        }
                    }
                    continue;
                }
                Verdict::Invalid(model, is_exact)
                    if attempt.other_threads(&model) <= most_others =>
                {
                    (model, is_exact)
                }
                Verdict::Invalid(..) | Verdict::Undecided => match self.drop_hardest(attempt) {
                    true => continue,
                    false => break,
                },
            };
            let (found, terms) = self.read(attempt, &model)?;
            let Some(after) = found.after else {
                return Ok(Err(Answer::FailsAtStart(found.before)));
            };
            let (offers, known) = (self.offers.against(&found.before), attempt.instances.len());
            if offers.is_empty() && !self.assume_precondition(attempt) && is_exact {
                // A lemma that has been set aside may rule the state out, so it is no sample.
                if !self.offers.set_aside.is_empty() {
                    break;
                }
                return Ok(Err(Answer::Unsupported(after)));
            }
            assume_offers(attempt, offers, &terms);
            seeds.extend(attempt.instances[known..].iter().map(|it| it.formula));
            // The model breaks what it was given, so instantiation has given up.
            if attempt.instances.len() == known && !self.drop_hardest(attempt) {
                break;
            }
        }
        Ok(Err(Answer::Undecided))
    }

    /// The states of a model, and the terms that the query has for their threads.
    fn read(
        &self,
        attempt: &mut Attempt,
        model: &Model,
    ) -> Result<(CounterModel, FxHashMap<ThreadId, Term>), Error> {
        let (
            Query {
                obligation, placed, ..
            },
            sees_all,
        ) = (attempt.query, self.knowledge.sees_all_threads);
        let reading = attempt.task.whole_states(obligation, model, sees_all)?;
        let (mut found, terms) = (reading.model, reading.threads);
        for state in [&mut found.before].into_iter().chain(&mut found.after) {
            for (id, thread) in (0..).map(ThreadId).zip(&mut state.threads) {
                let term = terms.get(&id);
                match placed.iter().find(|it| Some(&it.thread) == term) {
                    // The query allows the thread a whole class of locations, all alike.
                    Some(placed) if placed.own.is_some() => thread.location = Some(placed.at),
                    None if term.is_none() && !sees_all => thread.location = None,
                    _ => {}
                }
            }
        }
        Ok((found, terms))
    }

    /// What `malloc` promises is said of every pointer, which is dear under a binder. So a lemma
    /// about other threads is first tried from itself and the promises about its own pointers.
    fn survives_malloc(
        &self,
        attempt: &mut Attempt,
        goal: &Goal,
    ) -> Result<Option<Vec<Hypothesis>>, Error> {
        let allocates =
            (attempt.query.obligation.step.as_ref()).is_some_and(|it| !it.allocated.is_empty());
        let (Some(lemma), Condition::Consecution { mover: None, .. }, true) =
            (self.subject.lemma(), self.condition, allocates)
        else {
            return Ok(None);
        };
        let (formula, mut pool) = (goal.before, attempt.given.clone());
        pool.hypotheses.push(Hypothesis {
            formula,
            part: None,
        });
        let Task {
            session, context, ..
        } = attempt.task;
        let core = session.refute_narrowly(context, &attempt.facts, formula, &pool)?;
        if core.is_some() {
            let (lemma, threads) = (lemma.clone(), attempt.query.own_threads(lemma));
            attempt.instances.push(Instance {
                formula,
                lemma,
                threads,
                cost: 0,
            });
        }
        Ok(core)
    }

    /// Assumes the lemmas in use about the threads whose locations are known. Those with binders
    /// are dear, and wait for a counter-model that breaks them.
    fn assume_adopted(&self, attempt: &mut Attempt) {
        let located = attempt
            .query
            .placed
            .iter()
            .map(|it| (it.thread, Position::At(it.at)));
        let threads = attempt.query.obligation.case.threads.iter();
        let placed = Vec::from_iter(located.chain(threads.map(|&it| (it, Position::Anywhere))));
        for prefix in self
            .knowledge
            .candidates
            .class
            .prefixes()
            .into_iter()
            .filter(|it| it.value.is_none())
        {
            for (positions, threads) in placements(&placed, prefix.threads) {
                for (cost, lemma) in self.offers.adopted(&Site {
                    positions,
                    value: None,
                }) {
                    if !lemma.clause.atoms().any(|it| it.has_binder()) {
                        attempt.assume(lemma, threads.iter().copied().map(Some).collect(), cost);
                    }
                }
            }
        }
    }

    /// The last resort is the weakest precondition. It is as true as the subject, however few
    /// samples bear on it. Tells whether it is new.
    fn assume_precondition(&self, attempt: &mut Attempt) -> bool {
        let Knowledge { flow, ledger, .. } = self.knowledge;
        let weakest = self
            .subject
            .lemma()
            .and_then(|it| flow.precondition(it, self.condition));
        weakest
            .filter(|it| ledger.families.is_none() && self.knowledge.is_alive(it))
            .is_some_and(|lemma| {
                let threads = attempt.query.own_threads(&lemma);
                attempt.assume(lemma, threads, LAST_RESORT)
            })
    }

    /// A candidate that is offered has only been glanced at. Tells whether one of those in the
    /// core fails in a sample after all.
    fn drop_refuted(&mut self, attempt: &mut Attempt, core: &[Hypothesis]) -> bool {
        let is_used = |it: &Instance| core.iter().any(|used| used.formula == it.formula);
        let is_refuted = |it: &mut Instance| is_used(it) && !self.knowledge.is_alive(&it.lemma);
        let refuted = Vec::from_iter(attempt.instances.extract_if(.., is_refuted));
        self.offers
            .notes
            .suspects
            .extend(refuted.iter().map(|it| it.lemma.clone()));
        !refuted.is_empty()
    }

    /// Sets aside a lemma whose binders may be what keeps the solver from an answer: a count if
    /// there is one, and otherwise the latest. Tells whether there was any.
    fn drop_hardest(&mut self, attempt: &mut Attempt) -> bool {
        let counts = |instance: &&Instance| {
            let clause = instance.lemma.clause.expr();
            clause.any(|it| matches!(it, Expr::Apply(Op::Card, _)))
        };
        let session = &mut attempt.task.session;
        let with_binders = attempt
            .instances
            .iter()
            .filter(|it| session.has_binder(it.formula));
        let hardest = with_binders.max_by_key(counts).map(|it| it.lemma.clone());
        let Some(lemma) = hardest.filter(|_| self.offers.set_aside.len() < MOST_SET_ASIDE) else {
            return false;
        };
        attempt.instances.retain(|it| it.lemma != lemma);
        self.offers.notes.suspects.insert(lemma.clone());
        self.offers.set_aside.push(lemma);
        true
    }

    /// Adds the goals and lemmas of a core to the premises of a proof.
    fn note_premises(
        &mut self,
        attempt: &Attempt,
        core: &[Hypothesis],
        premises: &mut Vec<Premise>,
    ) {
        for hypothesis in core {
            let instance = attempt
                .instances
                .iter()
                .find(|it| it.formula == hypothesis.formula);
            let premise = match (hypothesis.part, instance) {
                (Some(part), _) => Premise::Goal(attempt.task.context.parts.all[part].invariant),
                (None, Some(instance)) => {
                    let Lemma { site, clause } = instance.lemma.clone();
                    self.offers.chosen.push(instance.lemma.clone().normal());
                    let prefix = site.prefix();
                    Premise::Lemma(Family { prefix, clause }, instance.anchors(attempt.query))
                }
                // The rest are axioms.
                (None, None) => continue,
            };
            if !premises.contains(&premise) {
                premises.push(premise);
            }
        }
    }
}

/// A lemma about a thread that the query has no term for is said of all threads, which is dear. So
/// it is assumed only if there is no other.
fn assume_offers(attempt: &mut Attempt, offers: Vec<Offer>, terms: &FxHashMap<ThreadId, Term>) {
    let is_named = |offer: &Offer| offer.threads.iter().all(|id| terms.contains_key(id));
    let has_named = offers.iter().any(is_named);
    for offer in offers.into_iter().filter(|it| is_named(it) == has_named) {
        let threads = offer
            .threads
            .iter()
            .map(|id| terms.get(id).copied())
            .collect();
        attempt.assume(
            offer.lemma,
            threads,
            offer.cost + if has_named { 0 } else { LAST_RESORT },
        );
    }
}
