//! From a model of an invalid condition to a small counter-model in the program's own terms.

use rustc_hash::FxHashMap;
use throng_theories::internal::{self as solver, Evaluator, Model, Term};

use super::discharge::Task;
use super::obligation::{Goal, Obligation};
use super::parts::{PartSet, reads};
use super::read::Reader;
use super::session::{Decision, Hypothesis, note_used};
use super::{CounterModel, Error, Failure};
use crate::rules::Symbolic;
use crate::system::state::{State, Thread, ThreadId};
use crate::system::{Control, Expr, Location, Premise, Sort, Support, VarId};

/// A variable, of a thread if it is a local, before and after the step.
pub struct Slot {
    pub variable: VarId,
    thread: Option<Term>,
    sort: Sort,
    pub values: [Symbolic; 2],
}

/// What a counter-model shows.
pub struct Scene {
    threads: Vec<Term>,
    counters: Vec<Term>,
    pub slots: Vec<Slot>,
}

impl<'a> Task<'a> {
    pub fn failure(
        &mut self,
        obligation: &Obligation,
        premise: Premise,
        goal: Goal,
        (support, pool): (&PartSet, &[Hypothesis]),
        model: Model,
    ) -> Result<Failure, Error> {
        let (part, formula, broken) = self.broken_part(obligation, goal, &model);
        let scene = self.scene(obligation, formula);
        let query = [&[!broken], &obligation.facts[..]].concat();
        let model = self.shrink(query, pool, (&scene, formula), obligation, model)?;
        let closed_by = self.missing_support(obligation, premise, support)?;
        let mut model = self.read(&scene, obligation, &model).0;
        // An assertion is false where the thread stands.
        model.after.take_if(|_| obligation.invariant.is_none());
        Ok(Failure {
            location: self.location,
            premise,
            part,
            model,
            closed_by,
        })
    }

    /// The first conjunct that is false after the step: its position, its text and its term.
    fn broken_part(
        &mut self,
        obligation: &Obligation,
        goal: Goal,
        model: &Model,
    ) -> (usize, &'a Expr, Term) {
        let system = self.context.system;
        let Some(id) = obligation.invariant else {
            let Control::Assert { condition, .. } =
                &system.program.statement(self.location).control
            else {
                unreachable!("only an assertion has no invariant")
            };
            return (0, condition, goal.formula);
        };
        let view = obligation.views()[1];
        let parts = &system.invariants[id.0].parts;
        let terms: Vec<_> = parts
            .iter()
            .map(|part| self.session.encoder().term(&part.formula, view))
            .collect();
        let mut evaluator = Evaluator::new(&self.session.engine.terms, model);
        let position = terms
            .iter()
            .position(|&term| !evaluator.holds(term))
            .unwrap_or(0);
        (position, &parts[position].formula, terms[position])
    }

    /// The variables of the broken formula, and those that the step reads or writes.
    fn scene(&mut self, obligation: &Obligation, formula: &Expr) -> Scene {
        let program = &self.context.system.program;
        let (step, views) = (obligation.step.as_ref(), obligation.views());
        let moved = if obligation.invariant.is_some() && step.is_some() {
            reads(self.transitions[obligation.way].reads())
        } else {
            Vec::new()
        };
        let mut encoder = self.session.encoder();
        let (mut threads, mut wanted) = (obligation.case.threads.clone(), Vec::new());
        formula.walk(&mut |expr| match expr {
            Expr::Global(variable) => wanted.push((*variable, None)),
            Expr::Local(_, thread) | Expr::At(_, thread) => {
                let selected = views.map(|view| encoder.term(thread, view));
                threads.extend(selected);
                if let Expr::Local(variable, _) = expr {
                    wanted.extend(selected.map(|thread| (*variable, Some(thread))));
                }
            }
            _ => {}
        });
        let written = step
            .iter()
            .flat_map(|step| &step.writes)
            .map(|write| write.0);
        wanted.extend(moved.into_iter().chain(written).map(|variable| {
            (
                variable,
                program.variable(variable).owner.map(|_| threads[0]),
            )
        }));
        // A heap is hard to read without the globals that lead into it.
        if wanted.contains(&(VarId::HEAP, None)) {
            let roots = program
                .variables
                .iter()
                .enumerate()
                .filter(|(_, variable)| variable.owner.is_none() && variable.sort == Sort::Addr);
            wanted.extend(roots.map(|(id, _)| (VarId(id), None)));
        }
        wanted.sort_unstable();
        wanted.dedup();
        self.stage(obligation, threads, wanted)
    }

    /// The states of a model with all their variables, and the terms of the threads that run in them.
    pub fn whole_states(
        &mut self,
        obligation: &Obligation,
        model: &Model,
    ) -> (CounterModel, FxHashMap<ThreadId, Term>) {
        let (threads, program) = (&obligation.case.threads, &self.context.system.program);
        let mut wanted = Vec::new();
        for (id, variable) in program.variables.iter().enumerate() {
            match variable.owner {
                None => wanted.push((VarId(id), None)),
                Some(_) => wanted.extend(threads.iter().map(|&it| (VarId(id), Some(it)))),
            }
        }
        let scene = self.stage(obligation, threads.clone(), wanted);
        // `read` meets the threads in this order too, and so numbers them alike.
        let (mut reader, mut terms) = (
            Reader::new(&self.session.engine.terms, model),
            FxHashMap::default(),
        );
        for &thread in threads {
            if let Some(id) = reader.thread(thread) {
                terms.entry(id).or_insert(thread);
            }
        }
        (self.read(&scene, obligation, model).0, terms)
    }

