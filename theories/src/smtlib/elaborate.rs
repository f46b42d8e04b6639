//! Turning an S-expression into a well-sorted term, with a stack of its own.

use num_bigint::BigInt;

use super::context::{Binding, Context, Origin, rank};
use super::expand::Failure;
use super::names::{Name, Word};
use super::refusal::{Refusal, Result};
use super::sorts::unknown;
use super::syntax::{Expr, Items, Kind};
use crate::api::build::{MAX_NUMERAL_BITS, NUMERAL_TOO_LARGE, fits, misfit};
use crate::api::sorts::sort_text;
use crate::api::{Error, Operator};
use crate::integer::Integer;
use crate::term::{Sort, SortKind, Term, Terms};

const MAX_DEPTH: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Closed,
    /// The body of a function with parameters.
    Body,
}

/// An expression that waits for the values of its parts.
struct Frame<'a> {
    step: Step<'a>,
    rest: Items<'a>,
    /// Where its values start.
    base: usize,
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Apply(Expr<'a>),
    /// An `and`, `or` or `+` directly in another, to which it leaves its arguments.
    Splice(Expr<'a>),
    /// The bindings and the body of a `let`.
    Bind(Expr<'a>, Expr<'a>),
    Unbind(usize),
    Annotate,
    Ascribe(Expr<'a>),
}

struct Elaborator<'a, 'c> {
    context: &'c mut Context,
    terms: &'c mut Terms,
    place: Place,
    frames: Vec<Frame<'a>>,
    values: Vec<Term>,
}

impl Context {
    pub fn term(&mut self, terms: &mut Terms, expr: Expr, place: Place) -> Result<Term> {
        let locals = self.local_count();
        let elaborator = Elaborator {
            context: self,
            terms,
            place,
            frames: Vec::with_capacity(16),
            values: Vec::with_capacity(32),
        };
        let term = elaborator.run(expr);
        self.unbind_locals(locals);
        term
    }

    pub fn term_of_sort(
        &mut self,
        terms: &mut Terms,
        expr: Expr,
        place: Place,
        sort: Sort,
    ) -> Result<Term> {
        let term = self.term(terms, expr, place)?;
        has_sort(terms, expr, term, sort)
    }
}

impl<'a> Elaborator<'a, '_> {
    fn run(mut self, root: Expr<'a>) -> Result<Term> {
        self.enter(root)?;
        while let Some(frame) = self.frames.last_mut() {
            if self.context.clock.runs_out(1) {
                return Err(Refusal::Timeout);
            }
            let part = match frame.step {
                Step::Apply(_) | Step::Splice(_) => frame.rest.next(),
                Step::Bind(..) => frame.rest.next().map(bound_term).transpose()?,
                Step::Annotate | Step::Ascribe(_) | Step::Unbind(_) => None,
            };
            if let Some(part) = part {
                self.enter(part)?;
            } else if let Some(frame) = self.frames.pop() {
                self.leave(frame)?;
            }
        }
        self.values.pop().ok_or_else(|| root.expected("a term"))
    }

    fn push(&mut self, step: Step<'a>, rest: Items<'a>) {
        let base = self.values.len();
        self.frames.push(Frame { step, rest, base });
    }

    /// Pushes the value of an expression, or frames that will.
    fn enter(&mut self, mut expr: Expr<'a>) -> Result<()> {
        loop {
            if self.frames.len() > MAX_DEPTH {
                return Err(expr.error(Error::TooLarge("a term is nested more than 2^22 deep")));
            }
            let mut rest = expr.items();
            let Some(head) = rest.next() else {
                let value = self.atom(expr)?;
                self.values.push(value);
                return Ok(());
            };
            match head.word() {
                Word::Let => {
                    let [bindings, body] = rest
                        .exactly()
                        .ok_or_else(|| expr.expected("`(let ((name term) ...) term)`"))?;
                    self.push(Step::Bind(bindings, body), bindings.list()?);
                }
                Word::Annotation => {
                    expr = rest
                        .next()
                        .ok_or_else(|| expr.expected("a term after `!`"))?;
                    self.push(Step::Annotate, rest);
                    continue;
                }
                Word::As => {
                    let (inner, sort) = qualified(expr)?;
                    if let Kind::List(_) = inner.kind() {
                        self.push(Step::Ascribe(sort), rest);
                        expr = inner;
                        continue;
                    }
                    let value = self.apply(expr, self.values.len())?;
                    self.values.push(value);
                }
                Word::Indexed => return Err(expr.complaint("indexed constants are not supported")),
                // SMT-LIB 2.6 does not reserve `lambda`.
                Word::Binder if head.bytes() != b"lambda" || !self.is_declared(head) => {
                    return Err(head.complaint("quantifiers and other binders are not supported"));
                }
                Word::Operator(Operator::And | Operator::Or | Operator::Add)
                    if self.splices(head) =>
                {
                    self.push(Step::Splice(head), rest);
                }
                _ => self.push(Step::Apply(head), rest),
            }
            return Ok(());
        }
    }

    fn is_declared(&self, head: Expr) -> bool {
        matches!(head.kind(), Kind::Symbol(name) if !self.context.globals(name).is_empty())
    }

    fn splices(&self, head: Expr) -> bool {
        let Some(Step::Apply(outer) | Step::Splice(outer)) =
            self.frames.last().map(|frame| frame.step)
        else {
            return false;
        };
        outer.kind() == head.kind() && !self.is_declared(head)
    }

    fn leave(&mut self, Frame { step, rest, base }: Frame<'a>) -> Result<()> {
        match step {
            Step::Splice(_) => {}
            Step::Apply(head) => {
                let value = self.apply(head, base)?;
                self.values.truncate(base);
                self.values.push(value);
            }
            Step::Bind(bindings, body) => {
                let keep = self.context.local_count();
                let variables = bindings.items().map(|pair| {
                    let name = pair.items().next();
                    name.expect("each binding has been read as a pair")
                });
                self.context.bind_locals(variables, &self.values[base..])?;
                self.values.truncate(base);
                if !matches!(
                    self.frames.last().map(|frame| frame.step),
                    Some(Step::Unbind(_))
                ) {
                    self.push(Step::Unbind(keep), rest);
                }
                self.enter(body)?;
            }
            Step::Unbind(keep) => self.context.unbind_locals(keep),
            Step::Annotate => {
                for name in given_names(rest) {
                    let (name, term) = (name?, self.values[base]);
                    if self.place == Place::Body {
                        return Err(name.complaint("a term under parameters cannot be named"));
                    }
                    let (binding, origin) = (Binding::Term(term), Origin::Named(term));
                    self.context.bind(self.terms, name, binding, origin)?;
                }
            }
            Step::Ascribe(at) => {
                let sort = self.context.sorts.read(self.terms, at)?;
                has_sort(self.terms, at, self.values[base], sort)?;
            }
        }
        Ok(())
    }

    fn atom(&mut self, expr: Expr) -> Result<Term> {
        match expr.kind() {
            Kind::Symbol(name) => match (self.context.local(name), self.context.globals(name)) {
                (Some(term), _) | (None, &[Binding::Term(term)]) => Ok(term),
                _ => self.resolve(expr, name, None, self.values.len()),
            },
            Kind::Numeral => self.numeral(expr),
            Kind::OtherNumber if expr.bytes().starts_with(b"#") => {
                Err(expr.complaint("bit-vectors are not supported"))
            }
            Kind::OtherNumber if expr.bytes().contains(&b'.') => {
                Err(expr.complaint("reals are not supported"))
            }
            Kind::String => Err(expr.complaint("strings are not supported")),
            _ => Err(expr.expected("a term")),
        }
    }

    fn numeral(&mut self, expr: Expr) -> Result<Term> {
        // Checked first, because reading digits takes quadratic time.
        if expr.bytes().len() as u64 > MAX_NUMERAL_BITS / 3 {
            return Err(expr.error(NUMERAL_TOO_LARGE));
        }
        let small = str::from_utf8(expr.bytes())
            .ok()
            .and_then(|text| text.parse::<i64>().ok());
        let value = small
            .map(Integer::from)
            .or_else(|| BigInt::parse_bytes(expr.bytes(), 10).map(Integer::from))
            .ok_or_else(|| expr.expected("a numeral"))?;
        let term = self.context.builder.int(self.terms, value);
        term.map_err(|error| expr.error(error))
    }

    /// Applies an identifier, which may be qualified or indexed, to the values from `base` on.
    fn apply(&mut self, head: Expr, base: usize) -> Result<Term> {
        if let Kind::Symbol(name) = head.kind() {
            return self.resolve(head, name, None, base);
        }
        match head.items().next().map(Expr::word) {
            Some(Word::As) => {
                let (head, sort) = qualified(head)?;
                let sort = self.context.sorts.read(self.terms, sort)?;
                let term = self.resolve(head, head.symbol()?, Some(sort), base)?;
                has_sort(self.terms, head, term, sort)
            }
            Some(Word::Indexed) => self.indexed(head, base),
            _ => Err(head.expected("a function")),
        }
    }

    fn indexed(&mut self, head: Expr, base: usize) -> Result<Term> {
        let Some([_, _, index]) = head
            .items()
            .exactly()
            .filter(|[_, name, _]| name.bytes() == b"divisible")
        else {
            return Err(head.complaint("this indexed function is not supported"));
        };
        let zero = self.terms.int(0);
        let divisor = (index.kind() == Kind::Numeral).then(|| self.numeral(index));
        let divisor = divisor.transpose()?.filter(|&divisor| divisor != zero);
        let divisor = divisor.ok_or_else(|| index.expected("a numeral above zero"))?;
        match self.values[base..] {
            [number] if self.terms.sort(number) == Sort::INT => {
                let builder = &mut self.context.builder;
                let remainder = builder.apply(self.terms, Operator::Modulo, &[number, divisor]);
                let remainder = remainder.map_err(|error| head.complaint(error))?;
                Ok(self.terms.eq(remainder, zero))
            }
            _ => Err(head.complaint("expected one Int")),
        }
    }

    /// `set.choose`, or `set.is_singleton`: the set holds nothing but what is chosen from it.
    fn choose(&mut self, at: Expr, base: usize) -> Result<Term> {
        let (context, terms) = (&mut *self.context, &mut *self.terms);
        let misfit = || at.complaint("expected one set");
        let [set] = self.values[base..] else {
            return Err(misfit());
        };
        let function = context.choices.function(terms, set).ok_or_else(misfit)?;
        if self.place == Place::Closed {
            context.choices.note(terms, function, &[set]);
        }
        let chosen = terms.apply(function, &[set]);
        if at.word() == Word::Choose {
            return Ok(chosen);
        }
        let singleton = terms.set(terms.sort(set), &[chosen]);
        Ok(terms.eq(set, singleton))
    }

    /// The script's own meanings of a name come first, since a logic need not have the built-in one.
    fn resolve(&mut self, at: Expr, name: Name, result: Option<Sort>, base: usize) -> Result<Term> {
        let (context, terms, args) = (&mut *self.context, &mut *self.terms, &self.values[base..]);
        if let Some(term) = context.local(name).filter(|_| args.is_empty()) {
            return Ok(term);
        }
        let globals = context.globals(name);
        let mut fitting = globals.iter().copied().filter(|&binding| {
            let takes = match binding {
                Binding::Function(function) => fits(terms, function, args),
                _ => args.is_empty(),
            };
            takes
                && rank(terms, binding).is_some_and(|rank| result.is_none_or(|sort| sort == rank.1))
        });
        match (fitting.next(), fitting.next()) {
            (Some(_), Some(_)) => Err(at.complaint("it is ambiguous: write `(as name sort)`")),
            (Some(Binding::Term(term)), _) => Ok(term),
            (Some(Binding::Function(function)), _) if self.place == Place::Body => {
                Ok(terms.apply(function, args))
            }
            (Some(Binding::Function(function)), _) => {
                context
                    .call(terms, function, args)
                    .map_err(|failure| match failure {
                        Failure::Refused(error) => at.complaint(error),
                        Failure::Timeout => Refusal::Timeout,
                    })
            }
            _ if globals.contains(&Binding::Refused) => {
                Err(at.complaint("its declaration was refused"))
            }
            _ => match (at.word(), globals) {
                (Word::Operator(operator), _) => match context.builder.apply(terms, operator, args)
                {
                    Err(Error::TooLarge(_)) if context.clock.is_late() => Err(Refusal::Timeout),
                    Err(Error::Nonlinear) if self.place == Place::Body => {
                        let deferred = context.definitions.defer(terms, operator, args);
                        deferred.ok_or_else(|| at.complaint(Error::Nonlinear))
                    }
                    term => term.map_err(|error| at.complaint(error)),
                },
                (Word::Choose | Word::IsSingleton, _) => self.choose(at, base),
                (Word::Truth(value), _) if args.is_empty() => Ok(Term::constant(value)),
                (Word::EmptySet, _) => result
                    .filter(|&sort| args.is_empty() && matches!(terms.kind(sort), SortKind::Set(_)))
                    .map(|sort| terms.empty(sort))
                    .ok_or_else(|| at.complaint("write `(as set.empty (Set sort))`")),
                (_, &[Binding::Function(function)]) if !fits(terms, function, args) => {
                    Err(at.complaint(misfit(terms, function, args)))
                }
                (_, [_, ..]) => Err(at.complaint("it is not declared with these sorts")),
                _ if args.is_empty() && is_negative_numeral(at.bytes()) => self.numeral(at),
                _ if context.local(name).is_some() => Err(at.complaint("it takes no arguments")),
                _ => Err(unknown(at, "symbol")),
            },
        }
    }
}

/// Not standard, but other solvers read `-1` as a number, and so scripts use it.
fn is_negative_numeral(text: &[u8]) -> bool {
    matches!(text, [b'-', digits @ ..] if digits.iter().all(u8::is_ascii_digit))
}

fn bound_term(binding: Expr) -> Result<Expr> {
    let pair = binding.items().exactly().map(|[_, term]| term);
    pair.ok_or_else(|| binding.expected("`(name term)`"))
}

fn qualified(expr: Expr) -> Result<(Expr, Expr)> {
    let parts = expr.items().exactly().map(|[_, name, sort]| (name, sort));
    parts.ok_or_else(|| expr.expected("`(as name sort)`"))
}

fn has_sort(terms: &Terms, at: Expr, term: Term, sort: Sort) -> Result<Term> {
    if terms.sort(term) == sort {
        return Ok(term);
    }
    let (expected, found) = (sort_text(terms, sort), sort_text(terms, terms.sort(term)));
    Err(at.complaint(Error::Sort { expected, found }))
}

/// The values of `:named` in a list of attributes.
pub(super) fn given_names(attributes: Items<'_>) -> impl Iterator<Item = Result<Expr<'_>>> {
    let mut attributes = attributes.peekable();
    std::iter::from_fn(move || {
        loop {
            let keyword = attributes.next()?;
            if keyword.kind() != Kind::Keyword {
                return Some(Err(keyword.expected("a keyword")));
            }
            let value = attributes.next_if(|value| value.kind() != Kind::Keyword);
            if keyword.bytes() == b":named" {
                return Some(value.ok_or_else(|| keyword.complaint("a name must follow")));
            }
        }
    })
}
