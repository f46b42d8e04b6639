//! Making a proof short: fewer formulas, each over ranges without needless gaps.

use std::collections::BTreeSet;

use super::conditions::Subject;
use super::evidence::Depth;
use super::families::{families, tuples};
use super::footprint::procedure_at;
use super::houdini::{Houdini, Setback};
use super::ledger::Standing;
use super::lemma::{Family, Lemma, Position};
use crate::system::{Expr, Location};

/// The effort that tidying may take however quick the search was.
const LEAST_EFFORT: usize = 800;
/// The share of all that effort which the attempt to drop one family may take.
const ATTEMPTS: usize = 12;

/// How many lemmas speak of two or more threads.
fn pairs(proof: &[Subject]) -> usize {
    let lemmas = proof.iter().filter_map(Subject::lemma);
    lemmas.filter(|it| it.site.positions.len() >= 2).count()
}

/// Long formulas, and those about several threads, are the first that a proof should do without.
fn weight(Family { prefix, clause }: &Family) -> u32 {
    let variables = prefix.threads.saturating_sub(1) + usize::from(prefix.value.is_some());
    let mut weight = 1 + 8 * variables as u32;
    for literal in clause.literals() {
        weight += literal.atom.expr().size() as u32;
        weight += 4 * u32::from(!literal.positive) + 4;
    }
    weight
}

/// Improves a finished proof of the roots, with about a quarter of the effort that finding it took.
pub fn tidy(
    houdini: &mut Houdini,
    roots: &[Subject],
    proof: &mut Vec<Subject>,
) -> Result<(), Setback> {
    let share = (houdini.effort / 4).max(LEAST_EFFORT);
    let mut tidier = Tidier {
        houdini,
        families: Vec::new(),
    };
    tidier.houdini.effort = 0;
    let mut order = Vec::from_iter(
        families(proof)
            .into_iter()
            .map(|(family, places)| (weight(&family), places.len(), family)),
    );
    order.sort_by_key(|entry| (std::cmp::Reverse(entry.0), entry.1));
    tidier.houdini.ledger.families = Some(order.iter().map(|it| (it.2.clone(), it.0)).collect());
    tidier.keep_only(proof);
    for (_, _, family) in order {
        let before = tidier.houdini.ledger.clone();
        if tidier.houdini.effort > share || !tidier.exclude(|other| *other == family) {
            continue;
        }
        tidier.houdini.allowance = tidier.houdini.effort + share / ATTEMPTS;
        match tidier.houdini.close(roots, &[]) {
            // What one thread does is not better said of it beside every other.
            Ok(shorter) if family.prefix.threads >= 2 || pairs(&shorter) <= pairs(proof) => {
                *proof = shorter;
                tidier.keep_only(proof);
            }
            Ok(_) | Err(Setback::Lost | Setback::Spent) => {
                tidier.families.truncate(before.ids().count());
                tidier.houdini.ledger = before;
            }
            Err(setback) => return Err(setback),
        }
    }
    houdini.allowance = houdini.effort + share;
    let fillers = fillers(houdini, proof);
    *proof = match houdini.close(roots, &fillers) {
        Err(Setback::Spent) => return Ok(()),
        closure => closure?,
    };
    Ok(())
}

struct Tidier<'t, 'h, 'a> {
    houdini: &'t mut Houdini<'h, 'a>,
    /// Those of the first entries of the ledger.
    families: Vec<Option<Family>>,
}

impl Tidier<'_, '_, '_> {
    fn keep_only(&mut self, proof: &[Subject]) {
        let kept = families(proof);
        self.exclude(|family| !kept.contains_key(family));
    }

    /// Rules out some families for good. Tells whether there were any.
    fn exclude(&mut self, is_out: impl Fn(&Family) -> bool) -> bool {
        let ledger = &mut self.houdini.ledger;
        let new = ledger.ids().skip(self.families.len());
        (self.families).extend(new.map(|id| Some(ledger[id].subject.lemma()?.family().0)));
        for (id, family) in ledger.ids().zip(&self.families) {
            if family.as_ref().is_some_and(&is_out) {
                ledger[id].standing = Standing::Excluded;
            }
        }
        let allowed = ledger.families.get_or_insert_default();
        let known = allowed.len();
        allowed.retain(|family, _| !is_out(family));
        allowed.len() < known
    }
}

/// The lemmas that would make each range as long as it can be, and each set of tuples a product.
fn fillers(houdini: &Houdini, proof: &[Subject]) -> Vec<Subject> {
    let mut fillers = Vec::new();
    let is_alive = |lemma: &Lemma| {
        !houdini.ledger.is_dead(&Subject::Lemma(lemma.clone()))
            && houdini.candidates.admits(lemma, Depth::Full)
    };
    for (family, places) in families(proof) {
        let side = |thread: usize| BTreeSet::from_iter(places.iter().map(|it| it[thread]));
        if family.prefix.threads == 1 {
            let mut seen = BTreeSet::from_iter(side(0).iter().filter_map(|it| it.location()));
            let mut open = Vec::from_iter(seen.iter().copied());
            while let Some(at) = open.pop() {
                let lemma = family.at([Position::At(at)].into_iter().collect());
                if places.contains(&lemma.site.positions)
                    || (is_natural(houdini, &lemma, at) && is_alive(&lemma))
                {
                    open.extend(neighbours(houdini, at).filter(|&it| seen.insert(it)));
                    fillers.push(lemma);
                }
            }
        } else {
            let sides = Vec::from_iter((0..family.prefix.threads).map(side));
            let product =
                Vec::from_iter(tuples(&sides).into_iter().map(|it| family.at(it).normal()));
            if product.iter().all(is_alive) {
                fillers.extend(product);
            }
        }
    }
    fillers.into_iter().map(Subject::Lemma).collect()
}

/// The statements before and after one, in its procedure.
fn neighbours(houdini: &Houdini, at: Location) -> impl Iterator<Item = Location> {
    let program = &houdini.candidates.system.program;
    let near = [at.0 - 1, at.0 + 1]
        .into_iter()
        .filter(|it| (1..program.halt().0).contains(it));
    (near.map(Location)).filter(move |&it| procedure_at(program, it) == procedure_at(program, at))
}

/// Whether a lemma speaks of locals that still matter.
fn is_natural(houdini: &Houdini, lemma: &Lemma, at: Location) -> bool {
    let locals = &houdini.candidates.harvest.locals;
    !lemma.clause.expr().any(|expr| match expr {
        Expr::Local(variable, thread) => {
            matches!(**thread, Expr::Bound(_)) && !locals.is_live(*variable, at)
        }
        _ => false,
    })
}
