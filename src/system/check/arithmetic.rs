//! Keeps arithmetic linear, folding what is constant.

use num_bigint::BigInt;
use num_traits::{Euclid, Zero};

use super::Checked;
use super::scope::Scope;
use super::sorts::Typed;
use crate::syntax::limits::DIGITS;
use crate::syntax::{Span, ast};
use crate::system::{Expr, Op, Sort};

fn integer(expr: Expr) -> Typed {
    Typed::new(expr, Sort::Int)
}

fn constant(expr: &Expr) -> Option<&BigInt> {
    match expr {
        Expr::Int(value) => Some(value),
        _ => None,
    }
}

impl<'a> Scope<'_, 'a> {
    pub fn number(&self, digits: &str, span: Span) -> Checked<Typed> {
        let value = digits
            .parse()
            .map_err(|_| self.names.error(span, "this is not a number"))?;
        Ok(integer(Expr::Int(value)))
    }

    pub fn negative(&mut self, operand: &ast::Expr<'a>) -> Checked<Typed> {
        Ok(integer(match self.expect(operand, Sort::Int)? {
            Expr::Int(value) => Expr::Int(-value),
            other => Expr::Apply(Op::Neg, vec![other]),
        }))
    }

    pub fn sum(&mut self, terms: &[ast::Expr<'a>]) -> Checked<Typed> {
        let terms = self.expect_all(terms, Sort::Int)?;
        let total: Option<BigInt> = terms.iter().map(constant).sum();
        Ok(integer(
            total.map_or(Expr::Apply(Op::Add, terms), Expr::Int),
        ))
    }

    pub fn product(&mut self, left: &ast::Expr<'a>, right: &ast::Expr<'a>) -> Checked<Typed> {
        let span = left.span.to(right.span);
        match (
            self.expect(left, Sort::Int)?,
            self.expect(right, Sort::Int)?,
        ) {
            (Expr::Int(a), Expr::Int(b)) => {
                let value = a * b;
                // A decimal digit takes just under 10/3 bits.
                if value.bits() > DIGITS as u64 * 10 / 3 {
                    let message =
                        format!("this constant is too large: the limit is {DIGITS} digits");
                    return Err(self.names.error(span, message));
                }
                Ok(integer(Expr::Int(value)))
            }
            (factor @ Expr::Int(_), term) | (term, factor @ Expr::Int(_)) => {
                Ok(integer(Expr::Apply(Op::Mul, vec![factor, term])))
            }
            _ => Err(self
                .names
                .error(span, "non-linear term: `*` needs a constant factor")
                .help("only linear arithmetic is decidable; write a product such as `3 * x`")),
        }
    }

    pub fn quotient(
        &mut self,
        op: Op,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
    ) -> Checked<Typed> {
        let dividend = self.expect(left, Sort::Int)?;
        let Expr::Int(divisor) = self.expect(right, Sort::Int)? else {
            return Err(self
                .names
                .error(
                    right.span,
                    "non-linear term: `/` and `%` need a constant divisor",
                )
                .help("only linear arithmetic is decidable; write a quotient such as `x / 3`"));
        };
        if divisor.is_zero() {
            return Err(self.names.error(right.span, "division by zero"));
        }
        Ok(integer(match dividend {
            Expr::Int(value) if op == Op::Div => Expr::Int(value.div_euclid(&divisor)),
            Expr::Int(value) => Expr::Int(value.rem_euclid(&divisor)),
            other => Expr::Apply(op, vec![other, Expr::Int(divisor)]),
        }))
    }
}
