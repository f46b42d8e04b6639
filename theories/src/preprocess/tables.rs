//! Tables: a long chain of stores or of `ite`s that compares one key with constants.
//!
//! The chain is tied straight to its entries. The terms in between get no equations, and no two
//! constants are ever compared.

use crate::axioms::cases;
use crate::certificate::Rule;
use crate::clauses::Encoder;
use crate::term::{Args, Op, Term, Terms};

/// A shorter chain does as well link by link.
const MIN_ENTRIES: usize = 8;

/// Adds the lemmas of a conditional term if it is a table, and tells whether it is.
pub fn flatten(table: Term, encoder: &mut Encoder) -> bool {
    let (mut rows, mut rest, mut key) = (Vec::new(), table, None);
    while let Some([test, entry, onward]) = cases(encoder.terms, rest)
        && let Some(tested) = key_of(encoder.terms, test)
        && *key.get_or_insert(tested) == tested
    {
        rows.push((rest, test, entry, onward));
        rest = onward;
    }
    if rows.len() < MIN_ENTRIES {
        return false;
    }
    // While no test has held, the table equals what is left of the chain.
    let mut is_reached = Term::TRUE;
    for (link, test, entry, onward) in rows {
        let chain = |end| Rule::Chain(Args::from_slice(&[table, link, end]));
        let is_entry = encoder.plain_eq(table, entry);
        let lemma = encoder.terms.implies(&[is_reached, test], is_entry);
        for rule in [Rule::Cases(link), chain(entry), chain(onward)] {
            encoder.record(rule);
        }
        encoder.derive(lemma);
        is_reached = encoder.terms.and(&[is_reached, !test]);
    }
    let is_rest = encoder.plain_eq(table, rest);
    let lemma = encoder.terms.implies(&[is_reached], is_rest);
    encoder.derive(lemma);
    true
}

/// The `x` of `x = constant`.
fn key_of(terms: &Terms, test: Term) -> Option<Term> {
    match (terms.op(test), terms.args(test)) {
        (Op::Eq, &[key, constant] | &[constant, key]) if terms.op(constant).is_value() => Some(key),
        _ => None,
    }
}
