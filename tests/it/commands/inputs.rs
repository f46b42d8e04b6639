//! Mistakes in the input, and files as people save them.

use super::{Folder, Ran, TICKET, mutex_alone, on};
use crate::language::errors::cases;

#[test]
fn each_mistake_is_named_and_exits_with_2() {
    let folder = Folder::with(&[]);
    for case in cases() {
        let mut arguments = if case.formula.is_empty() {
            "verify"
        } else {
            "solve"
        }
        .to_owned();
        for (flag, name, text) in [
            ("", "a.prg", &case.program),
            ("-d", "a.inv", &case.invariants),
            ("-g", "a.graph", &case.graph),
            ("", "a.form", &case.formula),
        ] {
            if !text.is_empty() {
                folder.write(name, text);
                arguments += &format!(" {flag} {name}");
            }
        }
        folder
            .run(&arguments)
            .complains(&format!(":{}:", case.line))
            .refuses(case.message);
    }
}

#[test]
fn files_with_nothing_to_prove_are_refused() {
    on("", "verify a.prg").refuses("is empty");
    on("\x7fELF\0\0\0", "verify a.prg").refuses("binary");
    on(TICKET, "verify b.prg").refuses("cannot read `b.prg`");
    on(TICKET, "verify a.prg -d .").refuses("holds no `.inv` file");
    on(
        "global int x procedure main() begin skip; end",
        "verify a.prg",
    )
    .refuses("nothing to prove");
    let deep = format!("{TICKET} invariant deep: {}true", "(".repeat(100_000));
    on(&deep, "verify a.prg").refuses("nest");
}

#[test]
fn every_way_of_saving_gives_the_same_report() {
    let clean = format!("{} // café\n", mutex_alone());
    let wide = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{clean}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.chars().map(|latin1| latin1 as u8).collect(),
        clean.replace("  ", "\t").into_bytes(),
        clean.replace(' ', "\u{a0}").into_bytes(),
        clean.trim_end().into(),
    ];
    let expected = on(&clean, "verify a.prg --json").exits(1).json();
    let folder = Folder::with(&[]);
    for bytes in variants {
        folder.write("a.prg", bytes);
        assert_eq!(folder.run("verify a.prg --json").json(), expected);
    }
}

#[test]
fn symbols_from_a_paper_are_read() {
    let pasted = TICKET
        .replace("/\\", "∧")
        .replace("->", "→")
        .replace("!=", "≠");
    let expected = on(TICKET, "verify a.prg --json").json();
    assert_eq!(on(&pasted, "verify a.prg --json").exits(0).json(), expected);
}

#[test]
fn paths_may_hold_spaces_and_accents() {
    let (program, support) = TICKET.split_at(mutex_alone().len());
    let folder = Folder::with(&[
        ("mon verrou é.prg", program),
        ("à prouver/le reste.inv", support),
    ]);
    let mut command = folder.command("verify");
    command.args([
        "mon verrou é.prg",
        "-d",
        "à prouver",
        "--html",
        "résumé final.html",
    ]);
    Ran::from(command.output().unwrap()).exits(0);
    assert!(
        folder
            .read("résumé final.html")
            .contains("mon verrou é.prg")
    );
}
