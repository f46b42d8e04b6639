//! Possible faults and vacuous conjuncts, judged under the established invariants.

use std::cmp::Reverse;

use throng_theories::internal::{Evaluator, Model, Term};

use super::discharge::{Finding, Task};
use super::parts::{PartId, PartSet};
use super::session::{Decision, Hypothesis, Session, note_used};
use super::{Context, Error, Warning, WarningKind};
use crate::rules::{Case, HazardKind, Mover, View, instances, partitions};
use crate::system::{Expr, InvariantId, Locations, Op, Program};

/// A state of the threads of a case in which the established invariants hold.
pub type Witness = (Case, Model);

impl<'a> Task<'a> {
    pub fn hazards(&mut self, support: &PartSet, finding: &mut Finding) -> Result<(), Error> {
        let program = &self.context.system.program;
        let hazards = self.session.encoder().hazards(self.location);
        if hazards.is_empty() {
            return Ok(());
        }
        let obligation = self.standing();
        let pool = self.pool(&obligation, support);
        for hazard in hazards {
            match self.session.decide(
                &[hazard.condition, obligation.case.premise],
                &pool,
                |_| false,
                u64::MAX,
            )? {
                Decision::Refuted(core) => note_used(&mut finding.used, &core),
                Decision::Undecided => finding.leave_undecided(),
                Decision::Possible(_) if !self.context.reachable().contains(self.location.0) => {}
                Decision::Possible(_) => {
                    let culprit = program.print(hazard.culprit, &[]);
                    let (kind, what) = match hazard.kind {
                        HazardKind::NullRead => (
                            WarningKind::NullRead,
                            "is null here, and reading through it yields the `error` cell",
                        ),
                        HazardKind::NullWrite => (
                            WarningKind::NullWrite,
                            "is null here, and writing through it is a fault",
                        ),
                        HazardKind::EmptySet => (
                            WarningKind::EmptySet,
                            "is empty here, and storing its minimum or maximum is a fault",
                        ),
                    };
                    let message =
                        format!("the proved invariants do not rule out that `{culprit}` {what}");
                    finding.warnings.push(Warning {
                        span: program.statement(self.location).span,
                        kind,
                        message,
                    });
                }
            }
        }
        Ok(())
    }

