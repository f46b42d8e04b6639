//! Solver terms back to a formula of the language: locals become variables, and arrays heaps again.

mod heap;

use rustc_hash::{FxHashMap, FxHashSet};
use throng_theories::internal::{self as solver, Op as Solver, SortKind, Term, Terms};

use crate::system::{Bound, BoundId, Expr, Formula, Op, Sort};

struct Writer<'t> {
    terms: &'t mut Terms,
    variables: Vec<Bound>,
    names: FxHashSet<String>,
    /// The variables that stand for terms.
    named: FxHashMap<Term, Expr>,
    /// For each function or heap, its variables with the thread of each.
    families: FxHashMap<String, Vec<(Option<Term>, Expr)>>,
    threads: Vec<Expr>,
    definitions: Vec<Expr>,
}

/// An equisatisfiable formula, unless one operator takes fields of different heaps.
pub fn formula_of(terms: &mut Terms, assertions: &[Term]) -> Option<Formula> {
    let (variables, names, named, families, definitions) = Default::default();
    let mut writer = Writer {
        terms,
        variables,
        names,
        named,
        families,
        threads: vec![Expr::NoThread],
        definitions,
    };
    let mut parts = writer.all(assertions)?;
    parts.append(&mut writer.definitions);
    parts.extend(parts.is_empty().then_some(Expr::Bool(true)));
    Some(Formula {
        variables: writer.variables,
        body: Expr::Apply(Op::And, parts),
    })
}

fn apply<const N: usize>(op: Op, args: [Expr; N]) -> Expr {
    Expr::Apply(op, args.into())
}

fn not(formula: Expr) -> Expr {
    apply(Op::Not, [formula])
}

