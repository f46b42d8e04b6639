//! Checks a run step by step, with none of the search's domains or pruning.

use std::mem::discriminant;
use std::ops::ControlFlow::{Break, Continue};

use super::config::Config;
use super::deadlock::deadlock;
use super::effect::{Need, branches};
use super::eval::{Slot, Spot};
use super::features::is_table;
use super::initial::begin;
use super::ranks::Ranks;
use super::step::{Interpreter, Outcome};
use super::value::{Tid, Val};
use super::{Run, Violation};
use crate::system::state::{Address, Element, State};
use crate::system::{Program, Role, Sort, Storage, System, VarId};

/// Why a run is not one of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the run does not start in an initial state")]
    Start,
    /// The position in [`Run::steps`].
    #[error("step {} of the run is not a step of the program", .0 + 1)]
    Step(usize),
    #[error("the run does not end in its violation")]
    Violation,
}

/// Checks that the run starts in an initial state, takes legal steps and ends in its violation.
pub fn replay(system: &System, run: &Run) -> Result<(), Refusal> {
    let program = &system.program;
    // A quantifier over elements needs room between them.
    let mut ranks = Ranks::default();
    let states = run.steps.iter().map(|step| &step.after).chain([&run.start]);
    states.for_each(|state| ranks.note_state(state));
    let mut bound = match &run.violation {
        Violation::Invariant { bound, .. } => bound.iter().map(Val::from).collect(),
        _ => Vec::new(),
    };
    bound
        .iter()
        .for_each(|it| it.atoms(&mut |atom| ranks.note(atom)));
    let spread = ranks.renaming(ranks.widest());
    bound.iter_mut().for_each(|it| *it = it.map(&spread));
    let read = |state: &State| {
        let mut config = Config::new(program, state);
        config.rename(&spread);
        config
    };

    let stated = read(&run.start);
    let mut config = stated.clone();
    let is_start =
        are_starting(program, &run.start, &stated) && begin(program, &mut config).is_ok();
    if !(is_start && same(&config, &stated)) {
        return Err(Refusal::Start);
    }
    let failing = match run.violation {
        Violation::Invariant { .. } | Violation::Deadlock => None,
        _ => Some(run.steps.len().checked_sub(1).ok_or(Refusal::Violation)?),
    };
    for (index, step) in run.steps.iter().enumerate() {
        let thread = config.threads.get(step.thread.0);
        if thread.is_none_or(|thread| thread.location != step.location) {
            return Err(Refusal::Step(index));
        }
        let (mover, stated) = (Tid::new(step.thread.0), read(&step.after));
        let take = |failure| take(program, &config, mover, &stated, failure);
        config = match failing == Some(index) {
            true => take(Some(&run.violation)).ok_or(Refusal::Violation)?,
            false => take(None).ok_or(Refusal::Step(index))?,
        };
    }
    match falsifies(system, &config, &run.violation, &bound) {
        Some(true) => Ok(()),
        _ => Err(Refusal::Violation),
    }
}

/// Whether each thread is at the start of a process, and none is left out that would count.
fn are_starting(program: &Program, state: &State, config: &Config) -> bool {
    let mut is_whole = !state.threads.is_empty();
    config.atoms(&mut |atom| {
        if let Val::Thread(thread) = atom {
            is_whole &= *thread == Tid::NONE || thread.index() < state.threads.len();
        }
    });
    let is_starting = state.threads.iter().all(|thread| {
        let mut processes = program.processes();
        let process = processes.find(|&it| program.main().or(thread.process) == Some(it));
        process.is_some_and(|it| thread.location == Some(program.start(it)))
    });
    is_starting && (is_whole || !program.sees_all_threads())
}

/// Whether the last state shows the violation, unless the last step has.
fn falsifies(
    system: &System,
    config: &Config,
    violation: &Violation,
    bound: &[Val],
) -> Option<bool> {
    let program = &system.program;
    let (id, part) = match violation {
        Violation::Invariant { id, part, .. } => (id, part),
        Violation::NotLinearizable(_) | Violation::BrokenRule(..) => return None,
        Violation::Deadlock => {
            // No guard reads what its own step picks, so any value will do for that.
            let mut options = |_: &Config, need: &Need, _: &[Val]| match need {
                Need::Fresh { unused, .. } => vec![Val::Addr(*unused)],
                _ => choices(program, config, need),
            };
            return Some(deadlock(program, config, &mut options).is_some());
        }
        Violation::Assertion(_)
        | Violation::NullWrite(_)
        | Violation::EmptySet(_)
        | Violation::UseAfterFree(_)
        | Violation::DoubleFree(_) => return Some(true),
    };
    let no_thread =
        |it: &Val| matches!(it, Val::Thread(thread) if thread.index() >= config.threads.len());
    let formula = &system.invariants.get(id.0)?.parts.get(*part)?.formula;
    let holds = config
        .reader(program, Tid::NONE, bound)
        .holds(formula)
        .ok()?;
    Some(!holds && !bound.iter().any(no_thread))
}

