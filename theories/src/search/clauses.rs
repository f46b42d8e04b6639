//! Formulas and lemmas as clauses (Tseitin), with the lemmas that are worth adding up front.

use smallvec::SmallVec;

use super::Engine;
use super::sat::{Lit, Sat};
use crate::axioms::{cases, statement};
use crate::certificate::{ReachAxiom, Rule};
use crate::deadline::Deadline;
use crate::term::{Args, Op, Sort, Term, TermTable, deep};

pub struct Clauses {
    pub sat: Sat,
    /// For atoms and gates. A defined atom shares the literal of its definition.
    literals: TermTable<Option<Lit>>,
    /// The formulas that the clauses entail.
    added: TermTable<bool>,
    /// The subterms of atoms that have been searched for conditional terms.
    searched: TermTable<bool>,
    eager: Vec<Rule>,
    pub lemma_count: usize,
    /// Whether the atoms that are being met come from the input.
    in_input: bool,
}

impl Clauses {
    pub fn new(deadline: Deadline) -> Clauses {
        let mut sat = Sat::new(deadline);
        let truth = sat.fresh();
        sat.add(&[truth]);
        let mut literals = TermTable::default();
        *literals.at(Term::TRUE) = Some(truth);
        let (added, searched) = Default::default();
        Clauses {
            sat,
            literals,
            added,
            searched,
            eager: Vec::new(),
            lemma_count: 0,
            in_input: true,
        }
    }

    /// What varisat's assignment says of a formula, if it knows it.
    #[inline]
    pub fn value(&self, formula: Term) -> Option<bool> {
        self.sat
            .value(self.literals.get(formula.atom())? ^ formula.is_negated())
    }

    pub fn has(&self, formula: Term) -> bool {
        self.added.get(formula)
    }
}

impl Engine {
    /// Whether an atom is a connective.
    #[inline]
    pub(super) fn is_gate(&self, atom: Term) -> bool {
        match self.terms.op(atom) {
            Op::And | Op::Ite => true,
            Op::Eq => self.terms.sort(self.terms.args(atom)[0]) == Sort::BOOL,
            _ => false,
        }
    }

    #[inline]
    pub(super) fn definition(&mut self, atom: Term) -> Option<Term> {
        self.definitions.of(&mut self.terms, atom)
    }

    pub(super) fn learn(&mut self, rule: Rule) {
        let mut keep_whole = |a, b| self.definitions.plain_eq(&mut self.terms, a, b);
        match &rule {
            Rule::Chain(chain) => drop(keep_whole(chain[0], chain[chain.len() - 1])),
            &Rule::Congruence(a, b) => drop(keep_whole(a, b)),
            &Rule::Cases(term) => {
                for branch in cases(&mut self.terms, term)
                    .iter()
                    .flat_map(|cases| &cases[1..])
                {
                    self.definitions.plain_eq(&mut self.terms, term, *branch);
                }
            }
            _ => {}
        }
        let lemma = statement(&mut self.terms, &rule);
        self.learn_from(lemma, [rule]);
    }

    /// Adds a lemma that follows from these rules by propositional reasoning.
    pub(super) fn learn_from(&mut self, lemma: Term, rules: impl IntoIterator<Item = Rule>) {
        if self.clauses.has(lemma) {
            return;
        }
        self.clauses.lemma_count += 1;
        for rule in rules {
            self.statistics.count(&rule);
            if let Some(recorded) = &mut self.definitions.rules {
                recorded.push(rule);
            }
        }
        self.clauses.in_input = false;
        self.add_formula(lemma);
        self.clauses.in_input = true;
    }

    /// Lets varisat decide a formula from now on, which counts as learning `formula ∨ ¬formula`.
    pub(super) fn introduce(&mut self, formula: Term) {
        self.clauses.lemma_count +=
            usize::from(self.clauses.literals.get(formula.atom()).is_none());
        self.literal(formula);
    }

    pub(super) fn add_eager_lemmas(&mut self) {
        while let Some(rule) = self
            .clauses
            .eager
            .pop()
            .filter(|_| !self.deadline.has_passed())
        {
            self.learn(rule);
        }
    }

