//! The words for sorts, constants and functions, for reading and for printing.

use std::fmt;

use super::Sort::{Addr, AddrSet, Cell, Elem, ElemSet, Int, IntSet, Mem, Path, Tid, TidSet};
use super::{Enum, Expr, Op, Sort};
use crate::syntax::parse::Meaning;

impl Sort {
    pub const ALL: [Sort; 13] = [
        Sort::Bool,
        Int,
        Tid,
        Addr,
        Elem,
        Cell,
        Sort::Mark,
        Mem,
        Path,
        AddrSet,
        ElemSet,
        IntSet,
        TidSet,
    ];

    /// [`Program::sort_name`](super::Program::sort_name) knows the names of enums too.
    pub fn name(self) -> &'static str {
        match self {
            Sort::Bool => "bool",
            Int => "int",
            Tid => "tid",
            Addr => "addr",
            Elem => "elem",
            Cell => "cell",
            Sort::Mark => "mark",
            Mem => "mem",
            Path => "path",
            AddrSet => "addrSet",
            ElemSet => "elemSet",
            IntSet => "intSet",
            TidSet => "tidSet",
            Sort::Enum(_) => "enum",
        }
    }

    pub(super) fn name_among(self, enums: &[Enum]) -> &str {
        match self {
            Sort::Enum(id) => &enums[id.0 as usize].name,
            _ => self.name(),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Builtin {
    /// `empty`, whose sort comes from its context, or an empty set of one sort.
    Empty(Option<Sort>),
    Single(Sort),
    /// An operation on the sets of one sort, or of any.
    OnSets(Op, Option<Sort>),
    Function(Op, &'static [Sort]),
    MakeCell,
    Havoc,
    Malloc,
}

use Builtin::{Empty, Function, OnSets, Single};

/// The first word for an operation is the one that is printed. Earlier LEAP's spellings follow it.
const BUILTINS: &[(&[&str], Builtin)] = &[
    (&["rd"], Function(Op::Read, &[Mem, Addr])),
    (&["in"], OnSets(Op::Member, None)),
    (&["subseteq"], OnSets(Op::Subset, None)),
    (&["union", "Union"], OnSets(Op::Union, None)),
    (&["intr", "Intr"], OnSets(Op::Inter, None)),
    (&["diff", "SetDiff"], OnSets(Op::Diff, None)),
    (&["empty", "EmptySet"], Empty(None)),
    (&["ein", "inElem"], OnSets(Op::Member, Some(ElemSet))),
    (
        &["esubseteq", "subseteqElem"],
        OnSets(Op::Subset, Some(ElemSet)),
    ),
    (&["eunion", "UnionElem"], OnSets(Op::Union, Some(ElemSet))),
    (&["eintr", "IntrElem"], OnSets(Op::Inter, Some(ElemSet))),
    (&["ediff", "SetDiffElem"], OnSets(Op::Diff, Some(ElemSet))),
    (&["eempty", "EmptySetElem"], Empty(Some(ElemSet))),
    (&["esingle", "SingleElem"], Single(Elem)),
    (&["iin", "inInt"], OnSets(Op::Member, Some(IntSet))),
    (
        &["isubseteq", "subseteqInt"],
        OnSets(Op::Subset, Some(IntSet)),
    ),
    (&["iunion", "UnionInt"], OnSets(Op::Union, Some(IntSet))),
    (&["iintr", "IntrInt"], OnSets(Op::Inter, Some(IntSet))),
    (&["idiff", "SetDiffInt"], OnSets(Op::Diff, Some(IntSet))),
    (&["iempty", "EmptySetInt"], Empty(Some(IntSet))),
    (&["isingle", "SingleInt"], Single(Int)),
    (&["tin", "inTh"], OnSets(Op::Member, Some(TidSet))),
    (
        &["tsubseteq", "subseteqTh"],
        OnSets(Op::Subset, Some(TidSet)),
    ),
    (&["tunion", "UnionTh"], OnSets(Op::Union, Some(TidSet))),
    (&["tintr", "IntrTh"], OnSets(Op::Inter, Some(TidSet))),
    (&["tdiff", "SetDiffTh"], OnSets(Op::Diff, Some(TidSet))),
    (&["tempty", "EmptySetTh"], Empty(Some(TidSet))),
    (&["tsingle", "SingleTh"], Single(Tid)),
    (&["setIntMin"], Function(Op::SetMin, &[IntSet])),
    (&["setIntMax"], Function(Op::SetMax, &[IntSet])),
    (
        &["setLower", "SetLower"],
        Function(Op::SetLower, &[IntSet, Int]),
    ),
    (&["upd"], Function(Op::Update, &[Mem, Addr, Cell])),
    (&["mkcell"], Builtin::MakeCell),
    (&["addr2set"], Function(Op::AddrToSet, &[Mem, Addr])),
    (&["set2elem"], Function(Op::SetToElem, &[Mem, AddrSet])),
    (&["orderlist"], Function(Op::OrderList, &[Mem, Addr, Addr])),
    (&["getp"], Function(Op::GetPath, &[Mem, Addr, Addr])),
    (&["reach"], Function(Op::Reach, &[Mem, Addr, Addr, Path])),
    (&["path2set"], Function(Op::PathToSet, &[Path])),
    (&["singlePath"], Function(Op::SinglePath, &[Addr])),
    (&["append"], Function(Op::Append, &[Path, Path, Path])),
    (&["firstlocked"], Function(Op::FirstLocked, &[Mem, Path])),
    (&["lastlocked"], Function(Op::LastLocked, &[Mem, Path])),
    (&["lockset"], Function(Op::LockSet, &[Mem, Path])),
    (&["havocListElem"], Builtin::Havoc),
    (&["malloc"], Builtin::Malloc),
];

/// A built-in that any declared name hides. `::word(…)` is the built-in even then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hideable {
    Ite,
    Card,
    Halted,
    Blocked,
    Cas,
    Faa,
    Swap,
    Free,
    Ascending,
    Argument,
    Linearized,
    Outcome,
    Witnessed,
}

const HIDEABLE: [(&str, Hideable); 13] = [
    ("ite", Hideable::Ite),
    ("card", Hideable::Card),
    ("halted", Hideable::Halted),
    ("blocked", Hideable::Blocked),
    ("CAS", Hideable::Cas),
    ("FAA", Hideable::Faa),
    ("SWAP", Hideable::Swap),
    ("free", Hideable::Free),
    ("ascending", Hideable::Ascending),
    ("argument", Hideable::Argument),
    ("linearized", Hideable::Linearized),
    ("outcome", Hideable::Outcome),
    ("witnessed", Hideable::Witnessed),
];

static CONSTANTS: [(&str, Expr, Sort); 9] = [
    ("true", Expr::Bool(true), Sort::Bool),
    ("false", Expr::Bool(false), Sort::Bool),
    ("null", Expr::Null, Addr),
    ("T", Expr::Mark(true), Sort::Mark),
    ("F", Expr::Mark(false), Sort::Mark),
    ("lowestElem", Expr::Lowest, Elem),
    ("highestElem", Expr::Highest, Elem),
    ("error", Expr::Error, Cell),
    ("epsilon", Expr::Epsilon, Path),
];

pub(super) fn builtin(word: &str) -> Option<Builtin> {
    BUILTINS
        .iter()
        .find(|(words, _)| words.contains(&word))
        .map(|&(_, builtin)| builtin)
}

pub(super) fn hideable(word: &str) -> Option<Hideable> {
    HIDEABLE.iter().find(|it| it.0 == word).map(|it| it.1)
}

pub(super) fn constant(word: &str) -> Option<(Expr, Sort)> {
    CONSTANTS
        .iter()
        .find(|(name, ..)| *name == word)
        .map(|(_, expr, sort)| (expr.clone(), *sort))
}

pub(super) fn meaning(word: &str) -> Meaning {
    match builtin(word) {
        Some(Empty(_)) => Meaning::Constant,
        Some(_) => Meaning::Function,
        None if matches!(word, "me" | "heap" | "threads" | "allocated" | "contents") => {
            Meaning::Constant
        }
        None if constant(word).is_some() => Meaning::Constant,
        None if matches!(word, "forall" | "exists" | "calling") => Meaning::Hideable,
        None if hideable(word).is_some() => Meaning::Hideable,
        None => Meaning::Unknown,
    }
}

/// The words that a misspelt name is compared with.
pub(super) fn words<'a>() -> impl Iterator<Item = &'a str> {
    BUILTINS
        .iter()
        .map(|(words, _)| words[0])
        .chain(CONSTANTS.iter().map(|(name, ..)| *name))
        .chain(HIDEABLE.iter().map(|(name, _)| *name))
        .chain(["threads", "calling"])
}

/// The word for a constant, an empty set, or an operation that is written as a function.
pub(super) fn word_for(expr: &Expr) -> Option<&'static str> {
    let fits = |builtin: Builtin| match (builtin, expr) {
        (Function(op, _) | OnSets(op, None), Expr::Apply(applied, _)) => op == *applied,
        (Builtin::MakeCell, Expr::Apply(op, _)) => *op == Op::MakeCell,
        (Empty(of), Expr::Set(sort, members)) => {
            members.is_empty() && of.unwrap_or(AddrSet) == *sort
        }
        _ => false,
    };
    let constant = || {
        CONSTANTS
            .iter()
            .find(|(_, it, _)| it == expr)
            .map(|(name, ..)| *name)
    };
    match expr {
        Expr::Threads => return Some("threads"),
        Expr::Apply(Op::Ite(_), _) => return Some("ite"),
        Expr::Apply(Op::Card, _) => return Some("card"),
        _ => {}
    }
    BUILTINS
        .iter()
        .find(|(_, builtin)| fits(*builtin))
        .map(|(words, _)| words[0])
        .or_else(constant)
}
