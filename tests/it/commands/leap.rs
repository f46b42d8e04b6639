//! LEAP's command line.

use super::{Folder, TICKET, mutex_alone, on};

fn project() -> Folder {
    let (program, invariants) = TICKET.split_at(TICKET.find("invariant mutex").unwrap());
    Folder::with(&[
        ("prgs/a.prg", program),
        ("invs/a.inv", invariants),
        ("a.graph", "served, tickets => mutex"),
    ])
}

#[test]
fn a_leap_script_runs_and_assumes_support() {
    let folder = project();
    folder
        .run("-smt -sm -yices+z3 -dp tll -co pruning prgs/a.prg -d invs -g a.graph -o vcs/")
        .exits(0)
        .prints("Assumed without proof");
    folder
        .run("prgs/a.prg -d invs -v 1 -l log -z3 -q -ag -sf -debug -testing")
        .exits(0);
    assert!(!folder.path("vcs").exists() && !folder.path("log").exists());
    assert_eq!(
        folder.run("-version").exits(0).out,
        folder.run("--version").out
    );
}

#[test]
fn conditions_are_written_on_request() {
    let folder = project();
    folder
        .run("prgs/a.prg -d invs -g a.graph -ovc -o vcs")
        .exits(0)
        .prints("proved");
    assert!(folder.path("vcs").read_dir().unwrap().count() > 0);
    folder.run("prgs/a.prg -d invs -ovc").refuses("-o FOLDER");
}

#[test]
fn models_are_shown_on_request() {
    on(mutex_alone(), "a.prg")
        .exits(1)
        .prints("location 3 (self)")
        .omits("before");
    on(mutex_alone(), "-sm a.prg").exits(1).prints("before");
}

#[test]
fn skipped_conditions_are_never_a_proof() {
    on(TICKET, "a.prg -focus 1,2").exits(3);
    on(TICKET, "a.prg -ignore 3").exits(3);
    on(mutex_alone(), "a.prg -focus 3").exits(1);
    on(mutex_alone(), "a.prg -focus 3,4 -ignore 3").exits(3);
}

#[test]
fn the_first_invalid_condition_can_be_the_last() {
    let program = "global int x := 0 procedure main() begin x := 1; x := 2; end invariant a: x = 0";
    on(program, "a.prg").exits(1).prints("location 2 (others)");
    on(program, "a.prg -si")
        .exits(1)
        .prints("location 1 (others)")
        .omits("location 2");
}

#[test]
fn the_program_and_its_labels_are_shown() {
    let folder = project();
    folder
        .run("-show prgs/a.prg")
        .exits(0)
        .prints("3 |     await")
        .omits("labels:");
    folder
        .run("-sl prgs/a.prg -d invs")
        .exits(0)
        .prints("labels:")
        .prints("proved");
}

#[test]
fn what_cannot_be_done_is_refused() {
    for flag in ["-a", "-af", "-pvd", "-ps", "-pvdconds", "-pvdnodes"] {
        on(TICKET, &format!("a.prg {flag} x")).refuses("axioms and liveness are not supported");
    }
    on(TICKET, "a.prg -focus 99").refuses("no location 99");
    on(TICKET, "a.prg -ignore x").refuses("not a list of locations");
    on(TICKET, "a.prg -d").refuses("needs a value");
    on(TICKET, "a.prg --json").refuses("throng verify");
    on(TICKET, "a.prg b.prg").refuses("second program");
    on(TICKET, "-sm").refuses("no program");
}
