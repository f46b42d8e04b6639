//! `throng infer`.

use std::fs;
use std::path::Path;

use super::{Folder, TICKET, mutex_alone, no_waiting, on};

/// Far more than any test needs, so that none depends on the machine.
const INFER: &str = "infer a.prg --timeout 3000";

/// Mutual exclusion holds because `free` counts the threads inside, which no invariant can say.
const COUNTING: &str = "
    global int free := 2 int entries := 0
    procedure main() begin
      while true do
        { await free > 0; free := free - 1; entries := entries + 1; }
    :inside
        free := free + 1;
      endwhile
    end
    invariant few: free <= 2 /\\ (free < 2 -> entries > 0)
";

/// The case studies in a folder, each with only the invariants of its `// Goal:` line.
fn goals_in(folder: &str) -> Vec<(String, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let files = entries.map(|entry| entry.unwrap().path());
    let strip = |text: String| {
        let goals = text.lines().find_map(|it| it.strip_prefix("// Goal: "));
        let goals: Vec<_> = goals.unwrap().split(", ").collect();
        let mut pieces = text.split("\ninvariant ");
        let program = pieces.next();
        let is_goal = |piece: &&str| goals.contains(&piece.split([':', '(']).next().unwrap());
        Vec::from_iter(program.into_iter().chain(pieces.filter(is_goal))).join("\ninvariant ")
    };
    files
        .filter(|file| file.extension().is_some_and(|it| it == "prg"))
        .map(|file| {
            let name = file.file_stem().unwrap().display().to_string();
            (name, strip(fs::read_to_string(file).unwrap()))
        })
        .collect()
}

/// The inferred text, which proves a program that fails without it.
#[track_caller]
fn completes(program: &str) -> String {
    let folder = Folder::with(&[("a.prg", program)]);
    let inferred = folder.run(INFER).exits(0).out;
    assert!(inferred.starts_with("invariant "), "{inferred}");
    folder.write("found.inv", &inferred);
    let report = folder.run("verify a.prg -d found.inv --certify --json");
    let report = report.exits(0).json();
    for warning in report["warnings"].as_array().unwrap() {
        assert!(warning["kind"].as_str().unwrap().starts_with("null-"));
    }
    inferred
}

#[test]
fn the_case_studies_are_proved_from_their_goals() {
    let is_thorough = std::env::var_os("THRONG_FUZZ_SECONDS").is_some();
    for (name, program) in goals_in("benchmarks") {
        if is_thorough || !name.starts_with("list-") {
            let formulas = completes(&program).matches(" ->").count();
            assert!(formulas < 40, "{name} has {formulas} guarded formulas");
        }
    }
}

#[test]
fn a_broken_program_gets_a_schedule() {
    for (_, program) in goals_in("benchmarks/broken") {
        on(&program, INFER).exits(1).prints("violated");
    }
    on(&no_waiting(), INFER).exits(1).prints("violated");
}

#[test]
fn a_goal_that_is_false_at_the_start_is_false() {
    let program = format!("{}\ninvariant never: serving = 7", mutex_alone());
    on(&program, INFER).exits(1).prints("never");
}

#[test]
fn labels_and_names_do_not_matter() {
    let program = "
        global int i := 0 int j := 0
        procedure main() int t begin
          while true do
            { t := i; i := i + 1; }
            await t = j;
            j := j + 1;
          endwhile
        end
        invariant main_facts(a, b): (@4(a) /\\ @4(b)) -> a = b";
    let inferred = completes(program);
    assert!(
        inferred.contains("invariant main_facts2(t1):"),
        "{inferred}"
    );
    assert_eq!(inferred, completes(program));
}

#[test]
fn what_is_written_already_is_used() {
    let folder = Folder::with(&[("a.prg", TICKET)]);
    let ran = folder.run(INFER).exits(0).prints("needs no further");
    folder.write("found.inv", ran.out);
    folder.run("verify a.prg -d found.inv").exits(0);

    let half = "invariant apart(i, j):
        (i != j /\\ @3..5(i) /\\ @3..5(j)) -> ticket(i) != ticket(j)";
    let inferred = completes(&format!("{}\n{half}", mutex_alone()));
    assert!(!inferred.contains("(j)"), "{inferred}");
}

#[test]
fn an_assertion_is_a_goal() {
    let inferred = completes(
        "global tid owner := # int balance := 0
         procedure main() begin
           while true do
             { await owner = #; owner := me; }
             balance := balance + 5;
             assert balance > 4;
             { balance := balance - 5; owner := #; }
           endwhile
         end",
    );
    assert!(inferred.contains("owner = i"), "{inferred}");
}

#[test]
fn equations_and_remainders_are_found() {
    let inferred = completes(
        "global int put := 0 int got := 0 int count := 0 tid owner := #
         procedure main() begin
           while true do
             { await owner = #; owner := me; }
             choice put := put + 1; count := count + 1;
             _or_ if count > 0 then got := got + 1; count := count - 1; endif
             endchoice
             owner := #;
           endwhile
         end
         invariant safe: got <= put",
    );
    assert!(inferred.contains("got + count"), "{inferred}");
    let inferred = completes(
        "global int next := 0
         procedure main() int id begin
           { id := next; next := next + 2; }
           assert id % 2 = 0;
         end",
    );
    assert!(inferred.contains("next % 2 = 0"), "{inferred}");
}

#[test]
fn without_a_proof_it_prints_what_holds_and_shows_what_is_open() {
    let folder = Folder::with(&[("a.prg", COUNTING)]);
    let ran = folder.run(INFER).exits(3).prints("// No proof was found.");
    folder.write("found.inv", ran.complains("free := free + 1").out);
    let report = folder.run("verify a.prg -d found.inv --json").exits(1);
    for row in report.json()["invariants"].as_array().unwrap() {
        assert_eq!(row["verdict"] == "proved", row["name"] != "few");
    }
}

#[test]
fn it_needs_a_goal_and_time() {
    let program = TICKET.split_once("invariant mutex").unwrap().0;
    on(program, INFER).refuses("nothing to prove");
    on(mutex_alone(), "infer a.prg --timeout 0.000001").exits(3);
}
