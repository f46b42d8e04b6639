//! The files that commands write.

use std::fs;

use super::{Folder, LOST_CELL, TICKET, mutex_alone};

#[test]
fn an_emitted_graph_proves_again() {
    let folder = Folder::with(&[("a.prg", &format!("{TICKET} invariant idle: next >= 0"))]);
    folder
        .run("verify a.prg --emit-graph a.graph")
        .exits(0)
        .prints("Needed by nothing else: ")
        .prints("idle.");
    assert!(
        folder.read("a.graph").contains("tickets::unique"),
        "{}",
        folder.read("a.graph")
    );
    folder
        .run("verify a.prg -g a.graph")
        .exits(0)
        .prints("4 invariants");

    // The goals of a graph are not dead weight, but support that it names in vain is.
    folder.write("b.graph", "tickets, served, idle => mutex");
    let report = folder.run("verify a.prg -g b.graph --json").exits(0).json();
    assert_eq!(report["unneeded"], serde_json::json!(["idle"]));
    let report = folder
        .run("verify a.prg --only idle --json")
        .exits(0)
        .json();
    assert_eq!(report["unneeded"], serde_json::json!([]));

    folder.run("verify a.prg --emit-graph a.dot").exits(0);
    let dot = folder.read("a.dot");
    assert!(
        dot.starts_with("digraph") && dot.contains("\"served\" -> \"mutex\";"),
        "{dot}"
    );
}

#[test]
fn the_page_escapes_the_source_and_loads_nothing() {
    let folder = Folder::with(&[("a&b.prg", LOST_CELL)]);
    folder.run("verify a&b.prg --html a.html").exits(1);
    let page = folder.read("a.html");
    assert_eq!(page.matches("<script>").count(), 1);
    assert!(page.contains("&#60;script&#62;console.error(&#34;escape &#38; this"));
    assert!(!page.contains("a&b") && !page.contains("http:") && !page.contains("https:"));
    for part in [
        "class=\"summary\"",
        "id=\"graph\"",
        "class=\"failing\"",
        "class=\"heap\"",
        "class=\"frame\"",
    ] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn inputs_are_never_overwritten() {
    let (program, support) = TICKET.split_at(mutex_alone().len());
    let files = [
        ("a.prg", program),
        ("more/a.inv", support),
        ("a.graph", "=> mutex"),
    ];
    let folder = Folder::with(&files);
    fs::hard_link(folder.path("a.graph"), folder.path("twin")).unwrap();
    for flag in ["--html", "--emit-graph"] {
        for output in ["a.prg", "./more/../more/a.inv", "a.graph", "twin"] {
            folder
                .run(&format!("verify a.prg -d more -g a.graph {flag} {output}"))
                .refuses("is an input");
        }
    }
    files
        .iter()
        .for_each(|(name, text)| assert_eq!(folder.read(name), *text));
}

#[test]
fn a_file_that_cannot_be_written_stops_the_command_before_the_proof() {
    let folder = Folder::with(&[("a.prg", TICKET), ("old.html", "old")]);
    folder
        .run("verify a.prg --html absent/a.html")
        .refuses("cannot write `absent/a.html`");
    folder
        .run("verify a.prg --emit-graph . --html old.html")
        .refuses("cannot write `.`");
    folder
        .run("verify a.prg --emit-graph new --html ./new")
        .refuses("two outputs");
    folder
        .run("export a.prg -o old.html")
        .refuses("cannot write `old.html`");
    assert!(!folder.path("new").exists());
    assert_eq!(folder.read("old.html"), "old");
}

#[test]
fn exported_conditions_are_unsatisfiable_when_valid() {
    for (program, invalid) in [(TICKET, false), (mutex_alone(), true)] {
        let folder = Folder::with(&[("a.prg", program)]);
        folder
            .run("export a.prg -o out/vcs")
            .exits(0)
            .prints("wrote ");
        let mut satisfiable = Vec::new();
        for file in fs::read_dir(folder.path("out/vcs")).unwrap() {
            let name = file.unwrap().file_name().into_string().unwrap();
            let answer = folder.run(&format!("solve out/vcs/{name}")).exits(0).out;
            assert!(
                answer.starts_with("sat\n") || answer == "unsat\n",
                "{name}: {answer}"
            );
            satisfiable.push(answer != "unsat\n");
        }
        assert!(!satisfiable.is_empty() && satisfiable.len() % 2 == 0);
        assert_eq!(satisfiable.contains(&true), invalid);
    }
}
