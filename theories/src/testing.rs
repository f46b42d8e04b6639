//! Scripts as the unit tests of the theories run them.

use crate::smtlib::{Config, run};

/// The certified answer to one assertion after some declarations, and how many rounds it took.
pub fn decide(declarations: &str, formula: &str) -> (String, u64) {
    let script = format!("{declarations} (assert {formula}) (check-sat)");
    let (mut output, certify) = (Vec::new(), true);
    let config = Config {
        certify,
        ..Config::default()
    };
    let summary = run(script.as_bytes(), &mut output, &config).unwrap();
    let answer = String::from_utf8(output).unwrap().trim().to_owned();
    let statistics = summary.statistics().to_string();
    let rounds = statistics
        .lines()
        .find_map(|it| it.strip_prefix("rounds: "));
    (answer, rounds.unwrap().parse().unwrap())
}

/// Checks that each formula gets the answer.
#[track_caller]
pub fn expect(answer: &str, declarations: &str, formulas: &[&str]) {
    for formula in formulas {
        assert_eq!(decide(declarations, formula).0, answer, "{formula}");
    }
}
