//! Problems whose answers are known, one for each hard corner of a theory.

use throng_theories::internal::{Engine, Op, Options, Outcome, Sort, Term, Terms, Undecided};

fn solve(terms: Terms, formulas: &[Term]) -> Outcome {
    Engine::new(
        terms,
        Options {
            certify: true,
            ..Options::default()
        },
    )
    .check(formulas)
    .unwrap()
}

/// Whether `low <= coefficients · x <= high` can hold for every row.
fn is_feasible(rows: &[(Option<i64>, &[i64], Option<i64>)]) -> bool {
    let mut terms = Terms::default();
    let variables: Vec<_> = rows[0]
        .1
        .iter()
        .map(|_| terms.variable("x", Sort::INT))
        .collect();
    let mut formulas = Vec::new();
    for &(low, coefficients, high) in rows {
        let parts: Vec<_> = coefficients
            .iter()
            .zip(&variables)
            .map(|(&factor, &x)| terms.scale(factor, x))
            .collect();
        let (sum, low, high) = (
            terms.add(&parts),
            low.map(|n| terms.int(n)),
            high.map(|n| terms.int(n)),
        );
        if let Some(value) = low.filter(|_| low == high) {
            formulas.push(terms.eq(sum, value));
            continue;
        }
        formulas.extend(low.map(|low| terms.at_most(low, sum)));
        formulas.extend(high.map(|high| terms.at_most(sum, high)));
    }
    match solve(terms, &formulas) {
        Outcome::Unknown(reason) => panic!("{reason:?}"),
        outcome => matches!(outcome, Outcome::Sat(_)),
    }
}

#[test]
fn unbounded_strips_without_integer_points_are_refuted() {
    assert!(!is_feasible(&[(Some(1), &[2, -2], Some(1))]));
    assert!(!is_feasible(&[(Some(1), &[3, -3], Some(2))]));
    // Even and odd at once, which no single row shows.
    assert!(!is_feasible(&[
        (Some(0), &[1, -2, 0], Some(0)),
        (Some(1), &[1, 0, -2], Some(1))
    ]));
    // Pugh's parallelogram, drawn out along a third axis.
    assert!(!is_feasible(&[
        (Some(27), &[11, 13, -24], Some(45)),
        (Some(-10), &[7, -9, 2], Some(4))
    ]));
}

#[test]
fn a_thin_unbounded_cone_has_integer_points_far_out() {
    assert!(is_feasible(&[
        (Some(1), &[1_000_003, -1_000_000], None),
        (None, &[1_000_002, -999_999], Some(-7))
    ]));
    assert!(is_feasible(&[(Some(1), &[6_000, 10_007, 15_013], Some(1))]));
}

/// Many dense rows make numbers that overflow a word, and a polyhedron that branching gets lost in.
#[test]
fn dense_systems_around_a_planted_point_are_solved() {
    for seed in 0..6 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let point: Vec<_> = (0..16).map(|_| rng.i64(-9..10)).collect();
        let matrix: Vec<Vec<_>> = (0..24)
            .map(|_| point.iter().map(|_| rng.i64(-50..51)).collect())
            .collect();
        let rows = matrix.iter().map(|row| {
            let value: i64 = row.iter().zip(&point).map(|(a, x)| a * x).sum();
            (None, &row[..], Some(value + rng.i64(0..200)))
        });
        assert!(is_feasible(&rows.collect::<Vec<_>>()), "seed {seed}");
    }
}

