"""Problems near the border between sat and unsat, which take many conflicts.

A family gives declarations, formulas that always hold, and formulas that `staged` asserts in scopes or assumes.
"""
from itertools import combinations, product

from scripts import Problem, app


def declare(prefix, count, sort):
    names = [f"{prefix}{n}" for n in range(count)]
    return names, [app("declare-const", name, sort) for name in names]


def signed(random, formula):
    return formula if random.random() < 0.5 else app("not", formula)


def differences(random):
    xs, declarations = declare("x", random.randint(8, 32), "Int")

    def atom():
        relation = random.choice(["<=", "<=", "<", ">=", "=", "distinct"])
        return app(relation, app("-", *random.sample(xs, 2)), random.randint(-12, 12))

    return declarations, [], [app("or", atom(), atom()) for _ in range(len(xs) * random.randint(4, 8))]


def linear_clauses(random):
    xs, declarations = declare("x", random.randint(4, 8), "Int")
    bound = random.choice([1, 3, 10, 50])

    def atom():
        parts = [app("*", random.randint(-9, 9), x) for x in random.sample(xs, random.randint(2, 4))]
        return app(random.choice(["<=", "<=", ">", "="]), app("+", *parts), random.randint(-4 * bound, 4 * bound))

    clauses = [app("or", atom(), atom()) for _ in range(len(xs) * random.randint(2, 4))]
    return declarations, [app("<=", -bound, x, bound) for x in xs], clauses


def sums_of_ites(random):
    bs, declarations = declare("b", random.randint(10, 22), "Bool")

    def constraint():
        literals = [signed(random, b) for b in random.sample(bs, random.randint(4, len(bs)))]
        weights = [random.randint(1, random.choice([1, 5, 40])) for _ in literals]
        bound = int(sum(weights) * random.uniform(0.35, 0.65))
        relation, name = random.choice([("<=", "pble"), (">=", "pbge")] * 3 + [("=", "pbeq")])
        if random.random() < 0.3:
            return app(app("_", name, bound, *weights), *literals)
        parts = (app("ite", b, weight, random.choice([0, 0, 0, -1])) for b, weight in zip(literals, weights))
        return app(relation, app("+", *parts), bound)

    return declarations, [], [constraint() for _ in range(random.randint(6, 16))]


def remainders(random):
    xs, declarations = declare("x", random.randint(2, 4), "Int")

    def digit(depth):
        x, y = random.sample(xs, 2)
        term = digit(depth - 1) if depth and random.random() < 0.4 else x
        term = random.choice([term, app("+", term, y), app("-", app("*", random.randint(2, 7), term), y)])
        return app(random.choice(["div", "mod", "mod"]), term, random.choice([2, 3, 4, 5, 7, 16, 256, -3]))

    def atom():
        return app(random.choice(["=", "=", "<", "distinct"]), digit(1), random.choice([digit(1), random.randint(0, 4)]))

    bound = random.choice([20, 255, 65535])
    clauses = [random.choice([atom(), app("or", atom(), atom())]) for _ in range(random.randint(4, 10))]
    return declarations, [app("<=", random.choice([0, -bound]), x, bound) for x in xs], clauses


def ite_trees(random):
    bs, declarations = declare("b", random.randint(10, 24), "Bool")
    trees = []

    def tree(depth):
        if depth == 0 or random.random() < 0.15:
            return random.choice(trees) if trees and random.random() < 0.4 else random.randint(-2, 6)
        tests = [random.choice(bs)] * 2 + [app("=", it, random.randint(0, 5)) for it in trees[-1:]]
        return app("ite", random.choice(tests), tree(depth - 1), tree(depth - 1))

    for number in range(random.randint(6, 20)):
        declarations.append(app("define-fun", f"t{number}", "()", "Int", tree(3)))
        trees.append(f"t{number}")

    def atom():
        a, b = random.sample(trees, 2)
        left, right = random.choice([(a, b), (a, random.randint(0, 5)), (app("+", a, b), random.randint(0, 9))])
        return signed(random, app(random.choice(["=", "<="]), left, right))

    return declarations, [], [app("or", atom(), atom()) for _ in range(random.randint(10, 30))]


def tables_of_stores(random):
    size = random.randint(4, 12)
    xs, declarations = declare("x", random.randint(4, 7), "Int")
    sort = "(Array Int Int)"
    declarations.append(app("declare-const", "base", sort))
    start = random.choice(["base", app(app("as", "const", sort), random.randrange(size))])
    writes = [(at, random.randrange(size)) for at in range(size) if random.random() < 0.9]
    writes += [(random.choice(xs), random.choice(xs)) for _ in range(random.randint(0, 3))]
    for name in "ab":
        table = start
        for at, value in random.sample(writes, len(writes)):
            table = app("store", table, at, value)
        declarations.append(app("define-fun", name, "()", sort, table))

    def read(depth):
        return app("select", random.choice("ab"), read(depth - 1)) if depth else random.choice(xs)

    def atom():
        if random.random() < 0.08:
            return signed(random, "(= a b)")
        return signed(random, app(random.choice(["=", "=", "<"]), read(random.randint(1, 2)), read(random.randint(0, 2))))

    clauses = [random.choice([atom(), app("or", atom(), atom())]) for _ in range(random.randint(8, 20))]
    return declarations, [app("<", -1, x, size) for x in xs], clauses


