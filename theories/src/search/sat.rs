//! The only module that searches with varisat.

use std::io;

use smallvec::SmallVec;
pub use varisat::Lit;
use varisat::{ExtendFormula, ProofFormat, Solver};

use crate::deadline::Deadline;

/// varisat has no interrupt, but it stops when the writer of its proof fails.
struct Alarm(Deadline);

impl io::Write for Alarm {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.has_passed() {
            Err(io::ErrorKind::TimedOut.into())
        } else {
            Ok(bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Sat {
    solver: Solver<'static>,
    /// By variable.
    fixed: Vec<Option<bool>>,
    /// The last assignment. Variables made since have no value.
    assignment: Vec<bool>,
    interrupted: bool,
}

impl Sat {
    pub fn new(deadline: Deadline) -> Sat {
        let mut solver = Solver::new();
        if deadline.0.is_some() {
            solver.write_proof(Alarm(deadline), ProofFormat::Varisat);
        }
        Sat {
            solver,
            fixed: Vec::new(),
            assignment: Vec::new(),
            interrupted: false,
        }
    }

    pub fn fresh(&mut self) -> Lit {
        self.fixed.push(None);
        Lit::from_index(self.fixed.len() - 1, true)
    }

    /// The value that a unit clause gives a literal.
    #[inline]
    pub fn fixed(&self, lit: Lit) -> Option<bool> {
        self.fixed[lit.index()].map(|value| value == lit.is_positive())
    }

    /// A clause that names a fixed variable makes varisat go through all its clauses again.
    pub fn add(&mut self, clause: &[Lit]) {
        let mut open = SmallVec::<[Lit; 8]>::new();
        for &lit in clause {
            match self.fixed(lit) {
                Some(true) => return,
                Some(false) => {}
                None => open.push(lit),
            }
        }
        if let [unit] = open[..] {
            self.fixed[unit.index()] = Some(unit.is_positive());
        }
        self.solver.add_clause(&open);
    }

    /// `None` if time ran out, after which varisat may not be asked again.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Option<bool> {
        if self.interrupted {
            return None;
        }
        self.solver.assume(assumptions);
        let answer = self.solver.solve().ok();
        self.interrupted = answer.is_none();
        if let Some(model) = self.solver.model() {
            self.assignment.resize(self.fixed.len(), false);
            model
                .into_iter()
                .for_each(|lit| self.assignment[lit.index()] = lit.is_positive());
        }
        answer
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.assignment
            .get(lit.index())
            .map(|&value| value == lit.is_positive())
    }

    /// Some of the assumptions that have just failed, which fail without the others.
    pub fn core(&mut self, assumptions: &[Lit]) -> Vec<Lit> {
        // varisat 0.2.2 leaves marks on variables that it later reuses, and then names too few
        // assumptions. So its core is only a guess, until solving under it fails again.
        let guess = self.solver.failed_core();
        let guess = guess.expect("the last answer was unsat").to_vec();
        if guess.is_empty() || self.solve(&guess) == Some(false) {
            guess
        } else {
            assumptions.to_vec()
        }
    }
}
