//! Refutations that share a certificate.

use throng_theories::internal::{Engine, Options, Outcome, Sort, Terms};

#[test]
fn a_deferred_refutation_waits_until_it_is_certified() {
    let mut terms = Terms::default();
    let [x, y, z] = ["x", "y", "z"].map(|name| terms.variable(name, Sort::INT));
    let cycle = [terms.less(x, y), terms.less(y, z), terms.less(z, x)];
    let options = Options {
        certify: true,
        ..Options::default()
    };
    let mut engine = Engine::new(terms, options);

    assert!(matches!(engine.check(&cycle), Ok(Outcome::Unsat(_))));
    assert!(!engine.has_waiting_certificates());

    engine.defer_certificates();
    assert!(matches!(engine.check(&cycle), Ok(Outcome::Unsat(_))));
    assert!(engine.has_waiting_certificates());

    assert!(engine.finish_certificates().unwrap());
    assert!(!engine.has_waiting_certificates());
}
