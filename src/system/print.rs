//! Expressions back to source text that means the same and draws no warning.

use num_traits::Signed;

use super::vocabulary::{self, builtin};
use super::{Bound, Expr, Formula, Label, Locations, Op, Procedure, Program, VarId, Variable};

impl Program {
    /// An expression whose bound variables are `bound`, on one line.
    pub fn print(&self, expr: &Expr, bound: &[Bound]) -> String {
        let Program {
            variables,
            procedures,
            labels,
            ..
        } = self;
        Printer {
            variables,
            procedures,
            labels,
            bound,
        }
        .print(expr, Level::Connective)
    }
}

impl Formula {
    /// The text of a `.form` file, with one conjunct on each line.
    pub fn print(&self) -> String {
        let printer = Printer {
            variables: &[],
            procedures: &[],
            labels: &[],
            bound: &self.variables,
        };
        let body = match &self.body {
            Expr::Apply(Op::And, parts) if parts.len() > 1 => {
                printer.join(parts, Level::Negation, " /\\\n  ")
            }
            body => printer.print(body, Level::Connective),
        };
        let declare = |Bound { name, sort }: &Bound| format!("  {sort} {name}\n");
        let variables: String = self.variables.iter().map(declare).collect();
        format!("vars:\n{variables}formula:\n  {body}\n")
    }
}

/// The runs of consecutive locations, as `3..7` or `9`.
pub(super) fn ranges(locations: &Locations) -> Vec<String> {
    let mut ones = locations.ones().filter(|&location| location > 0).peekable();
    let mut runs = Vec::new();
    while let Some(first) = ones.next() {
        let mut last = first;
        while let Some(next) = ones.next_if_eq(&(last + 1)) {
            last = next;
        }
        runs.push(if first == last {
            first.to_string()
        } else {
            format!("{first}..{last}")
        });
    }
    runs
}

/// How tightly printed text binds. Connectives share a level, so that they never meet bare.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Connective,
    Negation,
    Comparison,
    Sum,
    Product,
    Negative,
    Atom,
}

struct Printer<'a> {
    variables: &'a [Variable],
    procedures: &'a [Procedure],
    labels: &'a [Label],
    bound: &'a [Bound],
}

