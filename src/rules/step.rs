//! A transition of thread 0 as a guard and a substitution.

use throng_theories::internal::{Cell, Heap, Op as Solver, Term};

use super::{Encoder, Symbolic, View};
use crate::system::{Action, Exit, Expr, Field, Location, Place, Sort, Source, Transition, VarId};

#[derive(Clone, Debug)]
pub struct Step {
    pub mover: Term,
    pub from: Location,
    pub to: Location,
    /// When the step is taken without waiting and without a fault.
    pub guard: Term,
    pub writes: Vec<(VarId, Symbolic)>,
    /// The addresses that `malloc` returned.
    pub allocated: Vec<Term>,
}

impl Step {
    pub fn before(&self) -> View<'_> {
        View {
            mover: Some((self.mover, self.from)),
            ..View::default()
        }
    }

    pub fn after(&self) -> View<'_> {
        View {
            mover: Some((self.mover, self.to)),
            writes: &self.writes,
            bound: &[],
        }
    }

    fn write(&mut self, variable: VarId, value: Symbolic) {
        self.writes.retain(|write| write.0 != variable);
        self.writes.push((variable, value));
    }
}

impl Encoder<'_, '_> {
    /// Thread 0 standing at a location.
    pub fn stand(&mut self, location: Location) -> Step {
        let (mover, guard) = (self.terms.thread(0), Term::TRUE);
        Step {
            mover,
            from: location,
            to: location,
            guard,
            writes: Vec::new(),
            allocated: Vec::new(),
        }
    }

    pub fn step(&mut self, from: Location, transition: &Transition, exit: &Exit) -> Step {
        let mut step = Step {
            to: exit.to,
            ..self.stand(from)
        };
        let tests = transition.conditions.iter();
        let mut guard: Vec<_> = tests
            .map(|&(test, value)| self.term(test, step.before()).signed(value))
            .collect();
        for action in &transition.actions {
            self.perform(action, &mut step, &mut guard);
        }
        for &(variable, value) in &exit.assignments {
            let value = match value {
                Some(value) => self.value(value, step.before()),
                None => self.fresh("result", self.program().variable(variable).sort),
            };
            step.write(variable, value);
        }
        // Storing an undefined value is a fault, and a fault has no successor.
        guard.append(&mut self.defined);
        step.guard = self.terms.and(&guard);
        step
    }

    fn perform(&mut self, action: &Action, step: &mut Step, guard: &mut Vec<Term>) {
        match action {
            Action::Assign(variable, source) => {
                let value = self.source(source, step, guard);
                step.write(*variable, value);
            }
            Action::SetField(place, field, source) => {
                let value = self.source(source, step, guard).term();
                self.set_field(place, *field, value, step, guard);
            }
            Action::Lock(place) | Action::Unlock(place) => {
                let taking = matches!(action, Action::Lock(_));
                let (awaited, holder) = if taking {
                    (Term::NOBODY, step.mover)
                } else {
                    (step.mover, Term::NOBODY)
                };
                let lock = self.cell_at(place, step.before()).lock;
                guard.push(self.terms.eq(lock, awaited));
                self.set_field(place, Field::Lock, holder, step, guard);
            }
            Action::Await(_) | Action::If { .. } => unreachable!("a transition has chosen its way"),
        }
    }

    /// A cell variable of the mover, or a global one.
    fn own(&mut self, variable: VarId, view: View) -> Symbolic {
        let thread = self
            .program()
            .variable(variable)
            .owner
            .and(view.mover)
            .map(|mover| mover.0);
        self.read(variable, thread, view)
    }

    pub(super) fn cell_at(&mut self, place: &Place, view: View) -> Cell {
        match place {
            Place::Variable(variable) => self.own(*variable, view).cell(),
            Place::Heap(address) => {
                let address = self.term(address, view);
                self.read(VarId::HEAP, None, view)
                    .heap()
                    .read(self.terms, address)
            }
        }
    }

