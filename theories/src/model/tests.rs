//! Equal arrays are equal values, and the evaluator gives each operator its meaning.

use std::collections::{BTreeMap, BTreeSet};

use super::{Evaluator, Model, Value};
use crate::term::{Op, Size, Sort, Term, Terms};

fn enumeration(terms: &mut Terms, size: u32) -> Sort {
    terms.declare_enumeration("E", (0..size).map(|n| format!("c{n}")).collect())
}

fn value(terms: &Terms, term: Term) -> Value {
    Evaluator::new(terms, &Model::default()).value(term)
}

#[test]
fn an_array_has_one_form_whatever_default_it_is_given() {
    let mut terms = Terms::default();
    let [one, three, four] = [1, 3, 4].map(|size| enumeration(&mut terms, size));
    let (sets, arrays) = (terms.set_sort(Sort::BOOL), terms.array_sort(one, three));
    let only = terms.array_sort(Sort::INT, one);
    for index in [Sort::BOOL, one, three, four, sets, arrays, only] {
        let sort = terms.array_sort(index, three);
        let all = Value::all_of(&terms, sort);
        let different = all.iter().collect::<BTreeSet<_>>().len();
        assert_eq!(Size::Finite(different as u64), terms.size(sort));
        for value in &all {
            let Value::Array(array) = value else {
                panic!("{value:?}")
            };
            assert!(array.entries().values().all(|it| it != array.default()));
            let indices = Value::all_of(&terms, index).into_iter();
            let table: BTreeMap<_, _> = indices
                .map(|at| (at.clone(), array.get(&at).clone()))
                .collect();
            for default in Value::all_of(&terms, three) {
                assert_eq!(Value::array(&terms, sort, default, table.clone()), *value);
            }
        }
    }
}

#[test]
fn stores_replace_a_default_only_if_they_cover_the_indices() {
    let mut terms = Terms::default();
    let (pair, open) = (enumeration(&mut terms, 2), terms.declare_sort("U"));
    let [zero, one] = [0, 1].map(|n| terms.int(n));
    for (index, covered) in [(pair, true), (open, false)] {
        let sort = terms.array_sort(index, Sort::INT);
        let [mut array, ones] = [zero, one].map(|it| terms.make(Op::ConstArray(sort), &[it]));
        for number in 0..2 {
            let at = terms.constant(index, number);
            array = terms.make(Op::Store, &[array, at, one]);
        }
        assert_eq!(value(&terms, array) == value(&terms, ones), covered);
    }
}

#[test]
fn a_huge_index_sort_is_not_listed() {
    let mut terms = Terms::default();
    let members = enumeration(&mut terms, 60);
    let index = terms.set_sort(members);
    let sort = terms.array_sort(index, Sort::BOOL);
    let (full, at) = (
        terms.make(Op::ConstArray(sort), &[Term::TRUE]),
        terms.empty(index),
    );
    let array = terms.make(Op::Store, &[full, at, Term::FALSE]);
    let Value::Array(array) = value(&terms, array) else {
        panic!("not an array")
    };
    assert_eq!(
        (array.default(), array.entries().len()),
        (&Value::Bool(true), 1)
    );
}

#[test]
fn cardinality_and_distinct_compare_values_and_not_terms() {
    let mut terms = Terms::default();
    let [zero, one, two] = [0, 1, 2].map(|n| terms.int(n));
    let (also_zero, sets) = (terms.variable("x", Sort::INT), terms.set_sort(Sort::INT));
    for (members, count) in [([zero, one, two], 3), ([zero, one, also_zero], 2)] {
        let set = terms.set(sets, &members);
        let (card, distinct) = (
            terms.make(Op::Card, &[set]),
            terms.make(Op::Distinct, &members),
        );
        assert_eq!(value(&terms, card), Value::Int(count.into()));
        assert_eq!(value(&terms, distinct), Value::Bool(count == 3));
    }
}

#[test]
fn a_model_may_not_add_to_an_enumeration() {
    let mut terms = Terms::default();
    let three = enumeration(&mut terms, 3);
    let (sets, arrays) = (terms.set_sort(three), terms.array_sort(three, Sort::BOOL));
    let symbols = [three, sets, arrays].map(|sort| terms.declare("v", &[], sort));
    for number in [2, 3] {
        let point = Value::Point(number);
        let entries = BTreeMap::from([(point.clone(), Value::Bool(true))]);
        let array = Value::array(&terms, arrays, Value::Bool(false), entries);
        let set = Value::Set(BTreeSet::from([point.clone()]).into());
        for (symbol, value) in symbols.into_iter().zip([point, set, array]) {
            let mut model = Model::default();
            model.set(symbol, Vec::new(), value);
            assert_eq!(model.is_well_sorted(&terms), number == 2);
        }
    }
}