impl Printer<'_> {
    /// Adds parentheses if the text binds more loosely than `context`.
    fn print(&self, expr: &Expr, context: Level) -> String {
        let (text, level) = self.bare(expr);
        if level < context {
            format!("({text})")
        } else {
            text
        }
    }

    fn join(&self, exprs: &[Expr], context: Level, separator: &str) -> String {
        exprs
            .iter()
            .map(|expr| self.print(expr, context))
            .collect::<Vec<_>>()
            .join(separator)
    }

    fn list(&self, exprs: &[Expr]) -> String {
        self.join(exprs, Level::Connective, ", ")
    }

    fn is_bound(&self, name: &str) -> bool {
        self.bound.iter().any(|variable| variable.name == name)
    }

    fn bare(&self, expr: &Expr) -> (String, Level) {
        let text = match expr {
            Expr::Apply(op, arguments) => return self.application(expr, *op, arguments),
            Expr::Int(value) if value.is_negative() => return (value.to_string(), Level::Negative),
            Expr::Int(value) => value.to_string(),
            Expr::NoThread => "#".to_owned(),
            Expr::Me => "me".to_owned(),
            Expr::Bound(variable) => self.bound[variable.0].name.clone(),
            Expr::Global(variable) => {
                let name = &self.variables[variable.0].name;
                if self.is_bound(name) {
                    format!("::{name}")
                } else {
                    name.clone()
                }
            }
            Expr::Local(variable, thread) => self.local(*variable, thread),
            Expr::At(locations, thread) => {
                format!(
                    "@{}({})",
                    self.positions(locations),
                    self.print(thread, Level::Connective)
                )
            }
            Expr::Set(_, members) if !members.is_empty() => format!("{{{}}}", self.list(members)),
            _ => self.constant(expr),
        };
        (text, Level::Atom)
    }

    fn constant(&self, expr: &Expr) -> String {
        let word = vocabulary::word_for(expr).unwrap_or("{}");
        let hidden =
            self.is_bound(word) || self.variables.iter().any(|variable| variable.name == word);
        if hidden {
            format!("{word}()")
        } else {
            word.to_owned()
        }
    }

    fn local(&self, variable: VarId, thread: &Expr) -> String {
        let Variable { name, owner, .. } = &self.variables[variable.0];
        if *thread == Expr::Me {
            return name.clone();
        }
        let thread = self.print(thread, Level::Connective);
        let rival = |other: &Variable| {
            other.name == *name && other.owner.is_some() && other.owner != *owner
        };
        match owner {
            Some(owner)
                if self.variables.iter().any(rival)
                    || builtin(name).is_some()
                    || self.is_bound(name) =>
            {
                format!("{}::{name}({thread})", self.procedures[owner.0].name)
            }
            _ => format!("{name}({thread})"),
        }
    }

    fn positions(&self, locations: &Locations) -> String {
        if let Some(label) = self
            .labels
            .iter()
            .find(|label| label.locations.ones().eq(locations.ones()))
        {
            return label.name.clone();
        }
        match ranges(locations).as_slice() {
            [one] => one.clone(),
            several => format!("{{{}}}", several.join(", ")),
        }
    }

    fn is_heap(&self, memory: &Expr) -> bool {
        match memory {
            Expr::Bound(variable) => {
                self.variables.is_empty() && self.bound[variable.0].name == "heap"
            }
            other => *other == Expr::Global(VarId::HEAP),
        }
    }

    fn application(&self, whole: &Expr, op: Op, arguments: &[Expr]) -> (String, Level) {
        let connective = |symbol| {
            (
                self.join(arguments, Level::Negation, symbol),
                Level::Connective,
            )
        };
        let comparison = |sides, symbol| (self.join(sides, Level::Sum, symbol), Level::Comparison);
        let atom = |text| (text, Level::Atom);
        match (op, arguments) {
            (Op::And | Op::Or, []) => self.bare(&Expr::Bool(op == Op::And)),
            (Op::Add, []) => atom("0".to_owned()),
            (Op::And | Op::Or | Op::Add, [only]) => self.bare(only),
            (Op::And, _) => connective(" /\\ "),
            (Op::Or, _) => connective(" \\/ "),
            (Op::Implies, _) => connective(" -> "),
            (Op::Not, [Expr::Apply(Op::Eq, sides)]) => comparison(sides, " != "),
            (Op::Not, [operand]) => (
                format!("~{}", self.print(operand, Level::Atom)),
                Level::Negation,
            ),
            (Op::Eq, _) => comparison(arguments, " = "),
            (Op::Less, _) => comparison(arguments, " < "),
            (Op::AtMost, _) => comparison(arguments, " <= "),
            (Op::Member, _) => comparison(arguments, " in "),
            (Op::Add, [first, rest @ ..]) => (self.sum(first, rest), Level::Sum),
            (Op::Neg, [operand]) => (
                format!("-{}", self.print(operand, Level::Atom)),
                Level::Negative,
            ),
            (Op::Mul, _) => (self.join(arguments, Level::Negative, " * "), Level::Product),
            (Op::Div, _) => (self.join(arguments, Level::Negative, " / "), Level::Product),
            (Op::Mod, _) => (self.join(arguments, Level::Negative, " % "), Level::Product),
            (Op::Field(field), [Expr::Apply(Op::Read, read)]) if self.is_heap(&read[0]) => {
                atom(format!("{}->{field}", self.print(&read[1], Level::Atom)))
            }
            (Op::Field(field), [cell]) => {
                atom(format!("{}.{field}", self.print(cell, Level::Atom)))
            }
            (Op::MakeCell, [fields @ .., Expr::Mark(false)]) => {
                atom(format!("mkcell({})", self.list(fields)))
            }
            _ => atom(format!(
                "{}({})",
                vocabulary::word_for(whole).unwrap_or_default(),
                self.list(arguments)
            )),
        }
    }

    fn sum(&self, first: &Expr, rest: &[Expr]) -> String {
        let mut text = self.print(first, Level::Product);
        for term in rest {
            let (sign, term) = match term {
                Expr::Apply(Op::Neg, operand) => (" - ", self.print(&operand[0], Level::Product)),
                Expr::Int(value) if value.is_negative() => (" - ", value.abs().to_string()),
                _ => (" + ", self.print(term, Level::Product)),
            };
            text.push_str(sign);
            text.push_str(&term);
        }
        text
    }
}
