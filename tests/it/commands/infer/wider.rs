//! `throng infer` on the language beyond LEAP.

use super::{INFER, completes};
use crate::commands::on;

const PETERSON: &str = "
    global bool wants[tid] := false tid second := #
    single process left() begin
      while true do
        wants[me] := true; second := me;
        await !wants[right] || second != me;
    :left_inside
        wants[me] := false;
      endwhile
    end
    single process right() begin
      while true do
        wants[me] := true; second := me;
        await !wants[left] || second != me;
    :right_inside
        wants[me] := false;
      endwhile
    end
    invariant mutex: !(@left_inside(left) && @right_inside(right))";

#[track_caller]
fn finds(program: &str, text: &str) {
    let inferred = completes(program);
    assert!(inferred.contains(text), "no \"{text}\" in\n{inferred}");
}

#[test]
fn lemmas_speak_of_entries_and_single_processes() {
    finds(PETERSON, "==> wants[i]");
    let swapped = PETERSON.replace(
        "wants[me] := true; second := me;",
        "second := me; wants[me] := true;",
    );
    on(&swapped, INFER).exits(1).prints("mutex is false");
}

#[test]
fn every_single_process_is_sampled() {
    let stage = |it: usize| {
        let next = it + 1;
        format!("single process p{it}() begin await turn == {it}; turn := {next}; end\n")
    };
    let program = format!(
        "global int turn := 0 {}
         single process last() begin await turn == 4; skip; assert turn == 4; end
         process idle() begin end",
        String::from_iter((0..4).map(stage))
    );
    finds(&program, "invariant last_facts(i):");
}

#[test]
fn lemmas_speak_of_declared_fields() {
    let clh = "
        global field bool busy := false addr tail
        assume tail != null && !tail->busy
        procedure main() addr node := null addr pred := null begin
          node := malloc();
          while true do
            node->busy := true;
            pred := SWAP(tail, node);
            await !pred->busy;
        :inside
            node->busy := false;
            node := pred;
          endwhile
        end
        invariant mutex(i, j): @inside(i) && @inside(j) ==> i == j";
    finds(clh, "!pred(i)->busy");
}

