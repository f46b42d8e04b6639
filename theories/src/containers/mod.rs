//! Sets, arrays and paths: whatever is known by its value at each point.
//!
//! An equality or an inclusion is a universal, which is instantiated on the points of the round.
//! Its negation gets a witness.

mod found;
mod images;
mod instantiate;
mod model;

use crate::deadline::Undecided;
use crate::round::{Round, Sketch};
use crate::theory::{News, Stage, Theory};
use found::Found;
use instantiate::Instantiator;

#[derive(Default)]
pub struct Containers {
    found: Found,
    instantiator: Instantiator,
}

impl Theory for Containers {
    fn start_round(&mut self) {
        self.found.clear();
    }

    fn collect(&mut self, news: &News, round: &mut Round) {
        news.nodes()
            .for_each(|node| self.found.add_node(node, round));
        (news.literals.iter()).for_each(|&literal| self.found.add_literal(literal, round));
    }

    fn check(&mut self, stage: Stage, round: &mut Round) -> Result<(), Undecided> {
        // A choice may break an instance, or take an address out of the set of an image.
        let is_due = match stage {
            Stage::Instances => true,
            Stage::Last => self.instantiator.is_postponed || round.has_choices(),
            Stage::Consistency | Stage::Choices => false,
        };
        if !is_due {
            return Ok(());
        }
        let version = round.version();
        self.instantiator.run(&self.found, round)?;
        if round.version() == version && !round.has_conflict() {
            images::find_preimages(&self.found, round)?;
        }
        if round.version() == version && !round.has_conflict() {
            self.separate_arguments(round)?;
        }
        Ok(())
    }

    fn model(&mut self, sketch: &mut Sketch, round: &mut Round) {
        model::describe(&self.found, sketch, round);
    }
}

impl Containers {
    /// Sets and arrays that are arguments must be equal, or differ at some point.
    fn separate_arguments(&self, round: &mut Round) -> Result<(), Undecided> {
        let nodes = self.found.arguments.iter();
        let mut roots: Vec<_> = nodes.map(|&node| round.egraph().root(node)).collect();
        roots.sort_unstable();
        roots.dedup();
        let arguments = round.representatives(&roots);
        for (position, &a) in arguments.iter().enumerate() {
            round.deadline().keep()?;
            for &b in &arguments[..position] {
                if round.terms.sort(a) == round.terms.sort(b)
                    && let (equal, None) = round.compare(a, b)
                {
                    round.decide(equal, false);
                }
            }
        }
        Ok(())
    }
}
