//! The lemmas that are offered against a counter-model: those in use, or else new ones.

use std::sync::atomic::AtomicBool;

use super::atom::arrangements;
use super::candidates::{Candidates, Notes, Offer};
use super::conditions::{Flow, Subject};
use super::evidence::Depth;
use super::ledger::Ledger;
use super::lemma::{Family, Lemma, Site};
use super::vocabulary::is_witnessed;
use crate::prove::internal::Plan;
use crate::system::state::State;

/// What the workers of one round read.
#[derive(Clone, Copy)]
pub struct Knowledge<'k> {
    pub plan: &'k Plan<'k>,
    pub flow: &'k Flow<'k>,
    pub candidates: &'k Candidates<'k>,
    pub ledger: &'k Ledger,
    /// Whether lemmas may range over all threads, so that every thread of a counter-model counts.
    pub sees_all_threads: bool,
    /// Set once a bug is found, which makes the answers needless.
    pub stopped: &'k AtomicBool,
}

impl Knowledge<'_> {
    pub fn is_alive(&self, lemma: &Lemma) -> bool {
        let lemma = lemma.clone().normal();
        match self.ledger.find(&Subject::Lemma(lemma.clone())) {
            Some(id) => self.ledger.is_alive(id),
            None => self.candidates.admits(&lemma, Depth::Full),
        }
    }
}

/// What one condition is offered.
pub struct Offers<'k> {
    knowledge: Knowledge<'k>,
    pub notes: Notes,
    /// The lemmas that the earlier queries of the condition use.
    pub chosen: Vec<Lemma>,
    /// Those that are too hard for the solver here.
    pub set_aside: Vec<Lemma>,
    /// Whether the subject is a goal, or a lemma about `witnessed`.
    is_about_results: bool,
}

impl<'k> Offers<'k> {
    pub fn new(knowledge: Knowledge<'k>, subject: &Subject) -> Offers<'k> {
        let program = &knowledge.candidates.system.program;
        let has_witness = |lemma: &Lemma| {
            lemma
                .clause
                .atoms()
                .any(|it| is_witnessed(program, it.expr()))
        };
        Offers {
            knowledge,
            notes: Notes::default(),
            chosen: Vec::new(),
            set_aside: Vec::new(),
            is_about_results: subject.lemma().is_none_or(has_witness),
        }
    }

    /// The lemmas of a site that are in use, with their costs.
    pub fn adopted(&self, site: &Site) -> Vec<(u32, Lemma)> {
        let chosen = self
            .chosen
            .iter()
            .filter(|it| it.site == *site)
            .map(|it| (it, true));
        let all = chosen.chain(self.knowledge.ledger.adopted(site));
        with_mirror_images(all.map(|(lemma, is_needed)| (u32::from(!is_needed), lemma.clone())))
    }

    /// Candidates that rule out a state: lemmas that are in use, or else new ones.
    pub fn against(&mut self, state: &State) -> Vec<Offer> {
        let Knowledge {
            candidates, ledger, ..
        } = self.knowledge;
        let in_use = self.broken(state, |site| self.adopted(site));
        if !in_use.is_empty() {
            return in_use;
        }
        let Some(families) = &ledger.families else {
            let is_dead = |lemma: &Lemma| ledger.is_dead(&Subject::Lemma(lemma.clone().normal()));
            return candidates.against(state, self.is_about_results, &is_dead, &mut self.notes);
        };
        let mut offers = self.broken(state, |site| {
            let fitting = families.iter().filter(|it| it.0.prefix == site.prefix());
            let orders = arrangements(site.positions.len(), site.positions.len());
            let members = |(family, &cost): (&Family, &u32)| {
                let lemma = |clause| {
                    (
                        cost,
                        Lemma {
                            site: site.clone(),
                            clause,
                        },
                    )
                };
                Vec::from_iter(orders.iter().map(|it| lemma(family.clause.renamed(it))))
            };
            fitting.flat_map(members).collect()
        });
        offers.retain(|offer| self.knowledge.is_alive(&offer.lemma));
        offers
    }

    /// Those of the lemmas listed for the sites of a state that are false in it.
    fn broken(&self, state: &State, list: impl Fn(&Site) -> Vec<(u32, Lemma)>) -> Vec<Offer> {
        let (candidates, mut offers) = (self.knowledge.candidates, Vec::new());
        for prefix in self.knowledge.candidates.class.prefixes() {
            for (site, threads) in candidates.sites(state, prefix) {
                let mut lemmas = list(&site);
                lemmas.retain(|it| !self.set_aside.contains(&it.1));
                if !lemmas.is_empty() {
                    let rows = candidates.rows(state, &site, &threads);
                    lemmas.retain(|it| rows.iter().any(|row| row.refutes(&it.1.clause)));
                }
                offers.extend(lemmas.into_iter().map(|(cost, lemma)| Offer {
                    cost,
                    lemma,
                    threads: threads.clone(),
                }));
            }
        }
        offers
    }
}

/// A lemma about threads at the same position says as much of them in any other order.
fn with_mirror_images(lemmas: impl Iterator<Item = (u32, Lemma)>) -> Vec<(u32, Lemma)> {
    let mut all = Vec::new();
    for (cost, lemma) in lemmas {
        let (positions, first) = (&lemma.site.positions, all.len());
        for order in arrangements(positions.len(), positions.len()) {
            if order.iter().map(|&it| &positions[it]).eq(positions) {
                let (site, clause) = (lemma.site.clone(), lemma.clause.renamed(&order));
                let image = (cost, Lemma { site, clause });
                if !all[first..].contains(&image) {
                    all.push(image);
                }
            }
        }
    }
    all
}
