//! For each rule, what it accepts and what it refuses.

use super::World;
use crate::certificate::{ReachAxiom, Rule, lemma};
use crate::term::{Args, Op, Sort, Term};

/// Each case is a name, and the terms that `rule` makes a rule of. A refusal is named by its reason.
fn check(rule: impl Fn(&[Term]) -> Rule, accepted: &[(&str, &str)], refused: &[(&str, &str)]) {
    let mut world = World::new();
    let mut judge = |text| {
        let rule = rule(&world.list(text));
        lemma::of(&mut world.terms, &mut Default::default(), &rule).err()
    };
    for &(name, text) in accepted {
        assert_eq!(judge(text), None, "{name}: {text}");
    }
    for &(reason, text) in refused {
        assert_eq!(judge(text), Some(reason), "{text}");
    }
}

#[test]
fn a_negated_integer_is_no_term() {
    let refused = [("a term does not exist", "i j")];
    check(
        |terms| Rule::Chain([!terms[0], terms[1]][..].into()),
        &[],
        &refused,
    );
    check(
        |terms| Rule::Antisymmetry(terms[0], !terms[1]),
        &[],
        &refused,
    );
}

#[test]
fn chain() {
    check(
        |terms| Rule::Chain(terms.into()),
        &[("addresses", "x y z w"), ("sets", "X none Y")],
        &[
            ("a chain needs two ends", ""),
            ("a chain needs two ends", "x"),
            ("two sorts differ", "x i y"),
        ],
    );
}

#[test]
fn congruence() {
    check(
        |terms| Rule::Congruence(terms[0], terms[1]),
        &[
            ("reads", "(Select f x) (Select g y)"),
            ("atoms", "(Member x X) (Member y Y)"),
        ],
        &[
            ("the operators differ", "(Union X Y) (Inter X Y)"),
            ("the operators differ", "x y"),
            ("the operators differ", "1 2"),
            ("the operators differ", "(Mul 2 i) (Mul 3 i)"),
            ("the operators differ", "(Div i 2) (Div i -2)"),
            ("a negation is no application", "(Not yes) (Not maybe)"),
            ("the numbers of arguments differ", "(Add i j) (Add i j k)"),
            ("two sorts differ", "(Member x X) (Member i I)"),
            ("two sorts differ", "none no-integers"),
        ],
    );
}

/// A rule of `Farkas` from literals, each followed by its multiplier.
fn farkas_of(world: &mut World, text: &str) -> Rule {
    let terms = world.list(text);
    let summand = |pair: &[Term]| (pair[0], world.terms.numeral(pair[1]).unwrap().clone());
    Rule::Farkas(terms.chunks(2).map(summand).collect())
}

#[test]
fn farkas() {
    let (left, low) = ("an unknown is left in the sum", "the sum is not positive");
    let foreign = "a literal is no integer inequality or equation";
    let mut world = World::new();
    #[rustfmt::skip]
    let cases = [
        ("opposite bounds", "(AtMost i 0) 1 (AtMost 1 i) 1", None),
        ("a negation is strict", "(AtMost i j) 1 (Not (AtMost i j)) 1", None),
        ("rounding", "(AtMost (Mul 2 i) 1) 1 (AtMost 1 (Mul 2 i)) 1", None),
        ("rounding below zero", "(AtMost (Mul 2 i) -1) 1 (AtMost -1 (Mul 2 i)) 1", None),
        ("an equation, backwards", "(Eq i j) -1 (AtMost (Add i 1) j) 1", None),
        ("parity", "(Eq (Mul 2 i) (Add (Mul 2 j) 1)) 1", None),
        ("an equation without unknowns", "(Eq i (Add i 1)) 1", None),
        ("no literals", "", Some(low)),
        ("bounds that touch", "(AtMost i 0) 1 (AtMost 0 i) 1", Some(low)),
        ("nothing to round", "(AtMost (Mul 2 i) 3) 1 (AtMost 1 (Mul 2 i)) 1", Some(low)),
        ("zero multipliers", "(AtMost i 0) 0 (AtMost 1 i) 0", Some(low)),
        ("wrong multipliers", "(AtMost i 0) 1 (AtMost 1 i) 2", Some(left)),
        ("a quotient is opaque", "(AtMost (Div i 2) 0) 1 (AtMost 1 i) 1", Some(left)),
        ("a bound, backwards", "(AtMost i 0) 1 (AtMost i 1) -1", Some("an inequality has a negative multiplier")),
        ("a disequality", "(Not (Eq i (Add i 1))) 1", Some(foreign)),
        ("addresses", "(Eq x y) 1", Some(foreign)),
    ];
    for (name, text, refusal) in cases {
        let rule = farkas_of(&mut world, text);
        assert_eq!(
            lemma::of(&mut world.terms, &mut Default::default(), &rule).err(),
            refusal,
            "{name}"
        );
    }
}

