//! Deadlocks in `throng explore`.

use serde_json::json;

use super::{TICKET, on};

const CROSSED_LOCKS: &str = "
    global tid left := # tid right := #
    procedure main() begin
      choice
        { await left = #; left := me; }
        { await right = #; right := me; }
      _or_
        { await right = #; right := me; }
        { await left = #; left := me; }
      endchoice
      { left := #; right := #; }
    end";

#[test]
fn a_deadlock_is_a_warning_with_its_run() {
    (on(CROSSED_LOCKS, "explore a.prg")
        .exits(0)
        .prints("none found"))
    .complains("warning: a deadlock leaves every thread blocked in a run of 4 steps with 2 threads")
    .complains("waits here for ever (a.prg:6)")
    .complains("waits here for ever (a.prg:9)");
    let found = on(CROSSED_LOCKS, "explore a.prg --json").exits(0).json();
    assert_eq!(found["verdict"], "none-found");
    assert_eq!(found["deadlock"]["trace"].as_array().unwrap().len(), 4);
}

#[test]
fn the_flag_makes_it_a_violation() {
    (on(CROSSED_LOCKS, "explore a.prg --deadlocks").exits(1)).prints("violated: a deadlock");
    let found = on(CROSSED_LOCKS, "explore a.prg --deadlocks --json")
        .exits(1)
        .json();
    assert_eq!(
        json!([
            found["verdict"],
            found["kind"],
            found["threads"],
            found["deadlock"]
        ]),
        json!(["violated", "deadlock", 2, null])
    );
    on(CROSSED_LOCKS, "explore a.prg --deadlocks --threads 1").exits(0);
}

#[test]
fn the_search_goes_past_a_deadlock_that_is_only_warned_of() {
    let program = "
        global int arrived := 0
        procedure main() begin arrived := arrived + 1; await arrived > 1; assert false; end";
    (on(program, "explore a.prg")
        .exits(1)
        .prints("the assertion at line 3 fails"))
    .complains("a deadlock leaves every thread blocked in a run of 1 step with 1 thread");
}

#[test]
fn threads_that_halt_or_can_move_are_no_deadlock() {
    let halts = "procedure main() begin skip; end";
    // While `boss` has not moved, the others only seem to wait for ever.
    let waits_for_boss = "
        global tid boss bool go := false
        assume boss != #
        procedure main() begin if me = boss then go := true; endif await go; end";
    for program in [halts, waits_for_boss, TICKET] {
        assert_eq!(
            on(program, "explore a.prg --deadlocks --threads 2")
                .exits(0)
                .err,
            ""
        );
    }
}

#[test]
fn a_halted_thread_leaves_the_others_deadlocked() {
    let program =
        "global bool free := true procedure main() begin { await free; free := false; } end";
    (on(program, "explore a.prg --deadlocks").exits(1))
        .prints("in a run of 1 step with 2 threads")
        .prints("t1 waits here")
        .omits("t0 waits here");
}

#[test]
fn a_deadlock_may_need_particular_values() {
    let program =
        "global int x procedure main() int y begin await x != 31 * y + 400 \\/ y < 99; end";
    (on(program, "explore a.prg --deadlocks").exits(1)).prints("blocked at the start");
}
