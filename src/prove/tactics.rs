//! The instances of the support that each strategy starts from.

use throng_theories::internal::Term;

use super::error::Error;
use super::obligation::{Goal, Obligation};
use super::options::Strategy;
use super::parts::PartId;
use super::session::{Decision, Hypothesis, Pool};
use super::task::Task;

impl Task<'_> {
    /// Decides a query, starting from the support that the strategy picks.
    pub fn refute(
        &mut self,
        query: &[Term],
        goal: Goal,
        obligation: &Obligation,
        pool: &Pool,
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
        let (all, session) = (&pool.hypotheses, &mut self.session);
        let decision = match self.context.options.support {
            Strategy::Full => session.decide(query, all, |_| true, u64::MAX),
            Strategy::Needed => session.decide(query, all, is_related, u64::MAX),
            Strategy::Offending => {
                let own: Vec<_> = all.iter().copied().filter(is_own).collect();
                match session.decide(query, &own, |_| true, u64::MAX)? {
                    Decision::Possible(_) => session.decide(query, all, is_related, u64::MAX),
                    decision => Ok(decision),
                }
            }
            Strategy::Lazy => session.decide(
                query,
                all,
                |hypothesis| hypothesis.formula == goal.before,
                u64::MAX,
            ),
        }?;
        session.complete(self.context, decision, query, pool, u64::MAX)
    }
}
