//! How a failed proof explains itself.

use serde_json::json;

use super::{Folder, LOST_CELL, TICKET, mutex_alone, no_waiting, on};

#[test]
fn a_weak_invariant_gets_its_step_and_no_run() {
    on(mutex_alone(), "verify a.prg")
        .exits(1)
        .prints("mutex fails at location 3 (self)")
        .prints("12 | await ticket = serving")
        .prints("20 | (@inside(i) /\\ @inside(j)) -> i = j")
        .prints("3       4 *")
        .prints("No run found: the invariant probably needs support.")
        .prints("throng infer")
        .omits("real bug");
    let row = &on(mutex_alone(), "verify a.prg --json").json()["invariants"][0];
    let failure = &row["failures"][0];
    assert_eq!(
        json!([
            failure["location"],
            failure["premise"],
            failure["line"],
            failure["conjunct"]["line"]
        ]),
        json!([3, "self", 12, 20])
    );
    assert_eq!(failure["model"]["bound"], json!({ "i": "i", "j": "j" }));
    assert_eq!(row["diagnosis"]["verdict"], "none-found");
}

#[test]
fn a_real_bug_gets_a_schedule() {
    on(&no_waiting(), "verify a.prg")
        .exits(1)
        .prints("This is a real bug: served is false")
        .omits("infer");
    on(LOST_CELL, "verify a.prg")
        .exits(1)
        .prints("Another thread, k, takes this step")
        .prints("reachable is false in a run of 13 steps with 2 threads")
        .prints("head → [a1: ")
        .prints(", locked by t");
}

#[test]
fn a_failure_at_the_start_is_a_bug_at_the_line_of_its_conjunct() {
    let program =
        "global int x := 7\nprocedure main() begin skip; end\ninvariant a:\n x > 0\n x < 5";
    on(program, "verify a.prg")
        .exits(1)
        .prints("x = 7")
        .prints("real bug: a is false at the start");
    let failure = &on(program, "verify a.prg --json").json()["invariants"][0]["failures"][0];
    assert_eq!(
        json!([failure["location"], failure["premise"], failure["line"]]),
        json!([0, "init", 5])
    );
}

#[test]
fn each_assertion_is_judged_on_its_own() {
    let program = "global int x := 0\nprocedure main() begin\n\
                   assert x = x;\nassert x = 1;\nassert x = 0;\nassert x = 2;\nend";
    on(program, "verify a.prg")
        .exits(1)
        .prints("the assertion at location 4 fails in a run");
    let report = on(program, "verify a.prg --json").json();
    let rows = report["assertions"].as_array().unwrap().iter();
    let rows: Vec<_> = rows
        .map(|it| json!([it["line"], it["verdict"], it["diagnosis"]["verdict"]]))
        .collect();
    assert_eq!(
        json!(rows),
        json!([
            [3, "proved", null],
            [4, "failed", "violated"],
            [5, "failed", "none-found"],
            [6, "failed", "violated"]
        ])
    );
}

#[test]
fn the_suggested_case_closes_the_condition() {
    let graph = |cases: &str| format!("=> mutex [{cases}]\n=> tickets\ntickets => served");
    let folder = Folder::with(&[("a.prg", TICKET), ("a.graph", &graph(""))]);
    let report = folder.run("verify a.prg -g a.graph --json").exits(1).json();
    let case = report["invariants"][0]["failures"][0]["graph_case"]
        .as_str()
        .unwrap();
    folder
        .run("verify a.prg -g a.graph")
        .prints(&format!("    {case};\n"))
        .omits("infer");
    folder.write("a.graph", graph(&format!("{case};")));
    folder.run("verify a.prg -g a.graph").exits(0);
}

#[test]
fn a_long_report_is_cut_short() {
    let steps = "x := x + 1;\n".repeat(40);
    let program =
        format!("global int x := 0\nprocedure main() begin\n{steps}end\ninvariant a: x < 2");
    let ran = on(&program, "verify a.prg")
        .exits(1)
        .prints("and 26 more")
        .prints("38 more counter-models");
    assert!(ran.out.lines().count() < 80, "{}", ran.out);
}

#[test]
fn lists_may_merge_and_cycle() {
    let formula = "vars: mem heap addr p addr q addr r addr s formula: \
                   p != null /\\ q != null /\\ r != null /\\ s != null /\\ \
                   p != q /\\ p != r /\\ q != r /\\ s != p /\\ s != q /\\ s != r /\\ \
                   p->next = q /\\ q->next = r /\\ r->next = q /\\ s->next = r /\\ \
                   p->data = lowestElem /\\ lowestElem < q->data /\\ q->data < r->data /\\ \
                   r->data < highestElem /\\ s->data = highestElem /\\ \
                   p->lockid = # /\\ q->lockid = # /\\ r->lockid = # /\\ s->lockid = # /\\ \
                   p->marked = F /\\ q->marked = T /\\ r->marked = F /\\ s->marked = F";
    Folder::with(&[])
        .feed("solve", formula)
        .exits(0)
        .prints("  heap  p → [a1: -∞] → [a2: 1, marked] → [a3: 2] → back to a2\n")
        .prints("        s → [a4: +∞] → a3\n");
}
