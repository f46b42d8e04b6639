//! What `throng infer` says when it has no proof.

use super::INFER;
use crate::commands::{Folder, on};

/// The sum of the first n odd numbers is a square, which no linear invariant says. The lock is
/// easily proved.
pub const SQUARES: &str = "
    global int sum := 0 int odd := 1 tid owner := #
    procedure main() begin while true do
      { await owner == #; owner := me; }
      { sum := sum + odd; odd := odd + 2; }
      assert owner == me;
      owner := #;
    endwhile end
    invariant square: sum != 1000003";

#[test]
fn it_prints_what_holds_and_shows_what_is_open_and_missing() {
    let folder = Folder::with(&[("a.prg", SQUARES)]);
    let ran = folder.run(INFER).exits(3).prints("// No proof was found. ");
    let ran = ran
        .prints("owner == i")
        .complains("square fails at location 3");
    let ran = ran.complains("what seems to be missing is a relation between `sum` and other");
    assert!(
        !ran.err.contains("throng infer") && !ran.err.contains("time ran out"),
        "{}",
        ran.err
    );
    folder.write("found.inv", ran.out);
    let report = folder
        .run("verify a.prg -d found.inv --json")
        .exits(1)
        .json();
    for row in report["invariants"].as_array().unwrap() {
        assert_eq!(row["verdict"] == "proved", row["name"] != "square");
    }
    assert_eq!(report["assertions"][0]["verdict"], "proved");
}

#[test]
fn it_says_that_time_ran_out() {
    let hard = include_str!("../../../../benchmarks/stacks-queues/michael-scott.prg");
    let goal = Vec::from_iter(hard.split("\ninvariant ").take(2)).join("\ninvariant ");
    on(&goal, "infer a.prg --timeout 0.05")
        .exits(3)
        .complains("time ran out before a proof was found");
    let json = on(&goal, "infer a.prg --timeout 0.05 --json")
        .exits(3)
        .json();
    assert_eq!(
        (&json["verdict"], &json["timed_out"]),
        (&"unknown".into(), &true.into())
    );
}