/// The values that a step may have picked on its way to the stated state, but for addresses.
/// Any value stands for one that the step goes on to overwrite.
fn choices(program: &Program, stated: &Config, need: &Need) -> Vec<Val> {
    let atoms = |first: Val| {
        let mut atoms = vec![first];
        stated.atoms(&mut |atom| {
            if discriminant(atom) == discriminant(&atoms[0]) && !atoms.contains(atom) {
                atoms.push(atom.clone());
            }
        });
        atoms
    };
    match need {
        Need::Hole(_) | Need::Fresh { .. } => Vec::new(),
        Need::Branch(count) => branches(*count),
        Need::Havoc => {
            let mut elements = atoms(Val::Elem(Element(1)));
            elements.retain(|it| !matches!(it, Val::Elem(Element::LOWEST | Element::HIGHEST)));
            elements
        }
        Need::AnyField(field) => atoms(Val::any(field.sort(), stated.error())),
        Need::Any(spot) => {
            let variable = spot.slot().variable();
            vec![match stated.at(spot) {
                _ if variable == VarId::HEAP => stated.memory(),
                None | Some(Val::Unset) => {
                    Val::any(program.variable(variable).sort, stated.error())
                }
                Some(value) => value.clone(),
            }]
        }
    }
}

/// The state after the step, if the program can take it to the stated state or failure.
fn take(
    program: &Program,
    before: &Config,
    mover: Tid,
    stated: &Config,
    failure: Option<&Violation>,
) -> Option<Config> {
    let mut options = |_: &Config, need: &Need, _: &[Val]| {
        let Need::Fresh { unused, excluded } = need else {
            return choices(program, stated, need);
        };
        let addresses = (1..=unused.0.max(stated.heap.len() as u32)).map(Address);
        let addresses = addresses.filter(|it| !excluded.contains(it));
        if program.allocated.is_some() {
            return addresses.map(Val::Addr).collect();
        }
        let taken = taken(program, before);
        let free = |at: &Address| before.cell(*at) == before.error() && !taken.contains(at);
        addresses.filter(free).map(Val::Addr).collect()
    };
    let interpreter = Interpreter {
        stray_returns: false,
        program,
        assertions: matches!(failure, Some(Violation::Assertion(_))),
        budget: None,
    };
    let mut matching = |_: &Config, outcome| {
        let mut after = match (outcome, failure) {
            (Outcome::Moved(after), None) => after,
            (Outcome::Fails(found), Some(failure)) if found == *failure => before.clone(),
            _ => return Continue(()),
        };
        match adopt_maps(program, &mut after, stated) && same(&after, stated) {
            true => Break(after),
            false => Continue(()),
        }
    };
    (interpreter.successors(before, mover, &mut options, &mut matching)).break_value()
}

/// Takes over the stated maps, if they say only what the step has stored or left arbitrary.
fn adopt_maps(program: &Program, after: &mut Config, stated: &Config) -> bool {
    if after.threads.len() != stated.threads.len() {
        return false;
    }
    let maps = (0..)
        .map(VarId)
        .zip(&program.variables)
        .filter(|it| is_table(it.1));
    for slot in maps.flat_map(|it| stated.slots(program, it.0)) {
        let (Val::Map(found), Val::Map(said)) = (after.get(slot), stated.get(slot)) else {
            return false;
        };
        let entries = (found.keys().chain(said.keys())).map(|key| Spot::Entry(slot, key.clone()));
        let agrees = |spot| match (after.at(&spot), stated.at(&spot)) {
            (Some(Val::Unset), _) | (_, None) => true,
            (found, said) => found == said,
        };
        if !entries.chain([Spot::Default(slot)]).all(agrees) {
            return false;
        }
        after.set(slot, stated.get(slot).clone());
    }
    after.grow(stated.heap.len());
    true
}

/// The addresses that `malloc` may not return in a program without `free`: those that are reachable
/// from an `addr` variable or entry along any pointer fields, and those in an `addrSet` variable,
/// entry, or field of a reachable cell.
fn taken(program: &Program, config: &Config) -> Vec<Address> {
    let (mut open, mut listed) = (Vec::new(), Vec::new());
    let mut note = |open: &mut Vec<Address>, sort, value: &Val| {
        value.atoms(&mut |atom| match (atom, sort) {
            (Val::Addr(address), Sort::Addr) => open.push(*address),
            (Val::Addr(address), Sort::AddrSet) => listed.push(*address),
            _ => {}
        })
    };
    for (id, variable) in (0..).map(VarId).zip(&program.variables) {
        for slot in config.slots(program, id) {
            match config.get(slot) {
                _ if variable.role == Role::Field => {}
                Val::Map(table) => table
                    .values()
                    .for_each(|it| note(&mut open, variable.sort, it)),
                value => note(&mut open, variable.sort, value),
            }
        }
    }
    let mut reached = Vec::new();
    while let Some(address) = open.pop() {
        if reached.contains(&address) {
            continue;
        }
        reached.push(address);
        for row in program.fields() {
            let value = match row.storage {
                Storage::Cell(field) => Some(config.cell(address).get(field)),
                Storage::Map(field) => {
                    let key = [Val::Addr(address)].into();
                    config.at(&Spot::Entry(Slot::Global(field), key)).cloned()
                }
            };
            value.iter().for_each(|it| note(&mut open, row.sort, it));
        }
    }
    [reached, listed].concat()
}

/// Whether they are the same plain state, which does not show the open calls.
fn same(left: &Config, right: &Config) -> bool {
    fn threads(config: &Config) -> impl Iterator<Item = impl PartialEq> {
        config
            .threads
            .iter()
            .map(|it| (it.location, it.part, &it.locals))
    }
    left.globals == right.globals
        && left.memory() == right.memory()
        && threads(left).eq(threads(right))
}