    /// The outermost connectives of a formula that holds need no variables.
    pub(super) fn add_formula(&mut self, formula: Term) {
        if std::mem::replace(self.clauses.added.at(formula), true) {
            return;
        }
        let (atom, positive) = (formula.atom(), !formula.is_negated());
        if !self.is_gate(atom) {
            // A new atom whose value is settled needs no variable.
            if self.clauses.literals.get(atom).is_none() && self.definition(atom).is_none() {
                self.note_atom(atom);
                *self.clauses.literals.at(atom) = Some(self.literal(Term::constant(positive)));
            }
            return self.add_clause(&[formula]);
        }
        let args = self.terms.copy_args(atom);
        match self.terms.op(atom) {
            Op::And if positive => args
                .into_iter()
                .for_each(|part| deep(|| self.add_formula(part))),
            Op::And => self.add_clause(&args.into_iter().map(|part| !part).collect::<Args>()),
            _ => {
                let [condition, then, otherwise] = self.as_choice(formula);
                self.add_clause(&[!condition, then]);
                self.add_clause(&[condition, otherwise]);
            }
        }
    }

    /// An `ite` or an equivalence, or the negation of one, as an `ite`.
    pub(super) fn as_choice(&self, formula: Term) -> [Term; 3] {
        let (atom, positive) = (formula.atom(), !formula.is_negated());
        let [condition, then, otherwise] = match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Ite, &[condition, then, otherwise]) => [condition, then, otherwise],
            (Op::Eq, &[a, b]) => [a, b, !b],
            (op, _) => unreachable!("{op:?} is no choice"),
        };
        [condition, then.signed(positive), otherwise.signed(positive)]
    }

    fn add_clause(&mut self, formulas: &[Term]) {
        let clause: SmallVec<[Lit; 8]> = formulas
            .iter()
            .map(|&formula| self.literal(formula))
            .collect();
        self.clauses.sat.add(&clause);
    }

    pub(super) fn literal(&mut self, formula: Term) -> Lit {
        let atom = formula.atom();
        let literal = self.clauses.literals.get(atom).unwrap_or_else(|| {
            let literal = deep(|| self.encode(atom));
            *self.clauses.literals.at(atom).insert(literal)
        });
        literal ^ formula.is_negated()
    }

    fn encode(&mut self, atom: Term) -> Lit {
        // No answer is given after the deadline, so the clauses may be cut short.
        if self.deadline.has_passed() {
            return self.clauses.sat.fresh();
        }
        if let Some(meaning) = self.definition(atom) {
            return self.literal(meaning);
        }
        if !self.is_gate(atom) {
            self.note_atom(atom);
            return self.clauses.sat.fresh();
        }
        if self.terms.op(atom) == Op::And {
            let parts = self.terms.copy_args(atom);
            let mut long: SmallVec<[Lit; 8]> =
                parts.into_iter().map(|part| !self.literal(part)).collect();
            let sat = &self.clauses.sat;
            if let Some(&broken) = long.iter().find(|&&part| sat.fixed(part) == Some(true)) {
                return !broken;
            }
            long.retain(|part| sat.fixed(*part).is_none());
            match long[..] {
                [] => return self.literal(Term::TRUE),
                [only] => return !only,
                _ => {}
            }
            let gate = self.clauses.sat.fresh();
            long.iter()
                .for_each(|&part| self.clauses.sat.add(&[!gate, !part]));
            long.push(gate);
            self.clauses.sat.add(&long);
            return gate;
        }
        let [c, a, b] = self.as_choice(atom).map(|part| self.literal(part));
        if let Some(taken) = self.clauses.sat.fixed(c) {
            return if taken { a } else { b };
        }
        let gate = self.clauses.sat.fresh();
        for clause in [[!gate, !c, a], [!gate, c, b], [gate, !c, !a], [gate, c, !b]] {
            self.clauses.sat.add(&clause);
        }
        gate
    }

    /// Queues the cheap and certain lemmas about a new atom.
    fn note_atom(&mut self, atom: Term) {
        let args = self.terms.copy_args(atom);
        let eager = &mut self.clauses.eager;
        match self.terms.op(atom) {
            Op::AtMost => self.arithmetic.neighbours(&self.terms, atom, eager),
            Op::Eq if self.terms.sort(args[0]) == Sort::INT && self.clauses.in_input => {
                eager.push(Rule::Antisymmetry(args[0], args[1]));
            }
            Op::Reach if args[2] != args[3] => {
                eager.push(Rule::Reach(
                    ReachAxiom::Weaken,
                    args[0],
                    Args::from_slice(&args[1..]),
                ));
            }
            _ => {}
        }
        let mut open = args;
        while let Some(term) = open.pop() {
            if self.terms.sort(term) == Sort::BOOL
                || std::mem::replace(self.clauses.searched.at(term), true)
            {
                continue;
            }
            match cases(&mut self.terms, term) {
                Some(_) => self.clauses.eager.push(Rule::Cases(term)),
                None => open.extend_from_slice(self.terms.args(term)),
            }
        }
    }
}
