//! Starting throng as Z3 or cvc5 is started.

use rsmt2::parse::{IdentParser, ModelParser};
use rsmt2::{Logic, SmtConf, SmtRes};

use super::{Folder, TICKET};

const SCRIPT: &str = "(declare-const x Int) (assert (< 2 x 4)) (check-sat)";

/// Keeps each part of a model as text.
#[derive(Clone, Copy)]
struct Text;

impl IdentParser<String, String, &str> for Text {
    fn parse_ident(self, input: &str) -> SmtRes<String> {
        Ok(input.to_owned())
    }

    fn parse_type(self, input: &str) -> SmtRes<String> {
        Ok(input.to_owned())
    }
}

impl ModelParser<String, String, String, &str> for Text {
    fn parse_value(
        self,
        input: &str,
        _: &String,
        _: &[(String, String)],
        _: &String,
    ) -> SmtRes<String> {
        Ok(input.to_owned())
    }
}

#[test]
fn rsmt2_needs_only_the_path() -> SmtRes<()> {
    let path = env!("CARGO_BIN_EXE_throng");
    for mut conf in [SmtConf::z3(path), SmtConf::cvc4(path)] {
        conf.models();
        conf.incremental();
        conf.unsat_cores();
        conf.check_success();
        let mut solver = conf.spawn(Text)?;
        solver.set_logic(Logic::QF_LIA)?;
        solver.declare_const("x", "Int")?;
        solver.assert("(< (- 4) x (- 2))")?;
        solver.push(1)?;
        solver.assert("(> x 0)")?;
        assert!(!solver.check_sat()?);
        solver.pop(1)?;
        assert!(solver.check_sat()?);
        let model = solver.get_model()?;
        assert_eq!(model, [("x".into(), vec![], "Int".into(), "(- 3)".into())]);
        solver.kill()?;
    }
    Ok(())
}

#[test]
fn the_flags_of_other_solvers_mean_solve() {
    let folder = Folder::with(&[
        ("a.smt2", SCRIPT),
        ("n=1.smt2", SCRIPT),
        ("empty", ""),
        ("script", SCRIPT),
    ]);
    for flags in [
        "-in",
        "-smt2 -in -v:0 -t:9000 -T:90 smt.random_seed=1 timeout=9000",
        "model=true -in",
        "-q",
        "--lang smt2 --incremental --interactive --produce-models --tlimit 90000 --tlimit-per=0",
        "--quiet --no-interactive --lang=smt2.6 -m -i -L smt2 --seed 3 --certify",
        "a.smt2",
        "n=1.smt2",
        "--timeout 90 a.smt2 -q",
        "-smt2 script",
        "-smt2 -- script",
    ] {
        for command in ["", "solve"] {
            let input = if flags.contains(".smt2") || flags.contains("script") {
                "empty"
            } else {
                "script"
            };
            let input = std::fs::File::open(folder.path(input)).unwrap();
            let output = folder
                .command(&format!("{command} {flags}"))
                .stdin(input)
                .output();
            let ran = super::Ran::from(output.unwrap());
            assert_eq!(ran.exits(0).out, "sat\n", "{command} {flags}");
        }
    }
}

#[test]
fn flags_that_change_responses_take_effect() {
    let folder = Folder::with(&[("a.smt2", SCRIPT)]);
    for flag in ["--print-success", "smtlib2_compliant=true"] {
        let ran = folder.run(&format!("{flag} a.smt2"));
        assert_eq!(ran.exits(0).out, "success\nsuccess\nsat\n");
    }
    folder
        .run("-model a.smt2")
        .prints("sat\n(\n  (define-fun x () Int 3)");
    folder.run("-st a.smt2").complains("checks: 1");
    for flag in ["-t:70", "--tlimit-per 70", "timeout=70"] {
        let ran = folder.feed(
            flag,
            "(set-option :timeout 5) (reset) (get-option :timeout)",
        );
        assert_eq!(ran.exits(0).out, "70\n");
    }
    let ran = folder.feed("--produce-assertions", "(assert true) (get-assertions)");
    assert_eq!(ran.out, "(true)\n");
    for flags in ["-in -version", "--lang smt2 --version", "solve -version"] {
        assert_eq!(folder.run(flags).exits(0).out, folder.run("--version").out);
    }
}

#[test]
fn a_limit_on_the_whole_run_ends_a_wait_for_input() {
    for flag in ["-T:1", "--tlimit=100"] {
        let folder = Folder::with(&[]);
        let mut child = folder.command(flag).spawn().unwrap();
        let _open = child.stdin.take();
        let ran = super::Ran::from(child.wait_with_output().unwrap());
        assert_eq!(ran.exits(3).out, "unknown\n");
    }
}

#[test]
fn bad_flags_are_named() {
    let folder = Folder::with(&[("a.smt2", SCRIPT)]);
    folder
        .run("-in -t:soon")
        .refuses("`-t` takes a whole number");
    folder.run("--lang").refuses("`--lang` needs a value");
    folder
        .run("--lang sygus2")
        .refuses("`sygus2` is not supported");
    folder.run("-in --frobnicate").refuses("--frobnicate");
    folder.run("slove a.smt2").refuses("'solve'");
}

#[test]
fn a_call_of_leap_stays_one() {
    let folder = Folder::with(&[("a.prg", TICKET), ("a", TICKET)]);
    for flags in ["-q a.prg", "-q a", "-smt a -l log.smt2", "./a -o k=v"] {
        folder.run(flags).exits(0).prints("proved");
    }
    folder.run("a.prg -in").refuses("unknown flag `-in`");
}
