//! The solver's tests, in one binary.

mod random;
mod random_formula;
mod random_model;
mod theories;
