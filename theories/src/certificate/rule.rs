//! The rules that lemmas come from. Each names one formula that is valid in the theories.
//!
//! Below, `W(f, x, y, z)` is `Op::Reach`, `R(f, x, y)` is `W(f, x, y, y)`, `B(p, x, y)` is
//! `Op::Before`, and `x ∈ p` for a path is `B(p, x, x)`.

use crate::integer::Integer;
use crate::term::{Args, Term};

/// The reason for one lemma.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// `t0 = t1 ∧ … ∧ t(n-1) = tn → t0 = tn`.
    Chain(Args),
    /// Two terms with one operator are equal if their arguments are, position by position.
    Congruence(Term, Term),
    /// These literals do not all hold. Merge each atom with its value, the sides of each true
    /// equality, and then each pair in turn: two terms that are congruent (two equalities may have
    /// their sides crossed), or an equality and the value that its sides give it. In the end two
    /// different constants are merged.
    Closure(Vec<Term>, Vec<(Term, Term)>),
    /// These literals do not all hold. Each is an integer `a <= b`, its negation, or `a = b`.
    /// Read each as `p <= 0` (or `p = 0`) with `p = a - b`, or `b - a + 1` for a negation; divide
    /// `p` by the gcd of its variables' coefficients, if it has any, and round its constant up.
    /// With these multipliers, which only for equalities may be negative, the `p` add up to a
    /// positive constant. An equality whose constant the gcd does not divide is false by itself.
    Farkas(Vec<(Term, Integer)>),
    /// `a = b ↔ a <= b ∧ b <= a`, on integers or on elements.
    Antisymmetry(Term, Term),
    /// Of these literals on elements, `a < b`, `¬(b < a)` or `a = b`, each of which leads from an
    /// `a` to a `b`, not all hold: in this order they form a cycle, and one is strict.
    Cycle(Args),
    /// `lowest <= x ∧ x <= highest`.
    Extremes(Term),
    /// An atom over a compound set, path or graph is equivalent to its one-step unfolding.
    Unfold(Term),
    /// `ite(c, t = a, t = b)` for a conditional term `t`: `ite(c, a, b)` itself, or a read of a
    /// store or of an `ite` of arrays.
    Cases(Term),
    /// `atom ↔ ite(c, atom[a/t], atom[b/t])`, for a conditional term `t` as in `Cases` that the
    /// positions lead to, argument by argument (with none, the atom itself). Only that occurrence is
    /// replaced.
    Lift(Term, Vec<u8>),
    /// A comparison of trees of `ite` with constant leaves has this value, whichever leaves it meets.
    Leaves(Term, bool),
    /// The ground fact that pins down a `Div`, `Min`, `Max`, `FirstLocked` or `LastLocked` term, or
    /// that an `Ordered` atom implies reachability.
    Ground(Term),
    /// An instance, at these points, of the universal that an atom implies or that a term obeys.
    Instance(Term, Args),
    /// A universal atom holds unless its `Op::Witness` points refute it; or a member of an `Image`
    /// is the value at its `Op::Witness` address.
    Witness(Term),
    /// An axiom of reachability in the graph `f`, at these points.
    Reach(ReachAxiom, Term, Args),
    /// A term of an enumeration equals one of its constructors.
    Constructors(Term),
    /// The `Op::Witness` of the set of these points is none of them. Their sort has more values
    /// than they are.
    Outside(Vec<Term>),
    /// `0 <= |s|`, and `|s|` is at most the size of a finite sort of members. It is 0 for the empty
    /// set, 1 for a singleton, and that of the chosen branch for an `ite`.
    Count(Term),
    /// The count of `s ∪ l`, `s ∩ l` or `s \ l`, or of these with `l` first, where `l` is the
    /// argument at this position. For `l = {x}`, a union or `s \ l` is within one of `|s|` and the
    /// others of zero, and `x ∈ s` decides which. For `l = a ∪ b`, a union or `s \ l` has the count
    /// that taking `a` and then `b` gives.
    Step(Term, usize),
    /// `|r| = |r ∩ s| + |r \ s|`, where the region `r` is inside the first sets and outside the
    /// second. Each region is written as its intersections and then its differences, both sorted.
    Split(Vec<Term>, Vec<Term>, Term),
    /// If these `k` points are members of `s` and differ, then `k <= |s|`.
    Members(Term, Vec<Term>),
    /// If `s` is a subset of the set of these `k` points, then `|s| <= k`.
    Cover(Term, Vec<Term>),
}

/// The axioms of `W`, with their points in alphabetical order from `x`: `x, y, z, w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReachAxiom {
    /// `x = y → W(x, y, z)`.
    Reflexive,
    /// `f[x] = y ∧ x ≠ z → W(x, y, z)`, without `x ≠ z` where `z` is the term `y`.
    Step,
    /// `f[x] = x ∧ R(x, y) → x = y`.
    Loop,
    /// `W(x, y, z) → R(x, y)`.
    Weaken,
    /// `R(x, y) → W(x, y, z) ∨ W(x, z, y)`.
    Linear,
    /// `W(x, y, z) ∧ W(x, z, y) → y = z`.
    Antisymmetric,
    /// `W(x, y, z) ∧ W(x, z, w) → W(x, y, w)`.
    Order,
    /// `W(x, y, z) ∧ W(x, z, w) → W(y, z, w)`.
    Suffix,
    /// `R(x, y) ∧ R(y, z) → R(x, z)`.
    Transitive,
    /// `W(x, y, w) ∧ W(y, z, w) → W(x, z, w)`.
    Join,
    /// `W(x, y, z) ∧ W(y, x, z) ∧ R(x, z) → x = y`.
    Escape,
}
