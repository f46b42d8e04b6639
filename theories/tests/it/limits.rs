//! Deep, huge and endless scripts.

use std::io::{BufReader, Read, repeat};
use std::time::{Duration, Instant};

use throng_theories::smtlib::{Config, Error, run};

use crate::support::{responses, run_with};

const DEPTH: usize = 200_000;

fn nested(open: &str, inner: &str, close: &str) -> String {
    open.repeat(DEPTH) + inner + &close.repeat(DEPTH)
}

#[test]
fn deep_terms_need_no_deep_stack() {
    let start = "(declare-const p Bool) (declare-const q Bool) (declare-const x Int)";
    for formula in [
        nested("(let ((p (not p))) ", "p", ")"),
        nested("(let ((q ", "p", ")) q)"),
        nested("(not ", "p", ")"),
        nested("(and q ", "p", ")"),
        nested("(! ", "p", " :flag)"),
        format!("(and p (= 1 {}))", nested("(+ x ", "1", ")")),
    ] {
        let script = format!("{start} (assert {formula}) (check-sat) (get-value (p))");
        assert_eq!(responses(&script), "sat ((p true))");
    }
}

#[test]
fn deep_bodies_are_expanded_and_evaluated() {
    let body = nested("(- 1 ", "y", ")");
    let script = format!("(define-fun g ((y Int)) Int {body}) (check-sat) (get-value ((g 5)))");
    assert_eq!(responses(&script), "sat (((g 5) 5))");
}

/// Definitions `g0` to `gN`, in which `@` stands for the one before.
fn definitions(count: usize, first: &str, next: &str) -> String {
    let step = |n| {
        format!(
            "(define-fun g{n} ((y Int)) Int {})",
            next.replace('@', &format!("g{}", n - 1))
        )
    };
    format!("(define-fun g0 ((y Int)) Int {first})") + &(1..=count).map(step).collect::<String>()
}

#[test]
fn calls_are_shared() {
    let doubling = definitions(60, "y", "(+ (@ y) (@ (+ y 0)))");
    assert_eq!(
        responses(&(doubling + "(assert (= (g60 1) 1152921504606846976)) (check-sat)")),
        "sat"
    );
    let chain = definitions(20_000, "y", "(@ (+ y 1))");
    assert_eq!(
        responses(&(chain + "(assert (= (g20000 0) 20000)) (check-sat)")),
        "sat"
    );
}

#[test]
fn what_explodes_is_refused() {
    let sorts: String = (1..99)
        .map(|n| format!("(define-sort S{n} () (Array S{0} S{0}))", n - 1))
        .collect();
    let pairs: String = (1..99)
        .map(|n| format!("(define-sort S{n} () (P S{0} S{0}))", n - 1))
        .collect();
    for script in [
        definitions(60, "(+ y 1)", "(@ (@ y))") + "(assert (= (g60 0) 0))",
        format!(
            "(assert (let ((n 3)) {}))",
            nested("(let ((n (* n n))) ", "(= n 0)", ")")
        ),
        format!("(assert (= 0 {}))", "9".repeat(100_000)),
        format!(
            "(assert (set.is_empty {}))",
            nested("(set.singleton ", "1", ")")
        ),
        format!("(declare-const s {})", nested("(Set ", "Int", ")")),
        format!("(define-sort S0 () Int) {sorts}"),
        format!("(declare-sort P 2) (define-sort S0 () Int) {pairs}"),
    ] {
        assert!(
            responses(&script).contains("too large"),
            "{}",
            &script[..60]
        );
    }
}

#[test]
fn a_long_distinct_is_not_expanded_into_pairs() {
    let numbers: String = (0..DEPTH).map(|n| format!("{n} ")).collect();
    let script = format!("(define-const d Bool (distinct {numbers})) (check-sat) (get-value (d))");
    assert_eq!(responses(&script), "sat ((d true))");
}

#[test]
fn levels_cost_no_memory() {
    let script = "(push 4000000000) (push 4000000000) (assert false) (pop 4000000001) (check-sat)";
    assert_eq!(responses(script), "sat");
}

#[test]
fn after_the_deadline_nothing_is_decided() {
    let mut config = Config::default();
    config.deadline = Some(Instant::now());
    let (output, summary) = run_with(
        "(assert false) (check-sat) (get-info :reason-unknown)",
        &config,
    );
    assert_eq!(output, "unknown\n(:reason-unknown timeout)\n");
    assert!(summary.timed_out && summary.undecided && !summary.refused);
    for byte in *b" (;" {
        let mut output = Vec::new();
        assert!(
            run(BufReader::new(repeat(byte)), &mut output, &config)
                .unwrap()
                .timed_out
        );
        assert_eq!(output, b"unknown\n");
    }
}

/// Under the assumption `hard`, 31 pigeons sit in 30 holes.
fn hard_under_an_assumption() -> String {
    let mut script = String::from("(declare-const hard Bool) (declare-fun in (Int Int) Bool)");
    for pigeon in 0..31 {
        let holes: String = (0..30)
            .map(|hole| format!("(in {pigeon} {hole})"))
            .collect();
        script += &format!("(assert (=> hard (or {holes})))");
        for (other, hole) in (0..pigeon).flat_map(|other| (0..30).map(move |hole| (other, hole))) {
            script += &format!("(assert (not (and (in {pigeon} {hole}) (in {other} {hole}))))");
        }
    }
    script
}

#[test]
fn a_check_that_times_out_does_not_end_the_script() {
    let checks = "(check-sat-assuming (hard)) (get-info :reason-unknown) (get-option :timeout)
        (set-option :timeout 0) (assert (in 0 0)) (check-sat-assuming ((in 1 0)))";
    let mut preset = Config::default();
    preset.check_timeout = Some(Duration::from_millis(50));
    preset.deadline = Some(Instant::now() + Duration::from_secs(600));
    for (option, config) in [
        ("(set-option :timeout 50)", Config::default()),
        ("", preset),
    ] {
        let script = format!("{option} {} {checks}", hard_under_an_assumption());
        let (output, summary) = run_with(script, &config);
        assert_eq!(output, "unknown\n(:reason-unknown timeout)\n50\nunsat\n");
        assert!(summary.undecided && !summary.timed_out && !summary.refused);
    }
}

#[test]
fn an_endless_command_is_an_error() {
    let input = BufReader::new(b"(echo \"".chain(repeat(b'a')));
    assert!(matches!(
        run(input, Vec::new(), &Config::default()),
        Err(Error::TooLong)
    ));
}

/// The simplex passes through `x = -1 / 10^310`, and `x = 0, w = y = 1, z = 0` is a solution.
#[test]
fn a_huge_factor_does_not_magnify_the_rounding_of_a_tiny_value() {
    let [d, f, k] = [310, 300, 10].map(|zeros| format!("1{}", "0".repeat(zeros)));
    let script = format!(
        "(declare-const x Int) (declare-const w Int) (declare-const y Int) (declare-const z Int)
         (assert (<= (+ (* {d} x) (* (- {k}) w) y) 0)) (assert (>= y 1))
         (assert (>= (+ (* {f} x) (- w) z) (- 5))) (assert (<= z 0))
         (check-sat)"
    );
    assert_eq!(responses(&script), "sat");
}
