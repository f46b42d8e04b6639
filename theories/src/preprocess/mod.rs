//! Lemmas that are added before the search needs them, one technique to a file.
//!
//! The input is never rewritten. So whatever is added here is certified like any other lemma, and
//! stays valid under any later assertion, assumption or `pop`.

mod conditionals;

use crate::clauses::Encoder;
use crate::term::Term;
use conditionals::Conditionals;

#[derive(Default)]
pub struct Preprocessor {
    conditionals: Conditionals,
}

impl Preprocessor {
    /// Gives a new atom the lemmas without which the SAT solver would not know what it means.
    pub fn register(&mut self, atom: Term, encoder: &mut Encoder) {
        self.conditionals.register(atom, encoder);
    }

    pub fn run(&mut self, input: [&[Term]; 2], encoder: &mut Encoder) -> Option<Term> {
        None
    }
}
