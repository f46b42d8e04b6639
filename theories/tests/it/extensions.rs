//! Constant arrays, enumerations, pseudo-Boolean constraints, cardinality and a long `distinct`.

use throng_theories::{Error, Operator, Outcome, Solver, Sort, Value};

use crate::support::responses;

const START: &str = "(declare-sort U 0) (declare-datatype Colour ((red) (green) (blue)))
    (declare-datatype Unit ((unit))) (declare-const c Colour) (declare-const d Colour)
    (declare-const x Int) (declare-const y Int) (declare-const p Bool) (declare-const q Bool)
    (declare-const r Bool) (declare-const s (Set Int)) (declare-const t (Set Int))
    (declare-const a (Array Int Int)) (declare-const colours (Set Colour))
    (define-fun all ((v Int)) (Array Int Int) ((as const (Array Int Int)) v))
    (define-fun both ((v Int)) (Array Bool Int) ((as const (Array Bool Int)) v))";

#[track_caller]
fn answers(formulas: &[&str], expected: &str) {
    for formula in formulas {
        let script = format!("{START} (assert {formula}) (check-sat)");
        assert_eq!(responses(&script), expected, "{formula}");
    }
}

#[track_caller]
fn valid(formulas: &[&str]) {
    for formula in formulas {
        answers(&[&format!("(not {formula})")], "unsat");
    }
}

#[test]
fn closed_terms_have_their_values() {
    for (term, value) in [
        ("(select (store (all 4) 1 2) 3)", "4"),
        (
            "(= (store (store (both 0) true 1) false 1) (both 1))",
            "true",
        ),
        ("(set.card (set.insert 1 2 (set.singleton 1)))", "2"),
        ("(card (as emptyset (Set U)))", "0"),
        (
            "(and ((_ is red) red) (is-blue blue) (not (is-red green)))",
            "true",
        ),
        ("(match green ((red 1) (green 2) (blue 3)))", "2"),
        ("(match green (((green) 1) (green 2) (_ 3)))", "1"),
        (
            "(match blue ((red green) (other other) (blue red)))",
            "blue",
        ),
        (
            "(match red ((x (match unit ((y (let ((p x)) p)))))))",
            "red",
        ),
        ("(+ (match red ((x 1))) (- x x))", "1"),
        ("(distinct p q r)", "false"),
    ] {
        let script = format!("{START} (check-sat) (get-value ({term}))");
        assert_eq!(responses(&script), format!("sat (({term} {value}))"));
    }
}

#[test]
fn every_form_of_datatype_obeys_scopes() {
    for declaration in [
        "(declare-datatype A ((a) (b))) (declare-datatype B (e))",
        "(declare-datatypes ((A 0) (B 0)) (((a) (b)) ((e))))",
        "(declare-datatypes () ((A a b) (B (e))))",
    ] {
        let script = format!(
            "(declare-const p Bool) (push 1) {declaration} (declare-const v B) (check-sat) (get-value (v b))
             (pop 1) (declare-datatype A ((z) (a))) (declare-const b A) (check-sat) (get-model)"
        );
        let model = "( (define-fun p () Bool false) (define-fun b () A z) )";
        assert_eq!(responses(&script), format!("sat ((v e) (b b)) sat {model}"));
    }
}

#[test]
fn pseudo_boolean_constraints_count() {
    valid(&[
        "(= ((_ at-most 1) p q r) (not (or (and p q) (and p r) (and q r))))",
        "(= ((_ at-least 2) p p q) p)",
        "(= ((_ pble 3 2 2 4) p q r) (not (or r (and p q))))",
        "(= ((_ pbge 0 -1 (- 1) 2) p q r) (or r (not (or p q))))",
        "(= ((_ pbeq 5 2 3 5) p q r) (and (= p q) (xor p r)))",
        "(and ((_ at-most 0)) (not ((_ at-least 1))))",
    ]);
}

#[test]
fn constant_arrays_are_decided() {
    valid(&[
        "(=> (= a (all x)) (= (select a y) x))",
        "(= (= (all x) (all y)) (= x y))",
        "(= (= (store (all 0) x y) (all 0)) (= y 0))",
        "(distinct (store (store (all 0) x 1) y 1) (all 1))",
        "(= (= (store (store (both 0) p 1) q 1) (both 1)) (xor p q))",
    ]);
    answers(
        &[
            "(and (= a (store (all x) 1 2)) (> (select a y) 7))",
            "(= (store (store (store ((as const (Array Colour Int)) 0) c 1) d 1) red 1) ((as const (Array Colour Int)) 1))",
        ],
        "sat",
    );
}

