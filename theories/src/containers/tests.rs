//! Constant arrays over index sorts of each size.

use crate::search::{Engine, Options, Outcome};
use crate::term::{Op, Sort, Terms};
use crate::testing::expect;

/// Three indices, a base array, and `(all n)`, for arrays from a sort to the integers.
fn start(index: &str) -> String {
    format!(
        "(declare-sort U 0) (declare-datatype Bit ((off) (on))) (define-sort A () (Array {index} Int))
         (declare-const i {index}) (declare-const j {index}) (declare-const k {index})
         (declare-const a A) (declare-const n Int) (define-fun all ((v Int)) A ((as const A) v))"
    )
}

const COVERED: &str = "(= (store (store (all 0) i 1) j 1) (all 1))";

#[test]
fn two_stores_cover_only_a_sort_of_two_values() {
    for index in ["Bool", "Bit"] {
        expect("sat", &start(index), &[COVERED]);
    }
    for index in [
        "Int",
        "(Set Int)",
        "(Set Bit)",
        "(Array Bit Bit)",
        "(Set (Set (Set (Set (Set Bit)))))",
    ] {
        expect("unsat", &start(index), &[COVERED]);
    }
}

#[test]
fn four_stores_cover_the_sets_or_arrays_of_bits() {
    for index in ["(Set Bit)", "(Array Bit Bool)"] {
        let start = format!("{} (declare-const l {index})", start(index));
        let formula = "(= (store (store (all 0) i 1) j 1) (store (store (all 1) k 0) l 0))";
        expect("sat", &start, &[formula]);
        expect("unsat", &start, &[&format!("(and {formula} (= i j))")]);
    }
}

#[test]
fn an_uninterpreted_sort_may_be_finite() {
    let start = start("U");
    expect("unknown", &start, &[COVERED]);
    let third = format!("(and {COVERED} (distinct i j k))");
    expect("unsat", &start, &["(= (all 0) a (all 1))", &third]);
    expect(
        "sat",
        &start,
        &["(= (store (all n) i 7) (store (all 5) i 7))"],
    );
}

#[test]
fn a_default_reaches_through_stores_in_both_directions() {
    let formulas = [
        "(= (store a i 1) (all 5))",
        "(and (= a (store (all 5) i 1)) (distinct i j) (distinct (select a j) 5))",
    ];
    expect("unsat", &start("Int"), &formulas);
    let formulas = ["(= (store a i 5) (all 5))", "(= a (store (all 5) i 1))"];
    expect("sat", &start("Int"), &formulas);
}

#[test]
fn an_array_of_truths_is_false_where_the_candidate_says_so() {
    let start = "(define-sort A () (Array Int Bool)) (declare-const a A) (declare-const b A)";
    let formula =
        "(and (= (store b 1 true) ((as const A) true)) (= a (store b 2 true)) (not (select a 1)))";
    expect("sat", start, &[formula]);
}

#[test]
fn a_constant_array_of_addresses_is_no_graph() {
    let mut terms = Terms::default();
    let array = terms.variable("array", Sort::POINTERS);
    let [x, y, z] = ["x", "y", "z"].map(|name| terms.variable(name, Sort::ADDR));
    let constant = terms.make(Op::ConstArray(Sort::POINTERS), &[x]);
    let written = terms.make(Op::Store, &[constant, y, z]);
    let formulas = [terms.eq(array, written), terms.distinct(&[x, y, z])];
    let outcome = Engine::new(terms, Options::default()).check(&formulas);
    assert!(matches!(outcome, Ok(Outcome::Sat(_))), "{outcome:?}");
}
