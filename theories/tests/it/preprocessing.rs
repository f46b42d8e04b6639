//! Each kind of input that preprocessing is for: the right answers, certified, with little search.
//! Without its technique, each takes many times the effort that is allowed here.

use crate::support::{each, solve};

#[track_caller]
fn assert_within(effort: u64, script: &str, expected: bool) {
    let solved = solve(script);
    assert_eq!(solved.is_satisfiable, expected);
    let spent = solved.rounds + solved.conflicts;
    assert!(spent <= effort, "{spent} rounds and conflicts");
}

fn booleans(count: usize) -> String {
    each(count, |i| format!("(declare-const b{i} Bool)"))
}

#[test]
fn a_cover_of_an_odd_cycle_is_counted() {
    let cover = |most| {
        let edges = each(45, |i| format!("(assert (or b{i} b{}))", (i + 1) % 45));
        let count = each(45, |i| format!("(ite b{i} 1 0)"));
        format!("{}{edges}(assert (<= (+ {count}) {most}))", booleans(45))
    };
    assert_within(5000, &cover(22), false);
    assert_within(5000, &cover(23), true);
}

#[test]
fn a_number_is_the_sum_of_its_digits() {
    for (base, digits) in [(256u64, 4), (10, 9), (1000, 3)] {
        let script = |most| {
            let unit = |i| base.pow(i as u32);
            let sum = each(digits, |i| {
                format!("(* {0} (mod (div x {0}) {base}))", unit(i))
            });
            format!(
                "(declare-const x Int) (assert (<= 0 x {most})) (assert (distinct x (+ {sum})))"
            )
        };
        assert_within(50, &script(base.pow(digits as u32) - 1), false);
        assert_within(50, &script(base.pow(digits as u32)), true);
    }
}

#[test]
fn a_sum_that_wraps_around_does_not_depend_on_its_order() {
    let script = |most: usize| {
        let declare = |i| format!("(declare-const v{i} Int) (assert (<= 0 v{i} {most}))");
        let sum = |order: &mut dyn Iterator<Item = usize>| {
            order.fold("0".to_owned(), |sum, i| format!("(plus {sum} v{i})"))
        };
        format!(
            "{} (define-fun plus ((x Int) (y Int)) Int (ite (< (+ x y) 1000) (+ x y) (- (+ x y) 1000)))
             (assert (distinct {} {}))",
            each(14, declare), sum(&mut (0..14)), sum(&mut (0..14).rev())
        )
    };
    assert_within(200, &script(999), false);
    assert_within(5000, &script(1999), true);
}

#[test]
fn a_table_of_stores_is_bounded_by_its_entries() {
    let script = |last, least| {
        let table = (0..100).fold("a".to_owned(), |table, i| {
            format!("(store {table} {i} {})", i * 7 % 50)
        });
        format!(
            "(declare-const a (Array Int Int)) (declare-const i Int) (declare-const j Int)
             (assert (and (<= 0 i {last}) (<= 0 j 99)))
             (assert (let ((t {table})) (>= (+ (select t i) (select t j)) {least})))"
        )
    };
    assert_within(100, &script(99, 99), false);
    assert_within(1000, &script(99, 98), true);
    assert_within(1000, &script(100, 99), true);
}

#[test]
fn a_program_counter_reaches_only_so_far() {
    let script = |target| {
        let step = |s| {
            let next = (0..40).fold(format!("pc{s}"), |rest, at| {
                format!(
                    "(ite (= pc{s} {at}) (ite b{s} {} {}) {rest})",
                    at + 1,
                    at / 2
                )
            });
            format!("(define-fun pc{} () Int {next})", s + 1)
        };
        format!(
            "{} (define-fun pc0 () Int 0) {} (assert (>= pc30 {target}))",
            booleans(30),
            each(30, step)
        )
    };
    assert_within(0, &script(31), false);
    assert_within(100, &script(30), true);
}

