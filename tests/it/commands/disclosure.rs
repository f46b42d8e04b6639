//! A report hides nothing: what it checked, what it assumed, and what a real run violates.

use serde_json::json;

use super::{Folder, TICKET, on};

/// `goal` follows from `support`, which the last step breaks. Its first failure is not a real one.
const RESTS_ON_A_BUG: &str = "
    global int x := 0 int y := 0 int z := 0
    procedure main() begin
      y := z;
      { await x = 0; y := 1; }
      x := y;
    end
    invariant goal: x = 0
    invariant support: y = 0";

#[test]
fn proofs_are_certified_unless_that_is_turned_off() {
    for (flags, certified) in [
        ("", true),
        ("--certify", true),
        ("--no-certify", false),
        ("--no-certify --certify", true),
    ] {
        let report = on(TICKET, &format!("verify a.prg --json {flags}"))
            .exits(0)
            .json();
        assert_eq!(report["certified"], certified, "{flags}");
    }
    on(TICKET, "a.prg").exits(0).prints(", certified");
    let verifier = throng::Verifier::new("a.prg", TICKET);
    assert!(verifier.verify().unwrap().certified);
    assert!(!verifier.certify(false).verify().unwrap().certified);
}

#[test]
fn what_only_rules_out_a_warning_is_listed_as_assumed() {
    let program = "
        global addr p int x := 0
        procedure main() begin p->next := p; end
        invariant zero: x = 0
        invariant pointed: p != null
        invariant idle: x >= 0";
    let command = "verify a.prg --only zero --assume-support";
    let report = on(program, &format!("{command} --json")).exits(0).json();
    assert_eq!(
        json!([report["assumed"], report["unchecked"], report["warnings"]]),
        json!([["pointed"], ["idle"], []])
    );
    on(program, command).prints("Assumed without proof: pointed.");
}

#[test]
fn what_is_left_unchecked_is_named() {
    let program = "
        global int x := 0
        procedure main() begin assert x = 0; end
        invariant zero: x = 0
        invariant wrong: x = 1";
    let folder = Folder::with(&[("a.prg", program), ("a.graph", "=> zero")]);
    (folder
        .run("verify a.prg --only zero --html a.html")
        .exits(0))
    .prints("Not checked: wrong, the assertion at line 3.");
    assert!(folder.read("a.html").contains("Not checked: wrong"));
    let report = folder.run("verify a.prg --only zero --json").json();
    assert_eq!(
        report["unchecked_assertions"],
        json!([{ "location": 1, "line": 3 }])
    );

    let program = program.replace("assert x = 0", "skip");
    folder.write("a.prg", program);
    folder
        .run("verify a.prg -g a.graph")
        .exits(0)
        .prints("Not checked: wrong.");
    folder.run("verify a.prg").exits(1).omits("Not checked");
}

#[test]
fn a_violated_goal_is_shown_as_violated_everywhere() {
    let folder = Folder::with(&[("a.prg", RESTS_ON_A_BUG)]);
    let ran = folder
        .run("verify a.prg --html a.html --emit-graph a.dot")
        .exits(1);
    let row = ran.out.lines().find(|it| it.starts_with("goal ")).unwrap();
    assert!(row.ends_with(" violated"), "{row}");
    assert!(
        ran.out.ends_with("goal and support are violated\n"),
        "{}",
        ran.out
    );
    ran.omits("onditional");
    let page = folder.read("a.html");
    assert_eq!(
        page.matches("<td class=\"violated\">violated</td>").count(),
        2
    );
    assert!(!page.contains("class=\"conditional\""));
    assert!(folder.read("a.dot").contains("\"goal\" [color=red]"));
    let goal = &folder.run("verify a.prg --json").json()["invariants"][0];
    assert_eq!(
        json!([goal["verdict"], goal["violated"]]),
        json!(["conditional", true])
    );
}

#[test]
fn every_goal_that_rests_on_a_bug_is_tried() {
    let goals = (0..12).map(|it| format!("\ninvariant goal{it}: x = 0 \\/ x = {}", it + 2));
    let program = RESTS_ON_A_BUG.to_owned() + &String::from_iter(goals);
    let report = on(&program, "verify a.prg --json").exits(1).json();
    assert!((report["invariants"].as_array().unwrap().iter()).all(|it| it["violated"] == true));
}

#[test]
fn real_runs_come_first_each_under_its_last_step() {
    let folder = Folder::with(&[("a.prg", RESTS_ON_A_BUG)]);
    let text = folder.run("verify a.prg --html a.html").out;
    let order = [
        "goal is violated at location 3",
        "goal is false in a run of 3 steps",
        "support is violated at location 2",
        "support is false in a run of 2 steps",
        "support fails at location 2",
        "support fails at location 1",
    ];
    let places = order.map(|it| text.find(it).expect(it));
    assert!(places.is_sorted(), "{text}");
    let page = folder.read("a.html");
    let places = [order[0], order[2], order[4]].map(|it| page.find(it).expect(it));
    assert!(places.is_sorted());
}

#[test]
fn the_json_keeps_its_order_without_changing_that_of_other_crates() {
    let text = on(TICKET, "verify a.prg --json").out;
    let places = ["format", "verdict", "assumed", "invariants"].map(|it| text.find(it).unwrap());
    assert!(places.is_sorted());
    // Cargo gives this test the features of `serde_json` that the library asks for.
    assert_eq!(json!({ "b": 1, "a": 2 }).to_string(), r#"{"a":2,"b":1}"#);
}