#[test]
fn random_unbounded_systems_are_decided() {
    let mut answers = [0, 0];
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let width = rng.usize(3..6);
        let matrix: Vec<Vec<_>> = (0..rng.usize(2..6))
            .map(|_| (0..width).map(|_| rng.i64(-9..10)).collect())
            .collect();
        let rows = matrix.iter().map(|row| {
            let low = rng.i64(-20..20);
            (
                Some(low),
                &row[..],
                (rng.usize(..5) > 0).then(|| low + rng.i64(0..3)),
            )
        });
        answers[usize::from(is_feasible(&rows.collect::<Vec<_>>()))] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

/// One set has an element more than the other, though both are in one-to-one correspondence with
/// the same cells. Only counting refutes that.
#[test]
fn counting_across_independent_heaps_is_not_guessed() {
    let mut terms = Terms::default();
    let data_sort = terms.array_sort(Sort::ADDR, Sort::ELEM);
    let (cells, extra) = (
        terms.variable("cells", Sort::ADDR_SET),
        terms.variable("extra", Sort::ELEM),
    );
    let mut formulas = Vec::new();
    let [small, large] = [(); 2].map(|()| {
        let [next, data, head] =
            [Sort::POINTERS, data_sort, Sort::ADDR].map(|sort| terms.variable("v", sort));
        let way = terms.make(Op::GetPath, &[next, head, Term::NULL]);
        let list = terms.make(Op::PathSet, &[way]);
        formulas.extend([
            terms.eq(cells, list),
            terms.make(Op::Ordered, &[next, data, head, Term::NULL]),
        ]);
        terms.make(Op::Image, &[data, cells])
    });
    let single = terms.make(Op::Singleton, &[extra]);
    let union = terms.make(Op::Union, &[small, single]);
    formulas.extend([terms.eq(large, union), !terms.member(extra, small)]);
    assert!(matches!(
        solve(terms, &formulas),
        Outcome::Unknown(Undecided::Incomplete)
    ));
}

/// Small atoms are split by the conditions in them, and large ones are not. Both must speak of the
/// same quotient or extreme.
#[test]
fn a_defined_integer_over_a_condition_is_pinned_down_in_large_atoms() {
    for extreme in [None, Some(Op::Min), Some(Op::Max)] {
        let mut terms = Terms::default();
        let [zero, one, nine] = [0, 1, 9].map(|n| terms.int(n));
        let mut bits: Vec<_> = (0..4)
            .map(|_| {
                let condition = terms.variable("c", Sort::BOOL);
                terms.ite(condition, zero, one)
            })
            .collect();
        let small = terms.add(&[bits[0], one]);
        bits[0] = if let Some(op) = extreme {
            let set = terms.make(Op::Singleton, &[small]);
            terms.make(op, &[set])
        } else {
            terms.div(small, &2.into())
        };
        let sum = terms.add(&bits);
        let large = terms.at_most(nine, sum);
        assert!(
            matches!(solve(terms, &[large]), Outcome::Unsat(_)),
            "{extreme:?}"
        );
    }
}

/// The answer, within so much effort, on `low <= count <= high` for a count of `n` choices.
fn count_within(n: usize, low: i64, high: i64, effort: u64) -> Outcome {
    let mut terms = Terms::default();
    let numerals = [0, 1, 2, low, high].map(|number| terms.int(number));
    let mut choice = |_| {
        let [p, q] = ["p", "q"].map(|name| terms.variable(name, Sort::BOOL));
        let inner = terms.ite(q, numerals[2], numerals[0]);
        terms.ite(p, numerals[1], inner)
    };
    let choices: Vec<_> = (0..n).map(&mut choice).collect();
    let count = terms.add(&choices);
    let bounds = [
        terms.at_most(numerals[3], count),
        terms.at_most(count, numerals[4]),
    ];
    let options = Options {
        certify: true,
        ..Options::default()
    };
    let mut engine = Engine::new(terms, options);
    engine.check_within(&bounds, effort).unwrap()
}

#[test]
fn a_sum_of_choices_is_not_enumerated() {
    assert!(matches!(count_within(40, 81, 99, 6), Outcome::Unsat(_)));
    assert!(matches!(count_within(40, -9, -1, 6), Outcome::Unsat(_)));
    assert!(matches!(count_within(40, 80, 80, 500), Outcome::Sat(_)));
    assert!(matches!(count_within(40, 0, 0, 500), Outcome::Sat(_)));
}
