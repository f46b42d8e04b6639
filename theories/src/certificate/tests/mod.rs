//! Tests of the checker, over one small signature whose terms are written as S-expressions.

mod corruption;
mod rules;
mod validity;

use crate::term::{Args, Op, Sort, Term, Terms};

/// The operators that are written in parentheses, besides `(Mul 2 i)`, `(Div i 2)` and `(All x)`.
#[rustfmt::skip]
const OPERATORS: [Op; 33] = {
    use Op::*;
    [
        Not, And, Ite, Eq, Add, AtMost, Select, Store, Singleton, Union, Inter, Diff,
        Member, Subset, Min, Max, Lower, Filter, Image, Less, Reach, Reachable, Ordered, SinglePath,
        GetPath, Append, PathSet, Before, FirstLocked, LastLocked, Lowest, Highest, Card,
    ]
};

struct World {
    terms: Terms,
    /// Variables and constants.
    names: Vec<(&'static str, Term)>,
}

impl World {
    fn new() -> World {
        let mut terms = Terms::default();
        let [integers, elements] = [Sort::INT, Sort::ELEM].map(|sort| terms.set_sort(sort));
        let [data, locks, marks, graphs] = [Sort::ELEM, Sort::TID, Sort::BOOL, Sort::POINTERS]
            .map(|sort| terms.array_sort(Sort::ADDR, sort));
        let colour = terms.declare_enumeration("Colour", vec!["red".into(), "green".into()]);
        let (colours, thing) = (terms.set_sort(colour), terms.declare_sort("Thing"));
        let mut names = vec![
            ("red", terms.constant(colour, 0)),
            ("null", Term::NULL),
            ("#", Term::NOBODY),
            ("epsilon", Term::EPSILON),
            ("none", terms.empty(Sort::ADDR_SET)),
            ("no-integers", terms.empty(integers)),
        ];
        for (sort, variables) in [
            (Sort::BOOL, "yes maybe"),
            (Sort::INT, "i j k"),
            (Sort::ADDR, "x y z w"),
            (Sort::ELEM, "a b c"),
            (Sort::TID, "t"),
            (Sort::PATH, "p q r"),
            (Sort::POINTERS, "f g"),
            (Sort::ADDR_SET, "X Y"),
            (integers, "I J"),
            (elements, "A"),
            (data, "data"),
            (locks, "locks"),
            (marks, "marks"),
            (graphs, "graphs"),
            (colour, "hue tint"),
            (colours, "C D"),
            (thing, "thing"),
        ] {
            let declare = |name| (name, terms.variable(name, sort));
            names.extend(variables.split(' ').map(declare));
        }
        World { terms, names }
    }

    fn term(&mut self, text: &str) -> Term {
        self.list(text)[0]
    }

    fn list(&mut self, text: &str) -> Args {
        let spaced = text.replace('(', "( ").replace(')', " )");
        self.read(&mut spaced.split_whitespace())
    }

    fn read<'a>(&mut self, words: &mut impl Iterator<Item = &'a str>) -> Args {
        let mut list = Args::new();
        while let Some(word) = words.next().filter(|&word| word != ")") {
            list.push(if word == "(" {
                let name = words.next().unwrap();
                let args = self.read(words);
                self.apply(name, &args)
            } else if let Ok(number) = word.parse::<i64>() {
                self.terms.int(number)
            } else {
                let named = self.names.iter().find(|named| named.0 == word);
                named.expect(word).1
            });
        }
        list
    }

    fn apply(&mut self, name: &str, args: &[Term]) -> Term {
        let value = |numeral| self.terms.numeral(numeral).unwrap().clone();
        match (name, args) {
            ("Mul", &[factor, term]) => self.terms.scale(value(factor), term),
            ("All", &[value]) => {
                let sort = self.terms.array_sort(Sort::ADDR, self.terms.sort(value));
                self.terms.make(Op::ConstArray(sort), args)
            }
            ("Div", &[term, divisor]) => self.terms.div(term, &value(divisor)),
            _ => {
                let op = OPERATORS.iter().find(|op| format!("{op:?}") == name);
                self.terms.make(*op.expect(name), args)
            }
        }
    }
}
