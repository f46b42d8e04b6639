//! Time-outs, pipes, signals and colour.

use std::io::{BufRead, BufReader, Write};
use std::process::Child;

use super::{Folder, Ran, TICKET};

const PIGEONS: usize = 20;

/// Pairs of pigeons, which are too many for any solver to seat.
fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..PIGEONS).flat_map(|one| (0..one).map(move |other| (one, other)))
}

/// The declarations and the body of a formula that takes very long to refute.
fn pigeonhole() -> (String, String) {
    let holes = || 1..PIGEONS;
    let seats = |pigeon| holes().map(move |hole| format!("p{pigeon}h{hole}"));
    let variables = (0..PIGEONS)
        .flat_map(seats)
        .map(|it| format!("bool {it}\n"));
    let seated =
        (0..PIGEONS).map(|it| format!("({})", seats(it).collect::<Vec<_>>().join(" \\/ ")));
    let apart =
        pairs().flat_map(|(a, b)| holes().map(move |it| format!("~(p{a}h{it} /\\ p{b}h{it})")));
    (
        variables.collect(),
        seated.chain(apart).collect::<Vec<_>>().join(" /\\ "),
    )
}

/// Starts `solve` on a pipe that stays open, and waits for its first answer.
fn converse(folder: &Folder, arguments: &str) -> Child {
    let mut child = folder.command(arguments).spawn().unwrap();
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(b"(check-sat)\n")
        .unwrap();
    let mut answer = String::new();
    BufReader::new(child.stdout.as_mut().unwrap())
        .read_line(&mut answer)
        .unwrap();
    assert_eq!(answer, "sat\n");
    child
}

#[test]
fn time_running_out_is_undecided() {
    let (variables, body) = pigeonhole();
    let program =
        format!("global {variables} procedure main() begin skip; end invariant hard: ~({body})");
    let folder = Folder::with(&[
        ("a.prg", &program),
        ("a.form", &format!("vars: {variables} formula: {body}")),
    ]);
    folder
        .run("verify a.prg --timeout 0.3")
        .exits(3)
        .prints("time ran out");
    let report = folder
        .run("verify a.prg --timeout 0.3 --json")
        .exits(3)
        .json();
    assert!(report["verdict"] == "unknown" && report["timed_out"] == true);
    assert_eq!(
        folder.run("solve a.form --timeout 0.3").exits(3).out,
        "unknown\n"
    );
}

#[test]
fn a_timeout_in_the_arithmetic_keeps_the_other_verdicts() {
    const UNKNOWNS: usize = 150;
    let mut rng = fastrand::Rng::with_seed(0);
    let mut equation = |_| {
        let term = |it| format!("{} * x{it}", rng.u32(..));
        (0..UNKNOWNS).map(term).collect::<Vec<_>>().join(" + ") + " = 1"
    };
    let body = (3..UNKNOWNS)
        .map(&mut equation)
        .collect::<Vec<_>>()
        .join(" /\\ ");
    let variables: String = (0..UNKNOWNS).map(|it| format!("int x{it} ")).collect();
    let program = format!(
        "global {variables} procedure main() begin skip; end \
         invariant easy: x0 = x0 invariant hard: ~({body})"
    );
    let report = super::on(&program, "verify a.prg --jobs 2 --timeout 3 --json")
        .exits(3)
        .json();
    let rows = &report["invariants"];
    assert!(
        rows[0]["verdict"] == "proved" && rows[1]["verdict"] == "unknown",
        "{report}"
    );
}

#[test]
fn a_timeout_ends_a_search() {
    let program = "global int x := 0 procedure main() int y begin while true do \
                   y := x; x := y + 1; endwhile end invariant a: x >= 0";
    let ran = super::on(program, "explore a.prg --threads 64 --timeout 0.1 --json");
    let report = ran.exits(3).json();
    assert!(report["verdict"] == "none-found" && report["timed_out"] == true);
}

#[test]
fn a_timeout_ends_a_blocked_read() {
    let blocked = |arguments| {
        let folder = Folder::with(&[]);
        let mut child = folder.command(arguments).spawn().unwrap();
        let _open = child.stdin.take();
        Ran::from(child.wait_with_output().unwrap()).exits(3)
    };
    assert_eq!(blocked("solve --timeout 0.2").out, "unknown\n");
    if cfg!(unix) {
        assert_eq!(
            blocked("verify /dev/stdin --timeout 0.2 --json").json()["verdict"],
            "unknown"
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("a.prg", TICKET), ("a.smt2", "(check-sat)")]);
    for arguments in [
        "verify a.prg",
        "explore a.prg --threads 1",
        "show a.prg",
        "solve a.smt2",
        "completions bash",
        "--help",
    ] {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(folder.command(arguments).stdout(closed).output().unwrap());
        assert_eq!(ran.exits(0).err, "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(&[("a.prg", TICKET)]);
    let full = std::fs::File::create("/dev/full").unwrap();
    Ran::from(
        folder
            .command("verify a.prg")
            .stdout(full)
            .output()
            .unwrap(),
    )
    .refuses("cannot write");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_quietly() {
    use std::os::unix::process::ExitStatusExt;

    let folder = Folder::with(&[]);
    let child = converse(&folder, "solve");
    let kill = format!("kill -INT {}", child.id());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    let output = child.wait_with_output().unwrap();
    // A shell's background jobs inherit an ignored SIGINT, and then end with their input.
    assert!(output.status.signal() == Some(2) || output.status.success());
    assert_eq!(output.stderr, b"");
}

#[test]
fn colour_is_for_terminals_unless_forced() {
    let folder = Folder::with(&[("a.prg", TICKET)]);
    let has_colour = |variables: &[&str]| {
        let mut command = folder.command("verify a.prg");
        command.envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stdout.contains(&0x1b)
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&["CLICOLOR_FORCE"]));
    assert!(!has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
