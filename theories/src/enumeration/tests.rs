//! Enumerations, as terms of the input and as points that the solver makes.

use crate::testing::expect;

const START: &str = "(declare-datatype Bit ((off) (on))) (declare-sort U 0)
    (declare-const a Bit) (declare-const b Bit) (declare-const c Bit) (declare-const p Bool)
    (declare-const x Int) (declare-const u U) (declare-const v U) (declare-fun f (Int) Bit)
    (declare-const s (Set Bit)) (declare-const t (Set Bit))
    (declare-const g (Array Bit Int)) (declare-const h (Array Bit Int))";

#[test]
fn there_are_no_more_values_than_constructors() {
    let formulas = [
        "(distinct a b c)",
        "(distinct (f (+ (ite p x 1) 2)) on off)",
    ];
    expect("unsat", START, &formulas);
    expect("sat", START, &["(and (distinct a b) (distinct b c))"]);
}

#[test]
fn a_witness_is_a_constructor() {
    let formulas = [
        "(and (distinct s t) (= (set.member on s) (set.member on t)) (= (set.member off s) (set.member off t)))",
        "(and (distinct g h) (= (select g on) (select h on)) (= (select g off) (select h off)))",
    ];
    expect("unsat", START, &formulas);
    let formula = "(distinct s t (set.singleton a) (as set.empty (Set Bit)))";
    expect("sat", START, &[formula]);
}

#[test]
fn a_long_enumeration_is_decided_in_the_rounds() {
    let names: String = (0..100).map(|n| format!("e{n} ")).collect();
    let start = format!("(declare-datatype E ({names})) (declare-const e E)");
    let all_but = |skipped| {
        let parts = (skipped..100).map(|n| format!("(distinct e e{n})"));
        format!("(and {})", parts.collect::<String>())
    };
    expect("unsat", &start, &[&all_but(0)]);
    expect("sat", &start, &[&all_but(1)]);
}

#[test]
fn a_new_point_is_no_abstract_value() {
    let formula = "(distinct u v (as @U_0 U) (as @U_2 U) (as @U_4294967295 U))";
    expect("sat", START, &[formula]);
}
