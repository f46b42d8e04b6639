//! Making a proof short: fewer formulas, each over ranges without needless gaps.

use std::collections::{BTreeMap, BTreeSet};

use super::houdini::{Family, Houdini, Setback, Subject};
use super::lemma::{Atoms, Lemma, Site, crowds};
use crate::system::{Expr, Location};

/// For each family, the locations of its threads, in the order in which its clause names them.
pub type Families = BTreeMap<Family, BTreeSet<Vec<Location>>>;

pub fn families(atoms: &mut Atoms, subjects: &[Subject]) -> Families {
    let mut families = Families::new();
    for subject in subjects {
        let Subject::Lemma(Lemma { site, clause }) = subject else {
            continue;
        };
        let locations = site.locations().to_vec();
        let mut readings = vec![(clause.clone(), locations.clone())];
        if let &[first, second] = &locations[..] {
            readings.push((atoms.mirror(clause), vec![second, first]));
        }
        readings.sort();
        let least = readings[0].0.clone();
        readings.retain(|reading| reading.0 == least);
        let places = families.entry((site.arity(), least)).or_default();
        places.extend(readings.into_iter().map(|reading| reading.1));
    }
    families
}

/// How many lemmas speak of two or more threads.
fn pairs(proof: &[Subject]) -> usize {
    let is_pair = |it: &&Subject| matches!(it, Subject::Lemma(lemma) if lemma.site.arity() >= 2);
    proof.iter().filter(is_pair).count()
}

impl Houdini<'_, '_> {
    /// Improves a finished proof of the roots for as long as there is time.
    pub fn tidy(&mut self, roots: &[Subject], proof: &mut Vec<Subject>) -> Result<(), Setback> {
        let mut order: Vec<_> = (families(&mut self.candidates.atoms, proof).into_iter())
            .map(|(family, places)| (self.weight(&family), places.len(), family))
            .collect();
        order.sort_by_key(|entry| (std::cmp::Reverse(entry.0), entry.1));
        let costs = order.iter().map(|entry| (entry.2.clone(), entry.0));
        self.ledger.families = Some(costs.collect());
        self.keep_only(proof);
        for (_, _, family) in order {
            let before = self.ledger.clone();
            if !self.exclude(|other| *other == family) {
                continue;
            }
            match self.close(roots, &[]) {
                // What one thread does is not better said of it beside every other.
                Ok(longer) if family.0 < 2 && pairs(&longer) > pairs(proof) => self.ledger = before,
                Ok(shorter) => {
                    *proof = shorter;
                    self.keep_only(proof);
                }
                Err(Setback::Lost) => self.ledger = before,
                Err(setback) => return Err(setback),
            }
        }
        let fillers = self.fillers(proof);
        *proof = self.close(roots, &fillers)?;
        Ok(())
    }

    /// Long formulas, and those about two threads, are the first that a proof should do without.
    fn weight(&self, (arity, clause): &Family) -> u32 {
        let mut weight = 1 + 8 * arity.saturating_sub(1) as u32;
        for literal in clause {
            let atom = self.candidates.atoms.expr(literal.atom);
            atom.walk(&mut |_| weight += 1);
            weight += 4 * u32::from(!literal.positive) + 4;
        }
        weight
    }

    fn keep_only(&mut self, proof: &[Subject]) {
        let kept = families(&mut self.candidates.atoms, proof);
        self.exclude(|family| !kept.contains_key(family));
        self.adopt_only(proof);
    }

    /// Rules out some families for good. Tells whether there were any.
    fn exclude(&mut self, is_out: impl Fn(&Family) -> bool) -> bool {
        for subject in self.all_known() {
            let own = families(&mut self.candidates.atoms, std::slice::from_ref(&subject));
            if own.keys().any(&is_out) {
                self.ledger.dead.insert(subject);
            }
        }
        let allowed = self.ledger.families.get_or_insert_default();
        let known = allowed.len();
        allowed.retain(|family, _| !is_out(family));
        allowed.len() < known
    }

    /// The lemmas that would make each range as long as it can be, and each set of pairs a product.
    fn fillers(&mut self, proof: &[Subject]) -> Vec<Subject> {
        let mut fillers = Vec::new();
        for ((arity, clause), places) in families(&mut self.candidates.atoms, proof) {
            let side = |at: usize| BTreeSet::from_iter(places.iter().map(|it| it[at]));
            let mut product = Vec::new();
            if arity == 1 {
                let mut open = Vec::from_iter(side(0));
                let mut seen = side(0);
                while let Some(at) = open.pop() {
                    let (site, clause) = (Site::One(at), clause.clone());
                    let lemma = Lemma { site, clause };
                    if places.contains(&vec![at]) || self.is_natural(&lemma, at) {
                        open.extend(self.neighbours(at).filter(|&it| seen.insert(it)));
                        fillers.push(Subject::Lemma(lemma));
                    }
                }
            } else if arity == 2 {
                let (atoms, seconds) = (&mut self.candidates.atoms, side(1));
                for first in side(0) {
                    let pairs = seconds.iter().map(|&it| atoms.pair(first, it, &clause));
                    product.extend(pairs.map(Subject::Lemma));
                }
            } else if arity > 2 {
                let everywhere = BTreeSet::from_iter(places.iter().flatten().copied());
                for crowd in crowds(&vec![everywhere; arity]) {
                    let (site, clause) = (Site::crowd(crowd.into_iter()), clause.clone());
                    product.push(Subject::Lemma(Lemma { site, clause }));
                }
            }
            if product.iter().all(|subject| self.is_alive(subject)) {
                fillers.extend(product);
            }
        }
        fillers
    }

    /// The statements before and after one, in its procedure.
    fn neighbours(&self, at: Location) -> impl Iterator<Item = Location> {
        let statements = &self.candidates.system.program.statements;
        let procedure = |at: usize| Some(statements.get(at.checked_sub(1)?)?.procedure);
        let near = [at.0 - 1, at.0 + 1].into_iter();
        near.filter(move |&it| procedure(it).is_some() && procedure(it) == procedure(at.0))
            .map(Location)
    }

    /// Whether a lemma seems to hold, and speaks of locals that still matter.
    fn is_natural(&mut self, lemma: &Lemma, at: Location) -> bool {
        let mut is_live = true;
        for literal in &lemma.clause {
            self.candidates.atoms.expr(literal.atom).walk(&mut |expr| {
                if let Expr::Local(variable, _) = expr {
                    is_live &= self.candidates.harvest.is_live(*variable, at);
                }
            });
        }
        is_live && self.candidates.admits(lemma)
    }
}
