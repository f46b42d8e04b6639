//! What the builders fold and measure, and that they refuse what is ill-formed even if it folds.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Op, Size, Sort, Term, Terms};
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
    let marks = terms.array_sort(Sort::ADDR, Sort::BOOL);
    let marks = terms.variable("v", marks);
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
        (ConstArray(terms.sort(data)), &[e]),
        (Union, &[ints, ints]),
        (Inter, &[ints, ints]),
        (Diff, &[ints, ints]),
        (Member, &[i, ints]),
        (Subset, &[ints, ints]),
        (Card, &[ints]),
        (Min, &[ints]),
        (Max, &[ints]),
        (Lower, &[ints, i]),
        (Filter, &[marks, cells]),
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

#[test]
fn constants_differ_and_stay_within_their_sort() {
    let mut terms = Terms::default();
    let names = ["red", "green"].map(String::from);
    let (colour, open) = (
        terms.declare_enumeration("C", names.to_vec()),
        terms.declare_sort("U"),
    );
    assert_eq!(terms.constructors(colour), Some(&names[..]));
    assert_eq!(terms.constructors(open), None);
    for (sort, last) in [(colour, 1), (open, u32::MAX)] {
        let (a, b) = (terms.constant(sort, 0), terms.constant(sort, last));
        assert_eq!(terms.eq(a, b), Term::FALSE);
    }
    assert_refused(|| terms.constant(colour, 2));
    assert_refused(|| terms.constant(Sort::BOOL, 0));
    assert_refused(|| terms.declare_enumeration("E", Vec::new()));
}

#[test]
fn a_read_of_a_constant_array_is_its_value() {
    let mut terms = Terms::default();
    let (i, b) = (
        terms.variable("i", Sort::INT),
        terms.variable("b", Sort::BOOL),
    );
    let sort = terms.array_sort(Sort::INT, Sort::BOOL);
    let array = terms.make(Op::ConstArray(sort), &[!b]);
    assert_eq!(terms.select(array, i), !b);
}

#[test]
fn only_a_long_distinct_is_one_term() {
    let mut terms = Terms::default();
    let [ints, bools] =
        [Sort::INT, Sort::BOOL].map(|sort| [(); 33].map(|()| terms.variable("v", sort)));
    for (args, op) in [
        (&ints[..], Op::Distinct),
        (&ints[1..], Op::And),
        (&bools, Op::And),
    ] {
        let distinct = terms.distinct(args);
        assert_eq!(terms.op(distinct), op);
        assert_eq!(terms.distinct(&[args, &args[..1]].concat()), Term::FALSE);
    }
    assert_refused(|| terms.make(Op::Distinct, &ints[..2]));
    assert_refused(|| terms.make(Op::Distinct, &bools));
    assert_refused(|| terms.make(Op::Distinct, &[ints[0], ints[0], Term::NULL]));
}

#[test]
fn sorts_know_their_sizes() {
    use Size::*;
    let mut terms = Terms::default();
    let [one, three] = [1, 3].map(|size| terms.declare_enumeration("E", vec![String::new(); size]));
    let open = terms.declare_sort("U");
    let [eight, opens, ints] = [three, open, Sort::INT].map(|sort| terms.set_sort(sort));
    let many = terms.set_sort(eight);
    let huge = terms.set_sort(many);
    let sizes = [eight, many, huge, opens, ints].map(|sort| terms.size(sort));
    assert_eq!(
        sizes,
        [Finite(8), Finite(256), Finite(u64::MAX), Unknown, Infinite]
    );
    for (index, element, size) in [
        (Sort::BOOL, three, Finite(9)),
        (huge, Sort::BOOL, Finite(u64::MAX)),
        (Sort::INT, one, Finite(1)),
        (open, one, Finite(1)),
        (Sort::INT, Sort::BOOL, Infinite),
        (open, Sort::INT, Infinite),
        (Sort::INT, opens, Infinite),
        (Sort::INT, open, Unknown),
        (open, Sort::BOOL, Unknown),
        (one, open, Unknown),
    ] {
        let sort = terms.array_sort(index, element);
        assert_eq!(terms.size(sort), size, "{:?}", terms.kind(sort));
    }
}
