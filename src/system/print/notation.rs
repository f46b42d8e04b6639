//! The spellings of the connectives, and which of them a text prefers.

use crate::syntax::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notation {
    pub and: &'static str,
    pub or: &'static str,
    pub not: &'static str,
    pub implies: &'static str,
    pub equal: &'static str,
}

impl Notation {
    pub const LEAP: Notation = Notation {
        and: "/\\",
        or: "\\/",
        not: "~",
        implies: "->",
        equal: "=",
    };
    const C: Notation = Notation {
        and: "&&",
        or: "||",
        not: "!",
        implies: "==>",
        equal: "==",
    };
    const MATHEMATICAL: Notation = Notation {
        and: "∧",
        or: "∨",
        not: "¬",
        implies: "→",
        equal: "=",
    };

    /// The one whose symbols these files use most, outside their line comments.
    pub fn of(sources: &Sources) -> Notation {
        let uses = |notation: &Notation| {
            let lines = sources.all().flat_map(|source| source.text.lines());
            let code = lines.map(|line| line.split_once("//").map_or(line, |it| it.0));
            // `->` also reads a field, and `!` and `=` are parts of other symbols.
            let symbols = match *notation {
                Notation::LEAP => [notation.and, notation.or, notation.not, " -> "],
                Notation::C => [notation.and, notation.or, " !", notation.equal],
                _ => [notation.and, notation.or, notation.not, notation.implies],
            };
            let count = |line: &str| {
                let line = line.replace("!=", "");
                symbols
                    .iter()
                    .map(|it| line.matches(it).count())
                    .sum::<usize>()
            };
            code.map(count).sum::<usize>()
        };
        let all = [Notation::MATHEMATICAL, Notation::C, Notation::LEAP];
        all.into_iter().max_by_key(uses).unwrap_or(Notation::LEAP)
    }

    /// Whether implication binds more loosely than conjunction.
    pub fn has_loose_arrow(self) -> bool {
        self == Notation::C
    }
}
