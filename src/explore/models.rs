//! Asks the solver for the models of the initial condition that a search starts from.

use std::time::Instant;

use super::Limits;
use super::casting::processes;
use super::plain::evaluate;
use crate::prove::{Error, initial_states};
use crate::system::state::{State, Value};
use crate::system::{DataType, Expr, Initial, Op, Sort, System};

/// How many numbers of threads are tried for the least that satisfies the initial condition.
const SIZES: usize = 12;

/// Several states that satisfy the initial condition. In a program that can see all its threads,
/// each lists them all: `closed` many, or else the few least numbers that are possible.
/// With a `linearizable` goal, the contents are empty in some if they can be.
pub fn models(
    system: &System,
    closed: Option<usize>,
    deadline: Option<Instant>,
) -> Result<Vec<State>, Error> {
    let mut models = of_each_size(system, closed, deadline)?;
    let Some(goal) = &system.program.linearizability else {
        return Ok(models);
    };
    let nothing = match goal.data_type {
        DataType::Set => Expr::Set(Sort::ElemSet, Vec::new()),
        DataType::Stack | DataType::Queue => Expr::Epsilon,
    };
    let formula = Expr::Apply(Op::Eq, vec![goal.contents.clone(), nothing]);
    let is_empty = |it: &State| evaluate(system, it, &formula, &[]) == Some(Value::Bool(true));
    let is_covered = |model: &State| {
        let is_alike = |it: &&State| it.threads.len() == model.threads.len();
        models.iter().filter(is_alike).any(is_empty)
    };
    if !models.iter().all(is_covered) {
        let mut emptied = system.clone();
        emptied.program.initially.push(Initial {
            formula,
            span: goal.span,
            defines: None,
            lasts: false,
        });
        models.extend(of_each_size(&emptied, closed, deadline)?);
    }
    Ok(models)
}

fn of_each_size(
    system: &System,
    closed: Option<usize>,
    deadline: Option<Instant>,
) -> Result<Vec<State>, Error> {
    let program = &system.program;
    if !program.sees_all_threads() {
        return initial_states(system, closed, deadline);
    }
    let (singles, others) = processes(program);
    let is_possible = |size| size == singles.len() || (size > singles.len() && !others.is_empty());
    let least = singles.len().max(1);
    let sizes = closed.map_or(least..least + SIZES, |size| size..size + 1);
    // Two threads beside the single ones can race with each other.
    let mut enough = Limits::USUAL_THREADS.max(singles.len() + 2);
    let mut models = Vec::new();
    for size in sizes.filter(|&it| is_possible(it)) {
        if models.is_empty() {
            enough = enough.max(size + 1);
        } else if size > enough {
            break;
        }
        models.extend(initial_states(system, Some(size), deadline)?);
    }
    Ok(models)
}
