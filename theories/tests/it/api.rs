//! The solver as a library.

use std::time::Instant;

use throng_theories::{Error, Model, Operator::*, Outcome, Reason, Solver, Sort, Term, Value};

type Result<T = ()> = std::result::Result<T, Error>;

fn model(solver: &mut Solver, assumptions: &[Term]) -> Result<Model> {
    match solver.check(assumptions, None)? {
        Outcome::Sat(model) => Ok(model),
        outcome => panic!("{outcome:?}"),
    }
}

fn is_valid(solver: &mut Solver, formula: Term) -> Result<bool> {
    let negation = solver.apply(Not, &[formula])?;
    solver.set_certify(true);
    Ok(matches!(
        solver.check(&[negation], None)?,
        Outcome::Unsat(_)
    ))
}

#[test]
fn scopes_cores_and_deadlines() -> Result {
    let mut solver = Solver::new();
    let [p, q] = [
        solver.variable("p", Sort::BOOL)?,
        solver.variable("q", Sort::BOOL)?,
    ];
    let not_p = solver.apply(Not, &[p])?;
    solver.push();
    solver.assert(not_p)?;
    assert!(matches!(solver.check(&[q, p], None)?, Outcome::Unsat(core) if core == [p]));
    solver.pop()?;
    assert_eq!(solver.pop(), Err(Error::NoScope));
    let late = solver.check(&[p], Some(Instant::now()))?;
    assert!(matches!(late, Outcome::Unknown(Reason::Timeout)));
    let moved = std::thread::spawn(move || {
        let model = model(&mut solver, &[p])?;
        solver.value(&model, not_p)
    });
    assert_eq!(moved.join().unwrap()?, Value::Bool(false));
    Ok(())
}

#[test]
fn functions_arrays_and_sets_have_values() -> Result {
    let mut solver = Solver::new();
    let thing = solver.declare_sort("Thing");
    let size = solver.declare_function("size", &[thing], Sort::INT)?;
    let arrays = solver.array_sort(Sort::INT, Sort::BOOL)?;
    let [t, a] = [solver.variable("t", thing)?, solver.variable("a", arrays)?];
    let (size, seven) = (solver.call(size, &[t])?, solver.int(7));
    let facts = [
        solver.apply(Equal, &[size, seven])?,
        solver.apply(Select, &[a, size])?,
    ];
    let model = model(&mut solver, &facts)?;
    let empty = solver.empty_set(Sort::INT)?;
    let set = solver.apply(Insert, &[size, seven, empty])?;
    assert_eq!(
        solver.value(&model, set)?,
        Value::Set(vec![Value::Int(7.into())])
    );
    let Value::Array { entries, default } = solver.value(&model, a)? else {
        panic!()
    };
    assert_eq!(
        entries.get(&Value::Int(7.into())).unwrap_or(&default),
        &Value::Bool(true)
    );
    assert_eq!(
        (solver.sort_of(a)?, solver.sort_of(size)?),
        (arrays, Sort::INT)
    );
    Ok(())
}

#[test]
fn heaps_hold_the_error_cell_at_null() -> Result {
    let mut solver = Solver::new();
    solver.push();
    let heap = solver.variable("heap", Sort::HEAP)?;
    solver.pop()?;
    let (null, error) = (solver.apply(Null, &[])?, solver.apply(ErrorCell, &[])?);
    let cell = solver.variable("cell", Sort::CELL)?;
    let written = solver.apply(Update, &[heap, null, cell])?;
    let read = solver.apply(Read, &[written, null])?;
    let same = solver.apply(Equal, &[read, error])?;
    assert!(is_valid(&mut solver, same)?);
    Ok(())
}

