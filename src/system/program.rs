//! A checked program: its variables, and one statement for each location.

use super::{Expr, Field, Locations, Sort};
use crate::syntax::Span;

/// A global, or a local of a procedure, by its position in [`Program::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub usize);

/// A procedure, by its position in [`Program::procedures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcId(pub usize);

/// The number of a statement, from 1. One past the last statement is where threads halt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location(pub usize);

#[derive(Clone, Debug)]
pub struct Program {
    /// The global `heap` comes first, whether or not it is declared.
    pub variables: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    pub main: ProcId,
    /// Location `n` is at index `n - 1`.
    pub statements: Vec<Statement>,
    /// What holds of the globals at the start: first values, bounds and `assume`.
    pub initially: Vec<Initial>,
    /// The ghost globals whose declarations depend on themselves, and so say nothing.
    pub circular: Vec<VarId>,
    /// In source order.
    pub labels: Vec<Label>,
}

/// One conjunct of the initial condition.
#[derive(Clone, Debug)]
pub struct Initial {
    pub formula: Expr,
    pub span: Span,
    /// The global whose first value this gives.
    pub defines: Option<VarId>,
}

impl VarId {
    pub const HEAP: VarId = VarId(0);
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub sort: Sort,
    /// `None` for a global.
    pub owner: Option<ProcId>,
    pub ghost: bool,
    /// The declared first value. It may read globals and `me`, and no local.
    pub first_value: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    pub parameters: Vec<VarId>,
    /// The locals that are not parameters.
    pub locals: Vec<VarId>,
    pub result: Option<Sort>,
    /// `Target::End` if the body is empty.
    pub entry: Target,
    /// The statements that call it, in order.
    pub call_sites: Vec<Location>,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub name: String,
    pub locations: Locations,
}

/// Where control goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    At(Location),
    /// Off the end of the procedure, which returns within the same step. A result that the call
    /// site expects is then arbitrary.
    End,
}

/// One step: every expression in it reads the state before the step.
#[derive(Clone, Debug)]
pub struct Statement {
    pub location: Location,
    pub procedure: ProcId,
    /// For `if`, `while` and `choice`, only the head.
    pub span: Span,
    pub line: usize,
    /// The statement's own effects, or those of its atomic block, then those of its ghost block.
    pub actions: Vec<Action>,
    pub control: Control,
}

#[derive(Clone, Debug)]
pub enum Control {
    Goto(Target),
    /// `if` and `while`.
    Branch {
        condition: Expr,
        then: Target,
        otherwise: Target,
    },
    Choice(Vec<Target>),
    Assert {
        condition: Expr,
        next: Target,
    },
    /// `result` takes the callee's result when it returns to `next`.
    Call {
        callee: ProcId,
        arguments: Vec<Expr>,
        result: Option<VarId>,
        next: Target,
    },
    Return(Option<Expr>),
}

#[derive(Clone, Debug)]
pub enum Action {
    Assign(VarId, Source),
    /// `p->next := e` or `c.next := e`.
    SetField(Place, Field, Source),
    /// Waits for the lock to be free, then takes it.
    Lock(Place),
    /// Waits for the lock to be held by `me`, then frees it.
    Unlock(Place),
    /// Guards the whole step.
    Await(Expr),
    If {
        condition: Expr,
        then: Vec<Action>,
        otherwise: Vec<Action>,
    },
}

/// A cell that a step writes.
#[derive(Clone, Debug)]
pub enum Place {
    /// The cell of the heap at this address.
    Heap(Expr),
    Variable(VarId),
}

/// A right-hand side.
#[derive(Clone, Debug)]
pub enum Source {
    Expr(Expr),
    /// `havocListElem()`.
    Havoc,
    /// `malloc`: a fresh address that holds this cell.
    Malloc(Expr),
}
