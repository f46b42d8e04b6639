//! Scripts for other solvers. Those with quantifiers are compared in `tests/peers`.

mod generator;

use throng_theories::internal::{Engine, Op, Options, Outcome, Sort, Terms, script};

use crate::support::{responses, seeds};
use generator::Generator;

#[test]
fn without_heaps_the_script_has_the_answer_of_its_formula() {
    let mut answers = [0, 0];
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, false);
        let formulas = generator.formulas();
        let text = script(&mut generator.terms.clone(), &formulas);
        assert!(text.starts_with("(set-logic QF_"), "{text}");
        let outcome = Engine::new(generator.terms, Options::default())
            .check(&formulas)
            .unwrap();
        let answer = match outcome {
            Outcome::Sat(_) => "sat",
            Outcome::Unsat(_) => "unsat",
            Outcome::Unknown(reason) => panic!("seed {seed}: {reason:?}"),
        };
        assert_eq!(responses(&text), answer, "seed {seed}\n{text}");
        answers[usize::from(answer == "sat")] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

#[test]
fn with_heaps_only_the_quantifiers_are_refused() {
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, true);
        let formulas = generator.formulas();
        let text = script(&mut generator.terms, &formulas);
        assert_eq!(
            text.contains("(forall"),
            !text.starts_with("(set-logic QF_")
        );
        let commands = text
            .lines()
            .filter(|line| !line.contains("(forall") && *line != "(check-sat)");
        assert_eq!(responses(&commands.collect::<String>()), "", "seed {seed}");
    }
}

#[test]
fn shared_and_deep_terms_take_linear_space() {
    let mut terms = Terms::default();
    let join = terms.declare("join", &[Sort::TID; 2], Sort::TID);
    let me = terms.thread(0);
    let doubled = (0..50_000).fold(me, |term, _| terms.make(Op::Apply(join), &[term, term]));
    let formula = terms.eq(doubled, me);
    assert!(script(&mut terms, &[formula]).len() < 50_000 * 100);
}