#[test]
fn farkas_opens_a_shared_sum_once() {
    let mut world = World::new();
    let (mut sum, zero) = (world.term("i"), world.term("0"));
    for _ in 0..1000 {
        sum = world.terms.add(&[sum, sum]);
    }
    let literals = [world.terms.at_most(sum, zero), world.term("(AtMost 1 i)")];
    let rule = Rule::Farkas(literals.map(|literal| (literal, 1.into())).into());
    assert!(lemma::of(&mut world.terms, &mut Default::default(), &rule).is_ok());
}

#[test]
fn antisymmetry() {
    check(
        |terms| Rule::Antisymmetry(terms[0], terms[1]),
        &[("integers", "i 3"), ("elements", "a b")],
        &[
            ("the sort has no order", "x y"),
            ("two sorts differ", "i a"),
        ],
    );
}

#[test]
fn cycle() {
    let broken = "a step does not start where the last one ended";
    check(
        |terms| Rule::Cycle(terms.into()),
        &[
            ("strict", "(Less a b) (Less b a)"),
            ("mixed", "(Not (Less b a)) (Less b c) (Eq c a)"),
        ],
        &[
            ("no step is strict", ""),
            ("no step is strict", "(Not (Less b a)) (Not (Less a b))"),
            ("the cycle does not close", "(Less a b) (Less b c)"),
            (broken, "(Less a b) (Less c a)"),
            (broken, "(Less a b) (Not (Less b a))"),
            (broken, "(Less a b) (Not (Eq a b))"),
            (broken, "(Less a b) c"),
        ],
    );
}

#[test]
fn extremes() {
    check(
        |terms| Rule::Extremes(terms[0]),
        &[("a read", "(Select data x)")],
        &[("the term is no element", "i")],
    );
}

#[test]
fn unfold() {
    let opaque = "the atom has no unfolding";
    check(
        |terms| Rule::Unfold(terms[0]),
        &[
            ("a difference", "(Member x (Diff X Y))"),
            ("a write", "(Reach (Store f x y) z w x)"),
            ("a way", "(Before (GetPath f x y) z w)"),
        ],
        &[
            (opaque, "(Member x X)"),
            (opaque, "(Member a (Image data X))"),
            (opaque, "(Not (Member x none))"),
            (opaque, "(Reach f x y z)"),
            (opaque, "(Before p x y)"),
        ],
    );
}

#[test]
fn cases() {
    check(
        |terms| Rule::Cases(terms[0]),
        &[
            ("a choice", "(Ite yes i j)"),
            ("a read of a choice", "(Select (Ite yes f g) x)"),
            ("two reads", "(Select (Select (Store graphs x f) y) z)"),
        ],
        &[
            ("the term is not conditional", "(Select f x)"),
            ("the store is not read", "(Store f x y)"),
        ],
    );
}

#[test]
fn lift() {
    check(
        |terms| Rule::Lift(terms[0], vec![0, 1]),
        &[("under a sum", "(AtMost (Add i (Ite yes j k)) 0)")],
        &[
            ("the path leads nowhere", "(AtMost i (Ite yes j k))"),
            (
                "the path leads nowhere",
                "(Not (AtMost (Add i (Ite yes j k)) 0))",
            ),
            ("the term is not conditional", "(AtMost (Add i j) 0)"),
            ("the term is no atom", "(Div (Add i (Ite yes j k)) 2)"),
        ],
    );
}

#[test]
fn ground() {
    check(
        |terms| Rule::Ground(terms[0]),
        &[
            ("a negative divisor", "(Div i -3)"),
            ("a least member", "(Min I)"),
            ("a lock", "(LastLocked locks p)"),
            ("an ordered list", "(Ordered f data x y)"),
        ],
        &[
            ("the term has no ground fact", "(Reach f x y z)"),
            ("the term has no ground fact", "(Not (Ordered f data x y))"),
        ],
    );
}

