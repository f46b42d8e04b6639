//! `throng explore`.

use serde_json::json;

use super::{TICKET, no_waiting, on};

#[test]
fn a_violation_comes_with_its_schedule() {
    let program = no_waiting();
    on(&program, "explore a.prg --only mutex")
        .exits(1)
        .prints("mutex is false in a run of 6 steps");
    let found = on(&program, "explore a.prg --only mutex --json")
        .exits(1)
        .json();
    assert_eq!(
        json!([found["format"], found["verdict"], found["invariant"]]),
        json!([1, "violated", "mutex"])
    );
    let trace = found["trace"].as_array().unwrap();
    assert_eq!(
        json!([trace.len(), trace[0]["location"], trace[5]["location"]]),
        json!([6, 1, 3])
    );
    assert!(trace.iter().any(|step| step["thread"] == 1));
    assert_eq!(trace[5]["state"]["globals"]["next"], 2);
}

#[test]
fn a_random_run_reaches_past_the_breadth_first_search() {
    let wide = "
        global int code := 0 int rounds := 0
        procedure main() begin
          while true do
            choice code := 2 * code; _or_ code := 2 * code + 1; endchoice
            rounds := rounds + 1;
          endwhile
        end
        invariant short: rounds < 40";
    on(wide, "explore a.prg --threads 1")
        .exits(1)
        .prints("short is false in a run of 160 steps with 1 thread");
}

#[test]
fn finding_nothing_is_not_called_a_proof() {
    let program = "global bool b := false procedure main() begin b := false; end invariant a: ~b";
    on(program, "explore a.prg")
        .exits(0)
        .prints("not a proof")
        .prints("3 threads: ");
    let found = on(program, "explore a.prg --threads 2 --json")
        .exits(0)
        .json();
    assert_eq!(found["verdict"], "none-found");
    assert_eq!(found["searched"][1]["exhausted"], true);
}

#[test]
fn faults_are_violations() {
    let program = "global addr p := null procedure main() begin p->next := p; end";
    on(program, "explore a.prg")
        .exits(1)
        .prints("line 1 writes through null");
    assert_eq!(
        on(program, "explore a.prg --json").json()["kind"],
        "null-write"
    );
}

#[test]
fn a_program_without_a_run_is_refused() {
    let program =
        "global int x := 0 assume x > 0 procedure main() begin skip; end invariant a: x = 0";
    on(program, "explore a.prg").refuses("initial condition");
    on(program, "verify a.prg").refuses("initial condition");
}

#[test]
fn a_search_that_time_ends_is_undecided() {
    let found = on(TICKET, "explore a.prg --threads 64 --timeout 0.05 --json")
        .exits(3)
        .json();
    assert_eq!(
        json!([found["verdict"], found["timed_out"]]),
        json!(["none-found", true])
    );
}
