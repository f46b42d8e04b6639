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
        ("(assert (= (set.card x) 2))", "expected one set"),
        (
            "(assert (select ((as const (Array Int Bool)) 0) 1))",
            "expected one Bool, found (Int)",
        ),
        ("(assert ((as const Bool) p))", "a sort of arrays"),
        ("(assert (select (const p) 1))", "write `((as const"),
        ("(assert ((_ at-most 1) p x))", "of sort Bool"),
        ("(assert ((_ at-least 1 2) p))", "one index"),
        ("(assert ((_ pble 1 2) p p))", "2 coefficients"),
        ("(assert ((_ pbeq 1 -) p))", "expected an integer"),
        ("(assert ((_ is p) p))", "has this constructor"),
        ("(assert (is-p p))", "unknown symbol `is-p`"),
        ("(assert (match x ((y p))))", "takes a datatype, found Int"),
        (
            "(declare-datatype D (a b)) (assert (match a ((a p))))",
            "has no case",
        ),
        (
            "(declare-datatype D (a b)) (assert (match a ()))",
            "has no case",
        ),
        (
            "(declare-datatype D (a b)) (assert (match a ((a p) (b x))))",
            "expected Bool, found Int",
        ),
        (
            "(declare-datatype D (a b)) (assert (match a (((a y) p))))",
            "without fields",
        ),
        (
            "(declare-datatype D (a b)) (assert (= a (as @D_2 D)))",
            "uninterpreted sort",
        ),
        (
            "(declare-sort U 0) (assert (= @U_0 (as @V_0 U)))",
            "an abstract value is written",
        ),
        (
            "(declare-sort U 0) (assert (= @U_0 @U_00))",
            "unknown symbol `@U_00`",
        ),
        ("(assert (= x (as @Int_0 Int)))", "uninterpreted sort"),
        (
            "(declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L))))) (assert (= nil nil))",
            "with fields are not supported",
        ),
        (
            "(define-fun-rec abs ((y Int)) Int 0) (assert (= (abs 1) 0))",
            "declaration was refused",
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
        let end = "unknown\n(:reason-unknown incomplete)\nunsat\nunknown\nsat\n";
        assert!(
            output.contains(message) && output.ends_with(end),
            "{command}: {output}"
        );
        assert!(summary.refused && summary.undecided && !summary.timed_out);
    }
}

/// In each of these the accepted assertions contradict each other, and those that were meant do not.
#[test]
fn there_is_no_unsat_after_what_may_have_changed_the_meaning() {
    for commands in [
        "(push 1) (assert p) (pop 2) (assert (not p))",
        "(push 1) (assert p) (pop one) (assert (not p))",
        "(push 1) (assert p) (popp 1) (assert (not p))",
        "(push 1) (assert p) pop 1\n (assert (not p))",
        "(assert p) (reset-assertions now) (assert (not p))",
        "(declare-const x Real) (assert (< 0 x 1))",
        "(define-fun g () Int 0) (define-fun g () Int 1) (assert (= g 1))",
        "(declare-datatype D ((d (abs Int)))) (assert (< (abs x) 0))",
        "(define-sort Int () Real) (declare-const y Int) (assert (< 0 y 1))",
    ] {
        let script = format!(
            "{START} {commands} (assert (< x 0.5)) (check-sat) (reset) (assert z) (assert false) (check-sat)"
        );
        let output = responses(&script);
        assert!(
            output.contains(") unknown (") && output.ends_with(") unsat"),
            "{commands}: {output}"
        );
    }
}

#[test]
fn what_may_be_a_misspelt_assertion_poisons_its_scope() {
    for (command, message) in [
        ("assert p", "expected a command"),
        ("(asert p)", "unsupported"),
    ] {
        let output = responses(&format!(
            "{START} (push 1) {command}\n(check-sat) (pop 1) (check-sat)"
        ));
        assert!(
            output.contains(message) && output.ends_with(" unknown sat"),
            "{output}"
        );
    }
}

#[test]
fn the_accepted_assertions_have_a_core_but_no_model() {
    let script = format!(
        "{START} (assert (! (< x 0.5) :named half)) (assert (! p :named fact)) (check-sat) (get-model)
         (check-sat-assuming (half)) (check-sat-assuming ((not p))) (get-unsat-core)"
    );
    let output = responses(&script);
    assert!(
        output.contains("no model") && output.ends_with(") unknown unsat (fact)"),
        "{output}"
    );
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
        ("(declare-datatype D ((d (n Int))))", "with fields"),
        ("(declare-datatype D (par (T) ((d))))", "with parameters"),
        (
            "(declare-datatypes ((D 1)) ((par (T) ((d)))))",
            "with parameters",
        ),
        ("(declare-datatypes (T) ((D d)))", "with parameters"),
        ("(declare-datatypes ((D 0)) ())", "one list of constructors"),
        ("(declare-datatype D ())", "needs a constructor"),
        (
            "(declare-datatype D (d d)) (declare-sort D 0)",
            "`d`: it is already declared",
        ),
        ("(declare-codatatypes ((D 0)) (((d))))", "unsupported"),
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
