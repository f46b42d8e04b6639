//! Checks a model against all that a query assumes, and names the values that break it.

use throng_theories::internal::{self as solver, Evaluator, Model, Op, Term, Value};

use super::breach::{Threads, broken_at_threads, has_only_threads, instance_at};
use super::linear::Generic;
use super::merge::merge_threads;
use super::names::{Breach, Name, Names, points};
use super::pinned::{Aim, State, Verdict};
use super::query::Query;
use crate::prove::error::Error;
use crate::prove::parts::PartId;
use crate::rules::Symbolic;

/// The most threads beyond those of the condition, and the most addresses, that a model may have.
const MAX_POINTS: usize = 150;

pub enum Examined {
    Unbroken,
    Broken(Findings),
    Undecided,
}

pub struct Findings {
    pub breaches: Vec<Breach>,
    pub names: Names,
    /// What the conjuncts with variables other than threads read of the state.
    pub inputs: Vec<Term>,
}

/// A conjunct at constants for its variables.
struct Pattern {
    part: PartId,
    variables: Vec<Symbolic>,
    constants: Vec<Term>,
    formula: Term,
}

impl Query<'_, '_> {
    /// May first replace the model by one with fewer threads. `members` are the names to prefer.
    /// `typical` is the address that the unlisted ones are like, if the model sets it apart.
    pub fn examine(
        &mut self,
        model: &mut Model,
        aim: Aim,
        members: &[Term],
        typical: Option<Term>,
    ) -> Result<Examined, Error> {
        let (context, pool) = (self.context, self.pool);
        let mut threads = Threads::of(self.session, context, pool, model);
        if (1..=MAX_POINTS).contains(&threads.others.len()) {
            let (terms, old) = (&self.session.engine.terms, std::mem::take(model));
            *model = merge_threads(terms, old, &threads, &self.formulas());
            threads = Threads::of(self.session, context, pool, model);
        }
        let has_strangers = context.options.threads.is_some() && !threads.others.is_empty();
        let mut general = pool.parts.clone();
        general.retain(|&part| !has_strangers && !has_only_threads(&context.parts.all[part]));
        let broken = match has_strangers {
            _ if threads.others.len() > MAX_POINTS => None,
            true => Some(Vec::new()),
            false => broken_at_threads(self.session, context, pool, model, &threads),
        };
        let Some(broken) = broken else {
            return Ok(Examined::Undecided);
        };
        if !has_strangers && broken.is_empty() && general.is_empty() {
            return Ok(Examined::Unbroken);
        }
        if points(&self.session.engine.terms, model, solver::Sort::ADDR).len() > MAX_POINTS {
            return Ok(Examined::Undecided);
        }

        let patterns: Vec<_> = general.iter().map(|&part| self.pattern(part)).collect();
        let (mut preferred, inputs) = self.test_points(&patterns);
        preferred.retain(|_| aim == Aim::Proof);
        let candidates = [&preferred, members, &self.subterms(), &inputs].concat();
        let names = Names::new(self.session.terms(), model, &candidates);
        let thread = |&number: &u32| match names.get(solver::Sort::TID, &Value::Point(number)) {
            Some(term) => Name::Term(term),
            None => Name::Missing(solver::Sort::TID),
        };
        let strangers = threads.others.iter().filter(|_| has_strangers);
        let mut breaches: Vec<_> = strangers.map(|it| Breach::Stranger(thread(it))).collect();
        for (part, tuple) in broken {
            let (variables, names) = (self.pattern(part).variables, tuple.iter().map(thread));
            breaches.push(Breach::Support(part, variables, names.collect()));
        }

        let terms = &self.session.engine.terms;
        let state = State {
            terms,
            model,
            names: &names,
            aim,
            preferred: &preferred,
            threads: threads.all().collect(),
            typical: typical.map(|it| Evaluator::new(terms, model).value(it)),
        };
        let mut is_decided = true;
        for pattern in patterns {
            let breach = |names| Breach::Support(pattern.part, pattern.variables.clone(), names);
            match state.check(pattern.formula, &pattern.constants, context.options)? {
                Verdict::Holds => {}
                Verdict::Broken(found) => breaches.extend(found.into_iter().map(breach)),
                Verdict::Undecided => is_decided = false,
            }
        }
        Ok(match (breaches.is_empty(), is_decided) {
            (false, _) => Examined::Broken(Findings {
                breaches,
                names,
                inputs,
            }),
            (true, true) => Examined::Unbroken,
            (true, false) => Examined::Undecided,
        })
    }

    fn pattern(&mut self, part: PartId) -> Pattern {
        let (info, mut encoder) = (&self.context.parts.all[part], self.session.encoder());
        let sorts = info.used.iter().map(|it| info.variables[it.0].sort);
        let variables: Vec<_> = (sorts.enumerate())
            .map(|(position, sort)| encoder.quantified(sort, position))
            .collect();
        Pattern {
            part,
            constants: variables.iter().flat_map(|it| it.terms()).collect(),
            formula: instance_at(self.session, info, &variables),
            variables,
        }
    }

    /// The witnesses and test points, which are the likeliest to lead to a refutation, and the
    /// subterms of the patterns that have no variable.
    fn test_points(&mut self, patterns: &[Pattern]) -> (Vec<Term>, Vec<Term>) {
        let (mut points, mut inputs) = (self.witnesses.clone(), Vec::new());
        let mut query = self.facts.to_vec();
        query.extend(self.pool.hypotheses.iter().map(|it| it.formula));
        let (terms, mut members) = (self.session.terms(), points.clone());
        terms.walk(&query, |atom| {
            members.extend((terms.op(atom) == Op::Member).then(|| terms.args(atom)[0]))
        });
        members.retain(|&it| terms.sort(it) == solver::Sort::INT);
        for pattern in patterns {
            let generic = Generic::new(terms, pattern.formula, &pattern.constants);
            for &variable in &pattern.constants {
                points.extend(generic.test_points(terms, variable, &members));
            }
            inputs.extend(
                generic
                    .subterms
                    .iter()
                    .filter(|it| !generic.open.contains(it)),
            );
        }
        (points, inputs)
    }
}