    /// One model usually shows for many guards that they can hold.
    pub fn vacuity(
        &mut self,
        id: InvariantId,
        support: &PartSet,
        finding: &mut Finding,
    ) -> Result<(), Error> {
        let Context {
            system,
            options,
            parts,
            ..
        } = self.context;
        let invariant = &system.invariants[id.0];
        let mut open: Vec<_> = parts
            .of_invariant(id)
            .rev()
            .filter_map(|part| Some((part, guard(parts.all[part].formula)?)))
            .collect();
        let witnesses = std::mem::take(&mut self.witnesses);
        (witnesses.iter()).for_each(|witness| self.strike_witnessed(&mut open, witness));
        self.witnesses = witnesses;
        // A model of a narrow guard is often one of the wide ones too.
        open.sort_by_cached_key(|entry| Reverse(breadth(entry.1)));
        let mut cases: Vec<(Case, Vec<Term>, Option<Vec<Hypothesis>>)> = Vec::new();
        for partition in if open.is_empty() {
            Vec::new()
        } else {
            partitions(invariant, Mover::None, options.threads)
        } {
            let mut encoder = self.session.encoder();
            let case = encoder.case(
                &invariant.variables,
                &invariant.index,
                Mover::None,
                &partition,
                options.threads,
            );
            let placed = case
                .threads
                .iter()
                .map(|&thread| encoder.at(self.context.reachable(), thread, View::default()));
            let facts = placed.chain([case.premise]).collect();
            cases.push((case, facts, None));
        }
        'guards: while let Some((part, guard)) = open.pop() {
            for (case, facts, pool) in &mut cases {
                let query = [
                    &[self
                        .session
                        .encoder()
                        .term(guard, View::default().with(&case.bound))],
                    &facts[..],
                ]
                .concat();
                if query[0] == Term::FALSE {
                    continue;
                }
                let pool = pool
                    .get_or_insert_with(|| self.session.pool(self.context, case, support.ones()));
                let mut decision = self.session.decide(&query, pool, |_| true, u64::MAX)?;
                if let Decision::Possible(model) = decision {
                    let witness = (case.clone(), model);
                    self.strike_witnessed(&mut open, &witness);
                    self.witnesses.push(witness);
                    continue 'guards;
                }
                // A conjunct may well say that its own guard never holds.
                let is_own = |hypothesis: &Hypothesis| hypothesis.part == Some(part);
                if matches!(&decision, Decision::Refuted(core) if core.iter().any(is_own)) {
                    let others: Vec<_> = pool.iter().copied().filter(|it| !is_own(it)).collect();
                    decision = self.session.decide(&query, &others, |_| true, u64::MAX)?;
                }
                match decision {
                    Decision::Refuted(core) => note_used(&mut finding.used, &core),
                    Decision::Undecided => {
                        finding.leave_undecided();
                        return Ok(());
                    }
                    Decision::Possible(_) => continue 'guards,
                }
            }
            let message = format!(
                "this part of `{}` says nothing: its guard `{}` can never hold",
                invariant.name,
                system.program.print(guard, &invariant.variables)
            );
            let span = invariant.parts[part - parts.of_invariant(id).start].span;
            finding.warnings.push(Warning {
                span,
                kind: WarningKind::Vacuous,
                message,
            });
        }
        Ok(())
    }

    /// Removes the guards that hold in a model.
    fn strike_witnessed(&mut self, open: &mut Vec<(PartId, &Expr)>, (case, model): &Witness) {
        let instances = |&entry| guard_instances(&mut self.session, self.context, entry, case);
        let mut guards = open.iter().map(instances).collect::<Vec<_>>().into_iter();
        let mut evaluator = Evaluator::new(&self.session.engine.terms, model);
        open.retain(|_| !(guards.next().into_iter().flatten()).any(|it| evaluator.holds(it)));
    }
}

/// The instances of a guard at the threads of a case that are never `#`.
fn guard_instances(
    session: &mut Session,
    context: &Context,
    (part, guard): (PartId, &Expr),
    case: &Case,
) -> Vec<Term> {
    let (info, mut found) = (&context.parts.all[part], Vec::new());
    let mut case = case.clone();
    case.threads
        .retain(|&thread| session.engine.terms.op(thread).is_value());
    instances(
        &mut session.encoder(),
        guard,
        info.variables,
        &info.used,
        &case,
        View::default(),
        |instance| found.push(instance),
    );
    found
}

/// The number of locations that a guard names.
fn breadth(guard: &Expr) -> usize {
    let mut count = 0;
    guard.walk(&mut |expr| {
        if let Expr::At(locations, _) = expr {
            count += locations.count_ones(..);
        }
    });
    count
}

/// The left side of an implication, unless the implication only says that it is false.
fn guard(formula: &Expr) -> Option<&Expr> {
    match formula {
        Expr::Apply(Op::Implies, sides) if sides[1] != Expr::Bool(false) => Some(&sides[0]),
        _ => None,
    }
}

/// The locations that control can reach, as far as constant tests tell.
pub fn reachable(program: &Program) -> Locations {
    let (mut seen, mut open) = (
        Locations::with_capacity(program.halt().0 + 1),
        vec![program.start()],
    );
    while let Some(location) = open.pop() {
        if !seen.put(location.0) && location != program.halt() {
            let mut ways = program.transitions(location);
            ways.retain(|way| {
                way.conditions
                    .iter()
                    .all(|&(test, value)| *test != Expr::Bool(!value))
            });
            open.extend(ways.iter().flat_map(|way| &way.exits).map(|exit| exit.to));
        }
    }
    seen
}
