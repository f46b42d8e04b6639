//! Every case in `tests/errors` is refused with its message, at its line.

use throng::syntax::Source;
use throng::system::Formula;

use super::{BASE, EXTENDED, extended_with, try_load, with_statements};

/// The files of one case. Those that it does not have are empty.
#[derive(Default)]
pub struct Case {
    pub program: String,
    pub invariants: String,
    pub graph: String,
    pub formula: String,
    /// Part of the rendered error.
    pub message: &'static str,
    /// The line that the error points at.
    pub line: usize,
}

fn table(text: &'static str, lines_before: usize, files: impl Fn(String) -> Case) -> Vec<Case> {
    let case = |paragraph: &'static str| {
        let (input, message) = paragraph.trim_end().rsplit_once("\n! ").unwrap();
        let marked = input.lines().position(|line| line.ends_with("// here"));
        let line = lines_before + marked.map_or(input.lines().count(), |index| index + 1);
        Case {
            message,
            line,
            ..files(input.to_owned())
        }
    };
    text.split("\n\n").skip(1).map(case).collect()
}

pub fn cases() -> Vec<Case> {
    let hole = |program: &str| {
        program
            .lines()
            .position(|line| line.contains("STATEMENTS"))
            .unwrap()
    };
    let base = || Case {
        program: BASE.to_owned(),
        ..Case::default()
    };
    let invariants = "invariant safe: #first: x >= 0 invariant other: y > 0";
    let tables = [
        table(
            include_str!("../../errors/statements.txt"),
            hole(BASE),
            |input| Case {
                program: with_statements(&input),
                ..base()
            },
        ),
        table(include_str!("../../errors/programs.txt"), 0, |program| {
            Case { program, ..base() }
        }),
        table(
            include_str!("../../errors/invariants.txt"),
            0,
            |invariants| Case {
                invariants,
                ..base()
            },
        ),
        table(include_str!("../../errors/graphs.txt"), 0, |graph| Case {
            graph,
            invariants: invariants.to_owned(),
            ..base()
        }),
        table(include_str!("../../errors/formulas.txt"), 0, |formula| {
            Case {
                formula,
                ..Case::default()
            }
        }),
        table(
            include_str!("../../errors/extended-statements.txt"),
            hole(EXTENDED),
            |input| Case {
                program: extended_with(&input),
                ..base()
            },
        ),
        table(
            include_str!("../../errors/extended-invariants.txt"),
            0,
            |invariants| Case {
                program: EXTENDED.to_owned(),
                invariants,
                ..base()
            },
        ),
        table(
            include_str!("../../errors/linearizable.txt"),
            0,
            |invariants| Case {
                program: include_str!("../../errors/linearizable.prg").to_owned(),
                invariants,
                ..base()
            },
        ),
    ];
    tables.into_iter().flatten().collect()
}

#[test]
fn each_mistake_is_named() {
    let mut wrong = Vec::new();
    for case in cases() {
        let error = if case.formula.is_empty() {
            try_load(&case.program, &case.invariants, &case.graph).err()
        } else {
            Formula::load(Source::new("test.form", &case.formula)).err()
        };
        let shown = error
            .as_ref()
            .map_or("accepted".to_owned(), |error| error.render(false));
        if !shown.contains(case.message) || error.and_then(|it| it.line()) != Some(case.line) {
            wrong.push(format!(
                "expected \"{}\" at line {}:\n{shown}",
                case.message, case.line
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn an_error_shows_file_line_source_and_help() {
    let error = try_load(
        "global int count\nprocedure main() begin\n  cuont := 1;\nend",
        "",
        "",
    )
    .unwrap_err();
    let expected = "\
error: unknown name `cuont`
 --> test.prg:3:3
  |
3 |   cuont := 1;
  |   ^^^^^
  |
  = help: did you mean `count`?";
    assert_eq!(error.render(false), expected);
    assert!(error.render(true).contains('\x1b'));
    assert_eq!(error.to_string(), "test.prg:3: unknown name `cuont`");
}

#[test]
fn a_long_line_is_clipped_around_the_cause() {
    let filler = "x ≤ 0 ∧ ".repeat(10_000);
    let error = try_load(
        BASE,
        &format!("invariant a: {filler} oops ∧ {filler} b"),
        "",
    )
    .unwrap_err();
    let shown = error.render(false);
    assert!(shown.len() < 1000 && shown.contains("oops ∧"), "{shown}");
}
