#!/usr/bin/env python3
"""Drives `throng solve` over a pipe through pySMT's generic interface (pip install pysmt).

    pysmt_client.py THRONG
"""
import random
import sys

from pysmt.logics import QF_AUFLIA
from pysmt.shortcuts import (
    GE, LE, LT, AllDifferent, And, Equals, Function, Iff, Int, Not, NotEquals, Or, Plus, Select, Solver, Store,
    Symbol, Times, get_env,
)
from pysmt.typing import BOOL, INT, ArrayType, FunctionType, Type


def holds(solver, formula):
    """Evaluates the formula in pySMT, on the values that the solver gives for its variables."""
    values = {variable: solver.get_value(variable) for variable in formula.get_free_variables()}
    # pySMT 0.9.6 leaves the end of this line unread, with any solver, and would take it for the next response.
    assert solver.solver_stdout.readline() == "\n"
    return formula.substitute(values).simplify().is_true()


def integers_and_scopes(solver):
    x, y, p = Symbol("x", INT), Symbol("a name", INT), Symbol("p", BOOL)
    base = And(Equals(Plus(Times(Int(3), x), Times(Int(5), y)), Int(-7)), Iff(p, LT(x, Int(0))))
    solver.add_assertion(base)
    solver.push()
    solver.add_assertion(And(GE(x, Int(0)), GE(y, Int(0))))
    assert not solver.solve()
    solver.pop()
    assert solver.is_sat(p) and solver.is_valid(Or(p, LT(y, Int(0))))
    assert solver.solve()
    assert holds(solver, base)


def a_growing_stack(solver):
    rng, variables = random.Random(0), [Symbol(f"n{n}", INT) for n in range(6)]
    kept = [AllDifferent(variables)]
    solver.add_assertion(kept[0])
    for _ in range(60):
        a, b = rng.sample(variables, 2)
        formula = LE(Plus(a, Int(rng.randint(-3, 3))), b)
        solver.push()
        solver.add_assertion(formula)
        if solver.solve():
            kept.append(formula)
            assert holds(solver, And(kept))
        else:
            solver.pop()
    assert 10 < len(kept) < 60 and solver.solve()
    assert holds(solver, And(kept))


def arrays(solver):
    a, i, j = Symbol("a", ArrayType(INT, INT)), Symbol("i", INT), Symbol("j", INT)
    formula = And(Equals(Select(a, i), Int(-4)), Equals(Select(Store(a, i, Int(1)), j), Int(9)))
    solver.add_assertion(formula)
    assert not solver.is_sat(Equals(i, j))
    assert solver.solve()
    assert holds(solver, formula)


def functions_and_sorts(solver):
    thing = Type("Thing")
    size, s, t = Symbol("size", FunctionType(INT, [thing])), Symbol("s", thing), Symbol("t", thing)
    solver.add_assertion(LT(Function(size, [s]), Function(size, [t])))
    assert solver.is_valid(NotEquals(s, t)) and not solver.is_valid(Not(Equals(s, s)))
    assert solver.solve()
    assert solver.get_py_value(Function(size, [s])) < solver.get_py_value(Function(size, [t]))


def a_whole_model(solver):
    x, y = Symbol("x", INT), Symbol("y", INT)
    solver.add_assertion(And(Equals(Plus(x, y), Int(10)), Equals(x, Times(Int(4), y))))
    assert solver.solve()
    model = solver.get_model()
    assert (model.get_py_value(x), model.get_py_value(y)) == (8, 2)


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    get_env().factory.add_generic_solver("throng", [sys.argv[1], "solve"], [QF_AUFLIA])
    for session in [integers_and_scopes, a_growing_stack, arrays, functions_and_sorts, a_whole_model]:
        with Solver(name="throng", logic=QF_AUFLIA) as solver:
            session(solver)
        print(f"{session.__name__}: ok")


if __name__ == "__main__":
    main()
