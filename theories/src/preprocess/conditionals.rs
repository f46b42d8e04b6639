//! Conditional terms: each equals one of its branches.

use crate::axioms::cases;
use crate::certificate::Rule;
use crate::clauses::Encoder;
use crate::term::{Sort, Term, TermTable};

#[derive(Default)]
pub struct Conditionals {
    is_searched: TermTable<bool>,
}

impl Conditionals {
    pub fn register(&mut self, atom: Term, encoder: &mut Encoder) {
        let mut open = encoder.terms.copy_args(atom);
        while let Some(term) = open.pop() {
            if encoder.terms.sort(term) == Sort::BOOL
                || std::mem::replace(self.is_searched.at(term), true)
            {
                continue;
            }
            match cases(encoder.terms, term) {
                Some(_) => encoder.learn(Rule::Cases(term)),
                None => open.extend_from_slice(encoder.terms.args(term)),
            }
        }
    }
}
