//! The assertion stack, on one engine that keeps its lemmas from check to check.

use std::time::Instant;

use super::names::Name;
use crate::search::{Engine, InternalError, Options, Outcome, Statistics};
use crate::term::{Term, Terms};

/// Below this weight, what was popped costs less to carry than to drop.
const HARMLESS_JUNK: usize = 512;

pub(super) struct Assertion {
    pub formula: Term,
    pub name: Option<Name>,
    /// Kept only for `get-assertions`.
    pub text: Option<String>,
    /// A measure of what the engine has to hold for it.
    pub weight: usize,
}

/// One `push`, of any number of levels. All but the innermost of them are empty.
struct Scope {
    levels: u32,
    assertions: usize,
    names: usize,
    poisoned: bool,
}

pub(super) struct Stack {
    engine: Engine,
    options: Options,
    pub assertions: Vec<Assertion>,
    /// An assertion of an open scope was refused, so a model proves nothing.
    pub poisoned: bool,
    /// A command was refused without which the assertions may not be those that were meant.
    pub misread: bool,
    scopes: Vec<Scope>,
    depth: u64,
    /// How many of the assertions the engine has seen.
    seen: usize,
    /// The weight of what the engine has seen and no longer needs.
    junk: usize,
    /// The work of earlier engines.
    retired: Statistics,
}

impl Stack {
    pub fn new(options: Options, retired: Statistics) -> Stack {
        Stack {
            engine: Engine::new(Terms::default(), options),
            options,
            assertions: Vec::new(),
            poisoned: false,
            misread: false,
            scopes: Vec::new(),
            depth: 0,
            seen: 0,
            junk: 0,
            retired,
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.engine.terms
    }

    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.engine.terms
    }

    pub fn depth(&self) -> u64 {
        self.depth
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = self.retired.clone();
        total += self.engine.statistics();
        total
    }

    /// Opens levels, when so many names are in scope.
    pub fn push(&mut self, levels: u32, names: usize) {
        if levels > 0 {
            self.depth += u64::from(levels);
            self.scopes.push(Scope {
                levels,
                assertions: self.assertions.len(),
                names,
                poisoned: self.poisoned,
            });
        }
    }

    /// Closes levels that are open, and says how many names stay in scope.
    pub fn pop(&mut self, mut levels: u32) -> usize {
        let mut names = usize::MAX;
        while let Some(scope) = self.scopes.last_mut().filter(|_| levels > 0) {
            let closed = levels.min(scope.levels);
            (levels, scope.levels) = (levels - closed, scope.levels - closed);
            self.depth -= u64::from(closed);
            (names, self.poisoned) = (scope.names, scope.poisoned);
            let kept = self.seen.min(scope.assertions);
            self.junk += weight(&self.assertions[kept..self.seen]);
            self.seen = kept;
            self.assertions.truncate(scope.assertions);
            self.scopes.pop_if(|scope| scope.levels == 0);
        }
        names
    }

    /// Closes every level and drops every assertion, but keeps the terms.
    pub fn clear(&mut self) {
        self.assertions.clear();
        self.scopes.clear();
        (self.depth, self.poisoned) = (0, false);
        self.renew_engine();
    }

    fn renew_engine(&mut self) {
        self.retired += self.engine.statistics();
        let blank = Engine::new(Terms::default(), self.options);
        let terms = std::mem::replace(&mut self.engine, blank).into_terms();
        self.engine = Engine::new(terms, self.options);
        (self.seen, self.junk) = (0, 0);
    }

    /// Decides the assertions together with some formulas, of which `novelty` is the weight.
    pub fn check(
        &mut self,
        formulas: &[Term],
        novelty: usize,
        deadline: Option<Instant>,
    ) -> Result<Outcome, InternalError> {
        self.options.deadline = deadline;
        self.engine.set_deadline(deadline);
        if self.junk > HARMLESS_JUNK && self.junk > weight(&self.assertions) {
            self.renew_engine();
        }
        let permanent = self
            .scopes
            .first()
            .map_or(usize::MAX, |scope| scope.assertions);
        let mut assumptions = Vec::new();
        for (position, assertion) in self.assertions.iter().enumerate() {
            if position >= permanent || assertion.name.is_some() {
                assumptions.push(assertion.formula);
            } else if position >= self.seen {
                self.engine.assert(assertion.formula);
            }
        }
        self.seen = self.assertions.len();
        self.junk += novelty;
        assumptions.extend(formulas);
        self.engine.check(&assumptions)
    }
}

fn weight(assertions: &[Assertion]) -> usize {
    assertions.iter().map(|assertion| assertion.weight).sum()
}