impl Writer<'_> {
    fn all(&mut self, terms: &[Term]) -> Option<Vec<Expr>> {
        terms.iter().map(|&term| self.expr(term)).collect()
    }

    fn sort(&self, sort: solver::Sort) -> Sort {
        match self.terms.kind(sort) {
            SortKind::Bool => Sort::Bool,
            SortKind::Int => Sort::Int,
            SortKind::Tid => Sort::Tid,
            SortKind::Addr => Sort::Addr,
            SortKind::Elem => Sort::Elem,
            SortKind::Path => Sort::Path,
            SortKind::Set(element) => self
                .sort(element)
                .set()
                .expect("the language has such sets"),
            SortKind::Array(..) => Sort::Mem,
            SortKind::Declared(_) => unreachable!("the language declares no sorts"),
        }
    }

    fn constant(&self, numeral: impl Into<solver::Numeral>) -> Expr {
        Expr::Int(self.terms.integer(numeral).to_big())
    }

    fn declare(&mut self, name: &str, sort: Sort) -> Expr {
        let stem = name.replace('.', "_");
        let numbered = (1..).map(|number| {
            if number == 1 {
                stem.clone()
            } else {
                format!("{stem}_{number}")
            }
        });
        let name = numbered
            .into_iter()
            .find(|name| self.names.insert(name.clone()))
            .expect("the numbers have no end");
        self.variables.push(Bound { name, sort });
        Expr::Bound(BoundId(self.variables.len() - 1))
    }

    fn expr(&mut self, term: Term) -> Option<Expr> {
        if let Some(variable) = self.named.get(&term) {
            return Some(variable.clone());
        }
        if let Some(choice) = self.lift_choice(term) {
            return self.expr(choice);
        }
        let (args, sort) = (self.terms.copy_args(term), self.sort(self.terms.sort(term)));
        let op = match self.terms.op(term) {
            Solver::True => return Some(Expr::Bool(true)),
            Solver::Not if self.terms.op(!term) == Solver::And && !self.compares_heaps(!term) => {
                let parts: Vec<_> = self.terms.args(!term).iter().map(|&part| !part).collect();
                return Some(Expr::Apply(Op::Or, self.all(&parts)?));
            }
            Solver::Not => return Some(not(self.expr(!term)?)),
            Solver::Numeral(numeral) => return Some(self.constant(numeral)),
            Solver::Mul(factor) => {
                return Some(apply(Op::Mul, [self.constant(factor), self.expr(args[0])?]));
            }
            Solver::Div(divisor) => {
                return Some(apply(
                    Op::Div,
                    [self.expr(args[0])?, self.constant(divisor)],
                ));
            }
            Solver::Nobody => return Some(Expr::NoThread),
            Solver::Null => return Some(Expr::Null),
            Solver::Lowest => return Some(Expr::Lowest),
            Solver::Highest => return Some(Expr::Highest),
            Solver::Epsilon => return Some(Expr::Epsilon),
            Solver::Empty | Solver::Singleton => return Some(Expr::Set(sort, self.all(&args)?)),
            Solver::Apply(_) | Solver::Thread(_) | Solver::Ite | Solver::Min | Solver::Max => {
                return self.name(term, sort);
            }
            Solver::And if self.compares_heaps(term) => return self.heaps_equal(&args),
            Solver::Eq if self.is_array(args[0]) => return self.heaps_equal(&[term]),
            Solver::Select => {
                let read = apply(Op::Read, [self.heap(&args[..1])?, self.expr(args[1])?]);
                let field = apply(Op::Field(self.field(args[0])), [read]);
                return Some(if sort == Sort::Bool {
                    apply(Op::Eq, [field, Expr::Mark(true)])
                } else {
                    field
                });
            }
            // Only `lockset` takes the image of the locks.
            Solver::Diff if self.terms.op(args[0]) == Solver::Image && sort == Sort::TidSet => {
                let [locks, addresses] = self.terms.unpack(args[0]);
                return Some(apply(
                    Op::LockSet,
                    [
                        self.heap(&[locks])?,
                        self.expr(self.terms.args(addresses)[0])?,
                    ],
                ));
            }
            Solver::And => Op::And,
            Solver::Eq => Op::Eq,
            Solver::Add => Op::Add,
            Solver::AtMost => Op::AtMost,
            Solver::Less => Op::Less,
            Solver::Union => Op::Union,
            Solver::Inter => Op::Inter,
            Solver::Diff => Op::Diff,
            Solver::Member => Op::Member,
            Solver::Subset => Op::Subset,
            Solver::Lower => Op::SetLower,
            Solver::Image => Op::SetToElem,
            Solver::Reachable => Op::AddrToSet,
            Solver::Ordered => Op::OrderList,
            Solver::SinglePath => Op::SinglePath,
            Solver::GetPath => Op::GetPath,
            Solver::Append => Op::Append,
            Solver::PathSet => Op::PathToSet,
            Solver::FirstLocked => Op::FirstLocked,
            Solver::LastLocked => Op::LastLocked,
            Solver::Store | Solver::Reach | Solver::Before | Solver::Witness(..) => return None,
            Solver::Distinct | Solver::Constant(..) | Solver::ConstArray(_) | Solver::Card => {
                return None;
            }
        };
        let (arrays, rest) =
            args.split_at(args.iter().take_while(|&&arg| self.is_array(arg)).count());
        let mut written = if arrays.is_empty() {
            Vec::new()
        } else {
            vec![self.heap(arrays)?]
        };
        written.extend(self.all(rest)?);
        Some(Expr::Apply(op, written))
    }

    /// A variable for a term that the language has no expression for.
    fn name(&mut self, term: Term, sort: Sort) -> Option<Expr> {
        let args = self.terms.copy_args(term);
        let variable = match self.terms.op(term) {
            Solver::Apply(symbol) => {
                let name = self.terms.signature(symbol).name.clone();
                self.member_of(format!("{symbol:?}"), &name, args.first().copied(), sort)?
            }
            Solver::Thread(number) => {
                let thread = self.declare(&format!("t{number}"), sort);
                self.definitions.extend(
                    self.threads
                        .iter()
                        .map(|other| not(apply(Op::Eq, [thread.clone(), other.clone()]))),
                );
                self.threads.push(thread.clone());
                thread
            }
            Solver::Ite => {
                let (variable, condition) = (self.declare("chosen", sort), self.expr(args[0])?);
                for (test, branch) in [(condition.clone(), args[1]), (not(condition), args[2])] {
                    let equal = apply(Op::Eq, [variable.clone(), self.expr(branch)?]);
                    self.definitions.push(apply(Op::Implies, [test, equal]));
                }
                variable
            }
            op @ (Solver::Min | Solver::Max) => {
                // The solver's extreme of an empty set is zero, where the language has none.
                let (variable, set) = (self.declare("extreme", sort), self.expr(args[0])?);
                let extreme = apply(
                    if op == Solver::Min {
                        Op::SetMin
                    } else {
                        Op::SetMax
                    },
                    [set.clone()],
                );
                let is_empty = apply(Op::Eq, [set, Expr::Set(Sort::IntSet, Vec::new())]);
                let is_zero = apply(Op::Eq, [variable.clone(), Expr::Int(0.into())]);
                self.definitions.push(apply(
                    Op::Or,
                    [
                        apply(Op::Eq, [variable.clone(), extreme]),
                        apply(Op::And, [is_empty, is_zero]),
                    ],
                ));
                variable
            }
            op => unreachable!("{op:?} needs no name"),
        };
        Some(self.named.entry(term).or_insert(variable).clone())
    }

    /// The variable for a global, or for the local of a thread. Equal threads have equal locals.
    fn member_of(
        &mut self,
        family: String,
        name: &str,
        thread: Option<Term>,
        sort: Sort,
    ) -> Option<Expr> {
        let owner = thread.map_or(Some(Expr::NoThread), |thread| self.expr(thread))?;
        let members = self.families.get(&family).cloned().unwrap_or_default();
        if let Some((_, variable)) = members.iter().find(|member| member.0 == thread) {
            return Some(variable.clone());
        }
        let variable = match &owner {
            Expr::Bound(id) => self.declare(&format!("{name}_{}", self.variables[id.0].name), sort),
            _ => self.declare(name, sort),
        };
        for (other, value) in members {
            let (thread, other) = thread.zip(other).expect("a global is alone in its family");
            let same = self.terms.eq(thread, other);
            if same != Term::FALSE {
                let definition = apply(
                    Op::Implies,
                    [self.expr(same)?, apply(Op::Eq, [variable.clone(), value])],
                );
                self.definitions.push(definition);
            }
        }
        self.families
            .entry(family)
            .or_default()
            .push((thread, variable.clone()));
        Some(variable)
    }
}
