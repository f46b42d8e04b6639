//! Questions that can be asked of a checked program.

use super::{
    Bound, Expr, Field, Location, Op, ProcId, Procedure, Program, Sort, Statement, VarId, Variable,
};

impl Program {
    /// The statement at a location, which is neither 0 nor [`Program::halt`].
    pub fn statement(&self, location: Location) -> &Statement {
        &self.statements[location.0 - 1]
    }

    pub fn variable(&self, variable: VarId) -> &Variable {
        &self.variables[variable.0]
    }

    pub fn procedure(&self, procedure: ProcId) -> &Procedure {
        &self.procedures[procedure.0]
    }

    /// Where threads are after `main`. Every set of locations has room for this one and no more.
    pub fn halt(&self) -> Location {
        Location(self.statements.len() + 1)
    }

    /// Where threads start, which is where they halt if `main` is empty.
    pub fn start(&self) -> Location {
        match self.procedure(self.main).entry {
            super::Target::At(location) => location,
            super::Target::End => self.halt(),
        }
    }

    pub fn call_sites(&self, procedure: ProcId) -> &[Location] {
        &self.procedure(procedure).call_sites
    }

    /// The sort of an expression whose bound variables are `bound`.
    pub fn sort_of(&self, expr: &Expr, bound: &[Bound]) -> Sort {
        match expr {
            Expr::Bool(_) | Expr::At(..) => Sort::Bool,
            Expr::Int(_) => Sort::Int,
            Expr::Mark(_) => Sort::Mark,
            Expr::NoThread | Expr::Me => Sort::Tid,
            Expr::Null => Sort::Addr,
            Expr::Lowest | Expr::Highest => Sort::Elem,
            Expr::Error => Sort::Cell,
            Expr::Epsilon => Sort::Path,
            Expr::Global(variable) | Expr::Local(variable, _) => self.variable(*variable).sort,
            Expr::Bound(variable) => bound[variable.0].sort,
            Expr::Set(sort, _) => *sort,
            Expr::Apply(op, arguments) => op
                .result()
                .unwrap_or_else(|| self.sort_of(&arguments[0], bound)),
        }
    }
}

impl Expr {
    /// Visits this expression, then those inside it from left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Expr::Local(_, thread) | Expr::At(_, thread) => thread.walk(visit),
            Expr::Set(_, inner) | Expr::Apply(_, inner) => {
                inner.iter().for_each(|expr| expr.walk(visit))
            }
            _ => {}
        }
    }

    /// A copy in which the outermost expressions that `replacement` has an answer for are replaced.
    pub fn replacing(&self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        if let Some(new) = replacement(self) {
            return new;
        }
        let mut inside = |inner: &Expr| inner.replacing(replacement);
        match self {
            Expr::Local(variable, thread) => Expr::Local(*variable, Box::new(inside(thread))),
            Expr::At(locations, thread) => Expr::At(locations.clone(), Box::new(inside(thread))),
            Expr::Set(sort, inner) => Expr::Set(*sort, inner.iter().map(inside).collect()),
            Expr::Apply(op, inner) => Expr::Apply(*op, inner.iter().map(inside).collect()),
            leaf => leaf.clone(),
        }
    }

    /// When this value is undefined: each says that a set whose extreme it takes is empty. A
    /// formula is never undefined.
    pub fn undefined_cases(&self) -> Vec<Expr> {
        let (op, inner) = match self {
            Expr::Apply(op, inner) if op.result() != Some(Sort::Bool) => (Some(op), inner),
            Expr::Set(_, members) => (None, members),
            _ => return Vec::new(),
        };
        let mut cases: Vec<_> = inner.iter().flat_map(Expr::undefined_cases).collect();
        if let Some(Op::SetMin | Op::SetMax) = op {
            let empty = Expr::Set(Sort::IntSet, Vec::new());
            cases.push(Expr::Apply(Op::Eq, vec![inner[0].clone(), empty]));
        }
        cases
    }

    /// That this formula holds, or else one of the cases does.
    pub fn unless(self, mut cases: Vec<Expr>) -> Expr {
        if cases.is_empty() {
            return self;
        }
        cases.push(self);
        Expr::Apply(Op::Or, cases)
    }
}

impl Op {
    /// The sort of the result; `None` if it is that of the arguments.
    pub fn result(self) -> Option<Sort> {
        use Op::*;
        Some(match self {
            Not | And | Or | Implies | Eq | Less | AtMost | Member | Subset | OrderList | Reach
            | Append => Sort::Bool,
            Add | Neg | Mul | Div | Mod | SetMin | SetMax => Sort::Int,
            Union | Inter | Diff => return None,
            SetLower => Sort::IntSet,
            Read | MakeCell => Sort::Cell,
            Update => Sort::Mem,
            Field(field) => field.sort(),
            AddrToSet | PathToSet => Sort::AddrSet,
            SetToElem => Sort::ElemSet,
            GetPath | SinglePath => Sort::Path,
            FirstLocked | LastLocked => Sort::Addr,
            LockSet => Sort::TidSet,
        })
    }
}

impl Sort {
    /// The sort of the members, if this is a set sort.
    pub fn element(self) -> Option<Sort> {
        match self {
            Sort::AddrSet => Some(Sort::Addr),
            Sort::ElemSet => Some(Sort::Elem),
            Sort::IntSet => Some(Sort::Int),
            Sort::TidSet => Some(Sort::Tid),
            _ => None,
        }
    }

    /// The sort of the sets of this sort, if there is one.
    pub fn set(self) -> Option<Sort> {
        Sort::ALL
            .into_iter()
            .find(|set| set.element() == Some(self))
    }
}

impl Field {
    pub fn sort(self) -> Sort {
        match self {
            Field::Data => Sort::Elem,
            Field::Next => Sort::Addr,
            Field::Lock => Sort::Tid,
            Field::Marked => Sort::Mark,
        }
    }
}
