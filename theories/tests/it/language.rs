//! The meaning of terms, sorts and definitions in scripts.

use crate::support::responses;

const START: &str =
    "(declare-const x Int) (declare-const y Int) (declare-const p Bool) (declare-const q Bool)
    (declare-const s (Set Int)) (declare-const a (Array Bool Bool)) (declare-fun f (Bool) Int)";

#[track_caller]
fn valid_after(commands: &str, formula: &str) {
    let script = format!("{START} {commands} (check-sat) (assert (not {formula})) (check-sat)");
    assert_eq!(responses(&script), "sat unsat", "{formula}");
}

#[test]
fn operators_mean_what_the_standard_says() {
    for formula in [
        "(= (=> p q false) (not (and p q)))",
        "(= (xor p q true) (= p q))",
        "(= (= x y 1) (and (= x 1) (= y 1)))",
        "(= (distinct x y 1) (not (or (= x y) (= x 1) (= y 1))))",
        "(not (distinct p q true))",
        "(= (< 0 x y 3) (and (= x 1) (= y 2)))",
        "(= (>= 1 x 1) (> 2 x 0) (<= 1 x 1))",
        "(= (- x y 1) (+ x (+ (- y) (+ -1))))",
        "(= (* (+ 1 2) x (- 2)) (* x (- 6)))",
        "(= (* 0 x y) 0)",
        "(= (* (ite p 2 3) x) (ite p (+ x x) (+ x x x)) (* x (ite p 2 3)))",
        "(and (= (div (- 7) 2) (- 4)) (= (div 7 (- 2)) (- 3)) (= (mod (- 7) (- 2)) 1) (= (div 100 5 2) 10))",
        "(= x (+ (* (- 3) (div x (- 3))) (mod x (- 3))))",
        "(=> (= x y) (and (= (div x 0) (div y 0)) (= (mod x 0) (mod y 0))))",
        "(and (>= (abs x) 0) (= (abs x) (abs (- x))))",
        "((_ divisible 3) (* 6 x))",
        "(= (+ 99999999999999999999 1) 100000000000000000000)",
        "(or (= (f p) (f true)) (= (f p) (f false)))",
        "(= (select (store a p q) p) q)",
        "(set.subset (set.inter s (set.singleton x)) (set.insert y x (as set.empty (Set Int))))",
        "(set.is_empty (set.minus s (set.union (set.singleton x) s s)))",
        "(member x (union (setminus (insert x s) (as emptyset (Set Int))) (intersection s (singleton y))))",
        "(subset s s)",
        "(or (set.is_empty s) (set.member (set.choose s) s))",
        "(=> (= x y) (= (set.choose (set.insert x s)) (choose (set.insert y s))))",
        "(= (set.is_singleton (set.insert x (set.singleton y))) (= x y))",
        "(not (is_singleton (set.minus s s)))",
        "(= (set.choose (set.choose (set.singleton (set.singleton p)))) p)",
        "(= (as x Int) |x| (! x :pattern (y) :flag))",
        "(= ((as f Int) p) (f p))",
        "(= (let ((x y) (y x)) (let ((x (- x y))) x)) (- y x))",
        "(and (let ((p true)) (let ((q true)) (and p q))) (= (let ((x 1)) x) 1) (= (let ((z x)) z) x))",
        "(= (and (! (< x 1) :named small) small) (< x 1))",
    ] {
        valid_after("", formula);
    }
}

#[test]
fn division_by_zero_is_left_open() {
    let script = "(assert (and (= (div 1 0) 5) (= (div 2 0) 6) (= (mod 1 0) 7))) (check-sat)";
    assert_eq!(responses(script), "sat");
}

#[test]
fn a_choice_is_any_member() {
    let pair = "(set.insert 4 (set.singleton 7))";
    for (value, answer) in [(4, "sat"), (7, "sat"), (0, "unsat")] {
        let script = format!(
            "(define-fun pick ((s (Set Int))) Int (set.choose s))
             (check-sat-assuming ((= (pick {pair}) {value})))"
        );
        assert_eq!(responses(&script), answer);
    }
    let from_none = "(assert (= (set.choose (as set.empty (Set Int))) 9)) (check-sat)";
    assert_eq!(responses(from_none), "sat");
    let asked_late = "(check-sat) (get-value ((choose (singleton (+ 1 (choose (singleton 5)))))))";
    assert!(responses(asked_late).ends_with(" 6))"));
    assert!(responses("(assert (set.choose true))").contains("expected one set"));
}

#[test]
fn definitions_are_expanded_in_the_scope_where_they_were_made() {
    valid_after(
        "(define-fun g ((y Int)) Int (+ x y))",
        "(= (let ((x 1)) (g x)) (+ x 1))",
    );
    valid_after(
        "(define-fun g ((x Int) (y Int)) Int (- x y)) (define-fun h ((y Int) (x Int)) Int (g (g y x) y))",
        "(= (h x y) (- y))",
    );
    valid_after(
        "(define-fun n ((p Bool)) Bool (not p)) (define-const t Bool (n false))",
        "(= t (n (n t)))",
    );
    valid_after(
        "(define-fun times ((x Int) (y Int)) Int (* x y)) (define-fun over ((x Int) (y Int)) Int (div x y))",
        "(= (over (times 2 x) 2) x)",
    );
}

#[test]
fn names_are_overloaded_by_sort_and_hide_built_in_ones() {
    valid_after(
        "(declare-fun f (Int) Int) (declare-const x Bool) (assert (= (f 1) (f true) (as x Int) 3))",
        "(= (f 1) 3)",
    );
    valid_after(
        "(define-fun union ((s (Set Int)) (t (Set Int))) (Set Int) s)",
        "(= (union s (singleton 1)) s)",
    );
    valid_after(
        "(define-fun + ((p Bool) (q Bool)) Int 7)",
        "(= (+ (+ p q) 1) 8)",
    );
    valid_after("(define-fun lambda ((x Int)) Int x)", "(= (lambda y) y)");
    valid_after("(declare-sort Set 0) (declare-const t Set)", "(= t t)");
}

#[test]
fn sorts_take_parameters() {
    valid_after(
        "(declare-sort Pair 2) (define-sort Twin (T) (Pair T T)) (define-sort Map (Int T) (Array Int (Twin T)))
         (declare-const m (Map Bool Int)) (declare-const t (Pair Int Int))",
        "(= (select (store m p t) p) t)",
    );
    let script =
        "(declare-sort L 1) (declare-const a (L Int)) (declare-const b (L Bool)) (assert (= a b))";
    assert!(responses(script).contains("found ((L Int) (L Bool))"));
}
