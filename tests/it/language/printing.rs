//! Printed formulas read back as themselves.

use fastrand::Rng;
use throng::system::Sort;

use super::formulas::AWKWARD;
use super::{BASE, for_seeds, load};

#[test]
fn printing_uses_the_conveniences() {
    for text in [
        r"(@crit(i) /\ i != j) -> ~@busy(j)",
        r"@{1, 3..6}(i) \/ @2..4(j) \/ @5(j) \/ @{}(j)",
        "p->next->data <= c.data",
        "main::shared(i) - 1 < (2 * (ticket(friend(j)) - x)) % 3",
        "union(ints, {1, -2}) != iempty",
        "flag(i) = (x in ints)",
        "rd(upd(heap, p, mkcell(e, q, #)), q).marked = T",
    ] {
        let system = load(BASE, &format!("invariant a(i, j): {text}"), "");
        let invariant = &system.invariants[0];
        assert_eq!(
            system
                .program
                .print(&invariant.parts[0].formula, &invariant.variables),
            text
        );
    }
}

/// For each letter that stands for a sort: leaves, and forms whose `?` and letter is an operand.
const GRAMMAR: [(char, &[&str], &[&str]); 9] = [
    (
        'b',
        &[
            "a",
            "marked",
            "true",
            "f::result(i)",
            "@1(i)",
            "@{1, 3..4}(j)",
        ],
        &[
            "~?b",
            "?b /\\ ?b",
            "?b \\/ ?b \\/ ?b",
            "?b -> ?b",
            "?b -> ?b -> ?b",
            "?b <-> ?b",
            "?n < ?n",
            "?n >= ?n",
            "?a = ?a",
            "?a != ?a",
            "?a = ?a -> ?b",
            "?c = ?c",
            "?e < ?e",
            "?t = ?t",
            "?a in ?s",
            "?s = ?s",
            "subseteq(?s, ?s)",
            "?a->marked = T",
            "?c.marked = T()",
            "orderlist(heap, ?a, ?a)",
            "reach(heap, ?a, ?a, ?p)",
            "append(?p, ?p, ?p)",
            "?t in lockset(heap, ?p)",
            "?e in set2elem(heap, ?s)",
        ],
    ),
    (
        'n',
        &["data", "::i", "min", "diff(i)", "3", "-2"],
        &[
            "?n + ?n",
            "?n - ?n - ?n",
            "-?n",
            "?n * -3",
            "?n / 2",
            "?n % -5",
            "setIntMin(?i)",
            "setIntMax(?i)",
        ],
    ),
    (
        'a',
        &["next", "p", "null", "f::next(j)", "a(i)", "main::result(i)"],
        &[
            "?a->next",
            "?c.next",
            "firstlocked(heap, ?p)",
            "lastlocked(heap, ?p)",
        ],
    ),
    (
        'c',
        &["lock", "error"],
        &[
            "rd(heap, ?a)",
            "rd(upd(heap, ?a, ?c), ?a)",
            "mkcell(?e, ?a, ?t)",
            "mkcell(?e, ?a, ?t, T)",
        ],
    ),
    (
        'e',
        &["value(i)", "lowestElem", "highestElem"],
        &["?a->data", "?c.data"],
    ),
    ('t', &["i", "j", "#"], &["?a->lockid", "?c.lockid"]),
    (
        's',
        &["empty", "{}"],
        &[
            "{?a, ?a}",
            "union(?s, ?s)",
            "diff(?s, ?s)",
            "intr(?s, ?s)",
            "addr2set(heap, ?a)",
            "path2set(?p)",
        ],
    ),
    (
        'i',
        &["main::setIntMin(i)", "{}"],
        &["{?n}", "setLower(?i, ?n)"],
    ),
    ('p', &["epsilon"], &["[?a]", "getp(heap, ?a, ?a)"]),
];

fn generate(rng: &mut Rng, sort: char, depth: usize) -> String {
    let (_, leaves, forms) = GRAMMAR.iter().find(|(letter, ..)| *letter == sort).unwrap();
    let choices = if depth == 0 || rng.u8(..4) == 0 {
        leaves
    } else {
        forms
    };
    let mut pieces = rng.choice(*choices).unwrap().split('?');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let operand = generate(rng, piece.chars().next().unwrap(), depth - 1);
        text += &format!("({operand}){}", &piece[1..]);
    }
    text
}

#[test]
fn random_formulas_survive_a_round_trip() {
    for_seeds(3000, |rng| {
        let text = generate(rng, 'b', 4);
        let system = load(AWKWARD, &format!("invariant a(i, j): {text}"), "");
        let (program, first) = (&system.program, &system.invariants[0]);
        let lines: Vec<_> = first
            .parts
            .iter()
            .map(|it| program.print(&it.formula, &first.variables))
            .collect();
        let again = load(
            AWKWARD,
            &format!("invariant a(i, j):\n   {}", lines.join("\n")),
            "",
        );
        assert!(again.precedence.is_empty(), "{lines:?}");
        assert_eq!(again.invariants[0].parts.len(), lines.len(), "{lines:?}");
        for (part, twin) in first.parts.iter().zip(&again.invariants[0].parts) {
            assert_eq!(part.formula, twin.formula, "{lines:?}");
            assert_eq!(program.sort_of(&part.formula, &first.variables), Sort::Bool);
        }
    });
}
