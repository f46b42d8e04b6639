//! Universals, instantiated at the points where the candidate breaks them.

use rustc_hash::FxHashSet;

use super::candidate::Truth;
use super::intern::is_base;
use super::{Engine, Undecided};
use crate::axioms::body;
use crate::certificate::Rule;
use crate::equality::NodeId;
use crate::term::{Args, Op, Sort, SortKind, Term, Terms};

/// How many witnesses of images may be stacked on one another. Heaps that are related by writes
/// need one for each heap; only independent heaps can ask for more without end.
const MOST_GENERATIONS: usize = 8;

/// Among more addresses than this, a stack of three witnesses is taken to have no end.
const MOST_ADDRESSES: usize = 40;

/// The instances that one look at the candidate found broken.
#[derive(Default)]
struct Broken {
    rules: Vec<Rule>,
    bodies: Vec<Term>,
}

impl Engine {
    pub(super) fn instantiate_certain(&mut self) -> Result<(), Undecided> {
        self.candidate.postponed = false;
        self.instantiate()
    }

    /// Once the order of addresses has been chosen, everything is certain.
    pub(super) fn instantiate_rest(&mut self) -> Result<(), Undecided> {
        if self.candidate.postponed || !self.pointers_are_forced() {
            self.instantiate()
        } else {
            Ok(())
        }
    }

    fn instantiate(&mut self) -> Result<(), Undecided> {
        self.candidate.look_again();
        let (mut broken, mut domains) = (Broken::default(), Vec::<(Sort, Vec<Term>)>::new());
        let equalities = self.container_equalities();
        for source in equalities.into_iter().chain(self.found.universals.clone()) {
            let (op, first) = (
                self.terms.op(source),
                self.terms.args(source).first().copied(),
            );
            let container = match (op, first) {
                (Op::Eq | Op::Subset | Op::Min | Op::Max, Some(first)) => self.terms.sort(first),
                _ => Sort::ADDR_SET,
            };
            let known = domains
                .iter()
                .position(|domain| domain.0 == container)
                .unwrap_or_else(|| {
                    domains.push((container, self.domain(container)));
                    domains.len() - 1
                });
            let points = &domains[known].1;
            match op {
                Op::Ordered => {
                    let [next, _, a, b] = self.terms.unpack(source);
                    let on_the_way = self.those(points, |terms, x| terms.reach(next, a, x, b));
                    self.try_tuples(source, &on_the_way, 2, &mut broken)?;
                }
                _ if op == Op::Append || container == Sort::PATH => {
                    self.try_tuples(source, points, 2, &mut broken)?
                }
                _ if self.terms.sort(source) == Sort::PATH => {
                    self.try_tuples(source, points, 2, &mut broken)?;
                    let members =
                        self.those(points, |terms, x| terms.make(Op::Before, &[source, x, x]));
                    self.try_tuples(source, &members, 3, &mut broken)?;
                }
                _ => self.try_tuples(source, points, 1, &mut broken)?,
            }
            if container == Sort::POINTERS && broken.rules.is_empty() {
                self.try_tuples(source, &self.pointers.points.clone(), 3, &mut broken)?;
            }
        }
        self.derive_reach(broken.bodies)?;
        broken.rules.into_iter().for_each(|rule| self.require(rule));
        Ok(())
    }

    /// The points at which a formula may hold.
    pub(super) fn those(
        &mut self,
        points: &[Term],
        formula: impl Fn(&mut Terms, Term) -> Term,
    ) -> Vec<Term> {
        let may_hold = |&point: &Term| {
            let formula = formula(&mut self.terms, point);
            self.peek(formula) != Truth::False
        };
        points.iter().copied().filter(may_hold).collect()
    }

    /// The points that a universal over this sort of set, array or path ranges over.
    pub(super) fn domain(&mut self, container: Sort) -> Vec<Term> {
        if matches!(
            self.terms.kind(container),
            SortKind::Set(Sort::ADDR) | SortKind::Path
        ) {
            return self.pointers.points.clone();
        }
        let marked = self
            .found
            .points
            .iter()
            .filter(|point| point.0 == container);
        let mut classes: Vec<_> = marked.map(|point| self.class_of(point.1)).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
            .into_iter()
            .map(|class| self.representative(class))
            .collect()
    }

    /// Each compound set, array or path must agree with the leader of its class. Those that are
    /// known only by their points agree by congruence.
    fn container_equalities(&mut self) -> Vec<Term> {
        let key = |&node: &NodeId| {
            (
                self.egraph.root(node),
                !is_base(self.egraph.op(node)),
                self.egraph.term(node),
            )
        };
        let mut containers: Vec<_> = self.found.containers.iter().map(key).collect();
        containers.sort_unstable();
        let mut equalities = Vec::new();
        for class in containers.chunk_by(|a, b| a.0 == b.0) {
            for &(_, _, term) in class[1..].iter().filter(|member| member.1) {
                equalities.push(self.definitions.plain_eq(&mut self.terms, class[0].2, term));
            }
        }
        equalities
    }

