//! The solver's tests, in one binary.

mod api;
mod commands;
mod deferred;
mod domains;
mod export;
mod extensions;
mod fuzz;
mod language;
mod limits;
mod preprocessing;
mod random;
mod random_formula;
mod random_model;
mod read_back;
mod refusals;
mod support;
mod theories;
