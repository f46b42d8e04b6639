//! Ill-formed terms are refused, also where they would have been folded away.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Op, Sort, Term, Terms};
use crate::search::{Engine, Options};

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(build: impl FnOnce() -> T) {
    let panic = catch_unwind(AssertUnwindSafe(build)).unwrap_err();
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap();
    assert!(text.starts_with("ill-formed "), "{text}");
}

#[test]
fn each_operator_takes_its_own_arguments_and_no_others() {
    use Op::*;
    let mut terms = Terms::default();
    let integers = terms.set_sort(Sort::INT);
    let [data, locks] = [Sort::ELEM, Sort::TID].map(|sort| terms.array_sort(Sort::ADDR, sort));
    let [b, i, x, e, p] = [Sort::BOOL, Sort::INT, Sort::ADDR, Sort::ELEM, Sort::PATH]
        .map(|it| terms.variable("v", it));
    let [next, data, locks, ints, cells] = [Sort::POINTERS, data, locks, integers, Sort::ADDR_SET]
        .map(|sort| terms.variable("v", sort));
    let foreign = terms.declare_sort("U");
    let foreign = terms.variable("v", foreign);
    let function = terms.declare("f", &[Sort::INT, Sort::BOOL], Sort::INT);
    let (multiple, quotient) = (terms.scale(2, i), terms.div(i, &2.into()));
    let cases: &[(Op, &[Term])] = &[
        (Not, &[b]),
        (Ite, &[Term::TRUE, i, i]),
        (Eq, &[i, i]),
        (Apply(function), &[i, b]),
        (terms.op(multiple), &[i]),
        (terms.op(quotient), &[i]),
        (AtMost, &[i, i]),
        (Select, &[data, x]),
        (Store, &[data, x, e]),
        (Union, &[ints, ints]),
        (Inter, &[ints, ints]),
        (Diff, &[ints, ints]),
        (Member, &[i, ints]),
        (Subset, &[ints, ints]),
        (Min, &[ints]),
        (Max, &[ints]),
        (Lower, &[ints, i]),
        (Image, &[data, cells]),
        (Less, &[e, e]),
        (Reach, &[next, x, x, x]),
        (Reachable, &[next, x]),
        (Ordered, &[next, data, x, x]),
        (SinglePath, &[x]),
        (GetPath, &[next, x, x]),
        (Append, &[p, p, p]),
        (PathSet, &[p]),
        (Before, &[p, x, x]),
        (FirstLocked, &[locks, p]),
        (LastLocked, &[locks, p]),
    ];
    for &(op, args) in cases {
        terms.make(op, args);
        assert_refused(|| terms.make(op, &args[1..]));
        assert_refused(|| terms.make(op, &[args, &args[..1]].concat()));
        for (position, &arg) in args.iter().enumerate() {
            let negated = (terms.sort(arg) != Sort::BOOL).then_some(!arg);
            for wrong in negated.into_iter().chain([foreign]) {
                let mut args = args.to_vec();
                args[position] = wrong;
                assert_refused(|| terms.make(op, &args));
            }
        }
    }
    assert_refused(|| terms.make(Min, &[cells]));
    assert_refused(|| terms.make(Ordered, &[next, locks, x, x]));
    assert_refused(|| terms.make(FirstLocked, &[data, p]));
    assert_refused(|| terms.make(Null, &[x]));
    assert_refused(|| terms.make(Empty, &[]));
}

#[test]
fn folding_hides_no_fault() {
    let mut terms = Terms::default();
    let (i, one) = (terms.variable("i", Sort::INT), terms.int(1));
    assert_refused(|| terms.and(&[i]));
    assert_refused(|| terms.and(&[Term::FALSE, i]));
    assert_refused(|| terms.or(&[i]));
    assert_refused(|| terms.or(&[!i]));
    assert_refused(|| terms.implies(&[], i));
    assert_refused(|| terms.ite(Term::TRUE, i, Term::NULL));
    assert_refused(|| terms.ite(i, one, one));
    assert_refused(|| terms.eq(one, Term::NULL));
    assert_refused(|| terms.eq(!i, !i));
    assert_refused(|| terms.add(&[Term::NULL]));
    assert_refused(|| terms.scale(1, Term::NULL));
    assert_refused(|| terms.at_most(Term::NULL, Term::NULL));
    assert_refused(|| terms.empty(Sort::INT));
}

#[test]
fn nothing_is_divided_by_zero() {
    let mut terms = Terms::default();
    let i = terms.variable("i", Sort::INT);
    assert_refused(|| terms.div(i, &0.into()));
    assert_refused(|| terms.modulo(i, &0.into()));
}

#[test]
fn a_rebuild_keeps_the_factor_and_the_divisor() {
    let mut terms = Terms::default();
    let (i, seven) = (terms.variable("i", Sort::INT), terms.int(7));
    for (term, value) in [(terms.scale(-2, i), -14), (terms.div(i, &(-2).into()), -3)] {
        assert_eq!(terms.args(term), [i]);
        assert_eq!(terms.make(terms.op(term), &[seven]), terms.int(value));
    }
}

#[test]
fn only_formulas_are_asserted_and_assumed() {
    let mut engine = Engine::new(Terms::default(), Options::default());
    let i = engine.terms.variable("i", Sort::INT);
    assert_refused(|| engine.assert(i));
    assert_refused(|| engine.check(&[!i]));
}
