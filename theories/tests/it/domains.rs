//! Problems over finite domains: right answers, in rounds that do not grow with the cases.

use std::fmt::Write;

use crate::support::{each, seeds, solve};

fn assert_quick(script: &str, expected: bool) {
    let solved = solve(script);
    assert_eq!(solved.is_satisfiable, expected);
    assert!(solved.rounds <= 30, "{} rounds", solved.rounds);
}

fn pairs(count: usize, text: impl Fn(usize, usize) -> String) -> String {
    each(count, |i| each(count, |j| text(i, j)))
}

#[test]
fn queens_are_not_placed_one_clash_at_a_time() {
    let queens = |n| {
        let declare = |i| format!("(declare-const q{i} Int) (assert (<= 1 q{i} {n}))");
        let apart = |i, j| {
            format!("(assert (distinct q{i} q{j} (+ q{j} {i} (- {j})) (+ q{j} {j} (- {i}))))")
        };
        each(n, declare) + &each(n, |i| each(i, |j| apart(i, j)))
    };
    assert_quick(&queens(14), true);
    assert_quick(&queens(3), false);
}

#[test]
fn listed_numerals_give_a_range() {
    let bit =
        |i, j| format!("(declare-const p{i}_{j} Int) (assert (or (= p{i}_{j} 0) (= p{i}_{j} 1)))");
    let pigeon = |i| format!("(assert (>= (+ {}) 1))", each(9, |j| format!("p{i}_{j}")));
    let hole = |j| format!("(assert (<= (+ {}) 1))", each(10, |i| format!("p{i}_{j}")));
    assert_quick(
        &(pairs(10, bit) + &each(10, pigeon) + &each(9, hole)),
        false,
    );
}

/// Idempotent quasigroups with `((ba)b)b = a` exist of order 7, and not of order 6.
#[test]
fn quasigroups_are_found_or_refuted() {
    let quasigroup = |n| {
        let distinct = |parts| format!("(assert (distinct {parts}))");
        let closed = |a, b| {
            format!(
                "(assert (or {}))",
                each(n, |c| format!("(= (f e{a} e{b}) e{c})"))
            )
        };
        [
            "(declare-sort U 0) (declare-fun f (U U) U)".to_owned(),
            each(n, |a| {
                format!("(declare-const e{a} U) (assert (= (f e{a} e{a}) e{a}))")
            }),
            distinct(each(n, |a| format!("e{a}"))),
            each(n, |a| distinct(each(n, |b| format!("(f e{a} e{b})")))),
            each(n, |a| distinct(each(n, |b| format!("(f e{b} e{a})")))),
            pairs(n, closed),
            pairs(n, |a, b| {
                format!("(assert (= (f (f (f e{b} e{a}) e{b}) e{b}) e{a}))")
            }),
        ]
        .concat()
    };
    assert_quick(&quasigroup(7), true);
    assert_quick(&quasigroup(6), false);
}

/// A counter modulo 12 that takes steps of 2 or 4, written as a table.
#[test]
fn a_table_of_numerals_is_read_by_the_sat_solver_alone() {
    let step = |k: usize| {
        let entry = |s| {
            format!(
                "(ite (= s{k} {s}) (ite c{k} {} {})",
                (s + 2) % 12,
                (s + 4) % 12
            )
        };
        let (table, next) = (each(12, entry) + "1" + &")".repeat(12), k + 1);
        format!("(declare-const c{k} Bool) (define-const s{next} Int {table})")
    };
    let run = format!("(define-const s0 Int 0) {}", each(15, step));
    let [missed, met] = [7, 10].map(|last| solve(&format!("{run} (assert (= s15 {last}))")));
    assert_eq!((missed.is_satisfiable, missed.rounds), (false, 0));
    assert_eq!((met.is_satisfiable, met.rounds), (true, 1));
}

const VARIABLES: usize = 5;
const VALUES: usize = 3;

/// A value for each variable, then the table of `f`, then that of `p`.
type World = [usize; VARIABLES + 2 * VALUES];

/// A variable under so many applications of `f`.
#[derive(Clone, Copy)]
struct Nest(usize, usize);

impl Nest {
    fn text(self) -> String {
        format!("{}x{}{}", "(f ".repeat(self.1), self.0, ")".repeat(self.1))
    }

