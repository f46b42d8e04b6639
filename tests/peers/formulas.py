"""Small random formulas over every sort and operator."""
from scripts import Problem, app, numeral

COLOURS = ["red", "green", "blue"]
CONSTRUCTORS = {"Colour": COLOURS, "Unit": ["unit"]}
INTS, THINGS, FLAGS = "(Array Int Int)", "(Array U U)", "(Array Bool Bool)"
MATRIX, TALLY, PAINT, UNITS = f"(Array Int {INTS})", "(Array Colour Int)", "(Array Int Colour)", "(Array Int Unit)"
ARRAYS = {
    INTS: ("Int", "Int"),
    THINGS: ("U", "U"),
    FLAGS: ("Bool", "Bool"),
    MATRIX: ("Int", INTS),
    TALLY: ("Colour", "Int"),
    PAINT: ("Int", "Colour"),
    UNITS: ("Int", "Unit"),
}
SETS = {"(Set Int)": "Int", "(Set U)": "U", "(Set Bool)": "Bool", "(Set Colour)": "Colour"}
SORTS = ["Bool", "Int", "U", *CONSTRUCTORS, *ARRAYS, *SETS]
# The sorts of each mixture, and what it has beside their own operators.
MIXTURES = [
    (["U"], {"functions"}),
    (["Int"], set()),
    (["Int", "U"], {"functions"}),
    (["U", THINGS], set()),
    (["Int", INTS], set()),
    (["Int", INTS, MATRIX, FLAGS], {"functions"}),
    (["Int", "(Set Int)"], set()),
    (["U", "(Set U)", "(Set Bool)"], {"functions"}),
    (SORTS, {"functions"}),
    (["Int"], {"counts"}),
    (["Colour"], {"functions", "counts"}),
    (["Colour", "Unit", "(Set Colour)", UNITS], {"functions"}),
    (["Int", INTS], {"const"}),
    (["U", THINGS], {"const"}),
    (["Int", INTS, MATRIX, FLAGS], {"const", "functions"}),
    (["Int", "Colour", TALLY, PAINT], {"const"}),
]
COUNTED_MIXTURES = [
    (["Int", "(Set Int)"], {"card"}),
    (["Int", "U", "(Set U)"], {"card"}),
    (["Int", "U", "(Set U)", "(Set Int)"], {"card", "functions"}),
    (["Int", "Colour", "(Set Colour)", "(Set Bool)"], {"card"}),
]
DATATYPES = "(declare-sort U 0)\n" + "\n".join(
    f"(declare-datatype {sort} ({' '.join(map(app, names))}))" for sort, names in CONSTRUCTORS.items()
)


def variable(sort, number):
    return f"v{SORTS.index(sort)}_{number}"


def function(parameter, result):
    return f"f{SORTS.index(parameter)}_{SORTS.index(result)}"


class Generator:
    """Makes terms as nested tuples."""

    def __init__(self, random, mixtures):
        self.random = random
        self.sorts, self.features = random.choice(mixtures)
        self.width = self.random.choice([2, 2, 3])

    def numeral(self, low, high):
        return numeral(self.random.randint(low, high))

    def counting(self):
        """The shape of a pseudo-Boolean constraint."""
        count = self.random.randint(1, 5)
        name = self.random.choice(["at-most", "at-least", "pble", "pbge", "pbeq"])
        weights = [self.random.randint(0, 5) for _ in range(count)] if name.startswith("pb") else []
        return (app("_", name, self.random.randint(0, sum(weights) or count), *weights), *["Bool"] * count)

    def term(self, sort, depth):
        pick = self.random.choice
        if depth == 0 or (sort != "Bool" and self.random.random() < 0.35):
            counted = [s for s in SETS if s in self.sorts and "card" in self.features]
            if sort == "Int" and counted and self.random.random() < 0.5:
                return ("set.card", self.term(pick(counted), min(depth, 1)))
            if sort == "Int" and self.random.random() < 0.3:
                return self.numeral(-3, 6)
            if sort in SETS and self.random.random() < 0.15:
                return ("set.empty", sort)
            if sort in CONSTRUCTORS and self.random.random() < 0.3:
                return pick(CONSTRUCTORS[sort])
            return variable(sort, self.random.randrange(self.width))
        other = pick(self.sorts)
        shapes = [("ite", "Bool", sort, sort)]
        shapes += [(function(other, sort), other)] * 2 * ("functions" in self.features)
        shapes += [("select", a, ARRAYS[a][0]) for a in ARRAYS if a in self.sorts and ARRAYS[a][1] == sort] * 3
        if other == "Colour":
            shapes += [("match", other, sort, sort, sort)]
        if sort == "Bool":
            shapes += [self.counting()] * 5 * ("counts" in self.features)
            if other in CONSTRUCTORS:
                shapes += [(f"(_ is {pick(CONSTRUCTORS[other])})", other)] * 2
            shapes += [("not", sort), (pick(["and", "or", "=>", "xor", "="]), sort, sort)]
            shapes += [("=", other, other)] * 4 + [("distinct", *[other] * pick([2, 3]))]
            if other == "Int":
                shapes += [(relation, other, other) for relation in ["<", "<=", ">", ">="]]
            if other in SETS:
                shapes += [("set.member", SETS[other], other), ("set.subset", other, other)] * 2
        elif sort == "Int":
            shapes += [("set.card", s) for s in SETS if s in self.sorts and "card" in self.features] * 10
            shapes += [("+", sort, sort), ("+", sort, sort, sort), ("-", sort, sort), ("-", sort), ("abs", sort)]
            shapes += [("*", self.numeral(-7, 7), sort)] * 2
            shapes += [(pick(["div", "mod"]), sort, pick(["2", "3", "5", "(- 2)"]))]
        elif sort in ARRAYS:
            shapes += [("store", sort, *ARRAYS[sort])] * 5
            shapes += [(f"(as const {sort})", ARRAYS[sort][1])] * 4 * ("const" in self.features)
        elif sort in SETS:
            shapes += [(f"set.{name}", sort, sort) for name in ["union", "inter", "minus"]]
            shapes += [("set.singleton", SETS[sort], sort), ("set.insert", SETS[sort], sort)]
        head, *parts = pick(shapes)
        if head == "set.singleton":
            return (head, self.term(parts[0], depth - 1), sort)
        return (head, *(self.term(part, depth - 1) if part in SORTS else part for part in parts))

    def assertions(self):
        depth = self.random.choice([2, 3, 3, 4])
        return [self.term("Bool", depth) for _ in range(self.random.randint(2, 5))]