#[test]
fn a_list_of_one_cell() -> Result {
    let mut solver = Solver::new();
    let [heap, a, me] =
        [Sort::HEAP, Sort::ADDRESS, Sort::THREAD].map(|sort| solver.variable("", sort).unwrap());
    let [null, nobody, lowest] =
        [Null, Nobody, Lowest].map(|constant| solver.apply(constant, &[]).unwrap());
    for pair in [[a, null], [me, nobody]] {
        let distinct = solver.apply(Distinct, &pair)?;
        solver.assert(distinct)?;
    }
    let cell = solver.apply(Cell, &[lowest, null, me, solver.bool(true)])?;
    let heap = solver.apply(Update, &[heap, a, cell])?;
    let path = solver.apply(GetPath, &[heap, a, null])?;
    let (only_a, only_null) = (
        solver.apply(Singleton, &[a])?,
        solver.apply(Singleton, &[null])?,
    );
    for pair in [
        [path, solver.apply(SinglePath, &[a])?],
        [solver.apply(PathSet, &[path])?, only_a],
        [
            solver.apply(Reachable, &[heap, a])?,
            solver.apply(Union, &[only_a, only_null])?,
        ],
        [
            solver.apply(Elements, &[heap, only_a])?,
            solver.apply(Singleton, &[lowest])?,
        ],
        [
            solver.apply(FirstLocked, &[heap, path])?,
            solver.apply(LastLocked, &[heap, path])?,
        ],
        [
            solver.apply(LockSet, &[heap, path])?,
            solver.apply(Singleton, &[me])?,
        ],
        [
            solver.apply(Reach, &[heap, a, null, path])?,
            solver.apply(Ordered, &[heap, a, a])?,
        ],
    ] {
        let same = solver.apply(Equal, &pair)?;
        assert!(is_valid(&mut solver, same)?);
    }
    let model = model(&mut solver, &[])?;
    let Value::Array { entries, .. } = solver.value(&model, heap)? else {
        panic!()
    };
    assert_eq!(
        entries[&solver.value(&model, a)?],
        solver.value(&model, cell)?
    );
    Ok(())
}

#[test]
fn any_operator_on_any_arguments_is_a_term_or_an_error() -> Result {
    let operators = [
        Not,
        And,
        Or,
        Xor,
        Implies,
        Equal,
        Distinct,
        Ite,
        Add,
        Subtract,
        Multiply,
        Divide,
        Modulo,
        Abs,
        Less,
        AtMost,
        Greater,
        AtLeast,
        Select,
        Store,
        Singleton,
        Insert,
        Union,
        Intersection,
        Difference,
        Member,
        Subset,
        IsEmpty,
        Null,
        Nobody,
        Lowest,
        Highest,
        ErrorCell,
        Cell,
        Data,
        Next,
        Lock,
        Marked,
        Read,
        Update,
        Reachable,
        Elements,
        Ordered,
        Epsilon,
        SinglePath,
        GetPath,
        Reach,
        Append,
        PathSet,
        FirstLocked,
        LastLocked,
        LockSet,
    ];
    let mut solver = Solver::new();
    let mut sorts = vec![
        Sort::BOOL,
        Sort::INT,
        Sort::THREAD,
        Sort::ADDRESS,
        Sort::ELEMENT,
        Sort::PATH,
    ];
    sorts.extend([
        Sort::CELL,
        Sort::HEAP,
        solver.set_sort(Sort::ADDRESS)?,
        solver.array_sort(Sort::INT, Sort::INT)?,
    ]);
    let mut pool: Vec<_> = sorts
        .iter()
        .map(|&sort| solver.variable("", sort).unwrap())
        .collect();
    pool.push(solver.int(2));
    let model = model(&mut solver, &[])?;
    for operator in operators {
        let mut accepted = 0;
        for count in 0..=4 {
            for code in 0..pool.len().pow(count) {
                let digit = |place| pool[code / pool.len().pow(place) % pool.len()];
                match solver.apply(operator, &(0..count).map(digit).collect::<Vec<_>>()) {
                    Ok(term) => accepted += solver.value(&model, term).map(|_| 1)?,
                    Err(error) => assert!(matches!(error, Error::Sort { .. } | Error::Nonlinear)),
                }
            }
        }
        assert!(accepted > 0, "{operator:?}");
    }
    Ok(())
}

#[test]
fn mistakes_are_typed_errors() -> Result {
    let (mut solver, mut other) = (Solver::new(), Solver::new());
    let x = solver.variable("x", Sort::INT)?;
    let f = solver.declare_function("f", &[Sort::BOOL], Sort::INT)?;
    let sort = solver.declare_sort("U");
    assert_eq!(solver.apply(Multiply, &[x, x]), Err(Error::Nonlinear));
    assert_eq!(
        solver.call(f, &[x]).unwrap_err().to_string(),
        "expected (Bool), found (Int)"
    );
    assert!(matches!(solver.assert(x), Err(Error::Sort { .. })));
    assert!(matches!(
        solver.set_sort(Sort::HEAP),
        Err(Error::Sort { .. })
    ));
    let deep = (0..300).try_fold(sort, |sort, _| solver.set_sort(sort));
    assert!(matches!(deep, Err(Error::TooLarge(_))));

    let model = model(&mut solver, &[])?;
    assert_eq!(other.apply(Abs, &[x]), Err(Error::ForeignHandle));
    assert_eq!(
        other.call(f, &[other.bool(true)]),
        Err(Error::ForeignHandle)
    );
    assert_eq!(other.variable("u", sort), Err(Error::ForeignHandle));
    assert_eq!(
        other.value(&model, other.bool(true)),
        Err(Error::ForeignHandle)
    );
    Ok(())
}
