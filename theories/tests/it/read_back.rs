//! Every model that is printed can be read again, and means the same.

use std::collections::BTreeSet;

use throng_theories::internal::{Op, Sort, SortKind, Term, Terms};

use crate::random_formula::{Generator, Theory::*};
use crate::support::{responses, run_with, seeds};

const SORTS: &str = "(declare-sort U 0) (declare-sort |the cells| 0) (declare-sort Pair 2)
    (declare-datatype Colour ((red) (|dark green|) (x!0) (blue)))
    (declare-datatype Mood ((blue) (glad)))";

/// Writes the generator's terms. What SMT-LIB lacks becomes a declared sort or function.
struct Writer<'a> {
    terms: &'a Terms,
    /// What stands for elements.
    elements: &'static str,
    declarations: BTreeSet<String>,
}

impl Writer<'_> {
    fn sort(&self, sort: Sort) -> String {
        match self.terms.kind(sort) {
            SortKind::Tid => "U".to_owned(),
            SortKind::Addr => "|the cells|".to_owned(),
            SortKind::Elem => self.elements.to_owned(),
            SortKind::Path => "(Pair |the cells| (Set Int))".to_owned(),
            SortKind::Set(member) => format!("(Set {})", self.sort(member)),
            SortKind::Array(from, to) => format!("(Array {} {})", self.sort(from), self.sort(to)),
            kind => format!("{kind:?}"),
        }
    }

    fn term(&mut self, term: Term) -> String {
        let (terms, sort) = (self.terms, self.sort(self.terms.sort(term)));
        let args: Vec<_> = terms.args(term).iter().map(|&arg| self.term(arg)).collect();
        let head = match terms.op(term) {
            Op::Not => return format!("(not {})", self.term(!term)),
            Op::Numeral(number) => return terms.integer(number).to_string(),
            Op::Div(divisor) => return format!("(div {} {})", args[0], terms.integer(divisor)),
            Op::Mul(factor) => format!("* {}", terms.integer(factor)),
            Op::Empty => format!("(as set.empty {sort})"),
            Op::Eq => "=".to_owned(),
            Op::Add => "+".to_owned(),
            Op::AtMost => "<=".to_owned(),
            Op::Diff => "set.minus".to_owned(),
            op @ (Op::True | Op::And | Op::Ite | Op::Select | Op::Store) => {
                format!("{op:?}").to_lowercase()
            }
            op @ (Op::Singleton | Op::Union | Op::Inter | Op::Member | Op::Subset) => {
                format!("set.{op:?}").to_lowercase()
            }
            op => {
                let sorts = terms.args(term).iter().map(|&it| self.sort(terms.sort(it)));
                let sorts = sorts.collect::<Vec<_>>().join(" ");
                (self.declarations).insert(format!("(declare-fun |{op:?}| ({sorts}) {sort})\n"));
                format!("|{op:?}|")
            }
        };
        match args[..] {
            [] => head,
            _ => format!("({head} {})", args.join(" ")),
        }
    }
}

/// The definitions in the model that is printed, if there is one.
fn model(declarations: &str, formula: &str) -> Option<String> {
    let script = format!("{SORTS} {declarations} (assert {formula}) (check-sat) (get-model)");
    let (output, _) = run_with(&script, &Default::default());
    if output.starts_with("unsat\n") {
        return None;
    }
    let definitions = output
        .strip_prefix("sat\n(")
        .and_then(|it| it.strip_suffix(")\n"));
    Some(
        definitions
            .unwrap_or_else(|| panic!("{output}{script}"))
            .to_owned(),
    )
}

/// Random formulas, each after the sorts and the definitions of its model.
fn for_random_models(elements: &'static str, check: impl Fn(&str, &str)) {
    let all = [
        Equality,
        Integers,
        IntegerSets,
        ThreadSets,
        Arrays,
        Nested,
        Reachability,
        Contents,
        Order,
        Paths,
    ];
    let mut count = 0;
    for seed in seeds(400) {
        let theories = [seed, seed / 10].map(|it| all[it as usize % all.len()]);
        let mut generator = Generator::new(seed, &theories, 3);
        let formulas: Vec<_> = (0..6).map(|at| generator.formula(at % 3)).collect();
        let formula = generator.terms.and(&formulas);
        let mut writer = Writer {
            terms: &generator.terms,
            elements,
            declarations: BTreeSet::new(),
        };
        let formula = writer.term(formula);
        if let Some(definitions) = model(&String::from_iter(writer.declarations), &formula) {
            check(&format!("{SORTS} {definitions}"), &formula);
            count += 1;
        }
    }
    assert!(count > 150, "{count} models");
}

fn evaluates_to_true(start: &str, formula: &str) {
    let script = format!("{start} (define-const all Bool {formula}) (check-sat) (get-value (all))");
    assert_eq!(responses(&script), "sat ((all true))", "{script}");
}

fn is_satisfiable(start: &str, formula: &str) {
    let script = format!("{start} (assert {formula}) (check-sat)");
    assert_eq!(responses(&script), "sat", "{script}");
}

#[test]
fn a_formula_is_true_under_the_definitions_of_its_model() {
    for_random_models("(Pair U U)", evaluates_to_true);
}

#[test]
fn a_formula_is_satisfiable_under_the_definitions_of_its_model() {
    for_random_models("(Pair U U)", is_satisfiable);
    for_random_models("Colour", is_satisfiable);
}

#[test]
fn a_parameter_hides_no_constructor() {
    let formula = "(and (= (f red) x!0) (= (f x!0) (as blue Colour)))";
    let definitions = model("(declare-fun f (Colour) Colour)", formula).unwrap();
    evaluates_to_true(&format!("{SORTS} {definitions}"), formula);
}

#[test]
fn a_value_is_printed_as_it_is_read() {
    for value in [
        "(- 3)",
        "(as @U_7 U)",
        "(as @1_2 |the cells|)",
        "|dark green|",
        "(as blue Mood)",
        "(set.union (set.singleton red) (set.singleton (as blue Colour)))",
        "(store ((as const (Array U Int)) (- 1)) (as @U_1 U) 0)",
        "((as const (Array Int (Array Bool (Set U)))) ((as const (Array Bool (Set U))) (as set.empty (Set U))))",
    ] {
        let script = format!("{SORTS} (check-sat) (get-value ({value}))");
        assert_eq!(responses(&script), format!("sat (({value} {value}))"));
    }
}

#[test]
fn abstract_values_differ_as_their_numbers_do() {
    let start = format!("{SORTS} (declare-const u U) (assert (= u (as @U_3 U)))");
    let script = format!(
        "{start} (check-sat-assuming ((= u @U_3))) (get-value (u)) (check-sat-assuming ((= u @U_4)))"
    );
    assert_eq!(responses(&script), "sat ((u (as @U_3 U))) unsat");
}