#[test]
fn enums_and_locals_are_named_so_that_they_read_back() {
    let program = "
        global enum Phase {i, t, t1} Phase phase[tid] := i tid owner := #
        single process u() int x := 0 begin x := 2; assert x == 2; end
        process j() int x := 5 begin
          while true do
            { await owner == #; owner := me; phase[me] := t; }
            assert phase[me] != t1 && x == 5;
            { owner := #; phase[me] := t1; }
          endwhile
        end
        define u_facts(a): phase[a] == i
        invariant j_facts(a, b): phase[a] == t && phase[b] == t ==> a == b";
    finds(program, "j::x(k) == 5");
}

#[test]
fn a_quantifier_is_an_atom_and_has_a_witness() {
    let program = "
        global bool up[tid] := false bool busy := false
        procedure main() begin
          while true do
            { await !busy; busy := true; }
            assert forall k: !up[k];
            up[me] := true;
            up[me] := false;
            busy := false;
          endwhile
        end";
    finds(program, "up[");
}

#[test]
fn lemmas_speak_of_the_order_of_threads_and_of_a_loop() {
    let program = "
        global bool unused
        procedure main() tid j tid last := # begin
          for j in ascending(threads) do
            assert last < j;
            last := j;
          endfor
        end";
    finds(program, "j_rest(");
}

#[test]
fn lemmas_say_what_is_allocated() {
    let program = "
        global addr box := null
        procedure main() addr p := null begin
          while true do
            p := malloc();
            p := SWAP(box, p);
            if p != null then assert p in allocated; free(p); endif
          endwhile
        end";
    finds(program, "box in allocated");
}

#[test]
fn lemmas_keep_calls_apart() {
    let program = "
        global int x := 0
        procedure main() int t begin
          call pause();
          t := 1;
        :second
          call pause();
          assert t == 1;
        end
        procedure pause() begin noncritical; end";
    finds(program, "calling(");
    // The schedule is one of the program as it is written, which has no variable for a caller.
    on(&program.replace("t := 1", "t := 2"), INFER)
        .exits(1)
        .prints("assert t == 1");
}

#[test]
fn lemmas_follow_a_call_into_the_calls_that_it_makes() {
    let program = "
        procedure main() int t begin
          call outer();
          t := 1;
          call outer();
          assert t == 1;
          call inner();
        end
        procedure outer() begin noncritical; call inner(); end
        procedure inner() begin noncritical; end";
    finds(program, "calling(3, i)");
}

/// The guard of the lemma has just the locations of the callee, which `calling` states too.
#[test]
fn calling_is_not_taken_apart_by_its_guard() {
    let program = "
        global int x := 0
        procedure main() begin
          choice call first(); _or_ call second(); endchoice
        end
        procedure first() int t begin t := 1; call pause(); assert t == 1; end
        procedure second() int u begin u := 2; call pause(); assert u == 2; end
        procedure pause() begin noncritical; end";
    finds(program, "calling(");
}

#[test]
fn a_lemma_says_which_threads_a_loop_has_passed() {
    let program = "
        global bool done[tid] := false
        procedure main() tid j begin
          done[me] := true;
          for j in threads do await done[j]; endfor
        :past
          skip;
        end
        invariant all(a, b): @past(a) ==> done[b]";
    finds(program, "in j_rest(i)");
}

#[test]
fn the_locals_of_a_single_process_are_as_good_as_globals() {
    let program = "
        global enum Grant {No, Yes, Back} Grant grant[tid] := No
        single process server() bool lent := false tid c := # begin
          while true do
            c := *;
            choice { if c in client && !lent then grant[c] := Yes; lent := true; endif }
            _or_ { if c in client && grant[c] == Back then grant[c] := No; lent := false; endif }
            endchoice
          endwhile
        end
        process client() begin
          while true do { await grant[me] == Yes; grant[me] := Back; } endwhile
        end
        invariant one(a, b): grant[a] == Yes && grant[b] == Yes ==> a == b";
    finds(program, "lent(server)");
}

#[test]
fn a_lemma_says_that_some_thread_holds_each_number() {
    let program = "
        global int next := 0 int now := 0
        procedure main() int my := 0 begin
          while true do my := FAA(next, 1); await now == my; now := now + 1; endwhile
        end
        invariant live: exists j: !blocked(j)";
    finds(program, "my(k) == n");
}

#[test]
fn a_lemma_counts_the_references_to_a_cell() {
    let program = "
        global field int users := 0 addr current := null
        procedure main() addr p := null begin
          while true do
            choice
              p := malloc();
              current := p;
            _or_
              { await current != null; p := current; current->users := current->users + 1; }
              assert p->users > 0;
              FAA(p->users, -1);
            endchoice
          endwhile
        end";
    finds(program, "->users = card({k in threads |");
}

#[test]
fn a_lemma_speaks_of_every_index() {
    let program = "
        global int square[int] := 0 int filled := 0
        procedure main() int at begin
          while true do
            choice { square[filled] := 1; filled := filled + 1; }
            _or_ at := *; await 0 <= at && at < filled; assert square[at] == 1;
            endchoice
          endwhile
        end";
    finds(program, "(n: int):");
}

#[test]
fn a_lemma_speaks_of_the_locals_of_three_threads() {
    // Each number is given out twice, so no two threads tell that a third cannot have it.
    let program = "
        global int next := 0 bool half := false
        procedure main() int my := 0 begin
          { my := next; next := ite(half, next + 1, next); half := !half; }
          skip;
        :holding
          skip;
        end
        invariant twice(a, b, c):
          @holding(a) && @holding(b) && @holding(c) && my(a) == my(b) && my(b) == my(c)
            ==> a == b || b == c || a == c";
    finds(program, "invariant triples_facts(i, j, k):");
}
