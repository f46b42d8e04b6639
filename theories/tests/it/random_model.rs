//! Small models, drawn at random or all in turn.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use throng_theories::internal::{Evaluator, Model, Op, Sort, SortKind, Symbol, Term, Terms, Value};

/// Heaps have `null` and this many cells.
const CELLS: u32 = 4;

fn subsets(values: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    (0..1usize << values.len()).map(|bits| {
        (0..values.len())
            .filter(|at| bits >> at & 1 == 1)
            .map(|at| values[at].clone())
            .collect()
    })
}

/// The small values of a sort. For sets of sets and arrays of arrays, only some of them.
fn values(terms: &Terms, sort: Sort) -> Vec<Value> {
    let few = |sort| {
        values(terms, sort)
            .into_iter()
            .take(CELLS as usize + 1)
            .collect::<Vec<_>>()
    };
    match terms.kind(sort) {
        SortKind::Bool => vec![Value::Bool(false), Value::Bool(true)],
        SortKind::Int => (-2..=2).map(|n| Value::Int(n.into())).collect(),
        SortKind::Tid | SortKind::Declared(_) => (0..4).map(Value::Point).collect(),
        SortKind::Addr => (0..=CELLS).map(Value::Point).collect(),
        SortKind::Elem => (0..3).map(Value::Point).chain([Value::HIGHEST]).collect(),
        SortKind::Set(element) => subsets(&few(element))
            .map(|set| Value::Set(Arc::new(set.into_iter().collect())))
            .collect(),
        SortKind::Path => {
            let (mut paths, mut done) = (vec![Vec::new()], 0);
            while let Some(path) = paths.get(done).cloned() {
                let unused = few(Sort::ADDR)
                    .into_iter()
                    .filter(|address| !path.contains(address));
                paths.extend(unused.map(|address| [&path[..], &[address]].concat()));
                done += 1;
            }
            paths
                .into_iter()
                .map(|path| Value::Path(Arc::new(path)))
                .collect()
        }
        SortKind::Array(index, element) => {
            let (mut tables, default) = (vec![BTreeMap::new()], Value::default_of(terms, element));
            // The cell at `null` keeps its defaults, as the `error` cell may.
            for at in few(index)
                .into_iter()
                .skip(usize::from(index == Sort::ADDR))
            {
                for table in tables.clone() {
                    for value in few(element).into_iter().filter(|value| *value != default) {
                        tables.push(
                            table
                                .clone()
                                .into_iter()
                                .chain([(at.clone(), value)])
                                .collect(),
                        );
                    }
                }
            }
            tables
                .into_iter()
                .map(|table| Value::array(terms, sort, default.clone(), table))
                .collect()
        }
    }
}

/// The entries that the symbols of some formulas have in a small model, with the values of each.
pub struct Slots(Vec<(Symbol, Vec<Value>, Arc<Vec<Value>>)>);

impl Slots {
    pub fn of(terms: &Terms, formulas: &[Term]) -> Slots {
        let mut symbols = Vec::new();
        terms.walk(formulas, |term| match terms.op(term) {
            Op::Apply(symbol) if !symbols.contains(&symbol) => symbols.push(symbol),
            _ => {}
        });
        // The pointers come first, so that they are gone through in full even when the rest is not.
        symbols.sort_by_key(|&symbol| terms.signature(symbol).result != Sort::POINTERS);
        let mut slots = Vec::new();
        for symbol in symbols {
            let signature = terms.signature(symbol);
            let tuples = signature
                .parameters
                .iter()
                .fold(vec![Vec::new()], |tuples, &sort| {
                    let longer = |value: Value| {
                        tuples
                            .iter()
                            .map(move |tuple| [&tuple[..], std::slice::from_ref(&value)].concat())
                    };
                    values(terms, sort)
                        .into_iter()
                        .take(8)
                        .flat_map(longer)
                        .collect()
                });
            let range = Arc::new(values(terms, signature.result));
            slots.extend(
                tuples
                    .into_iter()
                    .map(|tuple| (symbol, tuple, range.clone())),
            );
        }
        Slots(slots)
    }

    pub fn draw(&self, rng: &mut Rng) -> Model {
        let mut model = Model::default();
        for (symbol, args, range) in &self.0 {
            model.set(
                *symbol,
                args.clone(),
                range[rng.usize(..range.len())].clone(),
            );
        }
        model
    }

    /// Whether a small model satisfies the formulas. Goes through all values of as many slots as
    /// `budget` models allow, and draws the others; the second result tells if that was all of them.
    pub fn search(
        &self,
        terms: &Terms,
        formulas: &[Term],
        budget: usize,
        rng: &mut Rng,
    ) -> (bool, bool) {
        let (mut total, mut counted) = (1, 0);
        while let Some(slot) = self
            .0
            .get(counted)
            .filter(|slot| total * slot.2.len() <= budget)
        {
            (total, counted) = (total * slot.2.len(), counted + 1);
        }
        let is_whole = counted == self.0.len();
        let mut model = self.draw(rng);
        let found = (0..if is_whole { total } else { budget }).any(|mut number| {
            for (position, (symbol, args, range)) in self.0.iter().enumerate() {
                let choice = if position < counted {
                    number % range.len()
                } else {
                    rng.usize(..range.len())
                };
                model.set(*symbol, args.clone(), range[choice].clone());
                number /= range.len();
            }
            let mut evaluator = Evaluator::new(terms, &model);
            formulas.iter().all(|&formula| evaluator.holds(formula))
        });
        (found, is_whole)
    }
}