    /// The address is read before the step, and the write comes on top of the earlier ones.
    fn set_field(
        &mut self,
        place: &Place,
        field: Field,
        value: Term,
        step: &mut Step,
        guard: &mut Vec<Term>,
    ) {
        match place {
            Place::Variable(variable) => {
                let mut fields = self.own(*variable, step.after()).cell().fields();
                fields[field as usize] = value;
                step.write(*variable, Symbolic::Cell(Cell::from_fields(fields)));
            }
            Place::Heap(address) => {
                let address = self.term(address, step.before());
                guard.push(!self.terms.eq(address, Term::NULL));
                let mut arrays = self.read(VarId::HEAP, None, step.after()).cell().fields();
                arrays[field as usize] = self
                    .terms
                    .make(Solver::Store, &[arrays[field as usize], address, value]);
                step.write(VarId::HEAP, Symbolic::Heap(Heap(Cell::from_fields(arrays))));
            }
        }
    }

    fn source(&mut self, source: &Source, step: &mut Step, guard: &mut Vec<Term>) -> Symbolic {
        match source {
            Source::Expr(value) => self.value(value, step.before()),
            Source::Havoc => {
                let element = self.fresh("havoc", Sort::Elem);
                guard.extend(
                    [Term::LOWEST, Term::HIGHEST]
                        .map(|extreme| !self.terms.eq(element.term(), extreme)),
                );
                element
            }
            Source::Malloc(cell) => {
                let (cell, address) = (
                    self.value(cell, step.before()).cell(),
                    self.fresh("fresh", Sort::Addr).term(),
                );
                guard.extend(
                    step.allocated
                        .iter()
                        .chain([&Term::NULL])
                        .map(|&taken| !self.terms.eq(address, taken)),
                );
                step.allocated.push(address);
                let arrays = self.read(VarId::HEAP, None, step.after()).cell();
                let arrays = arrays.zip(cell, |array, value| {
                    self.terms.make(Solver::Store, &[array, address, value])
                });
                step.write(VarId::HEAP, Symbolic::Heap(Heap(arrays)));
                Symbolic::Term(address)
            }
        }
    }

    /// What else `malloc` promises, of the globals and of these threads.
    pub fn freshness(&mut self, step: &Step, threads: &[Term]) -> Vec<Term> {
        let mut facts = Vec::new();
        for &address in &step.allocated {
            let heap = self.variable(VarId::HEAP, None).heap();
            let (held, error) = (heap.read(self.terms, address), self.error());
            facts.extend(held.zip(error, |a, b| self.terms.eq(a, b)).fields());
            for (id, variable) in self.program().variables.iter().enumerate() {
                let owners = if variable.owner.is_some() {
                    threads
                } else {
                    &[step.mover]
                };
                for &owner in owners
                    .iter()
                    .filter(|_| matches!(variable.sort, Sort::Addr | Sort::AddrSet))
                {
                    let mut set = self
                        .variable(VarId(id), variable.owner.map(|_| owner))
                        .term();
                    if variable.sort == Sort::Addr {
                        set = self.terms.make(Solver::Reachable, &[heap.0.next, set]);
                    }
                    let parts = [
                        self.terms.eq(owner, Term::NOBODY),
                        !self.terms.member(address, set),
                    ];
                    facts.push(self.terms.or(&parts));
                }
            }
        }
        facts
    }

    /// The initial condition, for these threads.
    pub fn initially(&mut self, threads: &[Term]) -> Vec<Term> {
        let program = self.program();
        let mut facts: Vec<_> = program
            .initially
            .iter()
            .map(|(fact, _)| self.term(fact, View::default()))
            .collect();
        for &thread in threads {
            let (start, view) = (
                program.start(),
                View {
                    mover: Some((thread, program.start())),
                    ..View::default()
                },
            );
            facts.extend([
                self.at_or_before(thread, start),
                !self.at_or_before(thread, Location(start.0 - 1)),
            ]);
            for &local in &program.procedure(program.main).locals {
                if let Some(value) = &program.variable(local).first_value {
                    let sides = vec![Expr::Local(local, Box::new(Expr::Me)), value.clone()];
                    facts.push(self.term(&Expr::Apply(crate::system::Op::Eq, sides), view));
                }
            }
        }
        facts
    }
}
