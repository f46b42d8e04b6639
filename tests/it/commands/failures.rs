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
        .prints("3 (line 12)  4 (line 14) *")
        .prints("No run found: the invariant probably needs support.")
        .prints("throng infer")
        .prints("\nfailed: mutex at line 12\n")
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
fn a_bug_of_many_threads_is_real() {
    let wrapping = "
        global int next := 0 int now := 0
        procedure main() int my begin
          while true do
            { my := next; next := (next + 1) % 4; }
            await my = now;
        :inside
            now := (now + 1) % 4;
          endwhile
        end
        invariant mutex(i, j): (@inside(i) /\\ @inside(j)) -> i = j";
    on(wrapping, "verify a.prg")
        .exits(1)
        .prints("mutex is false in a run of 12 steps with 5 threads");
    on(wrapping, "infer a.prg --timeout 3000").exits(1);
    on(wrapping, "verify a.prg --threads 4").omits("real bug");
    on(wrapping, "explore a.prg --threads 4").exits(0);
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

/// `safe` and the assertion rest on `middle`, which rests on `low`, which is false.
const CHAIN: &str = "global int x := 0 int y := 0 int z := 0
procedure main() begin
x := x + 1;
y := x;
z := y;
assert z < 1;
end
invariant safe: z <= 0
invariant middle: y <= 0
invariant low: x <= 0";

#[test]
fn what_rests_on_a_false_invariant_is_searched_too() {
    let folder = Folder::with(&[("a.prg", CHAIN)]);
    let ran = (folder.run("verify a.prg --html a.html").exits(1))
        .prints("Its own conditions hold, but its support is false.")
        .prints("safe is false in a run of 3 steps with 1 thread")
        .prints("Runs also violate middle and the assertion at line 6.");
    let ending = "failed: safe, middle, low and the assertion at line 6 are violated\n";
    assert!(ran.out.ends_with(ending), "{}", ran.out);
    assert!(folder.read("a.html").contains("id=\"invariant-safe\""));
    let report = folder.run("verify a.prg --json").json();
    let (safe, assertion) = (&report["invariants"][0], &report["assertions"][0]);
    assert_eq!(
        json!([
            safe["verdict"],
            safe["diagnosis"]["verdict"],
            assertion["verdict"],
            report["unneeded"]
        ]),
        json!(["conditional", "violated", "unknown", []])
    );

    // Here `low` is true, and only too weak.
    let weak = CHAIN
        .replace("x := x + 1;", "x := x + x + x;")
        .replace("x <= 0", "x <= 1");
    let weak = weak.replace("<= 0", "<= 1").replace("z < 1", "z < 2");
    on(&weak, "verify a.prg")
        .exits(1)
        .prints("Conditional: safe, middle and the assertion at line 6 rest on low, which fails.")
        .prints("failed: low at line 3; 3 conditional\n")
        .omits("real bug");
}

#[test]
fn the_step_that_a_run_ends_with_is_shown_first() {
    let program = "global int x := 0 int y := 0 procedure main() begin\n\
                   x := y;\nx := y;\nx := y;\nx := 1;\nend invariant a: x = 0";
    let ran = on(program, "verify a.prg")
        .exits(1)
        .prints("failed: a is violated at line 5\n");
    let mut titles = ran
        .out
        .lines()
        .filter(|line| line.starts_with("a "))
        .skip(1);
    assert_eq!(titles.next(), Some("a is violated at location 4"));
    assert_eq!(titles.next(), Some("a fails at location 4 (others)"));
}

#[test]
fn a_failure_comes_before_and_after_the_warnings() {
    let program = "global addr p\nassume p != null\nprocedure main() begin\n\
                   p := p->next;\np->lock;\np->unlock;\nend\ninvariant a: p != null";
    let folder = Folder::with(&[("a.prg", program)]);
    let both = std::fs::File::create(folder.path("both")).unwrap();
    let mut command = folder.command("verify a.prg");
    command.stdout(both.try_clone().unwrap()).stderr(both);
    assert_eq!(command.status().unwrap().code(), Some(1));
    let text = folder.read("both");
    let ending = "warning: what is proved so far does not rule out a null pointer on lines 4, 5, 6\n\n\
                  failed: a is violated at line 4\n";
    assert!(
        text.starts_with("invariant ") && text.ends_with(ending),
        "{text}"
    );
    assert_eq!(text.matches("warning").count(), 1);
    let in_full = folder.run("verify a.prg --deny-warnings").exits(1);
    assert!(in_full.err.matches("warning").count() >= 3);
}

#[test]
fn the_error_cell_is_shown_only_where_it_is_read() {
    let program = |invariant| {
        format!(
            "global addr p elem e assume p != null /\\ p->data = e \
             procedure main() begin p := p->next; end invariant a: {invariant}"
        )
    };
    on(&program("p != null"), "verify a.prg")
        .exits(1)
        .omits("null->data");
    on(&program("p->data = e \\/ p != null"), "verify a.prg")
        .exits(1)
        .prints("null->data");
    on(&program("p->marked = F \\/ p != null"), "verify a.prg")
        .exits(1)
        .prints("null->marked  T")
        .omits("null->data");
}

#[test]
fn a_variable_that_holds_a_bystander_is_shown() {
    let program = "global tid last\nprocedure main() begin await last != me /\\ last != #; \
                   :past skip; end\ninvariant a(i): ~@past(i)";
    on(program, "verify a.prg")
        .exits(1)
        .prints("    last     k           k\n");
}

#[test]
fn a_long_conjunction_of_variables_is_drawn() {
    let names: Vec<_> = (0..20_000).map(|it| format!("b{it}")).collect();
    let program = format!(
        "global bool {} procedure main() begin if {} then :inside skip; endif end \
         invariant a(i): ~@inside(i)",
        names.join(" bool "),
        names.join(" /\\ ")
    );
    on(&program, "verify a.prg").exits(1).prints("b19999 ");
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
        .prints("the assertion at line 6 fails in a run");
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
