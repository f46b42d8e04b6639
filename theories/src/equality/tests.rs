//! Congruence closure as a theory of the SAT search, and its part in a round.

use super::Equality;
use crate::term::{Sort, Terms};
use crate::testing::{Counts, drive, expect};

#[test]
fn it_finds_every_conflict_and_explains_what_it_implies() {
    let mut counts = Counts::default();
    for seed in 0..40 {
        let (mut random, mut terms) = (fastrand::Rng::with_seed(seed), Terms::default());
        let function = terms.declare("f", &[Sort::TID; 2], Sort::TID);
        let predicate = terms.declare("p", &[Sort::TID], Sort::BOOL);
        let mut pool = vec![terms.thread(0), terms.thread(1)];
        pool.extend((0..3).map(|_| terms.variable("x", Sort::TID)));
        for _ in 0..6 {
            let args = [(); 2].map(|()| pool[random.usize(..5)]);
            pool.push(terms.apply(function, &args));
        }
        let atom = |number| {
            let [a, b] = [(); 2].map(|()| pool[random.usize(..pool.len())]);
            if number % 5 == 0 {
                terms.apply(predicate, &[a])
            } else {
                terms.eq(a, b)
            }
        };
        let atoms: Vec<_> = (0..30).map(atom).collect();
        drive(
            &mut Equality::default(),
            terms,
            &atoms,
            true,
            &mut random,
            &mut counts,
        );
    }
    assert!(counts.implied > 1000 && counts.conflicts > 10, "{counts:?}");
}

#[test]
fn integers_of_one_value_are_one_argument() {
    let start = "(declare-fun f (Int) Int) (declare-const x Int) (declare-const y Int)";
    expect(
        "unsat",
        start,
        &["(and (<= x y) (<= y x) (distinct (f x) (f y)))"],
    );
    expect(
        "sat",
        start,
        &["(and (<= x y (+ x 1)) (distinct (f x) (f y)))"],
    );
}
