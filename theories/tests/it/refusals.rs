//! Bad and unsupported commands: their messages, and what they do to later answers.

use throng_theories::smtlib::{Config, Error, run};

use crate::support::{responses, run_with};

const START: &str = "(declare-const x Int) (declare-const p Bool) (declare-fun f (Int) Int)";

#[test]
fn a_refused_assertion_poisons_its_scope() {
    for (command, message) in [
        ("(assert (forall ((y Int)) (< x y)))", "quantifiers"),
        ("(assert (< x 1.5))", "reals are not supported"),
        ("(assert (< (/ x 2) 1))", "reals are not supported"),
        ("(assert (= #b1 #b0))", "bit-vectors"),
        ("(assert (= (_ bv1 8) (_ bv0 8)))", "not supported"),
        ("(assert (= \"a\" \"b\"))", "strings"),
        (
            "(assert (= (set.card (set.singleton x)) 2))",
            "cardinalities",
        ),
        (
            "(assert (= (select ((as const (Array Int Int)) 0) 1) 1))",
            "constant arrays",
        ),
        ("(assert (= (* x x) 2))", "nonlinear"),
        ("(assert (= (mod 5 x) 2))", "nonlinear"),
        (
            "(define-fun sq ((y Int)) Int (* y y)) (assert (= (sq x) 2))",
            "nonlinear",
        ),
        ("(assert (and p x))", "found (Bool Int)"),
        ("(assert (= (f p) 1))", "expected (Int), found (Bool)"),
        ("(assert (ite p p))", "a Bool and two arguments"),
        ("(assert x)", "expected Bool, found Int"),
        ("(assert (as p Int))", "not declared with these sorts"),
        ("(assert z)", "unknown symbol `z`"),
        ("(assert ((_ divisible 0) x))", "above zero"),
        ("(assert (set.member x set.empty))", "write `(as set.empty"),
        ("(assert (let (p) p))", "`(name term)`"),
        ("(assert (! p :named x :named x))", "already declared"),
        ("(declare-const p Int) (assert (= p p))", "ambiguous"),
        ("(assert p p)", "expected `(assert formula)`"),
        ("(assert {p})", "unexpected character"),
        ("(assert ())", "expected a term"),
        ("assert p", "expected a command"),
        ("(asert p)", "unsupported"),
        (
            "(define-fun-rec g ((y Int)) Int (+ (g y) 1))",
            "unsupported",
        ),
        (
            "(define-fun abs ((y Int)) Int 0.5) (assert (= (abs 1) 1))",
            "declaration was refused",
        ),
    ] {
        let script = format!(
            "{START} (push 1) {command}\n(check-sat) (get-info :reason-unknown)
             (push 1) (assert false) (check-sat-assuming (true)) (pop 1) (check-sat) (pop 1) (check-sat)"
        );
        let (output, summary) = run_with(&script, &Config::default());
        let end = "unknown\n(:reason-unknown incomplete)\nunknown\nunknown\nsat\n";
        assert!(
            output.contains(message) && output.ends_with(end),
            "{command}: {output}"
        );
        assert!(summary.refused && summary.undecided && !summary.timed_out);
    }
}

#[test]
fn only_a_reset_cures_the_outermost_scope() {
    let script = "(assert z) (push 1) (pop 1) (check-sat) (reset-assertions) (check-sat)";
    assert!(responses(script).ends_with(") unknown sat"));
}

#[test]
fn other_refusals_change_nothing() {
    for (command, message) in [
        ("(declare-const x Int)", "already declared"),
        ("(declare-const r Real)", "reals are not supported"),
        ("(declare-const b (_ BitVec 8))", "bit-vectors"),
        ("(declare-const u U)", "unknown sort `U`"),
        ("(declare-const a (Array Int))", "takes 2 arguments"),
        ("(declare-const true Bool)", "built in"),
        ("(declare-sort U 0) (declare-sort U 0)", "already declared"),
        ("(define-sort S (T T) T)", "bound twice"),
        ("(define-fun g ((y Int)) Bool y)", "expected Bool"),
        (
            "(define-fun g ((y Int)) Int (! y :named n))",
            "cannot be named",
        ),
        ("(declare-datatypes ((D 0)) (((d))))", "unsupported"),
        ("(get-proof)", "unsupported"),
        ("(pop 1)", "cannot pop 1 of 0"),
        ("(push 99999999999)", "below 2^32"),
        ("(get-model)", "no model"),
        ("(check-sat) (assert p) (get-value (x))", "no model"),
        ("(check-sat) (get-value ())", "one or more terms"),
        ("(check-sat) (get-unsat-core)", "no core"),
        ("(check-sat-assuming (x))", "expected Bool"),
        ("(get-assertions)", ":produce-assertions"),
        ("(get-info :reason-unknown)", "was not `unknown`"),
        ("(set-option :print-success 1)", "`true` or `false`"),
        ("(echo x)", "expected a string"),
    ] {
        let (output, summary) =
            run_with(format!("{START} {command} (check-sat)"), &Config::default());
        assert!(
            output.contains(message) && output.ends_with("\nsat\n"),
            "{command}: {output}"
        );
        assert!(summary.refused && !summary.undecided);
    }
}

#[test]
fn a_failed_command_leaves_no_names() {
    let script = "(define-const c Int (+ (! 1 :named n) (let ((y 1)) z))) (declare-const n Int) (check-sat) (get-value (y))";
    assert_eq!(
        responses(script),
        "(error \"line 1 column 52: unknown symbol `z`\") sat (error \"line 1 column 103: unknown symbol `y`\")"
    );
}

#[test]
fn errors_say_where_and_stay_on_one_line() {
    let (output, _) = run_with("; one\r\n(assert\n  (not |a\n\"b|))", &Config::default());
    assert_eq!(
        output,
        "(error \"line 3 column 8: unknown symbol `|a \"\"b|`\")\n"
    );
}

#[test]
fn an_unfinished_script_is_an_error() {
    for (script, message) in [
        ("(assert (not", "`)` is missing"),
        ("(echo \"a", "string"),
        ("(assert |a", "quoted symbol"),
    ] {
        assert!(responses(script).contains(message), "{script}");
    }
}

#[test]
fn utf16_is_refused_and_latin1_is_let_through() {
    for text in [
        "\u{feff}(check-sat)",
        "(check-sat)",
        "; comment\n(check-sat)",
    ] {
        for encode in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = text.encode_utf16().flat_map(encode).collect();
            let result = run(&bytes[..], Vec::new(), &Config::default());
            assert!(matches!(result, Err(Error::Encoding)), "{text}");
        }
    }
    assert_eq!(
        run_with(
            b"; \xff\n(set-info :source |Jos\xe9|) (check-sat)",
            &Config::default()
        )
        .0,
        "sat\n"
    );
}

#[test]
fn a_full_output_ends_the_script() {
    let result = run(&b"(check-sat)"[..], &mut [0u8; 1][..], &Config::default());
    assert!(matches!(result, Err(Error::Write(_))));
}
