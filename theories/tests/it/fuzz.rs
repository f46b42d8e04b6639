//! Mutated scripts: no panic, no internal error, and only responses that the standard has.

use std::time::{Duration, Instant};

use fastrand::Rng;
use throng_theories::smtlib::{Config, Error, run};

use crate::support::seeds;

const SCRIPT: &str = r#"(set-option :produce-assertions true) (set-info :source "a ""b""") (set-logic ALL)
(declare-sort U 0) (declare-sort L 1) (define-sort M (T) (Array T (L T))) ; comment
(declare-const x Int) (declare-const |y z| Int) (declare-const p Bool) (declare-const m (M U))
(declare-const u U) (declare-fun f (U Bool) Int) (declare-const s (Set Int))
(define-fun g ((a Int) (b Int)) Int (ite (< a b 9) (* a b) (mod a 3))) (define-const c Int (- 2))
(assert (! (let ((v (g c x)) (w (abs x))) (or p (distinct v w (div |y z| 2)))) :named first))
(push 1) (assert (xor p ((_ divisible 2) (+ x (f u p))))) (check-sat) (get-model) (get-assignment)
(assert (=> p (= m (store m u (select m (as u U)))) (set.member x (set.insert 1 (as set.empty (Set Int))))))
(check-sat-assuming (p (not first))) (get-unsat-core) (get-unsat-assumptions) (pop 1)
(assert (and (set.subset s (set.union s (set.singleton x))) (>= x 0))) (check-sat) (get-value (x s m))
(declare-datatypes ((C 0)) (((red) (blue)))) (declare-datatypes () ((D d))) (set-option :timeout 9000)
(assert ((_ pble 2 1 -2) p ((_ at-most 1) p first))) (check-sat) (get-value ((as @U_1 U) (set.card s)
(match red ((blue (is-d d)) (v ((_ is red) v)))) (store ((as const (Array C Int)) x) red 1)))
(get-assertions) (get-info :reason-unknown) (reset-assertions) (check-sat) (reset) (exit)"#;

fn mutate(rng: &mut Rng) -> Vec<u8> {
    let spaced = SCRIPT.replace('(', "( ").replace(')', " )");
    let original: Vec<_> = spaced.split_inclusive([' ', '\n']).collect();
    // The words of the expression that starts at a word.
    let span = |words: &[&str], start: usize| {
        let mut depth = 0;
        let length = words[start..].iter().position(|word| {
            depth += i32::from(word.starts_with('(')) - i32::from(word.starts_with(')'));
            depth <= 0
        });
        start..length.map_or(words.len(), |length| start + length + 1)
    };
    let mut words = original.clone();
    for _ in 0..rng.usize(1..5) {
        let place = span(&words, rng.usize(..words.len()));
        let other = &original[span(&original, rng.usize(..original.len()))];
        let (place, other) = match rng.u8(..4) {
            0 => (place, &[][..]),
            1 => (place.start..place.start, other),
            _ => (place, other),
        };
        words.splice(place, other.iter().copied());
        words.push(" ");
    }
    let mut bytes = words.concat().into_bytes();
    while rng.u8(..4) == 0 {
        let at = rng.usize(..bytes.len());
        bytes[at] = if rng.bool() {
            rng.u8(..)
        } else {
            rng.choice(*b"()|\";:#.0-").unwrap()
        };
    }
    bytes
}

#[test]
fn mutated_scripts_get_responses() {
    for seed in seeds(2000) {
        let script = mutate(&mut Rng::with_seed(seed));
        let mut config = Config::default();
        config.certify = true;
        config.deadline = Some(Instant::now() + Duration::from_secs(10));
        let mut output = Vec::new();
        let result = run(&script[..], &mut output, &config);
        let output = String::from_utf8(output).unwrap();
        let errors = || output.lines().filter(|line| line.starts_with("(error"));
        assert!(errors().all(|line| line.ends_with("\")") && line.matches('"').count() % 2 == 0));
        match result {
            Ok(summary) => assert!(summary.refused || errors().count() == 0, "seed {seed}"),
            Err(Error::Encoding) => {}
            Err(error) => panic!("seed {seed}: {error}\n{}", String::from_utf8_lossy(&script)),
        }
    }
}
