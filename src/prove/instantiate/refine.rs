//! The loop that adds what a model breaks, until there is no model or it breaks nothing.

use rustc_hash::FxHashSet;
use throng_theories::internal::{self as solver, Evaluator, Model, Op, Term, Value};

use super::breach::{Threads, broken_at_threads, has_only_threads, instance_at};
use super::linear::Generic;
use super::merge::merge_threads;
use super::names::{Name, Names, points};
use super::pinned::{State, Verdict};
use super::universe::Universe;
use crate::prove::context::Context;
use crate::prove::error::Error;
use crate::prove::parts::PartId;
use crate::prove::session::{Decision, Hypothesis, Pool, Session};
use crate::rules::{Symbolic, Witness, among, between, witness};

/// The most threads beyond those of the condition, and the most addresses, that a model may have.
const MAX_POINTS: usize = 150;
/// The most models that are tried within one universe.
const MAX_MODELS: usize = 24;
/// The effort spent on a model within the universe.
const CONFINED_ROUNDS: u64 = 1000;

/// How hard to try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// How often the universe may grow. Each time, instances reach further from the condition.
    pub generations: usize,
    /// For each query.
    pub rounds: u64,
}

/// Something that a condition assumes, and that is false in a model.
enum Breach {
    /// A conjunct, with its variables and a name for the value of each of their terms.
    Support(PartId, Vec<Symbolic>, Vec<Name>),
    /// A closed system has no such thread.
    Stranger(Name),
}

enum Examined {
    Unbroken,
    Broken(Vec<Breach>, Names),
    Undecided,
}

struct Refinement<'r, 'a> {
    session: &'r mut Session<'a>,
    context: &'r Context<'r>,
    facts: &'r [Term],
    pool: &'r Pool,
    /// The instances and the axioms of witnesses that have been added to the pool.
    added: Vec<Hypothesis>,
    /// The literals that have witnesses.
    witnessed: FxHashSet<Term>,
    witnesses: Vec<Term>,
    universe: Universe,
}

/// `model` satisfies the facts and the hypotheses of the pool.
pub fn refine(
    session: &mut Session,
    context: &Context,
    facts: &[Term],
    pool: &Pool,
    mut model: Model,
    Effort {
        generations,
        rounds,
    }: Effort,
) -> Result<Decision, Error> {
    if pool.parts.is_empty() && context.options.threads.is_none() {
        return Ok(Decision::Possible(model));
    }
    let mut refinement = Refinement {
        session,
        context,
        facts,
        pool,
        added: Vec::new(),
        witnessed: FxHashSet::default(),
        witnesses: Vec::new(),
        universe: Universe::default(),
    };
    for generation in 0..generations {
        for attempt in 0..MAX_MODELS {
            let is_confined = attempt > 0;
            model = refinement.with_fewer_threads(model);
            let (breaches, names) = match refinement.examine(&model, is_confined)? {
                Examined::Unbroken => return Ok(Decision::Possible(model)),
                Examined::Broken(breaches, names) => (breaches, names),
                Examined::Undecided => return Ok(Decision::Undecided),
            };
            if !refinement.learn(&breaches, &names, &model, is_confined) && is_confined {
                break;
            }
            if generation > 0 && !is_confined {
                refinement.admit_all(&names, solver::Sort::TID);
            }
            let subterms = refinement.subterms();
            let guess = (refinement.universe).confinement(refinement.session.terms(), &subterms);
            let Some(guess) = guess else {
                break;
            };
            match refinement.decide(Some(guess), rounds.min(CONFINED_ROUNDS))? {
                Decision::Possible(next) => model = next,
                _ => break,
            }
        }
        // Only a query without the guess can be refuted.
        match refinement.decide(None, rounds)? {
            Decision::Possible(next) => model = next,
            decision => return Ok(decision),
        }
    }
    Ok(Decision::Undecided)
}

