//! The ways in which a statement may fault, or read through `null`.

use throng_theories::internal::Term;

use super::{Encoder, View};
use crate::system::{Action, Control, Expr, Location, Op, Place, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HazardKind {
    NullRead,
    NullWrite,
    EmptySet,
}

pub struct Hazard<'a> {
    pub kind: HazardKind,
    /// The address, or the set.
    pub culprit: &'a Expr,
    /// When it happens to thread 0.
    pub condition: Term,
}

struct Walk<'w, 'e, 'a> {
    encoder: &'w mut Encoder<'e, 'a>,
    view: View<'w>,
    /// What has been tested on the way to this part of the statement.
    context: Vec<Term>,
    found: Vec<Hazard<'a>>,
}

impl<'a> Encoder<'_, 'a> {
    pub fn hazards(&mut self, location: Location) -> Vec<Hazard<'a>> {
        let (statement, step) = (self.program().statement(location), self.stand(location));
        let mut walk = Walk {
            encoder: self,
            view: step.before(),
            context: Vec::new(),
            found: Vec::new(),
        };
        walk.block(&statement.actions);
        match &statement.control {
            Control::Branch { condition, .. } | Control::Assert { condition, .. } => {
                walk.expr(condition, false)
            }
            Control::Call {
                callee, arguments, ..
            } => {
                let program = walk.encoder.program();
                let first_values = program
                    .procedure(*callee)
                    .locals
                    .iter()
                    .flat_map(|&local| &program.variable(local).first_value);
                arguments
                    .iter()
                    .chain(first_values)
                    .for_each(|value| walk.expr(value, true));
            }
            Control::Return(Some(value)) => walk.expr(value, true),
            _ => {}
        }
        let found = walk.found;
        self.defined.clear();
        found
    }
}

impl<'a> Walk<'_, '_, 'a> {
    fn note(&mut self, kind: HazardKind, culprit: &'a Expr) {
        let value = self.encoder.term(culprit, self.view);
        let terms = &mut *self.encoder.terms;
        let bad = if kind == HazardKind::EmptySet {
            terms.empty(terms.sort(value))
        } else {
            Term::NULL
        };
        let happens = terms.eq(value, bad);
        let condition = !terms.implies(&self.context, !happens);
        self.found.push(Hazard {
            kind,
            culprit,
            condition,
        });
    }

    /// An `await` guards its whole block, so what it tests is known to the rest.
    fn block(&mut self, actions: &'a [Action]) {
        for action in actions {
            if let Action::Await(condition) = action {
                self.expr(condition, false);
                self.context.push(self.encoder.term(condition, self.view));
            }
        }
        for action in actions {
            if let Action::SetField(Place::Heap(address), ..)
            | Action::Lock(Place::Heap(address))
            | Action::Unlock(Place::Heap(address)) = action
            {
                self.expr(address, true);
                self.note(HazardKind::NullWrite, address);
            }
            match action {
                Action::Assign(_, source) | Action::SetField(_, _, source) => match source {
                    Source::Expr(value) | Source::Malloc(value) => self.expr(value, true),
                    Source::Havoc => {}
                },
                Action::If {
                    condition,
                    then,
                    otherwise,
                } => {
                    self.expr(condition, false);
                    let (taken, outer) =
                        (self.encoder.term(condition, self.view), self.context.len());
                    for (test, branch) in [(taken, then), (!taken, otherwise)] {
                        self.context.push(test);
                        self.block(branch);
                        self.context.truncate(outer);
                    }
                }
                _ => {}
            }
        }
    }

    /// An undefined value is a fault only where it is stored: a comparison is just false.
    fn expr(&mut self, expr: &'a Expr, is_stored: bool) {
        let (op, args) = match expr {
            Expr::Apply(op, args) => (Some(*op), args),
            Expr::Set(_, members) => (None, members),
            _ => return,
        };
        let is_stored = is_stored && op.and_then(Op::result) != Some(crate::system::Sort::Bool);
        let outer = self.context.len();
        for arg in args {
            self.expr(arg, is_stored);
            // `p != null /\ p->data = e` does not read through `null`.
            if matches!(op, Some(Op::And | Op::Or | Op::Implies)) {
                self.context
                    .push(self.encoder.term(arg, self.view).signed(op != Some(Op::Or)));
            }
        }
        self.context.truncate(outer);
        match op {
            Some(Op::Read) => self.note(HazardKind::NullRead, &args[1]),
            Some(Op::SetMin | Op::SetMax) if is_stored => self.note(HazardKind::EmptySet, &args[0]),
            _ => {}
        }
    }
}