/// Pigeons go to holes that can be swapped, unless `extra` tells some apart.
fn pigeons(count: usize, holes: usize, extra: &str) -> String {
    let [p, h] =
        [("p", count), ("h", holes)].map(|(name, count)| each(count, |i| format!("{name}{i}")));
    let declare = |name| format!("(declare-const {name} U)");
    let sits = |i| {
        format!(
            "(assert (or {}))",
            each(holes, |j| format!("(= p{i} h{j})"))
        )
    };
    let names: String = p
        .split_whitespace()
        .chain(h.split_whitespace())
        .map(declare)
        .collect();
    format!(
        "(declare-sort U 0) {names} (assert (distinct {p})) (assert (distinct {h})) {} {extra}",
        each(count, sits)
    )
}

#[test]
fn symmetry_is_broken_only_where_there_is_one() {
    assert_within(200, &pigeons(13, 12, ""), false);
    // Each of these would be refuted if the first pigeon were put in the first hole.
    let apart = each(6, |i| {
        format!("(assert (distinct p{i} h{i} h{}))", (i + 1) % 6)
    });
    assert!(solve(&pigeons(6, 6, &apart)).is_satisfiable);
    let later = format!("(assert (distinct {}))", each(12, |i| format!("(f p{i})")));
    let earlier = format!(
        "(declare-fun f (U) U) (push) (declare-const q U) (assert (or {})) (assert (distinct q {}))
        (check-sat-assuming ()) (pop)",
        each(12, |j| format!("(= q h{j})")),
        each(12, |i| format!("p{i}"))
    );
    let script = pigeons(
        12,
        12,
        &format!("{earlier} {later} (assert (= p0 h11)) (assert (= p11 h0)) (check-sat)"),
    );
    assert_eq!(crate::support::responses(&script), "unsat sat");
}

#[test]
fn local_search_finds_a_planted_point() {
    let mut random = fastrand::Rng::with_seed(1);
    let point: Vec<_> = (0..25).map(|_| random.i64(-20..=20)).collect();
    let mut script = each(25, |i| {
        format!("(declare-const x{i} Int) (assert (<= -20 x{i} 20))")
    });
    let mut clauses = 0;
    while clauses < 150 {
        let atoms = [(); 3].map(|()| {
            let parts = [(); 3].map(|()| (random.i64(-9..10), random.usize(..25)));
            let limit = random.i64(-120..40);
            let holds = parts.iter().map(|&(a, x)| a * point[x]).sum::<i64>() <= limit;
            (
                format!(
                    "(<= (+ {}) {limit})",
                    each(3, |it| format!("(* {} x{})", parts[it].0, parts[it].1))
                ),
                holds,
            )
        });
        if atoms.iter().any(|atom| atom.1) {
            script += &format!("(assert (or {}))", each(3, |it| atoms[it].0.clone()));
            clauses += 1;
        }
    }
    assert_within(20_000, &script, true);
}

#[test]
fn a_chain_of_diamonds_gets_new_equalities() {
    let declare =
        |i| format!("(declare-const x{i} U) (declare-const y{i} U) (declare-const z{i} U)");
    let way = |via, i: usize| format!("(and (= x{i} {via}{i}) (= {via}{i} x{}))", i + 1);
    let diamonds = each(60, |i| {
        format!("(assert (or {} {}))", way("y", i), way("z", i))
    });
    let script = format!(
        "(declare-sort U 0) {} {diamonds} (assert (distinct x0 x60))",
        each(61, declare)
    );
    assert_within(10, &script, false);
    // Where the diamonds are no facts, the rounds between the phases of the search find the equalities.
    let guarded = script.replace("(assert (or ", "(assert (or (distinct w v) ");
    let guard = "(declare-sort U 0) (declare-const w U) (declare-const v U) (assert (= w v))";
    assert_within(20_000, &guarded.replace("(declare-sort U 0)", guard), false);
}
