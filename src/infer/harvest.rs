//! The terms and conditions that the program and the goal are written in.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::lemma::thread;
use super::sources::sources;
use crate::explore::live_locals;
use crate::system::{
    Action, Bound, Control, Expr, Field, FieldRow, Location, Op, Place, Program, Role, Sort,
    Storage, System, VarId,
};

/// A term of more nodes than this says too much to be part of a lemma.
const MOST_NODES: usize = 24;
/// The number of terms that are kept. It keeps a huge input from taking all the time.
const MOST_TERMS: usize = 2000;
/// A larger factor in a lemma is a coincidence.
pub const LARGEST_COEFFICIENT: u32 = 16;

pub struct Harvest<'a> {
    pub program: &'a Program,
    /// Atoms and other terms, with their sorts. A thread in them is the first or second of a lemma.
    pub terms: Vec<(Expr, Sort)>,
    /// Further atoms, which only the wider levels use.
    pub derived: Vec<Expr>,
    /// The fields of the heap that are read or written.
    fields: BTreeSet<Storage>,
    /// The variables and maps that occur in a statement or in the goal, and that a lemma can name.
    pub mentioned: BTreeSet<VarId>,
    live: Vec<Vec<VarId>>,
    sources: FxHashSet<(VarId, Location)>,
    seen: FxHashSet<Expr>,
}

/// The variables of a lemma.
pub fn thread_variables(names: &[&str]) -> Vec<Bound> {
    let variable = |&name: &&str| Bound {
        name: name.to_owned(),
        sort: Sort::Tid,
    };
    names.iter().map(variable).collect()
}

/// A global, or a local of a lemma's first thread.
pub fn variable_expr(program: &Program, id: VarId) -> Expr {
    match program.variable(id).owner {
        Some(_) => Expr::Local(id, Box::new(thread(0))),
        None => Expr::Global(id),
    }
}

/// An entry of a declared field, of a global map, or of a local one of this thread.
pub fn entry(program: &Program, id: VarId, thread: Expr, indexes: &[Expr]) -> Expr {
    let map = match program.variable(id).owner {
        Some(_) => Expr::Local(id, Box::new(thread)),
        None => Expr::Global(id),
    };
    let op = Op::Entry(program.variable(id).sort);
    Expr::Apply(op, [&[map], indexes].concat())
}

impl<'a> Harvest<'a> {
    pub fn of(system: &'a System) -> Harvest<'a> {
        let (program, live) = (&system.program, live_locals(system));
        let mut harvest = Harvest {
            program,
            terms: Vec::new(),
            derived: Vec::new(),
            fields: BTreeSet::new(),
            mentioned: BTreeSet::new(),
            sources: sources(program, &live),
            live,
            seen: FxHashSet::default(),
        };
        for invariant in &system.invariants {
            for part in &invariant.parts {
                harvest.take(&part.formula, &invariant.variables);
            }
        }
        for statement in &program.statements {
            if let Control::Assert { condition, .. } = &statement.control {
                harvest.take(condition, &[]);
            }
            for way in program.transitions(statement.location) {
                way.reads().for_each(|expr| harvest.take(expr, &[]));
                way.actions.iter().for_each(|it| harvest.note_write(it));
                let assigned = way.exits.iter().flat_map(|exit| &exit.assignments);
                assigned.for_each(|it| harvest.mention(it.0));
            }
        }
        // What holds at the start often holds for good.
        for fact in &program.initially {
            match fact.defines.map(|id| program.variable(id)) {
                // The formula equates the whole map with a value.
                Some(map) if map.is_map() => {
                    (map.first_value.iter()).for_each(|value| harvest.take(value, &[]))
                }
                _ => harvest.take(&fact.formula, &[]),
            }
        }
        harvest
    }

    pub fn is_live(&self, variable: VarId, at: Location) -> bool {
        self.live[at.0].contains(&variable)
    }

    /// Whether a live local holds what came from this pointer.
    pub fn is_source(&self, variable: VarId, at: Location) -> bool {
        self.sources.contains(&(variable, at))
    }

    pub fn has_variable(&self, sort: Sort) -> bool {
        (self.mentioned.iter()).any(|&id| self.program.variable(id).sort == sort)
    }

    /// The fields that are read or written.
    pub fn fields(&self) -> impl Iterator<Item = FieldRow<'a>> {
        (self.program.fields()).filter(|row| self.fields.contains(&row.storage))
    }

    /// Those of them that lead to other cells.
    pub fn pointers(&self) -> impl Iterator<Item = Storage> {
        let pointers = self.fields().filter(|row| row.sort == Sort::Addr);
        pointers.map(|row| row.storage)
    }

    /// The variables that are no maps.
    pub fn scalars(&self) -> impl Iterator<Item = VarId> {
        (self.mentioned.iter().copied()).filter(|&id| !self.program.variable(id).is_map())
    }

    /// Whether the order of elements matters, and there are lists to keep them in.
    pub fn compares_data(&self) -> bool {
        let is_comparison = |(term, _): &(Expr, Sort)| match term {
            Expr::Apply(Op::Less | Op::AtMost, sides) => {
                let variables = thread_variables(&["", ""]);
                self.program.sort_of(&sides[0], &variables) == Sort::Elem
            }
            _ => false,
        };
        self.fields.contains(&Storage::Cell(Field::Next)) && self.terms.iter().any(is_comparison)
    }