    fn stage(
        &mut self,
        obligation: &Obligation,
        threads: Vec<Term>,
        wanted: Vec<(VarId, Option<Term>)>,
    ) -> Scene {
        let (program, views) = (&self.context.system.program, obligation.views());
        let mut encoder = self.session.encoder();
        let slot = |(variable, thread)| Slot {
            variable,
            thread,
            sort: program.variable(variable).sort,
            values: views.map(|view| encoder.read(variable, thread, view)),
        };
        let slots = wanted.into_iter().map(slot).collect();
        Scene {
            counters: threads
                .iter()
                .map(|&thread| encoder.location(thread))
                .collect(),
            threads,
            slots,
        }
    }

    /// The counter-model, and how many cells it has.
    pub(super) fn read(
        &self,
        scene: &Scene,
        obligation: &Obligation,
        model: &Model,
    ) -> (CounterModel, usize) {
        let system = self.context.system;
        let mut reader = Reader::new(&self.session.engine.terms, model);
        let ids: Vec<_> = scene
            .threads
            .iter()
            .map(|&thread| reader.thread(thread))
            .collect();
        let variables = obligation
            .invariant
            .iter()
            .flat_map(|id| &system.invariants[id.0].variables);
        let mut wanted: Vec<_> = scene
            .slots
            .iter()
            .flat_map(|slot| slot.values.map(|value| (slot.sort, value)))
            .collect();
        wanted.extend(
            variables
                .zip(&obligation.case.bound)
                .map(|(variable, &value)| (variable.sort, value)),
        );
        let mut values = reader.read_all(&wanted);
        let bound = values.split_off(2 * scene.slots.len());
        let nothing = vec![None; system.program.variables.len()];
        let mut state = State {
            globals: nothing.clone(),
            threads: vec![
                Thread {
                    location: None,
                    locals: nothing
                };
                reader.threads.len()
            ],
        };
        for (id, &counter) in ids.iter().zip(&scene.counters) {
            if let (Some(id), solver::Value::Int(number)) = (id, reader.evaluator.value(counter)) {
                let number = number
                    .to_i64()
                    .map_or(1, |number| number.clamp(1, system.program.halt().0 as i64));
                state.threads[id.0].location = Some(Location(number as usize));
            }
        }
        let [before, after] = [0, 1].map(|moment| {
            let mut state = state.clone();
            for (slot, values) in scene.slots.iter().zip(values.chunks(2)) {
                let valuation = match slot.thread.map(|thread| reader.thread(thread)) {
                    None => &mut state.globals,
                    Some(Some(id)) => &mut state.threads[id.0].locals,
                    Some(None) => continue,
                };
                valuation[slot.variable.0] = Some(values[moment].clone());
            }
            if let Some(step) = &obligation.step {
                state.threads[0].location = Some([step.from, step.to][moment]);
            }
            state
        });
        let after = Some(after).filter(|_| obligation.step.is_some());
        (
            CounterModel {
                bound,
                mover: obligation.step.as_ref().and(ids[0]),
                before,
                after,
            },
            reader.addresses.len() - 1,
        )
    }

    /// With a graph: a least set of further invariants that closes the conditions of this case.
    fn missing_support(
        &mut self,
        failed: &Obligation,
        premise: Premise,
        support: &PartSet,
    ) -> Result<Option<Vec<Support>>, Error> {
        let parts = &self.context.parts;
        let Some(id) = failed
            .invariant
            .filter(|&id| self.plan.node(id).is_some() && premise != Premise::Init)
        else {
            return Ok(None);
        };
        let conditions = self.conditions(id, premise).into_iter();
        let Some(obligations) = conditions
            .map(|(mover, way)| self.obligations(id, mover, way))
            .collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let mut needs = |offered: &PartSet| -> Result<Option<PartSet>, Error> {
            let mut used = support.clone();
            for obligation in obligations.iter().flatten() {
                let pool = self.pool(obligation, offered);
                for &goal in &obligation.goals {
                    let query = [&[!goal.formula], &obligation.facts[..]].concat();
                    let Decision::Refuted(core) = self.refute(&query, goal, obligation, &pool)?
                    else {
                        return Ok(None);
                    };
                    note_used(&mut used, &core);
                }
            }
            used.set_range(parts.of_invariant(id), false);
            Ok(Some(used))
        };
        let Some(mut enough) = needs(&parts.those(|_| true))? else {
            return Ok(None);
        };
        for extra in parts.as_support(&enough) {
            let mut fewer = enough.clone();
            fewer.set_range(parts.of_invariant(extra.invariant), false);
            fewer.union_with(support);
            if fewer != enough {
                enough = needs(&fewer)?.unwrap_or(enough);
            }
        }
        Ok(Some(parts.as_support(&enough)))
    }
}
