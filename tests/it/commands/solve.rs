//! `throng solve`.

use super::Folder;

const SCRIPT: &str = "(declare-const x Int) (assert (< 2 x 4)) (check-sat) (get-value (x))";
const FORMULA: &str = "// two\nvars: int x formula: x + x = 4";

#[test]
fn scripts_and_formulas_come_from_files_or_standard_input() {
    let folder = Folder::with(&[("a.smt2", SCRIPT), ("a.form", FORMULA)]);
    for ran in [
        folder.run("solve a.smt2"),
        folder.feed("solve", SCRIPT),
        folder.feed("solve -", SCRIPT),
    ] {
        assert_eq!(ran.exits(0).out, "sat\n((x 3))\n");
    }
    let marked = format!("\u{feff}\r\n{FORMULA}");
    for ran in [
        folder.run("solve a.form"),
        folder.feed("solve", FORMULA),
        folder.feed("solve", marked),
    ] {
        assert_eq!(ran.exits(0).out, "sat\n  x = 2\n");
    }
    let ran = folder.feed("solve --certify --stats", "vars: int x formula: x + x = 3");
    assert_eq!(ran.exits(0).complains("checks: ").out, "unsat\n");
    folder
        .run("solve a.smt2 --certify --stats")
        .exits(0)
        .complains("checks: 1");
}

#[test]
fn a_script_that_ran_is_a_success_whatever_it_answered() {
    let script = "(assert (forall ((x Int)) (> x 0))) (check-sat)";
    Folder::with(&[])
        .feed("solve", script)
        .exits(0)
        .prints("(error ")
        .prints("\nunknown\n");
}

#[test]
fn unreadable_input_is_refused() {
    let folder = Folder::with(&[("folder/a", ""), ("wide.smt2", "(\0c\0h\0")]);
    folder
        .run("solve absent.smt2")
        .refuses("cannot read `absent.smt2`");
    folder
        .run("solve absent.form")
        .refuses("cannot read `absent.form`");
    folder.run("solve folder").refuses("cannot read `folder`");
    folder.run("solve wide.smt2").refuses("UTF-16");
    folder
        .feed("solve", "vars: int x formula: y = 1")
        .refuses("unknown name `y`");
}

#[test]
fn a_script_chooses_its_channels() {
    let script = r#"(set-option :regular-output-channel "log") (check-sat)
        (set-option :regular-output-channel "stderr") (echo "aside") (reset) (echo "back")
        (set-option :diagnostic-output-channel "counts")"#;
    let folder = Folder::with(&[("log", "before\n")]);
    let ran = folder.feed("solve --stats", script).exits(0);
    assert_eq!((&*ran.out, &*ran.err), ("\"back\"\n", "\"aside\"\n"));
    assert_eq!(folder.read("log"), "before\nsat\n");
    assert!(folder.read("counts").contains("checks: 1"));
}

#[test]
fn a_channel_that_cannot_be_opened_changes_nothing() {
    for (name, cause) in [
        ("absent/log", "cannot write `absent/log`"),
        ("a.smt2", "it is an input file"),
        ("a.prg", "it is an input file"),
    ] {
        let script = format!("(set-option :regular-output-channel \"{name}\") (check-sat)");
        let folder = Folder::with(&[("a.smt2", &script), ("a.prg", "")]);
        let input = std::fs::File::open(folder.path("a.smt2")).unwrap();
        let redirected = folder.command("solve").stdin(input).output().unwrap();
        for ran in [folder.run("solve a.smt2"), redirected.into()] {
            ran.exits(0).prints(cause).prints("\nsat\n");
        }
        assert_eq!(folder.read("a.smt2") + &folder.read("a.prg"), script);
    }
}