    fn value(self, world: &World) -> usize {
        (0..self.1).fold(world[self.0], |at, _| world[VARIABLES + at])
    }
}

#[derive(Clone, Copy)]
enum Atom {
    /// The first is the second plus a number.
    Equal(Nest, Nest, usize),
    Holds(Nest),
}

impl Atom {
    fn text(self) -> String {
        match self {
            Atom::Equal(a, b, 0) => format!("(= {} {})", a.text(), b.text()),
            Atom::Equal(a, b, k) => format!("(= {} (+ {} {k}))", a.text(), b.text()),
            Atom::Holds(a) => format!("(p {})", a.text()),
        }
    }

    fn holds(self, world: &World) -> bool {
        match self {
            Atom::Equal(a, b, k) => a.value(world) == b.value(world) + k,
            Atom::Holds(a) => world[VARIABLES + VALUES + a.value(world)] == 1,
        }
    }
}

fn worlds() -> Vec<World> {
    let sizes =
        (0..VARIABLES + 2 * VALUES).map(|at| if at < VARIABLES + VALUES { VALUES } else { 2 });
    let world = |mut code: usize| {
        let mut world = World::default();
        for (value, size) in world.iter_mut().zip(sizes.clone()) {
            (*value, code) = (code % size, code / size);
        }
        world
    };
    (0..sizes.clone().product()).map(world).collect()
}

/// Declarations that confine the variables and `f`, by lists or, on integers, by bounds.
fn signature(is_numeric: bool, rng: &mut fastrand::Rng) -> String {
    let mut script = if is_numeric {
        let value = |v| format!("(define-const v{v} U {v})");
        format!("(define-sort U () Int) {}", each(VALUES, value))
    } else {
        let (declared, all) = (
            each(VALUES, |v| format!("(declare-const v{v} U)")),
            each(VALUES, |v| format!("v{v}")),
        );
        format!("(declare-sort U 0) {declared} (assert (distinct {all}))")
    };
    script += "(declare-fun f (U) U) (declare-fun p (U) Bool)";
    script += &each(VARIABLES, |x| format!("(declare-const x{x} U)"));
    let variables = (0..VARIABLES).map(|x| format!("x{x}"));
    for term in variables.chain((0..VALUES).map(|v| format!("(f v{v})"))) {
        let confined = if is_numeric && rng.bool() {
            format!("(< (- 1) {term} {VALUES})")
        } else {
            format!("(or {})", each(VALUES, |v| format!("(= {term} v{v})")))
        };
        write!(script, "(assert {confined})").unwrap();
    }
    script
}

#[test]
fn random_clauses_over_finite_domains_agree_with_brute_force() {
    let (worlds, mut long_searches) = (worlds(), [0, 0]);
    for seed in seeds(200) {
        let (mut rng, is_numeric) = (fastrand::Rng::with_seed(seed), seed % 2 == 0);
        let mut script = signature(is_numeric, &mut rng);
        let mut models: Vec<_> = worlds.iter().collect();
        for _ in 0..rng.usize(20..45) {
            let clause = [(); 2].map(|()| {
                let [a, b] = [(); 2].map(|()| Nest(rng.usize(..VARIABLES), rng.usize(..5) / 2));
                match rng.usize(..6) {
                    0 => (Atom::Holds(a), rng.bool()),
                    1 | 2 if is_numeric => (Atom::Equal(a, b, rng.usize(1..3)), false),
                    _ => (Atom::Equal(a, b, 0), rng.usize(..4) == 0),
                }
            });
            let [first, second] = clause.map(|(atom, sign)| format!("(= {sign} {})", atom.text()));
            write!(script, "(assert (or {first} {second}))").unwrap();
            models.retain(|world| clause.iter().any(|(atom, sign)| atom.holds(world) == *sign));
        }
        let solved = solve(&script);
        let answer = solved.is_satisfiable;
        assert_eq!(answer, !models.is_empty(), "seed {seed}");
        long_searches[usize::from(answer)] += usize::from(solved.rounds >= 4);
    }
    assert!(
        long_searches.iter().all(|&count| count > 20),
        "{long_searches:?}"
    );
}
