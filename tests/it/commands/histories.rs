//! What reports say of a `linearizable` goal.

use serde_json::{Value as Json, json};

use super::outcomes::program;
use super::{Folder, on};

/// The set under a lock, with one piece of it replaced.
fn locked_set(old: &str, new: &str) -> String {
    let text = program("set-under-a-lock");
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

fn goal(text: &str) -> Json {
    let report = on(text, "verify a.prg --json").exits(1).json();
    let mut rows = report["invariants"].as_array().unwrap().iter();
    rows.find(|it| it["name"] == "linearizable")
        .unwrap()
        .clone()
}

#[test]
fn a_history_that_no_order_explains_is_a_bug() {
    let text = program("stack-with-split-pop");
    for command in ["verify a.prg", "explore a.prg"] {
        let ran = on(&text, command)
            .exits(1)
            .prints("the history is not linearizable in a run of")
            .prints("from the first contents [] of the abstraction")
            .prints(" put(1) ")
            .prints(" ✗ ")
            .prints("every order that fits the other calls")
            .prints("contents = [1]")
            .omits("may be at fault")
            .omits("kept");
        assert!(ran.out.find("The history").unwrap() < ran.out.find("starts with").unwrap());
    }
    on(&text, "explore a.prg").omits("linearized(");
    on(&text, "verify a.prg --json").prints("\"violated\": true");
    let found = on(&text, "explore a.prg --json").exits(1).json();
    let history = &found["history"];
    assert_eq!(
        json!([found["kind"], history["data_type"], history["order"]]),
        json!(["history", "stack", null])
    );
    // A call names its steps, and its argument as their states do.
    let mut calls = history["calls"].as_array().unwrap().iter();
    let put = calls.find(|it| it["operation"] == "push").unwrap();
    let step = &found["trace"][put["called"].as_u64().unwrap() as usize];
    let thread = &step["state"]["threads"][put["thread"].as_u64().unwrap() as usize];
    assert_eq!(
        json!([put["procedure"], put["thread"], put["argument"]]),
        json!(["put", step["thread"], thread["locals"]["put::value"]])
    );
}

#[test]
fn a_history_that_is_fine_from_empty_contents_casts_doubt_on_the_abstraction() {
    let text = program("set-with-stale-ghost")
        .replace("seen := {}", "seen := {lowestElem}")
        .replace("havocListElem()", "lowestElem");
    on(&text, "explore a.prg")
        .exits(1)
        .prints("from the first contents {-∞}")
        .prints("t0's add(-∞) would give false, and not true.")
        .prints("so the abstraction may be at fault");
    let found = on(&text, "explore a.prg --json").json();
    assert_eq!(found["history"]["abstraction_in_doubt"], true);
}

#[test]
fn a_search_that_finds_nothing_says_how_far_it_went() {
    let text = program("set-with-stale-ghost");
    let command = "explore a.prg --only linearizable --threads 1";
    on(&text, command)
        .exits(0)
        .prints("1 thread, looking at histories: ");
    on(&text, "explore a.prg --threads 1").prints("\nWithout looking at histories:\n  1 thread: ");
    let found = on(&text, &format!("{command} --json")).json();
    assert!(found["searched_histories"][0]["states"].as_u64() > Some(0));
}

#[test]
fn a_broken_rule_is_no_violation() {
    let text = program("set-with-stale-ghost");
    let folder = Folder::with(&[("a.prg", &text)]);
    let ran = (folder.run("verify a.prg --html a.html").exits(1))
        .prints("A run breaks a rule of the proof of linearizable")
        .prints("It returns from add with no change to the contents")
        .prints("The contents are {} before the step and after it.")
        .prints("This order explains it: t0's add(1) → true.")
        .prints("witnessed(t0, false) = false")
        .prints("\nfailed: linearizable at line 19 (a run breaks a rule")
        .omits("throng infer")
        .omits("No run found");
    let page = folder.read("a.html");
    let page = page.split_once("<body>").unwrap().1;
    assert!(page.contains("This order explains it"));
    for word in ["bug", "violat"] {
        assert!(!ran.out.contains(word) && !page.contains(word), "{word}");
    }
    let row = goal(&text);
    let (search, run) = (&row["diagnosis"], &row["diagnosis"]["broken_rule"]);
    assert_eq!(
        json!([
            row["verdict"],
            row["violated"],
            search["verdict"],
            search["trace"]
        ]),
        json!(["failed", false, "none-found", []])
    );
    assert_eq!(
        json!([run["kind"], run["rule"]["name"], run["history"]["order"]]),
        json!(["rule", "hindsight", [0]])
    );
}

#[test]
fn a_proof_that_needs_support_shows_the_monitors_as_invariants_write_them() {
    let text = program("set-under-a-lock");
    on(&text, "verify a.prg")
        .exits(1)
        .prints("No run found: the proof probably needs support.")
        .prints("Thread k takes this step")
        .prints("It changes the contents a second time in one call of add.")
        .prints("    contents ")
        .prints("    argument(k) ")
        .prints("    linearized(k) ")
        .omits("nother thread")
        .omits("(others)")
        .omits("add::")
        .omits("kept");
    let row = goal(&text);
    let failure = &row["failures"][0];
    assert_eq!(failure["rule"]["name"], "once");
    let [before, after] = ["before", "after"].map(|it| &failure["model"][it]);
    let thread = &before["threads"][0];
    assert_eq!(thread["monitors"]["linearized"], true);
    assert_eq!(thread["locals"].get("add::linearized"), None);
    let argument = &thread["monitors"]["argument"];
    let holds = |state: &Json| state["contents"].as_array().unwrap().contains(argument);
    assert!(!holds(before) && holds(after), "{failure}");
}

#[test]
fn each_rule_is_said_in_words() {
    let (step, call) = ("union(members, {key});", "answer := call add(key);");
    for (text, sentence) in [
        (
            locked_set(call, &format!("members := {{key}}; {call}")),
            "It changes the contents outside any operation.",
        ),
        (
            locked_set(step, "{key};"),
            "It changes the contents in a way that is not the effect of insert.",
        ),
        (
            locked_set(step, "members;") + "invariant idle(i): !linearized(i)",
            "a result that is not known to have been right during the call.",
        ),
        (
            program("set-under-a-lock")
                + "invariant early(i): linearized(i) ==> @done(i)
                   invariant late(i): @done(i) ==> linearized(i)",
            "It returns from add with a result that does not go with the call's change",
        ),
    ] {
        on(&text, "verify a.prg --only linearizable --assume-support").prints(sentence);
    }
}

#[test]
fn a_run_shows_the_monitors_that_its_invariant_reads_where_they_mean_something() {
    let text = program("set-under-a-lock") + "invariant owes(i): @done(i) ==> !outcome(i)";
    let found = on(&text, "explore a.prg --only owes --json")
        .exits(1)
        .json();
    let steps = found["trace"].as_array().unwrap().iter();
    let mut monitors = Vec::from_iter(steps.map(|it| &it["state"]["threads"][0]["monitors"]));
    monitors.dedup();
    assert_eq!(
        json!(monitors),
        json!([null, { "linearized": false }, { "linearized": true, "outcome": true }])
    );
}

#[test]
fn a_variable_may_have_the_name_of_a_monitor() {
    let text = locked_set("absent", "linearized").replace("members", "contents");
    on(&text, "verify a.prg")
        .prints("    ::linearized(k) ")
        .prints("    linearized(k) ")
        .prints("    contents() ")
        .prints("    contents ");
}

#[test]
fn a_proof_names_the_goal_and_does_not_call_it_vacuous_or_unneeded() {
    let text = program("set-with-stale-ghost")
        .replace("set(seen)", "set(members)")
        .replace("  return (absent);", ":done return (absent);")
        + "invariant right(i): ite(@done(i), linearized(i) == absent(i), !linearized(i))
           invariant seen(i): @done(i) && !absent(i) ==> witnessed(i, false)";
    on(&text, "verify a.prg --deny-warnings --emit-graph a.graph")
        .exits(0)
        .prints("proved: linearizability and 2 invariants, for any number of threads")
        .omits("Needed by nothing else");
}

#[test]
fn an_abstraction_that_takes_in_the_cell_at_null_draws_a_warning() {
    let warnings = |goal: &str| {
        let text = format!(
            "global addr head
             assume head != null && head->next == null
             procedure main() begin skip; end
             procedure has(e: elem) : bool begin return (true); end
             procedure take() : elem begin return (lowestElem); end
             linearizable {goal}"
        );
        let report = on(&text, "verify a.prg --json").json();
        let all = report["warnings"].as_array().unwrap().iter();
        let messages = all.filter(|it| it["kind"] == "null-contents");
        String::from_iter(messages.map(|it| it["message"].as_str().unwrap()))
    };
    let set = |cells: &str| warnings(&format!("set(set2elem(heap, {cells})): contains = has"));
    let stack = |path: &str| warnings(&format!("stack({path}): pop = take"));
    let remedy = "{a in addr2set(heap, head) | a != null}";
    assert!(set("addr2set(heap, head)").contains(remedy));
    assert_eq!(set(remedy), "");
    assert_eq!(set("{head}"), "");
    assert!(stack("singlePath(head->next)").contains("an element of the stack"));
    assert_eq!(stack("getp(heap, head, null)"), "");
}

#[test]
fn a_start_where_the_data_at_null_is_a_key_shows_up_such_an_abstraction() {
    let text = "global addr head := null
        procedure main() elem key begin key := havocListElem(); call has(key); end
        procedure has(e: elem) : bool begin return (false); end
        linearizable set(set2elem(heap, addr2set(heap, head))): contains = has";
    on(text, "verify a.prg")
        .exits(1)
        .prints("from the first contents {1}")
        .prints("so the abstraction may be at fault");
}

#[test]
fn an_operation_that_is_in_no_history_draws_a_warning() {
    let warnings = |main: &str, add: &str| {
        let text = format!(
            "global elemSet s
             procedure main() elem key begin {main} end
             procedure wrap(e: elem) begin call has(e); end
             procedure add(e: elem) : bool begin {add} return (true); end
             procedure has(e: elem) : bool begin return (e in s); end
             linearizable set(s): insert = add, contains = has"
        );
        let report = on(&text, "verify a.prg --json").json();
        let all = report["warnings"].as_array().unwrap().iter();
        let messages = all.filter(|it| it["kind"] == "vacuous");
        String::from_iter(messages.map(|it| it["message"].as_str().unwrap()))
    };
    let silent = "the goal says nothing of `contains`";
    assert!(warnings("call add(key);", "").contains(silent));
    assert!(warnings("call add(key);", "call wrap(e);").contains(silent));
    assert!(warnings("call add(key); if false then call has(key); endif", "").contains(silent));
    assert_eq!(warnings("call add(key); call wrap(key);", ""), "");
}

#[test]
fn a_change_outside_any_operation_casts_doubt_on_the_goal() {
    let call = "answer := call add(key);";
    let text = locked_set(call, &format!("{call} call clear(); {call}")).replace(
        "linearizable set",
        "procedure clear() begin members := {}; end linearizable set",
    );
    on(&text, "explore a.prg")
        .exits(1)
        .prints("Step 9 changes the contents in clear, outside any operation");
    let found = on(&text, "explore a.prg --json").json();
    assert_eq!(found["history"]["outside_change"], 8);
    on(&program("stack-with-split-pop"), "explore a.prg").omits("outside any operation");
}

#[test]
fn a_step_beyond_the_proof_is_not_blamed_on_the_support() {
    let text = "global addr top addr spare
        procedure main() elem value begin call move(); end
        procedure take() : elem begin await false; end
        procedure move() begin
          { await orderlist(heap, top, top->next) && top->next->next == null && top->next != null
               && spare->next->next == null && spare->next != null
               && spare->data == top->data && spare->next->data == top->next->data;
            top := spare; }
        end
        linearizable stack(getp(heap, top, null)): pop = take";
    on(text, "verify a.prg")
        .exits(1)
        .prints("It moves data between more cells than the proof can follow.")
        .prints("No run found: the program may be right, and beyond this kind of proof.")
        .omits("throng infer");
}
