//! Values and models in the syntax of SMT-LIB.

use super::names::is_simple;
use crate::api::sorts::sort_text;
use crate::integer::Integer;
use crate::model::{Model, Value};
use crate::term::{Sort, SortKind, Symbol, Terms};

pub(super) fn integer(number: &Integer) -> String {
    if number.is_negative() {
        format!("(- {})", number.abs())
    } else {
        number.to_string()
    }
}

pub(super) fn value(terms: &Terms, sort: Sort, shown: &Value) -> String {
    let name = || sort_text(terms, sort);
    match (shown, terms.kind(sort)) {
        (Value::Bool(truth), _) => truth.to_string(),
        (Value::Int(number), _) => integer(number),
        (Value::Point(number), SortKind::Declared(id)) => match name() {
            name if is_simple(&name) => format!("(as @{name}_{number} {name})"),
            name => format!("(as @{id}_{number} {name})"),
        },
        (Value::Set(members), SortKind::Set(element)) => {
            let singleton = |member| format!("(set.singleton {})", value(terms, element, member));
            let mut singletons = members.iter().map(singleton);
            let Some(first) = singletons.next() else {
                return format!("(as set.empty {})", name());
            };
            let start = "(set.union ".repeat(members.len() - 1) + &first;
            singletons.fold(start, |text, singleton| text + " " + &singleton + ")")
        }
        (Value::Array(array), SortKind::Array(index, element)) => {
            let (entries, default) = (array.entries(), value(terms, element, array.default()));
            let constant = format!("((as const {}) {default})", name());
            let start = "(store ".repeat(entries.len()) + &constant;
            entries.iter().fold(start, |text, (at, entry)| {
                text + " " + &value(terms, index, at) + " " + &value(terms, element, entry) + ")"
            })
        }
        _ => unreachable!("a script has no value {shown:?} of sort {}", name()),
    }
}

/// The `define-fun` that gives a declared symbol its meaning in a model.
pub(super) fn definition(terms: &Terms, model: &Model, name: &str, symbol: Symbol) -> String {
    let signature = terms.signature(symbol);
    let parameters = || signature.parameters.iter().copied().enumerate();
    let declared = parameters().map(|(at, sort)| format!("(x!{at} {})", sort_text(terms, sort)));
    let declared = declared.collect::<Vec<_>>().join(" ");
    let result = sort_text(terms, signature.result);
    let mut text = format!("  (define-fun {name} ({declared}) {result} ");
    let default = Value::default_of(terms, signature.result);
    let mut otherwise = &default;
    let mut open = 1;
    for (args, entry) in model
        .entries(symbol)
        .filter(|(_, entry)| **entry != default)
    {
        let tests = parameters().zip(args);
        let tests =
            tests.map(|((at, sort), arg)| format!("(= x!{at} {})", value(terms, sort, arg)));
        let condition = match &tests.collect::<Vec<_>>()[..] {
            [] => {
                otherwise = entry;
                break;
            }
            [only] => only.clone(),
            tests => format!("(and {})", tests.join(" ")),
        };
        text += &format!(
            "(ite {condition} {} ",
            value(terms, signature.result, entry)
        );
        open += 1;
    }
    text + &value(terms, signature.result, otherwise) + &")".repeat(open)
}

/// A line of the statistics as a keyword with its value.
pub(super) fn attribute(name: &str, value: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let (name, value) = (words.join("-"), value.trim());
    if value.parse::<u64>().is_ok() {
        format!(":{name} {value}")
    } else {
        format!(":{name} \"{value}\"")
    }
}
