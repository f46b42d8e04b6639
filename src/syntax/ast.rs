//! Syntax trees, which borrow their names from the text.

use super::Span;

/// A word or a numeral as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub operands: Vec<Expr<'a>>,
    /// Takes in the parentheses around it.
    pub span: Span,
    pub parenthesised: bool,
    /// The levels of operands below it.
    pub height: u16,
}

#[derive(Debug)]
pub enum ExprKind<'a> {
    Number(&'a str),
    NoThread,
    /// A variable or a constant.
    Name(Path<'a>),
    /// A function of the operands, or a local of the thread that is the one operand.
    Apply(Path<'a>),
    /// `.b.`
    Dotted,
    At(Vec<Positions<'a>>),
    Set,
    /// `{x in S | F}`, whose operands are S and F.
    Comprehension(Name<'a>),
    Quantified(Quantifier, Vec<Declaration<'a>>),
    /// `calling(label, i)`
    Calling(Vec<Positions<'a>>),
    /// `m[i][j]`: the map, then its indexes.
    Entry,
    /// The `*` of `x := *`.
    Any,
    /// `[a]`
    SinglePath,
    /// `p->field`
    Arrow(Name<'a>),
    /// `c.field`
    Dot(Name<'a>),
    Not,
    Neg,
    And,
    Or,
    /// `a -> b -> c`, kept flat.
    Implies,
    Iff,
    Sum,
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Member,
    NotMember,
    Subset,
    Union,
    Inter,
    Mul,
    Div,
    Mod,
}

#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    pub qualifier: Qualifier<'a>,
    pub name: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Qualifier<'a> {
    None,
    /// `::x`
    Global,
    /// `main::x`
    Procedure(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub enum Positions<'a> {
    Label(Name<'a>),
    /// Two numerals, which are the same for a single location.
    Range(Name<'a>, Name<'a>),
}

#[derive(Debug)]
pub struct Declaration<'a> {
    pub ghost: bool,
    pub kind: DeclarationKind,
    pub sort: Name<'a>,
    pub name: Name<'a>,
    /// The sorts of the indexes of a map.
    pub indexes: Vec<Name<'a>>,
    pub start: Start<'a>,
}

impl<'a> Declaration<'a> {
    /// A parameter or a bound variable.
    pub fn plain(sort: Name<'a>, name: Name<'a>) -> Self {
        Declaration {
            ghost: false,
            kind: DeclarationKind::Variable,
            sort,
            name,
            indexes: Vec::new(),
            start: Start::Arbitrary,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Variable,
    Constant,
    Field,
}

#[derive(Debug)]
pub struct Enum<'a> {
    pub name: Name<'a>,
    pub values: Vec<Name<'a>>,
}

/// What a declaration says of the first value.
#[derive(Debug)]
pub enum Start<'a> {
    Arbitrary,
    Value(Expr<'a>),
    /// The whole comparison, the variable included.
    Bound(Expr<'a>),
}

#[derive(Debug)]
pub struct Program<'a> {
    pub enums: Vec<Enum<'a>>,
    pub globals: Vec<Declaration<'a>>,
    pub assumptions: Vec<Expr<'a>>,
    pub procedures: Vec<Procedure<'a>>,
    pub invariants: Vec<Invariant<'a>>,
    /// The number of statements.
    pub statements: usize,
    /// Whether the statement `free(p)` occurs.
    pub frees: bool,
}

#[derive(Debug)]
pub struct Procedure<'a> {
    pub kind: ProcedureKind,
    pub name: Name<'a>,
    pub parameters: Vec<Declaration<'a>>,
    pub result: Option<Name<'a>>,
    pub locals: Vec<Declaration<'a>>,
    /// The variable of each `for` loop.
    pub loop_variables: Vec<Name<'a>>,
    pub body: Vec<Statement<'a>>,
    pub labels: Vec<Label<'a>>,
    /// The number after that of its last statement.
    pub end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcedureKind {
    Procedure,
    Process,
    SingleProcess,
}

#[derive(Debug)]
pub struct Label<'a> {
    pub name: Name<'a>,
    pub kind: LabelKind,
    /// The number of the statement that follows in the text.
    pub next: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelKind {
    Single,
    Open,
    Close,
}

#[derive(Debug)]
pub struct Statement<'a> {
    /// That of `repeat` is its test's, which follows the body. `for` also takes the next.
    pub number: usize,
    pub span: Span,
    pub kind: StatementKind<'a>,
    pub ghost: Vec<Effect<'a>>,
}

#[derive(Debug)]
pub enum StatementKind<'a> {
    /// A simple statement or an atomic block.
    Effects(Vec<Effect<'a>>),
    /// An `elif` is an `if` that is the whole `else` of another.
    If(Expr<'a>, Vec<Statement<'a>>, Vec<Statement<'a>>),
    While(Expr<'a>, Vec<Statement<'a>>),
    Repeat(Vec<Statement<'a>>, Expr<'a>),
    For(Name<'a>, Expr<'a>, Vec<Statement<'a>>),
    Break,
    Continue,
    Choice(Vec<Vec<Statement<'a>>>),
    Assert(Expr<'a>),
    Call {
        result: Option<Expr<'a>>,
        callee: Name<'a>,
        arguments: Vec<Expr<'a>>,
    },
    Return(Option<Expr<'a>>),
}

/// What may stand in an atomic or a ghost block.
#[derive(Debug)]
pub enum Effect<'a> {
    Assign(Expr<'a>, Expr<'a>),
    /// `forall j: m[j] := e`
    AssignAll(Vec<Declaration<'a>>, Expr<'a>, Expr<'a>),
    /// `CAS`, `FAA`, `SWAP` or `free`, as a statement of its own.
    Primitive(Expr<'a>),
    /// `p->lock` or `p->unlock`.
    Locking(Expr<'a>),
    Await(Expr<'a>),
    If(Expr<'a>, Vec<Effect<'a>>, Vec<Effect<'a>>),
    Ghost(Vec<Effect<'a>>),
}

#[derive(Debug)]
pub struct Invariant<'a> {
    pub kind: InvariantKind<'a>,
    pub name: Name<'a>,
    pub variables: Vec<Declaration<'a>>,
    pub formulas: Vec<Tagged<'a>>,
}

#[derive(Debug)]
pub enum InvariantKind<'a> {
    Claim,
    /// It starts with `define`, and so names a formula without claiming it.
    Definition,
    /// It has no variables and no formulas.
    Linearizable(Box<Linearizable<'a>>),
}

impl Invariant<'_> {
    pub fn is_definition(&self) -> bool {
        matches!(self.kind, InvariantKind::Definition)
    }
}

/// `linearizable stack(PATH): push = put, pop = take`
#[derive(Debug)]
pub struct Linearizable<'a> {
    /// Up to the closing parenthesis.
    pub heading: Span,
    pub data_type: Name<'a>,
    pub contents: Expr<'a>,
    /// Each with its procedure. There is at least one.
    pub operations: Vec<(Name<'a>, Name<'a>)>,
}

#[derive(Debug)]
pub struct Tagged<'a> {
    pub tag: Option<Name<'a>>,
    pub formula: Expr<'a>,
}

#[derive(Debug)]
pub struct Node<'a> {
    pub general: Vec<Support<'a>>,
    pub invariant: Name<'a>,
    pub cases: Vec<Case<'a>>,
}

#[derive(Debug)]
pub struct Case<'a> {
    pub positions: Vec<Positions<'a>>,
    pub premise: Option<Name<'a>>,
    pub support: Vec<Support<'a>>,
}

#[derive(Debug)]
pub struct Support<'a> {
    pub invariant: Name<'a>,
    /// Empty for the whole invariant.
    pub tags: Vec<Name<'a>>,
}
