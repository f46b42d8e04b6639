//! An SMT solver for equality, integers, arrays, finite sets and linked heaps.
//!
//! A [`Solver`] builds terms and decides them. [`smtlib::run`] does the same for a script.
//!
//! ```
//! use throng_theories::{Operator, Outcome, Solver, Sort, Value};
//!
//! let mut solver = Solver::new();
//! let x = solver.variable("x", Sort::INT)?;
//! let (two, four) = (solver.int(2), solver.int(4));
//! let inside = solver.apply(Operator::Less, &[two, x, four])?;
//! solver.assert(inside)?;
//! let Outcome::Sat(model) = solver.check(&[], None)? else { panic!("3 fits") };
//! assert_eq!(solver.value(&model, x)?, Value::Int(3.into()));
//!
//! let remainder = solver.apply(Operator::Modulo, &[x, two])?;
//! let zero = solver.int(0);
//! let even = solver.apply(Operator::Equal, &[remainder, zero])?;
//! let Outcome::Unsat(core) = solver.check(&[even], None)? else { panic!("3 is odd") };
//! assert_eq!(core, [even]);
//! # Ok::<(), throng_theories::Error>(())
//! ```

mod api;
mod arithmetic;
mod assignment;
mod axioms;
mod cardinality;
mod certificate;
mod clauses;
mod combination;
mod containers;
mod deadline;
mod egraph;
mod enumeration;
mod equality;
mod incremental;
#[doc(hidden)]
mod integer;
mod linear;
#[doc(hidden)]
mod model;
mod order;
mod preprocess;
mod reach;
mod round;
mod sat;
mod search;
pub mod smtlib;
mod statistics;
#[doc(hidden)]
mod term;
#[cfg(test)]
mod testing;
mod theory;

/// What the `throng` crate builds on. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::integer::Integer;
    pub use crate::model::{Evaluator, Model, Value};
    pub use crate::search::{Engine, InternalError, Options, Outcome, Pace, Statistics, Undecided};
    pub use crate::smtlib::export::script;
    pub use crate::term::{
        Cell, Divisor, Heap, Numeral, Op, Size, Sort, SortKind, Symbol, Term, TermTable, Terms,
        deep,
    };
}

pub use api::{Error, Function, Model, Operator, Outcome, Reason, Solver, Sort, Term, Value};
#[doc(no_inline)]
pub use num_bigint::BigInt;