def finite_domains(random):
    """A table over constants that the formulas treat alike, or all but alike."""
    size = random.randint(3, 7)
    sort = random.choice(["U", "U", "Int", "E"])
    cs, declarations = declare("c", size, sort)
    fixed = [app("distinct", *cs)] if random.random() < 0.85 else []
    if sort == "E":
        declarations = [app("declare-datatype", sort, app(*map(app, cs)))]
    xs, variables = declare("x", 3, sort)
    declarations = ["(declare-sort U 0)", *declarations, *variables, app("declare-fun", "f", app(sort, sort), sort)]

    def f(a, b):
        return app("f", a, b)

    fixed += [app("or", *(app("=", term, c) for c in cs)) for term in xs + [f(a, b) for a, b in product(cs, cs)]]
    laws = [
        lambda a, b: app("=", f(a, a), a),
        lambda a, b: app("distinct", f(a, a), a),
        lambda a, b: app("=", f(a, b), f(b, a)),
        lambda a, b: app("=", f(f(a, b), a), b),
        lambda a, b: app("=", f(f(f(b, a), b), b), a),
        lambda a, b: app("=", f(f(a, b), f(b, a)), a),
        lambda a, b: app("=", f(f(a, b), b), f(a, f(a, b))),
    ]
    formulas = [app("and", *(law(a, b) for a, b in product(cs, cs))) for law in random.sample(laws, random.randint(1, 3))]
    formulas.append(app("and", *(app("distinct", *(f(a, b) for b in cs)) for a in cs)))
    formulas.append(app("and", *(app("distinct", *(f(b, a) for b in cs)) for a in cs)))
    formulas += [signed(random, app("=", f(*random.choices(xs, k=2)), random.choice(xs))) for _ in range(3)]
    for _ in range(random.choice([0, 0, 1, 2])):
        term = random.choice([random.choice(xs), f(*random.choices(cs, k=2))])
        random.choice([fixed, formulas]).append(signed(random, app("=", term, random.choice(cs))))
    if random.random() < 0.2:
        fixed.pop(random.randrange(len(fixed)))
    return declarations, fixed, formulas


def long_distinct(random):
    """More than 32 arguments, of either sign, with few values to spare."""
    sort = random.choice(["U", "Int", "E"])
    size = random.randint(33, 40)
    cs, declarations = declare("c", size, sort)
    fixed = []
    if sort == "E":
        declarations = [app("declare-datatype", sort, app(*map(app, cs)))]
    elif sort == "Int":
        cs, declarations = list(range(size)), []
    else:
        fixed.append(app("distinct", *cs))
    xs, variables = declare("x", 4, sort)
    declarations = ["(declare-sort U 0)", *declarations, *variables, app("declare-fun", "f", app(sort), sort)]
    terms = xs + [app("f", x) for x in xs]
    spare = random.sample(cs, 4)
    taken = [c for c in cs if c not in spare]

    def distinct():
        return app("distinct", *taken, *random.sample(terms, random.randint(4, 5)))

    def atom():
        return signed(random, app("=", random.choice(terms), random.choice(terms + spare + taken[:1])))

    formulas = [distinct(), signed(random, distinct()), app("or", signed(random, distinct()), atom())]
    formulas += [app("or", *(app("=", term, c) for c in spare + taken[:1])) for term in random.sample(terms, 5)]
    formulas += [app("or", app("distinct", a, b), atom()) for a, b in combinations(xs, 2)]
    return declarations, fixed, formulas + [app("or", atom(), atom()) for _ in range(6)]


def staged(family):
    """Checks the formulas of a family at once, or bit by bit in scopes, or as assumptions."""

    def problem(random):
        declarations, fixed, formulas = family(random)
        random.shuffle(formulas)

        def asserted(some):
            return [app("assert", formula) for formula in some]

        def sample(some):
            return random.sample(some, random.randint(len(some) // 2, len(some)))

        steps = declarations + asserted(fixed)
        early, late = formulas[: len(formulas) // 2], formulas[len(formulas) // 2 :]
        style = random.choice(["once", "scopes", "assumptions"])
        if style == "once":
            steps += asserted(formulas) + [[]]
        elif style == "scopes":
            steps += asserted(early) + [[]]
            for _ in range(3):
                outer, inner = asserted(sample(late)), asserted(sample(late))
                steps += ["(push 1)", *outer, [], "(push 1)", *inner, [], "(pop 2)"]
            steps += asserted(sample(late)) + [[]]
        else:
            guards, more = declare("guard", len(late), "Bool")
            steps += more + asserted(early) + asserted(app("=>", *pair) for pair in zip(guards, late))
            steps += [sample(guards), guards, sample(guards), "(push 1)", *asserted(guards[:2]), sample(guards), "(pop 1)", []]
        return Problem(steps, steps)

    return problem


FAMILIES = {
    family.__name__: staged(family)
    for family in [
        differences,
        linear_clauses,
        sums_of_ites,
        remainders,
        ite_trees,
        tables_of_stores,
        finite_domains,
        long_distinct,
    ]
}
