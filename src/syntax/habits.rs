//! What people bring from other languages, and how it is written here.

/// Advice for a symbol that is out of place.
pub fn for_symbol(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "==" => "equality is written `=`",
        "<>" => "inequality is written `!=`",
        "&&" | "&" => "conjunction is written `/\\`",
        "||" | "|" => "disjunction is written `\\/`",
        "!" => return for_word("not"),
        "=>" | "⇒" => "in a formula, implication is written `->`",
        "?" => "there is no conditional expression: use `{ if … then … else … endif }`",
        "∀" | "∃" => return for_word("forall"),
        _ => return None,
    })
}

/// Advice for a word that the program does not declare.
pub fn for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "not" => "negation is written `~`",
        "forall" | "exists" => {
            "there are no quantifiers: `invariant name(i, v: elem):` holds for all `i` and `v`"
        }
        "pc" => "to say where thread `i` is, write `@label(i)` or `@4(i)`",
        "atomic" => "an atomic block is written `{ … }`, with no keyword",
        "cas" | "CAS" => {
            "compare-and-swap is written `{ if x = old then x := new; done := true; endif }`"
        }
        "lock" | "unlock" => "the cell at `p` is locked by `p->lock;` and freed by `p->unlock;`",
        "break" | "continue" | "goto" => {
            "there are no jumps: leave a loop by its condition, or by `return`"
        }
        "elif" | "elsif" | "elseif" => "write `else if …`, with one `endif` for each `if`",
        "new" => "a cell is allocated by `p := malloc(data, next, #);`",
        "havoc" | "nondet" => {
            "a variable without a first value is arbitrary, `havocListElem()` picks an element, and `choice` a branch"
        }
        "size" | "card" => "sets have no size: count their members in a ghost `int`",
        _ => return None,
    })
}