MATCH = "(match {0} ((green {1}) (red {2}) (other {3})))"


def for_throng(term):
    if isinstance(term, str):
        return term
    head, *args = term
    if head == "set.empty":
        return f"(as set.empty {args[0]})"
    if head == "set.singleton":
        args.pop()
    if head == "match":
        return MATCH.format(*map(for_throng, args))
    return f"({head} {' '.join(map(for_throng, args))})"


# Z3 reads `(Set T)` as an array of Booleans. Without complements and cardinalities a formula has
# a model with such sets exactly if it has one with finite sets.
Z3_FORMS = {
    "match": MATCH,
    "set.empty": "((as const {0}) false)",
    "set.singleton": "(store ((as const {1}) false) {0} true)",
    "set.insert": "(store {1} {0} true)",
    "set.member": "(select {1} {0})",
    "set.union": "((_ map or) {0} {1})",
    "set.inter": "((_ map and) {0} {1})",
    "set.minus": "((_ map and) {0} ((_ map not) {1}))",
    "set.subset": "(let ((a {0}) (b {1})) (= b ((_ map or) a b)))",
}


def for_z3(term):
    if isinstance(term, str):
        return term
    head, *args = term
    args = [for_z3(arg) for arg in args]
    return Z3_FORMS[head].format(*args) if head in Z3_FORMS else f"({head} {' '.join(args)})"


def generate(random, mixtures, peer):
    """Rounds of two checks: of some assertions with more in an inner scope, and then with others."""
    generator = Generator(random, mixtures)
    rounds = [[generator.assertions() for _ in range(3)] for _ in range(random.randint(1, 4))]
    sorts = {"Bool", "Int", *generator.sorts}
    sorts |= {part for sort in generator.sorts for part in (*ARRAYS.get(sort, ()), SETS.get(sort, sort))}
    sorts = sorted(sorts)
    declarations = [f"(declare-const {variable(sort, n)} {sort})" for sort in sorts for n in range(3)]
    if "functions" in generator.features:
        declarations += [f"(declare-fun {function(a, b)} ({a}) {b})" for a in generator.sorts for b in sorts]

    def steps(write):
        found = [DATATYPES, *declarations]
        for groups in rounds:
            outer, inner, later = ([app("assert", write(term)) for term in group] for group in groups)
            found += ["(push 1)", *outer, "(push 1)", *inner, [], "(pop 1)", *later, [], "(pop 1)"]
        return found

    theirs = steps(for_throng) if peer == "cvc5" else [without_sets(step) for step in steps(for_z3)]
    # Z3 takes U for infinite, and throng does not answer where that matters.
    may_give_up = "const" in generator.features and THINGS in generator.sorts
    return Problem(steps(for_throng), theirs, peer, may_give_up)


def without_sets(step):
    for sort, member in SETS.items():
        step = step and step.replace(sort, f"(Array {member} Bool)")
    return step


def formulas(random):
    return generate(random, MIXTURES, "Z3")


def cardinalities(random):
    return generate(random, COUNTED_MIXTURES, "cvc5")