#[test]
fn instance() {
    let (number, sort) = (
        "the number of points is wrong",
        "a point has the wrong sort",
    );
    check(
        |terms| Rule::Instance(terms[0], terms[1..].into()),
        &[
            ("equal sets", "(Eq I J) i"),
            ("equal graphs, at a cell", "(Eq f g) x"),
            ("equal graphs, on a way", "(Eq f g) x y z"),
            ("equal paths", "(Eq p q) x y"),
            ("a subset", "(Subset X Y) x"),
            ("an ordered list", "(Ordered f data x y) z w"),
            ("joined paths", "(Append p q r) x y"),
            ("the order of a path", "p x y"),
            ("its transitivity", "p x y z"),
            ("a greatest member", "(Max I) i"),
            ("an image", "(Image data X) x"),
            ("a lock", "(FirstLocked locks p) x"),
        ],
        &[
            ("the source has no universal", "(Eq x y) z"),
            ("the source has no universal", "(Not (Subset X Y)) x"),
            ("the source has no universal", "X x"),
            (number, "(Subset X Y)"),
            (number, "(Eq f g) x y"),
            (number, "(Eq data (Store data x a)) x y z"),
            (number, "p x"),
            (sort, "(Eq I J) x"),
            (sort, "(Image data X) a"),
            (sort, "p x y i"),
        ],
    );
}

#[test]
fn witness() {
    check(
        |terms| Rule::Witness(terms[0]),
        &[
            ("sets", "(Eq I J)"),
            ("arrays", "(Eq f g)"),
            ("paths", "(Eq p q)"),
            ("a subset", "(Subset X Y)"),
            ("an ordered list", "(Ordered f data x y)"),
            ("joined paths", "(Append p q r)"),
            ("a preimage", "(Member a (Image data X))"),
        ],
        &[
            ("the source has no universal", "(Eq x y)"),
            ("the source has no universal", "(Not (Subset X Y))"),
            ("the source has no universal", "p"),
            ("the set is no image", "(Member x X)"),
        ],
    );
}

#[test]
fn reach() {
    check(
        |terms| Rule::Reach(ReachAxiom::Escape, terms[0], terms[1..].into()),
        &[("three points", "f x y z"), ("one to spare", "f x y z w")],
        &[
            ("the axiom needs more points", "f x y"),
            ("a point is no address", "f x y i"),
            ("the term is no graph", "data x y z"),
        ],
    );
}

#[test]
fn constructors() {
    let refusal = "the sort is no enumeration";
    check(
        |terms| Rule::Constructors(terms[0]),
        &[("a variable", "hue"), ("a choice", "(Ite yes hue red)")],
        &[(refusal, "thing"), (refusal, "yes"), (refusal, "C")],
    );
}

#[test]
fn outside() {
    let full = "the points may be all values of their sort";
    check(
        |terms| Rule::Outside(terms.into()),
        &[
            ("integers", "i j 3"),
            ("one of two colours", "hue"),
            ("three of four sets", "C D (Union C D)"),
        ],
        &[
            ("there is no point", ""),
            ("two sorts differ", "i hue"),
            (full, "hue tint"),
            (full, "yes maybe"),
            (full, "thing"),
        ],
    );
}

#[test]
fn count() {
    check(
        |terms| Rule::Count(terms[0]),
        &[
            ("colours", "C"),
            ("no member", "none"),
            ("a choice", "(Ite yes X Y)"),
        ],
        &[
            ("the term is no set", "f"),
            ("the term is no set", "(Card X)"),
        ],
    );
}

#[test]
fn step() {
    let refusal = "the set is no step";
    check(
        |terms| Rule::Step(terms[0], 0),
        &[
            ("an insertion", "(Union (Singleton x) X)"),
            ("two at once", "(Union (Union X Y) X)"),
            ("what is left of a singleton", "(Diff (Singleton x) X)"),
        ],
        &[
            (refusal, "X"),
            (refusal, "(Subset (Singleton x) X)"),
            (refusal, "(Union X (Singleton x))"),
            (refusal, "(Diff (Union X Y) X)"),
            (refusal, "(Inter (Union X Y) X)"),
        ],
    );
    let removal = "(Diff X (Singleton x))";
    check(
        |terms| Rule::Step(terms[0], 1),
        &[("a removal", removal)],
        &[],
    );
    check(|terms| Rule::Step(terms[0], 2), &[], &[(refusal, removal)]);
}

#[test]
fn split() {
    check(
        |terms| Rule::Split(terms[2..].into(), vec![terms[1]], terms[0]),
        &[("three sets", "X Y none"), ("one set", "X X X")],
        &[
            ("the region is within no set", "X Y"),
            ("the term is no set", "x y z"),
            ("two sorts differ", "X I Y"),
            ("two sorts differ", "X Y I"),
        ],
    );
}

