//! Input at the limits loads on a small stack, and input past them is refused.

use throng::syntax::limits::{DIGITS, NAME_BYTES, NESTING};

use super::{BASE, load, parts, try_load, with_statements};

#[track_caller]
fn assert_refused(program: &str, invariants: &str, message: &str) {
    let Err(error) = try_load(program, invariants, "") else {
        panic!("accepted")
    };
    assert!(error.message().contains(message), "{error}");
}

/// Test threads have a stack of 2 MiB.
#[test]
fn nesting_is_limited() {
    let formulas = [
        ("", "(", "b", ")", ""),
        ("", "~", "b", "", ""),
        ("", "b <-> ", "b", "", ""),
        ("", "(b /\\ ", "b", ")", ""),
        ("0 < ", "-", "x", "", ""),
        ("0 < ", "", "x", " / 2", ""),
        ("", "", "p", "->next", " = q"),
        ("", "union(ints, ", "ints", ")", " = ints"),
        ("", "friend(", "t", ")", " = t"),
    ];
    for (before, open, core, close, after) in formulas {
        let text = |n| {
            format!(
                "invariant a: {before}{}{core}{}{after}",
                open.repeat(n),
                close.repeat(n)
            )
        };
        let system = load(BASE, &text(NESTING - 1), "");
        assert!(
            !system
                .program
                .print(&system.invariants[0].parts[0].formula, &[])
                .is_empty()
        );
        assert_refused(BASE, &text(NESTING + 1), "too deep");
        assert_refused(BASE, &text(100_000), "too deep");
    }
    let statements = [
        ("", "if b then ", "endif ", ""),
        ("", "while b do ", "endwhile ", ""),
        ("", "choice ", "endchoice ", ""),
        ("", "{", "}", ""),
        ("{", "if b then ", "endif ", "}"),
    ];
    for (before, open, close, after) in statements {
        let text = |n| {
            with_statements(&format!(
                "{before}{} x := 1; {}{after}",
                open.repeat(n),
                close.repeat(n)
            ))
        };
        load(&text(NESTING - 1), "", "");
        assert_refused(&text(NESTING + 1), "", "too deep");
    }
}

#[test]
fn long_flat_input_is_not_nesting() {
    const LENGTH: usize = 100_000;
    for (link, count) in [
        (" /\\ ", LENGTH),
        ("\n", LENGTH),
        (" \\/ ", 1),
        (" -> ", 1),
        (" -> b /\\ ", LENGTH),
    ] {
        assert_eq!(parts(BASE, &vec!["x = 0"; LENGTH].join(link)).len(), count);
    }
    assert_eq!(
        parts(BASE, &format!("0 < x{}", " + y\n- x".repeat(LENGTH))).len(),
        1
    );
}

#[test]
fn long_programs_and_call_chains_load() {
    let procedures: String = (0..5000)
        .map(|n| {
            format!(
                "procedure f{n}() int a begin :l{n} call f{}(); end\n",
                n + 1
            )
        })
        .collect();
    let program =
        format!("{procedures} procedure f5000() begin end procedure main() begin call f0(); end");
    assert_eq!(load(&program, "", "").program.statements.len(), 5001);
}

#[test]
fn paths_through_a_step_are_limited() {
    let step = |ifs| {
        with_statements(&format!(
            "{{ await b; {} }}",
            "if b then p->next := q; endif ".repeat(ifs)
        ))
    };
    load(&step(11), "", "");
    assert_refused(&step(12), "", "too many paths");
    assert_refused(&step(1000), "", "too many paths");
}

#[test]
fn numbers_are_limited() {
    let longest = "9".repeat(DIGITS);
    assert_eq!(parts(BASE, &format!("x < {longest}")).len(), 1);
    assert_refused(BASE, &format!("invariant a: x < {longest}9"), "too long");
    assert_refused(
        BASE,
        &format!("invariant a: x < {longest} * {longest}"),
        "too large",
    );
}

#[test]
fn sets_of_locations_are_limited() {
    let program = with_statements(&"skip;".repeat(100_000));
    assert_refused(
        &program,
        &format!("invariant a(i): {}", "@1(i) ".repeat(22_000)),
        "too many labels",
    );
}

#[test]
fn names_are_limited() {
    let invariant = |length| format!("invariant {}: b", "a".repeat(length));
    load(BASE, &invariant(NAME_BYTES), "");
    assert_refused(BASE, &invariant(NAME_BYTES + 1), "too long");
}
