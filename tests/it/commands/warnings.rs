//! Warnings of proofs that say less than they seem to.

use super::on;
use super::outcomes::program;

const SCOPE: &str = "a fault is possible, and the proof covers the runs without one\n";

#[test]
fn the_last_line_says_when_a_proof_leaves_out_runs_that_fault() {
    let writes = "global addr p procedure main() begin p->next := p; end invariant a: true";
    for text in [writes, &program("first-value-faults")] {
        assert!(on(text, "verify a.prg").exits(0).out.ends_with(SCOPE));
    }
    for name in ["ghost-does-not-fault", "first-value-reads-null"] {
        on(&program(name), "verify a.prg")
            .exits(0)
            .complains("warning")
            .omits(SCOPE);
    }
}

#[test]
fn a_first_value_that_cannot_fault_draws_no_warning() {
    let program = "
        global intSet s addr p int m := setIntMin(s)
        assume s != {} /\\ p != null
        procedure main() addr q := p->next begin skip; end
        invariant a: m in s";
    on(program, "verify a.prg --deny-warnings").exits(0);
}

#[test]
fn a_step_that_never_runs_is_named_with_its_cause() {
    for (name, cause) in [
        (
            "step-that-never-runs",
            "this step can never run: its guards",
        ),
        (
            "branch-that-never-runs",
            "a branch of this step can never run",
        ),
        ("step-that-invariants-block", "by the invariants"),
    ] {
        on(&program(name), "verify a.prg --deny-warnings")
            .exits(1)
            .complains(cause);
    }
}

#[test]
fn steps_that_are_meant_not_to_run_draw_no_warning() {
    let program = "
        global int x := 0
        procedure main() begin
          if x != 0 then :unreached await x = 1; endif
          await false;
        end
        invariant a(i): x = 0 /\\ ~@unreached(i)";
    on(program, "verify a.prg --deny-warnings").exits(0);
}

#[test]
fn a_line_break_sets_a_conjunct_apart_and_not_a_disjunct() {
    let with = |formula: &str| {
        let text = format!(
            "global bool a := true bool b procedure main() begin skip; end invariant f: {formula}"
        );
        on(&text, "verify a.prg --deny-warnings")
    };
    for formula in ["a \\/\n b -> a", "a\n \\/ b -> a", "b -> a \\/\n a"] {
        with(formula)
            .exits(1)
            .complains("`->` binds tighter than `\\/`");
    }
    for formula in ["a /\\\n b -> a", "a \\/\n (b -> a)"] {
        with(formula).exits(0);
    }
}

#[test]
fn infer_gives_the_warnings_of_verify() {
    for name in [
        "or-at-line-end",
        "step-that-never-runs",
        "first-value-faults",
        "ghost-block-of-an-empty-set",
        "ghost-first-value",
    ] {
        let [verified, inferred] = ["verify a.prg", "infer a.prg"].map(|it| on(&program(name), it));
        assert!(verified.err.contains("warning"), "{name}");
        assert_eq!(
            (inferred.status, inferred.err),
            (verified.status, verified.err)
        );
    }
}

#[test]
fn a_program_without_a_start_is_told_why() {
    let faults =
        "global intSet s := {} procedure main() int m := setIntMax(s) begin assert false; end";
    on(faults, "verify a.prg").refuses("in every start, a first value faults");
    let crowded = "
        global tid a tid b assume a != b /\\ a != # /\\ b != #
        procedure main() begin assert true; end";
    on(crowded, "verify a.prg --threads 1").refuses("more threads than `--threads 1` allows");
    on(crowded, "explore a.prg --threads 1").refuses("under `--threads 1`");
    on(crowded, "verify a.prg --threads 2").exits(0);
}
