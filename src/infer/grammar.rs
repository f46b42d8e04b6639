//! The classes of lemmas, from the simplest to the widest.

use super::harvest::Harvest;
use super::lemma::Prefix;
use super::separate::Shape;
use super::terms::Breadth::{self, Counts, Lists, Plain, Somebody, Wide, Widest};

/// How much the reached states must say for a lemma before it is a candidate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scrutiny {
    /// That it holds in them. So a lemma that seems true and has no proof may be weakened.
    #[default]
    None,
    /// Also that it is as strong as they allow, and significant if it has several threads.
    OfPairs,
    /// Also that it is significant if it has one.
    OfAll,
}

/// One attempt at a proof. It starts from the samples and proofs of those before it.
#[derive(Clone, Copy)]
pub struct Level {
    /// The last [`Rule::rank`] that takes part.
    rank: u8,
    scrutiny: Scrutiny,
    /// The effort after which the next attempt is the better bet.
    pub allowance: usize,
    /// Whether it starts with more runs.
    pub samples: bool,
}

const fn level(rank: u8, scrutiny: Scrutiny, allowance: usize, samples: bool) -> Level {
    Level {
        rank,
        scrutiny,
        allowance,
        samples,
    }
}

pub const LEVELS: [Level; 9] = [
    level(0, Scrutiny::OfAll, 30_000, true),
    level(1, Scrutiny::OfPairs, 15_000, false),
    level(1, Scrutiny::None, 15_000, false),
    level(2, Scrutiny::None, 15_000, false),
    level(3, Scrutiny::None, 15_000, false),
    level(4, Scrutiny::OfPairs, 30_000, true),
    level(5, Scrutiny::OfPairs, 30_000, true),
    level(6, Scrutiny::None, 60_000, true),
    level(7, Scrutiny::None, 120_000, false),
];

/// The variables of a lemma.
#[derive(Clone, Copy)]
enum Variables {
    Threads(usize),
    /// Two threads, both of which every atom mentions.
    Related,
    /// Two threads, wherever they are.
    Unlocated,
    /// So many threads, and a value.
    Value(usize),
}

use Variables::{Related, Threads, Unlocated, Value};

/// Some clauses: each has its variables, and at most so many literals and so many further guards.
struct Rule {
    rank: u8,
    breadth: Breadth,
    clauses: &'static [(Variables, usize, usize)],
}

const fn rule(rank: u8, breadth: Breadth, clauses: &'static [(Variables, usize, usize)]) -> Rule {
    Rule {
        rank,
        breadth,
        clauses,
    }
}

/// In the order in which they are tried against a counter-model. Lemmas that give at most one
/// location come early, since many more samples bear on them.
const RULES: [Rule; 24] = [
    rule(0, Plain, &[(Threads(0), 1, 0), (Threads(1), 1, 0)]),
    rule(0, Plain, &[(Threads(0), 2, 0), (Threads(1), 1, 1)]),
    rule(0, Lists, &[(Threads(0), 1, 0), (Threads(1), 1, 0)]),
    rule(2, Somebody, &[(Threads(0), 1, 0), (Threads(1), 1, 0)]),
    rule(3, Counts, &[(Threads(0), 1, 0), (Threads(1), 1, 0)]),
    rule(0, Plain, &[(Related, 1, 0)]),
    rule(0, Lists, &[(Threads(0), 2, 0), (Threads(1), 1, 1)]),
    rule(0, Lists, &[(Related, 1, 0)]),
    rule(0, Plain, &[(Unlocated, 1, 2)]),
    rule(0, Lists, &[(Threads(1), 2, 0)]),
    rule(0, Lists, &[(Threads(1), 1, 2)]),
    rule(1, Lists, &[(Threads(2), 1, 0)]),
    rule(1, Lists, &[(Threads(2), 1, 2)]),
    rule(
        2,
        Somebody,
        &[(Threads(0), 2, 0), (Threads(1), 1, 1), (Value(0), 3, 0)],
    ),
    rule(3, Counts, &[(Threads(0), 2, 0), (Threads(1), 1, 1)]),
    rule(
        4,
        Lists,
        &[(Threads(0), 2, 1), (Threads(1), 2, 1), (Threads(1), 1, 3)],
    ),
    rule(4, Lists, &[(Threads(2), 2, 1)]),
    rule(5, Wide, &[(Threads(0), 2, 1), (Threads(1), 2, 1)]),
    rule(5, Wide, &[(Threads(1), 1, 3), (Threads(2), 2, 1)]),
    rule(5, Wide, &[(Value(0), 3, 0)]),
    rule(5, Wide, &[(Value(1), 3, 0)]),
    rule(5, Lists, &[(Threads(3), 1, 1)]),
    rule(
        6,
        Widest,
        &[(Threads(0), 3, 1), (Threads(1), 3, 1), (Threads(2), 2, 2)],
    ),
    rule(7, Wide, &[(Threads(3), 2, 2)]),
];

/// The clauses of one rule that the program gives a meaning to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    pub breadth: Breadth,
    /// Whether each atom must mention all the threads of its lemma.
    pub is_relational: bool,
    /// Whether its threads must have no locations.
    pub is_unlocated: bool,
    /// The variables of a lemma, and its longest clause.
    pub clauses: Vec<(Prefix, Shape)>,
}

/// A finite set of candidates. A stage is tried against a counter-model only if the earlier ones
/// have nothing to rule it out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Class {
    pub stages: Vec<Stage>,
    pub scrutiny: Scrutiny,
}

impl Level {
    fn rules(self) -> impl Iterator<Item = &'static Rule> {
        RULES.iter().filter(move |rule| rule.rank <= self.rank)
    }

    pub fn breadth(self) -> Breadth {
        self.rules()
            .map(|rule| rule.breadth)
            .fold(Plain, Breadth::max)
    }

    pub fn class(self, harvest: &Harvest) -> Class {
        let has_atoms = |rule: &&Rule| match rule.breadth {
            Somebody => !harvest.existentials.is_empty(),
            Counts => !harvest.counts.is_empty(),
            Plain | Lists | Wide | Widest => true,
        };
        let clauses = |&(variables, literals, guards): &(Variables, usize, usize)| {
            let (threads, values) = match variables {
                Threads(threads) => (threads, vec![None]),
                Related | Unlocated => (2, vec![None]),
                Value(threads) => (
                    threads,
                    harvest.value_sorts().into_iter().map(Some).collect(),
                ),
            };
            values
                .into_iter()
                .map(move |value| (Prefix { threads, value }, Shape { literals, guards }))
        };
        let stage = |rule: &Rule| Stage {
            breadth: rule.breadth,
            is_relational: rule.clauses.iter().any(|it| matches!(it.0, Related)),
            is_unlocated: rule.clauses.iter().any(|it| matches!(it.0, Unlocated)),
            clauses: rule.clauses.iter().flat_map(clauses).collect(),
        };
        Class {
            stages: self.rules().filter(has_atoms).map(stage).collect(),
            scrutiny: self.scrutiny,
        }
    }
}

impl Class {
    /// The prefixes that its lemmas have.
    pub fn prefixes(&self) -> Vec<Prefix> {
        let mut prefixes =
            Vec::from_iter(self.stages.iter().flat_map(|it| &it.clauses).map(|it| it.0));
        prefixes.sort();
        prefixes.dedup();
        prefixes
    }
}
