//! Counts of sets: what is valid, what has a model, and how much work either takes.

use crate::search::{Engine, Options, Outcome};
use crate::term::{Op, Sort, Terms};
use crate::testing::{decide, expect};

/// Three sets `s`, `t`, `u` and three members `x`, `y`, `z` of a sort.
fn start(member: &str) -> String {
    let names: String = (0..12).map(|n| format!("e{n} ")).collect();
    format!(
        "(declare-sort U 0) (declare-datatype Bit ((off) (on))) (declare-datatype Dozen ({names}))
         (define-sort M () {member}) (define-sort S () (Set M)) (declare-const p Bool)
         (declare-const s S) (declare-const t S) (declare-const u S) (declare-const n Int)
         (declare-const x M) (declare-const y M) (declare-const z M)
         (declare-fun f (S) Int) (declare-const a (Array Int S))"
    )
}

const SORTS: [&str; 8] = [
    "Int",
    "U",
    "Dozen",
    "(Set Int)",
    "(Set Dozen)",
    "(Array Int Bit)",
    "(Array Bit Dozen)",
    "(Array U U)",
];

#[test]
fn the_laws_of_counting_hold_for_members_of_any_sort() {
    let contradictions = [
        "(< (card s) 0)",
        "(distinct (+ (card (union s t)) (card (intersection s t))) (+ (card s) (card t)))",
        "(and (subset s t) (subset t u) (> (card s) (card u)))",
        "(and (distinct x y z) (subset (insert x y (singleton z)) s) (< (card s) 3))",
        "(and (subset s (insert x (singleton y))) (> (card s) 2))",
        "(and (= s (insert x t)) (= t (setminus s (singleton y))) (> (card s) (+ (card t) 1)))",
        "(and (= (card s) (card t) 0) (distinct (f s) (f t)))",
        "(and (= (card s) 1) (member x s) (distinct x (choose s)))",
    ];
    for sort in SORTS.into_iter().chain(["Bool", "Bit"]) {
        expect("unsat", &start(sort), &contradictions);
    }
}

#[test]
fn members_of_any_sort_are_cloned() {
    let formulas = [
        "(and (= (card s) 9) (= (card (setminus s t)) 4) (= (card t) 7) (not (member x s)))",
        "(and (= s (insert x t)) (= (card s) 6) (= (card t) 5) (member y t) (distinct x y z))",
        "(and (= (card (select a n)) 5) (= (select a 1) s) (= (card s) 3) (distinct (f s) (f t)))",
    ];
    for sort in SORTS {
        expect("sat", &start(sort), &formulas);
    }
}

#[test]
fn a_finite_sort_has_only_so_many_members() {
    let disjoint = "(= (intersection s t) (as emptyset S))";
    let both = |s, t| format!("(and {disjoint} (= (card s) {s}) (= (card t) {t}))");
    let all_but_x = |count| format!("(and (= (card s) {count}) (not (member x s)))");
    expect("sat", &start("Dozen"), &[&both(5, 7), &all_but_x(11)]);
    expect("unsat", &start("Dozen"), &[&both(6, 7), &all_but_x(12)]);
    expect("sat", &start("(Set Bool)"), &[&both(1, 3), &all_but_x(3)]);
    expect("unsat", &start("(Set Bool)"), &[&both(2, 3), &all_but_x(4)]);
}

#[test]
fn a_counted_set_can_be_a_member() {
    let start = format!("{} (declare-const i (Set Int))", start("(Set Int)"));
    let formula = "(and (member i s) (= (card i) 5) (= (card s) 70) (not (member x s)))";
    expect("sat", &start, &[formula]);
}

#[test]
fn a_condition_may_hide_under_a_sum() {
    let set = "(insert (+ (ite p x y) 1) s)";
    let grows_by = |more| format!("(= (f {set}) (card {set}) (+ (card s) {more}))");
    expect("sat", &start("Int"), &[&grows_by(0), &grows_by(1)]);
    expect("unsat", &start("Int"), &[&grows_by(2)]);
}

#[test]
fn a_huge_count_is_refuted_or_avoided_but_not_written_out() {
    let (start, huge) = (start("Int"), "1000000000000000000000");
    let contradiction = format!("(and (subset s t) (< (card t) {huge} (card s)))");
    expect("unsat", &start, &[&contradiction]);
    let avoidable = format!("(= (+ (card s) n) {huge})");
    expect("sat", &start, &[&avoidable, "(= (card s) 5000)"]);
    expect("unknown", &start, &[&format!("(= (card s) {huge})")]);
}

#[test]
fn a_chain_of_insertions_needs_no_regions() {
    let (mut start, mut set) = (start("Int"), "s".to_owned());
    for step in 0..40 {
        start += &format!("(declare-const x{step} Int)");
        set = format!("(insert x{step} {set})");
    }
    let too_many = format!("(> (card {set}) (+ (card s) 40))");
    let (answer, rounds) = decide(&start, &too_many);
    assert!(answer == "unsat" && rounds <= 2, "{answer} in {rounds}");
}

#[test]
fn a_list_has_its_cells_named() {
    for (length, is_known) in [(5, true), (100, false)] {
        let mut terms = Terms::default();
        let next = terms.variable("next", Sort::POINTERS);
        let head = terms.variable("head", Sort::ADDR);
        let list = terms.make(Op::Reachable, &[next, head]);
        let (count, length) = (terms.make(Op::Card, &[list]), terms.int(length));
        let formula = terms.eq(count, length);
        match Engine::new(terms, Options::default()).check(&[formula]) {
            Ok(Outcome::Sat(_)) if is_known => {}
            Ok(Outcome::Unknown(_)) if !is_known => {}
            outcome => panic!("{outcome:?}"),
        }
    }
}

#[test]
fn the_search_for_an_image_larger_than_its_set_ends() {
    let mut terms = Terms::default();
    let next = terms.variable("next", Sort::POINTERS);
    let [s, t] = ["s", "t"].map(|name| terms.variable(name, Sort::ADDR_SET));
    let part = terms.make(Op::Inter, &[s, t]);
    let image = terms.make(Op::Image, &[next, part]);
    let [few, many] = [s, image].map(|set| terms.make(Op::Card, &[set]));
    let formula = terms.less(few, many);
    let mut engine = Engine::new(terms, Options::default());
    let outcome = engine.check_within(&[formula], 4000);
    assert!(matches!(outcome, Ok(Outcome::Unknown(_))), "{outcome:?}");
    let effort = engine.statistics().effort();
    assert!(effort < 4000, "{effort}");
}

#[test]
fn two_long_lists_that_merge_have_their_cells_named() {
    let mut terms = Terms::default();
    let next = terms.variable("next", Sort::POINTERS);
    let [first, second] = ["p", "q"].map(|name| {
        let head = terms.variable(name, Sort::ADDR);
        terms.make(Op::Reachable, &[next, head])
    });
    let common = terms.make(Op::Inter, &[first, second]);
    let counts = [(first, 20), (second, 20), (common, 3)].map(|(set, size)| {
        let (count, size) = (terms.make(Op::Card, &[set]), terms.int(size));
        terms.eq(count, size)
    });
    let outcome = Engine::new(terms, Options::default()).check(&counts);
    assert!(matches!(outcome, Ok(Outcome::Sat(_))), "{outcome:?}");
}
