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