#[test]
fn members_and_cover() {
    for rule in [Rule::Members, Rule::Cover] {
        check(
            |terms| rule(terms[0], terms[1..].into()),
            &[("no point", "X"), ("two", "I i 3"), ("one, twice", "X x x")],
            &[("the term is no set", "f x"), ("two sorts differ", "X x i")],
        );
    }
}

#[test]
fn each_atom_has_witnesses_of_its_own() {
    let mut world = World::new();
    let mut witnesses = Args::new();
    for atom in world.list("(Subset X Y) (Subset Y X) (Eq p q)") {
        let lemma = lemma::of(
            &mut world.terms,
            &mut Default::default(),
            &Rule::Witness(atom),
        )
        .unwrap();
        let formula = lemma.formula(&mut world.terms);
        world.terms.walk(&[formula], |term| {
            if matches!(world.terms.op(term), Op::Witness(..)) && !witnesses.contains(&term) {
                witnesses.push(term);
            }
        });
    }
    assert_eq!(witnesses.len(), 4);
}

#[test]
fn a_term_from_elsewhere_is_refused() {
    let stranger = World::new().terms.variable("stranger", Sort::ELEM);
    let refusal = lemma::of(
        &mut World::new().terms,
        &mut Default::default(),
        &Rule::Extremes(stranger),
    );
    assert_eq!(refusal.err(), Some("a term does not exist"));
}

#[test]
fn closure() {
    // The literals, then `epsilon`, then the pairs.
    let rule = |terms: &[Term]| {
        let (literals, steps) =
            terms.split_at(terms.iter().position(|&it| it == Term::EPSILON).unwrap());
        Rule::Closure(
            literals.to_vec(),
            steps[1..].chunks(2).map(|it| (it[0], it[1])).collect(),
        )
    };
    let (unfounded, open) = ("a merge does not follow", "no two constants are merged");
    check(
        rule,
        &[
            ("constants", "(Eq i 1) (Eq i j) (Eq j 2) epsilon"),
            (
                "congruence",
                "(Eq x y) (Member x X) (Not (Member y X)) epsilon (Member x X) (Member y X)",
            ),
            (
                "crossed sides",
                "(Eq x w) (Eq y w) (Eq x z) (Not (Eq z w)) epsilon (Eq z w) (And)",
            ),
            (
                "different sides",
                "(Eq i 1) (Eq j 2) (Member (Select f x) X) (Eq k i) (Eq k j) epsilon",
            ),
        ],
        &[
            (open, "(Eq x y) (Not (Eq y z)) epsilon"),
            (open, "(Not (Eq i 1)) (Eq i 2) epsilon"),
            (
                unfounded,
                "(Member x X) (Not (Member y X)) epsilon (Member x X) (Member y X)",
            ),
            (unfounded, "(Eq x y) epsilon (Subset X Y) (Subset Y X)"),
            (unfounded, "(Eq x y) epsilon (Union X Y) (Inter X Y)"),
            (unfounded, "(Eq x y) epsilon (Eq x z) (And)"),
            (unfounded, "(Eq i 1) epsilon (Eq i j) (Not (And))"),
            (unfounded, "yes epsilon none no-integers"),
            (unfounded, "yes epsilon (Not yes) (Not maybe)"),
            ("a literal is no formula", "x epsilon"),
        ],
    );
}

#[test]
fn leaves() {
    let unshown = "the leaves do not show that";
    check(
        |terms| Rule::Leaves(terms[0].atom(), !terms[0].is_negated()),
        &[
            ("no such leaf", "(Not (Eq (Ite yes 1 2) 3))"),
            ("a bound", "(AtMost (Ite yes 1 2) (Ite maybe 2 3))"),
            ("a dead branch", "(Eq (Ite (Eq (Ite yes 1 2) 3) i 4) 4)"),
        ],
        &[
            (unshown, "(Eq (Ite yes 1 2) 3)"),
            (unshown, "(Eq (Ite yes 1 2) 2)"),
            (unshown, "(Not (Eq (Ite yes 1 2) 2))"),
            (unshown, "(Not (Eq (Ite yes 1 i) 3))"),
            (unshown, "(AtMost (Ite yes 1 3) (Ite maybe 2 3))"),
            (unshown, "(Not (AtMost (Ite yes 3 4) (Ite maybe 2 3)))"),
        ],
    );
}
