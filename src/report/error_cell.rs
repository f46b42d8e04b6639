//! Which fields of the cell at null matter to a model. Usually none does.

use std::collections::BTreeSet;

use crate::system::state::{Address, State, Value};
use crate::system::{Action, Control, Expr, Field, Op, Source, Statement};

/// The fields that the expressions may read through null in one of the states.
pub(super) fn fields_read(
    expressions: &[&Expr],
    states: &[&State],
    bound: &[Value],
) -> BTreeSet<Field> {
    let null = Value::Address(Address::NULL);
    let holds_null = |values: &[Option<Value>], index: usize| {
        values.get(index).and_then(Option::as_ref) == Some(&null)
    };
    let threads = || states.iter().flat_map(|state| &state.threads);
    let may_be_null = |pointer: &Expr| match pointer {
        Expr::Global(variable) => states.iter().any(|it| holds_null(&it.globals, variable.0)),
        Expr::Local(variable, _) => threads().any(|it| holds_null(&it.locals, variable.0)),
        Expr::Bound(variable) => bound.get(variable.0) == Some(&null),
        _ => true,
    };
    let mut found = BTreeSet::new();
    let mut visit = |expr: &Expr| match expr {
        Expr::Error => found.extend([Field::Data, Field::Marked]),
        Expr::Apply(Op::Field(field), cell) => {
            if matches!(&cell[0], Expr::Apply(Op::Read, read) if may_be_null(&read[1])) {
                found.insert(*field);
            }
        }
        Expr::Apply(Op::OrderList, ends) if may_be_null(&ends[2]) => found.extend([Field::Data]),
        _ => {}
    };
    expressions.iter().for_each(|it| it.walk(&mut visit));
    found
}

/// The expressions that a statement evaluates.
pub(super) fn expressions(statement: &Statement) -> Vec<&Expr> {
    let mut found = Vec::new();
    match &statement.control {
        Control::Branch { condition, .. } | Control::Assert { condition, .. } => {
            found.push(condition)
        }
        Control::Call { arguments, .. } => found.extend(arguments),
        Control::Return(value) => found.extend(value),
        Control::Goto(_) | Control::Choice(_) => {}
    }
    let mut open: Vec<_> = statement.actions.iter().collect();
    while let Some(action) = open.pop() {
        match action {
            Action::Assign(_, Source::Expr(value) | Source::Malloc(value))
            | Action::SetField(_, _, Source::Expr(value) | Source::Malloc(value))
            | Action::Await(value) => found.push(value),
            Action::If {
                condition,
                then,
                otherwise,
            } => {
                found.push(condition);
                open.extend(then.iter().chain(otherwise));
            }
            _ => {}
        }
    }
    found
}