    /// The small numerals of the input, by which one counter may outrun another.
    pub fn factors(&self) -> impl Iterator<Item = &Expr> {
        let is_small = |it: &BigInt| (2.into()..=LARGEST_COEFFICIENT.into()).contains(it);
        let terms = self.terms.iter().map(|term| &term.0);
        terms.filter(move |term| matches!(term, Expr::Int(number) if is_small(number)))
    }

    fn mention(&mut self, variable: VarId) {
        match self.program.variable(variable).role {
            Role::Field => _ = self.fields.insert(Storage::Map(variable)),
            Role::Plain | Role::Constant | Role::ReadOnly => _ = self.mentioned.insert(variable),
            Role::Caller | Role::Monitor(_) => {}
        }
    }

    fn note_write(&mut self, action: &Action) {
        let (place, field) = match action {
            Action::SetField(place, field, _) => (place, *field),
            Action::Lock(place) | Action::Unlock(place) => (place, Field::Lock),
            Action::Assign(variable, _) | Action::SetAll(variable, ..) => {
                return self.mention(*variable);
            }
            Action::SetEntry(map, indexes, _) => {
                return self.take(&entry(self.program, *map, Expr::Me, indexes), &[]);
            }
            Action::Take { member, rest, .. } => return self.mentioned.extend([member, rest]),
            Action::Free(_) => return self.mentioned.extend(self.program.allocated),
            Action::Await(_) | Action::If { .. } => return,
        };
        self.fields.insert(Storage::Cell(field));
        if let Place::Variable(variable) = place {
            self.mention(*variable);
        }
    }

    fn take(&mut self, whole: &Expr, variables: &[Bound]) {
        whole.walk(&mut |expr| {
            match expr {
                Expr::Global(variable) | Expr::Local(variable, _) => {
                    self.mention(*variable);
                    // A whole map or field is no value.
                    if !self.program.variable(*variable).indexes.is_empty() {
                        return;
                    }
                }
                Expr::Apply(Op::Not | Op::And | Op::Or | Op::Implies, _) | Expr::Bool(_) => return,
                Expr::Apply(op, arguments) => {
                    let fields = cell_fields(*op, arguments).into_iter();
                    self.fields.extend(fields.map(Storage::Cell));
                }
                _ => {}
            }
            let sort = self.program.sort_of(expr, variables);
            if self.terms.len() < MOST_TERMS
                && !matches!(sort, Sort::Cell | Sort::Mem)
                && let Some(term) = generalise(self.program, expr, variables)
                && self.seen.insert(term.clone())
            {
                self.terms.push((term, sort));
            }
        });
    }
}

/// The built-in fields that an operation reads. A further argument stands in for `next`.
fn cell_fields(op: Op, arguments: &[Expr]) -> Vec<Field> {
    match (op, arguments.len()) {
        (Op::Field(field), _) => vec![field],
        (Op::SetToElem, _) | (Op::OrderList, 4) => vec![Field::Data],
        (Op::OrderList, _) => vec![Field::Data, Field::Next],
        (Op::AddrToSet, 2) | (Op::GetPath, 3) | (Op::Reach, _) => vec![Field::Next],
        _ => Vec::new(),
    }
}

/// The expression, of a lemma's threads. `None` if it needs a location, a caller, a rule, another
/// variable, a binder over anything but threads, or the locals of the threads that a binder ranges
/// over.
pub fn generalise(program: &Program, expr: &Expr, variables: &[Bound]) -> Option<Expr> {
    let (mut threads, mut dummies, mut nodes, mut fits) = (Vec::new(), Vec::new(), 0, true);
    expr.walk(&mut |inner| {
        nodes += 1;
        let thread = match inner {
            _ if nodes > MOST_NODES => return,
            Expr::Local(variable, thread) => {
                fits &= program.variable(*variable).role != Role::Caller;
                thread.walk(&mut |it| fits &= !dummies.contains(it));
                &**thread
            }
            // The one global monitor is the goal itself, which no lemma can name.
            Expr::Global(variable) => {
                return fits &= !program.variable(*variable).is_monitor();
            }
            Expr::Binder(binder) => {
                dummies.push(Expr::Dummy(binder.dummy));
                return fits &= binder.dummy.sort == Sort::Tid;
            }
            Expr::Dummy(_) if dummies.contains(inner) => return,
            Expr::Dummy(_) | Expr::Bound(_) | Expr::Me
                if program.sort_of(inner, variables) == Sort::Tid =>
            {
                inner
            }
            Expr::Dummy(_) | Expr::Bound(_) | Expr::At(..) => return fits = false,
            _ => return,
        };
        if !threads.contains(&thread) {
            threads.push(thread);
        }
    });
    let general = (fits && nodes <= MOST_NODES && threads.len() <= 2).then(|| {
        expr.replacing(&mut |inner| threads.iter().position(|it| *it == inner).map(thread))
    });
    general.filter(|it| !it.is_open())
}