impl Refinement<'_, '_> {
    fn decide(&mut self, guess: Option<Term>, rounds: u64) -> Result<Decision, Error> {
        let facts = [self.facts, guess.as_slice()].concat();
        let hypotheses = [&self.pool.hypotheses[..], &self.added].concat();
        self.session.decide(&facts, &hypotheses, |_| true, rounds)
    }

    /// All that a model must satisfy so far.
    fn formulas(&self) -> Vec<Term> {
        let hypotheses = self.pool.hypotheses.iter().chain(&self.added);
        let mut formulas = [self.facts, self.session.background()].concat();
        formulas.extend(hypotheses.map(|it| it.formula));
        formulas
    }

    fn with_fewer_threads(&self, model: Model) -> Model {
        let threads = Threads::of(self.session, self.context, self.pool, &model);
        if threads.others.is_empty() || threads.others.len() > MAX_POINTS {
            return model;
        }
        merge_threads(
            &self.session.engine.terms,
            model,
            &threads,
            &self.formulas(),
        )
    }

    /// The subterms of the query, oldest first.
    fn subterms(&self) -> Vec<Term> {
        let (roots, mut subterms) = (
            [self.pool.threads.clone(), self.formulas()].concat(),
            Vec::new(),
        );
        (self.session.engine.terms).walk(&roots, |term| subterms.push(term));
        subterms
    }

