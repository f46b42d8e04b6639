//! Adding lemmas about counts, with their comparisons kept whole.
//!
//! Lifting a conditional term out of a comparison would make the lemma speak of another set, which
//! congruence does not always tie to the one that is counted.

use crate::axioms::statement;
use crate::certificate::Rule;
use crate::clauses::{Encoder, is_gate};
use crate::deadline::Undecided;
use crate::round::Round;
use crate::term::{Op, Term};

/// No lemma has more connectives above a comparison.
const MAX_DEPTH: usize = 2;

pub fn learn(rule: Rule, encoder: &mut Encoder) {
    prepare(&rule, encoder);
    encoder.learn(rule);
}

pub fn require(rule: Rule, round: &mut Round) {
    prepare(&rule, &mut round.encoder());
    round.require(rule);
}

/// Makes a clause hold, by this literal unless the SAT solver has chosen another.
pub fn prefer(rule: Rule, literal: Term, round: &mut Round) -> Result<(), Undecided> {
    prepare(&rule, &mut round.encoder());
    round.infer(rule, literal).map(drop)
}

fn prepare(rule: &Rule, encoder: &mut Encoder) {
    let lemma = statement(encoder.terms, rule);
    keep_whole(lemma.atom(), MAX_DEPTH, encoder);
}

fn keep_whole(atom: Term, depth: usize, encoder: &mut Encoder) {
    let (terms, args) = (&*encoder.terms, encoder.terms.copy_args(atom));
    if is_gate(terms, atom) {
        for part in args.into_iter().filter(|_| depth > 0) {
            keep_whole(part.atom(), depth - 1, encoder);
        }
    } else if matches!(terms.op(atom), Op::AtMost | Op::Eq)
        && args.iter().any(|&side| terms.op(side) == Op::Card)
    {
        encoder.keep_whole(atom);
    }
}
