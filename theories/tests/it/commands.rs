//! Each command of SMT-LIB, when all goes well.

use std::cell::RefCell;
use std::io::{self, BufReader, Read, Write};

use throng_theories::smtlib::{Config, run};

use crate::support::{responses, run_with};

#[track_caller]
fn check(script: &str, expected: &str) {
    assert_eq!(responses(script), expected);
}

#[test]
fn scopes_drop_assertions_and_names() {
    check(
        "(declare-const p Bool) (assert p) (push 2) (declare-const x Int) (assert (not p)) (check-sat)
         (pop 1) (declare-const x Bool) (assert x) (check-sat) (get-info :assertion-stack-levels)
         (push) (assert (not x)) (check-sat) (pop 2) (check-sat) (push 0) (pop 0)
         (assert (not p)) (check-sat)",
        "unsat sat (:assertion-stack-levels 1) unsat sat unsat",
    );
}

#[test]
fn many_scopes_keep_the_assertions_below_them() {
    let round = |n| format!("(push 1) (assert (= (+ x y) {n})) (check-sat) (pop 1)");
    let rounds: String = (0..400).map(round).collect();
    let start = "(declare-const x Int) (declare-const y Int) (assert (< x 100)) (push 1) (assert (< y 101))";
    check(
        &format!("{start} {rounds}"),
        ("sat ".repeat(200) + &"unsat ".repeat(200)).trim(),
    );
}

#[test]
fn resets() {
    check(
        "(declare-const p Bool) (assert false) (push 1) (reset-assertions)
         (declare-const p Int) (assert (= p 1)) (check-sat)",
        "sat",
    );
    check(
        "(set-option :global-declarations true) (push 1) (declare-const p Bool) (pop 1) (assert p)
         (check-sat) (reset-assertions) (assert (not p)) (check-sat)
         (reset) (get-option :global-declarations) (declare-const p Bool) (check-sat)",
        "sat sat false sat",
    );
}

#[test]
fn success_is_printed_on_request() {
    check(
        "(set-logic ALL) (set-option :print-success true) (set-info :source |a ; b|) (assert true)
         (check-sat) (reset) (push 1) (set-option :print-success true) (exit) (check-sat)",
        "success success success sat success success success",
    );
}

