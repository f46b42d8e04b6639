//! The proofs of conditions that have been found, in a form that serves many lemmas.
//!
//! A query does not say exactly where the threads that stand still are. So its proof holds for the
//! same clause at other locations too, if the lemmas that it uses hold there.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conditions::{Condition, Subject};
use super::lemma::{Family, Lemma, PerThread, Position};
use crate::system::{InvariantId, Locations};

/// Where a lemma that a proof uses has one of its threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Fixed(Position),
    /// Wherever the subject has this thread of its own.
    With(usize),
}

#[derive(Clone, PartialEq, Eq)]
pub enum Premise {
    Goal(InvariantId),
    Lemma(Family, PerThread<Anchor>),
}

#[derive(Clone)]
pub struct Proof {
    /// Some threads of the subject, with the locations that the proof allows them.
    pub allowed: PerThread<(usize, Arc<Locations>)>,
    pub premises: Vec<Premise>,
}

impl Proof {
    /// What it uses to prove this subject. `None` if it does not apply there.
    pub fn support(&self, subject: &Subject) -> Option<Vec<Subject>> {
        let positions = subject.lemma().map_or(&[][..], |it| &it.site.positions);
        let is_allowed = |(thread, locations): &(usize, Arc<Locations>)| {
            (positions[*thread].location()).is_some_and(|at| locations.contains(at.0))
        };
        let position = |anchor: &Anchor| match *anchor {
            Anchor::Fixed(position) => position,
            Anchor::With(thread) => positions[thread],
        };
        let instance = |premise: &Premise| match premise {
            &Premise::Goal(id) => Subject::Goal(id),
            Premise::Lemma(family, anchors) => {
                Subject::Lemma(family.at(anchors.iter().map(position).collect()).normal())
            }
        };
        (self.allowed.iter().all(is_allowed)).then(|| self.premises.iter().map(instance).collect())
    }
}

/// A condition of a subject, without the locations of a lemma's threads.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Problem(Subject, Condition);

impl Problem {
    pub fn new(subject: &Subject, condition: Condition) -> Problem {
        let mut subject = subject.clone();
        if let Subject::Lemma(Lemma { site, .. }) = &mut subject {
            for position in &mut site.positions {
                if let Position::At(location) = position {
                    location.0 = 0;
                }
            }
        }
        Problem(subject, condition)
    }
}

/// For each problem, its proofs, the oldest first.
#[derive(Default)]
pub struct Proofs(FxHashMap<Problem, Vec<Proof>>);

impl Proofs {
    pub fn of(&self, problem: &Problem) -> &[Proof] {
        self.0.get(problem).map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, problem: Problem, proof: Proof) {
        self.0.entry(problem).or_default().push(proof);
    }
}
