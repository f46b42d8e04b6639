//! What a program uses, as far as that decides how it is searched.

use crate::system::{Action, Expr, Invariant, Monitor, Program, Role, Sort, VarId, Variable};

pub(super) fn has_tables(program: &Program) -> bool {
    program.variables.iter().any(is_table)
}

/// Whether symbolic execution can run it. Otherwise the sampled values are all that is tried.
pub(super) fn suits_symbolic_execution(program: &Program) -> bool {
    let mut actions = program.statements.iter().flat_map(|it| it.all_actions());
    !(program.sees_all_threads()
        || has_tables(program)
        || program.allocated.is_some()
        || actions.any(|it| matches!(it, Action::Take { .. })))
}

/// Whether it is a map or a declared field.
pub(super) fn is_table(variable: &Variable) -> bool {
    !variable.indexes.is_empty()
}

pub(super) fn holds_addresses(sort: Sort) -> bool {
    [Sort::Addr, Sort::AddrSet, Sort::Path, Sort::Cell, Sort::Mem].contains(&sort)
}

pub(super) fn is_finite(index: Sort) -> bool {
    !matches!(index, Sort::Int | Sort::Addr | Sort::Elem)
}

/// The globals but `heap` and the monitors.
pub(super) fn globals(program: &Program) -> impl Iterator<Item = (VarId, &Variable)> {
    let all = (0..).map(VarId).zip(&program.variables);
    all.skip(1)
        .filter(|it| it.1.owner.is_none() && !it.1.is_monitor())
}

/// The monitors that an invariant reads. For the goal, those are the rules.
pub(super) fn monitors_of(program: &Program, invariant: &Invariant) -> Vec<Monitor> {
    let mut monitors = Vec::new();
    for part in &invariant.parts {
        part.formula.walk(&mut |expr| {
            if let Expr::Global(variable) | Expr::Local(variable, _) = expr
                && let Role::Monitor(monitor) = program.variable(*variable).role
            {
                monitors.push(monitor);
            }
        });
    }
    monitors
}
