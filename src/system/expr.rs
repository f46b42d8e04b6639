//! Sorted expressions, shared by programs, invariants and formulas.

use fixedbitset::FixedBitSet;
use num_bigint::BigInt;

use super::VarId;

/// The sort of a variable or an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    Tid,
    Addr,
    Elem,
    Cell,
    Mark,
    Mem,
    Path,
    AddrSet,
    ElemSet,
    IntSet,
    TidSet,
}

/// A field of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Field {
    Data,
    Next,
    Lock,
    Marked,
}

/// A set of locations: bit `n` stands for location `n`.
pub type Locations = FixedBitSet;

/// A variable declared by an invariant or a formula, by its position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BoundId(pub usize);

/// A well-sorted expression. Formulas are the expressions of sort `bool`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Bool(bool),
    Int(BigInt),
    /// `T` or `F`.
    Mark(bool),
    /// `#`.
    NoThread,
    Null,
    Lowest,
    Highest,
    /// The cell at `null`.
    Error,
    /// The empty path.
    Epsilon,
    /// The running thread. Only statements use it: in an invariant `me` is a bound variable.
    Me,
    Global(VarId),
    /// A local of the given thread, which in a statement is always `Me`.
    Local(VarId, Box<Expr>),
    Bound(BoundId),
    /// The thread is at one of these locations.
    At(Locations, Box<Expr>),
    /// The members, of which there may be none, of a set of the given sort.
    Set(Sort, Vec<Expr>),
    Apply(Op, Vec<Expr>),
}

/// An operation. Arguments come in the order of the source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Not,
    /// Any number of arguments.
    And,
    /// Any number of arguments.
    Or,
    Implies,
    /// On any sort; equivalence on formulas. `a != b` is its negation.
    Eq,
    /// On `int` or `elem`. `a > b` is `b < a`.
    Less,
    /// On `int` or `elem`. `a >= b` is `b <= a`.
    AtMost,
    /// Any number of arguments. `a - b` is `a + -b`.
    Add,
    Neg,
    /// The first argument is an `Expr::Int`.
    Mul,
    /// The second argument is an `Expr::Int` other than zero.
    Div,
    /// The second argument is an `Expr::Int` other than zero.
    Mod,
    Member,
    Subset,
    Union,
    Inter,
    Diff,
    SetMin,
    SetMax,
    SetLower,
    /// `rd(h, a)`. `p->next` is `Field(Next)` of `Read(heap, p)`.
    Read,
    Update,
    /// Data, next, lock and mark: always four arguments.
    MakeCell,
    Field(Field),
    AddrToSet,
    SetToElem,
    OrderList,
    GetPath,
    Reach,
    PathToSet,
    SinglePath,
    Append,
    FirstLocked,
    LastLocked,
    LockSet,
}
