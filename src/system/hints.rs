//! Notices what is valid, and yet unlikely to mean what its author thinks.

use super::{Action, Expr, Op, Program, Source, VarId};
use crate::syntax::Span;

const ERASURE: &str = "writing `error` into a cell does not free it: `malloc` still avoids every address \
    that a thread can reach, so a proof says nothing of reuse, such as the ABA problem. To free a cell, write `free(p);`";

/// The statements that write `error` into a cell, in a program that has no `free`.
pub(super) fn hints(program: &Program) -> Vec<(Span, String)> {
    let erases = |expr: &Expr| {
        expr.any(|it| matches!(it, Expr::Apply(Op::Update, it) if it[2] == Expr::Error))
    };
    let statements = program
        .statements
        .iter()
        .filter(|_| program.allocated.is_none());
    statements
        .filter(|it| it.all_actions().any(|action| matches!(action, Action::Assign(VarId::HEAP, Source::Expr(heap)) if erases(heap))))
        .map(|it| (it.span, ERASURE.to_owned()))
        .collect()
}