    fn examine(&mut self, model: &Model, is_confined: bool) -> Result<Examined, Error> {
        let (context, pool) = (self.context, self.pool);
        let threads = Threads::of(self.session, context, pool, model);
        if threads.others.len() > MAX_POINTS {
            return Ok(Examined::Undecided);
        }
        let has_strangers = context.options.threads.is_some() && !threads.others.is_empty();
        let mut general = pool.parts.clone();
        general.retain(|&part| !has_strangers && !has_only_threads(&context.parts.all[part]));
        let broken = match has_strangers {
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
        let general: Vec<_> = general.iter().map(|&part| self.generic(part)).collect();
        let candidates = self.candidates(&general);
        let names = Names::new(self.session.terms(), model, &candidates.concat());
        let thread = |&number: &u32| match names.get(solver::Sort::TID, &Value::Point(number)) {
            Some(term) => Name::Term(term),
            None => Name::Missing(solver::Sort::TID),
        };
        let strangers = threads.others.iter().filter(|_| has_strangers);
        let mut breaches: Vec<_> = strangers.map(|it| Breach::Stranger(thread(it))).collect();
        for (part, tuple) in broken {
            let variables = self.generic(part).1;
            breaches.push(Breach::Support(
                part,
                variables,
                tuple.iter().map(thread).collect(),
            ));
        }

        let terms = &self.session.engine.terms;
        let typical = self.universe.typical.filter(|_| is_confined);
        let state = State {
            terms,
            model,
            names: &names,
            preferred: &candidates[0],
            threads: threads.all().collect(),
            typical: typical.map(|it| Evaluator::new(terms, model).value(it)),
        };
        let mut is_decided = true;
        for (part, variables, formula) in general {
            let constants: Vec<_> = variables.iter().flat_map(|it| it.terms()).collect();
            match state.check(formula, &constants, context.options)? {
                Verdict::Holds => {}
                Verdict::Broken(names) => breaches.push(Breach::Support(part, variables, names)),
                Verdict::Undecided => is_decided = false,
            }
        }
        Ok(match (breaches.is_empty(), is_decided) {
            (false, _) => Examined::Broken(breaches, names),
            (true, true) => Examined::Unbroken,
            (true, false) => Examined::Undecided,
        })
    }

    /// A conjunct, constants for its variables, and its instance at those.
    fn generic(&mut self, part: PartId) -> (PartId, Vec<Symbolic>, Term) {
        let (info, mut encoder) = (&self.context.parts.all[part], self.session.encoder());
        let sorts = info.used.iter().map(|it| info.variables[it.0].sort);
        let variables: Vec<_> = (sorts.enumerate())
            .map(|(position, sort)| encoder.quantified(sort, position))
            .collect();
        let formula = instance_at(self.session, info, &variables);
        (part, variables, formula)
    }

    /// Terms to name values by: first the witnesses and test points, which are the likeliest to
    /// lead to a refutation, and then all others.
    fn candidates(&mut self, general: &[(PartId, Vec<Symbolic>, Term)]) -> [Vec<Term>; 2] {
        let (mut preferred, subterms) = (self.witnesses.clone(), self.subterms());
        let mut others = [Vec::from_iter(self.universe.members()), subterms].concat();
        let mut query = self.facts.to_vec();
        query.extend(self.pool.hypotheses.iter().map(|it| it.formula));
        let (terms, mut members) = (self.session.terms(), preferred.clone());
        terms.walk(&query, |atom| {
            members.extend((terms.op(atom) == Op::Member).then(|| terms.args(atom)[0]))
        });
        members.retain(|&it| terms.sort(it) == solver::Sort::INT);
        for (_, variables, formula) in general {
            let variables: Vec<_> = variables.iter().flat_map(|it| it.terms()).collect();
            let generic = Generic::new(terms, *formula, &variables);
            for &variable in &variables {
                preferred.extend(generic.test_points(terms, variable, &members));
            }
            // A conjunct without an instance so far has terms that the query lacks.
            others.extend(
                generic
                    .subterms
                    .iter()
                    .filter(|it| !generic.open.contains(it)),
            );
        }
        [preferred, others]
    }

    /// Adds an instance for each breach. A model that is not confined also makes the universe
    /// grow. Tells whether anything was new.
    fn learn(
        &mut self,
        breaches: &[Breach],
        names: &Names,
        model: &Model,
        is_confined: bool,
    ) -> bool {
        let (known, confined) = (self.added.len(), self.universe.sorts());
        let mut all: Vec<_> = (breaches.iter())
            .flat_map(|breach| match breach {
                Breach::Support(_, _, names) => &names[..],
                Breach::Stranger(name) => std::slice::from_ref(name),
            })
            .collect();
        let terms = &self.session.engine.terms;
        while let Some(name) = all.pop() {
            match name {
                Name::Term(term) | Name::Offset(term, _) | Name::Between(term, _) => {
                    self.universe.confine(terms, terms.sort(*term))
                }
                Name::Set(_, members) => all.extend(members),
                Name::Unlisted => self.universe.confine(terms, solver::Sort::ADDR),
                // It may be held by a cell that has no name either.
                Name::Missing(sort) => [*sort, solver::Sort::ADDR]
                    .into_iter()
                    .for_each(|sort| self.universe.confine(terms, sort)),
            }
        }
        // The threads that break nothing are left out at first, since most models do without them.
        for &thread in self.pool.threads.iter().chain([&Term::NOBODY]) {
            self.universe.admit(terms, thread);
        }
        for sort in self.universe.sorts() {
            if sort != solver::Sort::TID && !(is_confined && confined.contains(&sort)) {
                self.admit_all(names, sort);
            }
        }
        // Threads that all have names need no witnesses.
        let may_lack_names = self
            .universe
            .sorts()
            .iter()
            .any(|&sort| sort != solver::Sort::TID);
        if may_lack_names && !is_confined {
            self.add_witnesses(names, model);
        }
        // A witness is a better name than an offset or a gap, which only fit this model.
        let may_invent = self.added.len() == known;
        for breach in breaches {
            self.add_instance(breach, may_invent);
        }
        if self.added.len() == known && !is_confined {
            for sort in self.universe.sorts() {
                let spare = self.session.terms().variable("spare", sort);
                self.universe.admit(&self.session.engine.terms, spare);
            }
        }
        self.added.len() > known
    }

    fn admit_all(&mut self, names: &Names, sort: solver::Sort) {
        let terms = &self.session.engine.terms;
        names
            .of(sort)
            .for_each(|it| self.universe.admit(terms, it.1));
    }

    fn add_instance(&mut self, breach: &Breach, may_invent: bool) {
        match breach {
            Breach::Support(part, variables, names) => {
                let terms = names.iter().map(|name| self.term(name, may_invent));
                let Some(terms) = terms.collect::<Option<Vec<_>>>() else {
                    return;
                };
                let mut terms = terms.into_iter();
                let mut next = |_, _| terms.next().expect("each term of a variable has a name");
                let values: Vec<_> = variables.iter().map(|&it| it.zip(it, &mut next)).collect();
                let formula = instance_at(self.session, &self.context.parts.all[*part], &values);
                self.assume(formula, Some(*part));
            }
            // In a closed system every term names one of its threads, or none.
            Breach::Stranger(name) => {
                let count = self.context.options.threads.expect("the system is closed");
                let mut values = self.subterms();
                values.extend(self.term(name, may_invent));
                let terms = self.session.terms();
                let sorts = [solver::Sort::TID, terms.set_sort(solver::Sort::TID)];
                values.retain(|&value| sorts.contains(&terms.sort(value)));
                let threads = (0..count as u32).map(|number| terms.thread(number));
                let threads: Vec<_> = threads.chain([Term::NOBODY]).collect();
                for value in values {
                    let formula = among(self.session.terms(), value, &threads);
                    self.assume(formula, None);
                }
            }
        }
    }

    fn term(&mut self, name: &Name, may_invent: bool) -> Option<Term> {
        let terms = self.session.terms();
        let term = match *name {
            Name::Term(term) => term,
            Name::Offset(term, ref offset) if may_invent => {
                let offset = terms.int(offset.clone());
                terms.add(&[term, offset])
            }
            Name::Between(low, high) if may_invent => {
                let element = between(terms, low, high);
                self.assume(element.axiom, None);
                element.constant
            }
            Name::Unlisted => *(self.universe.typical)
                .get_or_insert_with(|| terms.variable("typical", solver::Sort::ADDR)),
            Name::Set(sort, ref members) => {
                let members = members.iter().map(|it| self.term(it, may_invent));
                let members = members.collect::<Option<Vec<_>>>()?;
                self.session.terms().set(sort, &members)
            }
            Name::Offset(..) | Name::Between(..) | Name::Missing(_) => return None,
        };
        self.universe.admit(&self.session.engine.terms, term);
        Some(term)
    }

    /// Gives names to the values that the atoms of the query need in this model.
    fn add_witnesses(&mut self, names: &Names, model: &Model) {
        let mut atoms = self.subterms();
        let terms = self.session.terms();
        for image in atoms.clone() {
            if terms.op(image) == Op::Image {
                let values = names.of(terms.element_sort(terms.sort(image)));
                atoms.extend(values.map(|it| terms.member(it.1, image)));
            }
        }
        atoms.retain(|&atom| terms.sort(atom) == solver::Sort::BOOL);
        let mut evaluator = Evaluator::new(terms, model);
        let literals: Vec<_> = atoms
            .iter()
            .map(|&it| it.signed(evaluator.holds(it)))
            .collect();
        let sorts = self.universe.sorts();
        for literal in literals {
            let terms = self.session.terms();
            if !self.witnessed.contains(&literal)
                && let Some(Witness { constant, axiom }) = witness(terms, literal)
                && sorts.contains(&terms.sort(constant))
            {
                self.universe.admit(terms, constant);
                self.witnessed.insert(literal);
                self.witnesses.push(constant);
                self.assume(axiom, None);
            }
        }
    }

    fn assume(&mut self, formula: Term, part: Option<PartId>) {
        let mut known = self.pool.hypotheses.iter().chain(&self.added);
        if formula != Term::TRUE && known.all(|it| it.formula != formula) {
            self.added.push(Hypothesis { formula, part });
        }
    }
}