#[test]
fn enumerations_are_decided() {
    valid(&[
        "(or (is-red c) (is-green c) ((_ is blue) c))",
        "(=> (distinct c d red) (or (= c green) (= d green)))",
        "(= (match c ((red 1) (other (ite (= other green) 2 3)))) (match c ((blue 3) (green 2) (red 1))))",
        "(set.subset colours (set.insert red green (set.singleton blue)))",
    ]);
    let script = format!(
        "{START} (assert (distinct c red blue)) (check-sat) (get-value (c))
         (declare-const f (Array Int Unit)) (declare-const g (Array Int Unit))
         (assert (distinct f g)) (check-sat)"
    );
    assert_eq!(responses(&script), "sat ((c green)) unsat");
}

#[test]
fn cardinality_is_decided() {
    valid(&[
        "(= (+ (set.card (set.union s t)) (set.card (set.inter s t))) (+ (set.card s) (set.card t)))",
        "(= (= (set.card s) 0) (set.is_empty s))",
        "(=> (and (set.subset s t) (>= (set.card s) (set.card t))) (= s t))",
        "(= (set.card (set.insert x (set.singleton y))) (ite (= x y) 1 2))",
        "(<= 0 (set.card colours) 3)",
        "(=> (= (set.card colours) 3) (set.member c colours))",
    ]);
    answers(
        &[
            "(and (= (set.card s) 40) (= (set.card (set.minus s t)) (* 3 (set.card t))))",
            "(and (= (set.card colours) 2) (not (set.member c colours)))",
        ],
        "sat",
    );
}

#[test]
fn a_long_distinct_is_decided() {
    let numbers: String = (1..=40).map(|n| format!("{n} ")).collect();
    let distinct = format!("(distinct x y {numbers})");
    answers(
        &[
            &format!("(and {distinct} (<= 0 x y 41))"),
            &format!("(and (not {distinct}) (< 40 x))"),
        ],
        "sat",
    );
    answers(
        &[
            &format!("(and {distinct} (<= 0 x y 40))"),
            &format!("(and (not {distinct}) (< 40 x y))"),
        ],
        "unsat",
    );
}

#[test]
fn the_library_builds_and_evaluates_them() -> Result<(), Error> {
    let mut solver = Solver::new();
    let (colour, colours) = solver.declare_enumeration("Colour", &["red", "green"])?;
    let array = solver.constant_array(Sort::INT, colours[1])?;
    assert_eq!(
        solver.sort_of(array)?,
        solver.array_sort(Sort::INT, colour)?
    );
    let set = solver.apply(Operator::Singleton, &[array])?;
    let count = solver.apply(Operator::Cardinality, &[set])?;
    let Outcome::Sat(model) = solver.check(&[], None)? else {
        panic!("nothing is asserted")
    };
    let (entries, default) = (Default::default(), Box::new(Value::Point(1)));
    assert_eq!(
        solver.value(&model, array)?,
        Value::Array { entries, default }
    );
    assert_eq!(solver.value(&model, count)?, Value::Int(1.into()));

    let heap = solver.variable("heap", Sort::HEAP)?;
    for refused in [
        solver.declare_enumeration("Void", &[]).err(),
        solver.constant_array(Sort::INT, heap).err(),
        solver.constant_array(Sort::HEAP, count).err(),
        solver.apply(Operator::Cardinality, &[array]).err(),
        solver.apply(Operator::Cardinality, &[heap]).err(),
    ] {
        assert!(matches!(refused, Some(Error::Sort { .. })), "{refused:?}");
    }
    let foreign = Solver::new().constant_array(Sort::INT, count);
    assert_eq!(foreign, Err(Error::ForeignHandle));
    Ok(())
}

#[test]
fn the_library_decides_them() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.set_certify(true);
    let (colour, _) = solver.declare_enumeration("Colour", &["red", "green"])?;
    let sets = solver.set_sort(colour)?;
    let (set, one, two) = (solver.variable("s", sets)?, solver.int(1), solver.int(2));
    let count = solver.apply(Operator::Cardinality, &[set])?;
    let [full, overfull] = [one, two].map(|bound| solver.apply(Operator::Less, &[bound, count]));
    let Outcome::Sat(model) = solver.check(&[full?], None)? else {
        panic!("there are two colours")
    };
    let both = vec![Value::Point(0), Value::Point(1)];
    assert_eq!(solver.value(&model, set)?, Value::Set(both));
    assert!(matches!(
        solver.check(&[overfull?], None)?,
        Outcome::Unsat(_)
    ));
    Ok(())
}