    fn try_tuples(
        &mut self,
        source: Term,
        points: &[Term],
        arity: u32,
        broken: &mut Broken,
    ) -> Result<(), Undecided> {
        for tuple in 0..points.len().pow(arity) {
            if tuple % 256 == 0 {
                self.keep_time()?;
            }
            let at = (0..arity)
                .map(|place| points[tuple / points.len().pow(place) % points.len()])
                .collect();
            let key = (source, at);
            let body = self.candidate.bodies.get(&key).copied().unwrap_or_else(|| {
                let body = body(&mut self.terms, source, &key.1);
                *self.candidate.bodies.entry(key.clone()).or_insert(body)
            });
            match self.peek(body) {
                Truth::True => {}
                Truth::Unordered => self.candidate.postponed = true,
                Truth::False | Truth::Missing => {
                    broken.rules.push(Rule::Instance(source, key.1));
                    broken.bodies.push(body);
                }
            }
        }
        Ok(())
    }

    /// Puts on the trail what the closures know of these formulas, so that the instances propagate.
    fn derive_reach(&mut self, mut open: Vec<Term>) -> Result<(), Undecided> {
        let (mut seen, mut derivations) = (FxHashSet::default(), Vec::new());
        while let Some(atom) = open.pop().map(Term::atom).filter(|_| self.has_closures()) {
            if self.trail.value(atom).is_some() || !seen.insert(atom) {
                continue;
            }
            if let Some(meaning) = self.definition(atom) {
                open.push(meaning);
            } else if self.is_gate(atom) {
                open.extend_from_slice(self.terms.args(atom));
            } else if self.terms.op(atom) == Op::Reach
                && let Some((graph, triple)) = self.locate(atom)
            {
                let mut steps = Vec::new();
                self.closure(graph).report(triple, &mut steps);
                derivations.push((graph, steps));
            }
        }
        for (graph, steps) in derivations {
            if !self.replay(graph, &steps)? {
                break;
            }
        }
        Ok(())
    }

    /// Every member of an image needs an address. One is made only if no point will do.
    pub(super) fn find_preimages(&mut self) -> Result<(), Undecided> {
        let (mut rules, mut guesses) = (Vec::new(), Vec::new());
        for image in self.found.universals.clone() {
            if self.terms.op(image) != Op::Image {
                continue;
            }
            let [array, set] = self.terms.unpack(image);
            let (addresses, values) = (
                self.pointers.points.clone(),
                self.domain(self.terms.sort(image)),
            );
            let sources = self.those(&addresses, |terms, x| terms.member(x, set));
            let reads: Vec<_> = sources
                .into_iter()
                .map(|x| self.terms.select(array, x))
                .collect();
            let covered: Vec<_> = reads.iter().filter_map(|&read| self.find(read)).collect();
            for value in self.those(&values, |terms, value| terms.member(value, image)) {
                if self
                    .find(value)
                    .is_some_and(|class| covered.contains(&class))
                {
                    continue;
                }
                let generation = generation(&self.terms, value);
                if generation >= MOST_GENERATIONS
                    || (generation > 2 && addresses.len() > MOST_ADDRESSES)
                {
                    return Err(Undecided::Incomplete);
                }
                if generation > 1 {
                    guesses.extend(reads.iter().map(|&read| self.terms.eq(read, value)));
                }
                rules.push(Rule::Witness(self.terms.member(value, image)));
            }
        }
        // A long line of witnesses may be a ring: try to close it first.
        let open =
            |&guess: &Term| self.clauses.value(guess) != Some(false) && self.value(guess).is_none();
        match guesses.iter().copied().find(open) {
            Some(guess) => drop(self.decide(guess, true)),
            None => rules.into_iter().for_each(|rule| self.require(rule)),
        }
        Ok(())
    }

    /// The order that was chosen may have taken an address out of the set of an image.
    pub(super) fn confirm_preimages(&mut self) -> Result<(), Undecided> {
        if self.pointers_are_forced() {
            Ok(())
        } else {
            self.find_preimages()
        }
    }

    /// Sets and arrays that are arguments must be equal, or differ at some point.
    pub(super) fn separate_arguments(&mut self) -> Result<(), Undecided> {
        let mut roots: Vec<_> = self
            .found
            .arguments
            .iter()
            .map(|&node| self.egraph.root(node))
            .collect();
        roots.sort_unstable();
        roots.dedup();
        let arguments: Args = roots
            .into_iter()
            .map(|root| self.representative(root))
            .collect();
        for (position, &a) in arguments.iter().enumerate() {
            self.keep_time()?;
            for &b in &arguments[..position] {
                if self.terms.sort(a) == self.terms.sort(b)
                    && let (equal, None) = self.compare(a, b)
                {
                    self.decide(equal, false);
                }
            }
        }
        Ok(())
    }
}

/// How many witnesses of images a term is built on, one for the other.
fn generation(terms: &Terms, term: Term) -> usize {
    match terms.op(term) {
        Op::Witness(atom, _) if terms.op(atom) == Op::Member => {
            1 + generation(terms, terms.args(atom)[0])
        }
        Op::Select if matches!(terms.op(terms.args(term)[1]), Op::Witness(..)) => {
            generation(terms, terms.args(term)[1])
        }
        _ => 0,
    }
}