#[test]
fn options_and_information() {
    check(
        "(get-option :produce-models) (set-option :produce-models true) (get-option :produce-models)
         (set-option :random-seed 7) (get-option :random-seed) (set-option :frobnicate 1)
         (get-option :frobnicate) (set-option :produce-proofs true) (get-info :frobnicate)
         (get-info :name) (get-info :error-behavior) (echo \"a \"\"b\"\" ; (\")",
        "false true 7 unsupported unsupported unsupported unsupported (:name \"throng\") \
         (:error-behavior continued-execution) \"a \"\"b\"\" ; (\"",
    );
    check(
        "(get-info :version)",
        &format!("(:version \"{}\")", env!("CARGO_PKG_VERSION")),
    );
    assert!(responses("(check-sat) (get-info :all-statistics)").contains(":rounds "));
    let (_, summary) = run_with("(set-option :frobnicate 1) (check-sat)", &Config::default());
    assert!(!summary.refused && !summary.undecided && !summary.timed_out);
    assert!(summary.statistics().to_string().contains("rounds: "));
}

#[test]
fn the_library_opens_no_file_for_a_channel() {
    check(
        r#"(set-option :regular-output-channel "log") (get-option :regular-output-channel)
           (set-option :regular-output-channel "stdout")
           (set-option :diagnostic-output-channel "log") (get-option :diagnostic-output-channel)"#,
        r#"unsupported "stdout" "log""#,
    );
}

#[test]
fn the_status_is_not_read() {
    check("(set-info :status unsat) (check-sat)", "sat");
}

#[test]
fn values_repeat_the_terms() {
    check(
        "(declare-const |a b| Int) (assert (= |a b| (- 3))) (check-sat)
         (get-value (|a b| (+ |a b| ; one\n 1) (let ((y 2)) (< y 1)) (set.insert 2 (set.singleton 1))
                     (as set.empty (Set Bool))))",
        "sat ((|a b| (- 3)) ((+ |a b| 1) (- 2)) ((let ((y 2)) (< y 1)) false) \
         ((set.insert 2 (set.singleton 1)) (set.union (set.singleton 1) (set.singleton 2))) \
         ((as set.empty (Set Bool)) (as set.empty (Set Bool))))",
    );
}

#[test]
fn models_define_what_is_declared_and_in_scope() {
    check(
        "(declare-sort U 0) (declare-const |let| Int) (declare-fun f (Int Bool) Int) (declare-const u U)
         (declare-const a (Array Int Int)) (define-const c Int 5) (push 1) (declare-const z Int) (pop 1)
         (assert (and (= |let| 2) (= (f |let| true) c) (= (select a 1) 4))) (check-sat) (get-model)",
        "sat ( (define-fun |let| () Int 2) \
         (define-fun f ((x!0 Int) (x!1 Bool)) Int (ite (and (= x!0 2) (= x!1 true)) 5 0)) \
         (define-fun u () U (as @U_0 U)) \
         (define-fun a () (Array Int Int) (store ((as const (Array Int Int)) 0) 1 4)) )",
    );
}

#[test]
fn cores_assignments_and_assertions() {
    let start = "(set-option :produce-assertions true) (declare-const p Bool) (declare-const q Bool)
                 (declare-const r Bool) (assert (! (=> (! p :named inner) q) :weight 2 :named |the rule|))
                 (assert (! r :named idle))";
    check(
        &format!(
            "{start} (check-sat-assuming (p (not q))) (get-unsat-core) (get-unsat-assumptions)"
        ),
        "unsat (|the rule|) (p (not q))",
    );
    check(
        &format!("{start} (check-sat-assuming (inner)) (get-assignment) (check-sat-assuming ())"),
        "sat ((inner true) (|the rule| true) (idle true)) sat",
    );
    check(
        &format!("{start} (push 1) (assert p) (pop 1) (get-assertions)"),
        "((! (=> (! p :named inner) q) :weight 2 :named |the rule|) (! r :named idle))",
    );
}

/// Gives one byte at a time, and notes what had been flushed before each.
struct Pipe<'a> {
    script: &'a [u8],
    flushed: &'a RefCell<Vec<u8>>,
    seen: Vec<usize>,
}

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.seen.push(self.flushed.borrow().len());
        self.script.read(&mut buffer[..1])
    }
}

struct Buffered<'a>(Vec<u8>, &'a RefCell<Vec<u8>>);

impl Write for Buffered<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.borrow_mut().append(&mut self.0);
        Ok(())
    }
}

#[test]
fn a_response_is_flushed_before_the_next_byte_is_read() {
    let first = "\u{feff}; (\n(echo \")\")";
    let script = format!("{first}(check-sat)");
    let flushed = RefCell::default();
    let mut pipe = Pipe {
        script: script.as_bytes(),
        flushed: &flushed,
        seen: Vec::new(),
    };
    run(
        BufReader::new(&mut pipe),
        Buffered(Vec::new(), &flushed),
        &Config::default(),
    )
    .unwrap();
    assert_eq!(*flushed.borrow(), b"\")\"\nsat\n");
    assert_eq!((pipe.seen[first.len()], pipe.seen[script.len()]), (4, 8));
}

/// The two reads at `y - |z|` and at its case `y - z` are one read, which the model must respect.
#[test]
fn a_read_agrees_with_its_own_lifted_case() {
    check(
        "(declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-const c (Array Int Int))
         (declare-const x Int) (declare-const y Int) (declare-const z Int) (declare-const p Bool)
         (assert (= b (store a 4 (- 3))))
         (assert (= (store c (- y (abs z)) (abs (ite p x z))) (store a y (abs y))))
         (check-sat)",
        "sat",
    );
}
