#!/usr/bin/env python3
"""Compares `throng solve` with Z3 (pip install z3-solver), and fails on any disagreement.

    differential.py THRONG [--count N] [--seed S] [--certify]   on random formulas
    differential.py THRONG --exported FOLDER                    on what `throng export` wrote
"""
import argparse
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import z3

BATCH = 100
INTS, THINGS, FLAGS = "(Array Int Int)", "(Array U U)", "(Array Bool Bool)"
MATRIX = f"(Array Int {INTS})"
ARRAYS = {INTS: ("Int", "Int"), THINGS: ("U", "U"), FLAGS: ("Bool", "Bool"), MATRIX: ("Int", INTS)}
SETS = {"(Set Int)": "Int", "(Set U)": "U", "(Set Bool)": "Bool"}
SORTS = ["Bool", "Int", "U", *ARRAYS, *SETS]
# The sorts of each mixture, and whether it has uninterpreted functions.
MIXTURES = [
    (["U"], True),
    (["Int"], False),
    (["Int", "U"], True),
    (["U", THINGS], False),
    (["Int", INTS], False),
    (["Int", INTS, MATRIX, FLAGS], True),
    (["Int", "(Set Int)"], False),
    (["U", "(Set U)", "(Set Bool)"], True),
    (SORTS, True),
]


def variable(sort, number):
    return f"v{SORTS.index(sort)}_{number}"


def function(parameter, result):
    return f"f{SORTS.index(parameter)}_{SORTS.index(result)}"


DECLARATIONS = "(declare-sort U 0)\n" + "\n".join(
    [f"(declare-const {variable(sort, n)} {sort})" for sort in SORTS for n in range(3)]
    + [f"(declare-fun {function(a, b)} ({a}) {b})" for a in SORTS for b in SORTS]
)


class Generator:
    """Makes terms as nested tuples."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.sorts, self.functions = self.random.choice(MIXTURES)
        self.width = self.random.choice([2, 2, 3])

    def numeral(self, low, high):
        number = self.random.randint(low, high)
        return str(number) if number >= 0 else f"(- {-number})"

    def term(self, sort, depth):
        pick = self.random.choice
        if depth == 0 or (sort != "Bool" and self.random.random() < 0.35):
            if sort == "Int" and self.random.random() < 0.3:
                return self.numeral(-3, 6)
            if sort in SETS and self.random.random() < 0.15:
                return ("set.empty", sort)
            return variable(sort, self.random.randrange(self.width))
        other = pick(self.sorts)
        shapes = [("ite", "Bool", sort, sort)]
        shapes += [(function(other, sort), other)] * 2 * self.functions
        shapes += [("select", a, ARRAYS[a][0]) for a in ARRAYS if a in self.sorts and ARRAYS[a][1] == sort] * 3
        if sort == "Bool":
            shapes += [("not", sort), (pick(["and", "or", "=>", "xor", "="]), sort, sort)]
            shapes += [("=", other, other)] * 4 + [("distinct", *[other] * pick([2, 3]))]
            if other == "Int":
                shapes += [(relation, other, other) for relation in ["<", "<=", ">", ">="]]
            if other in SETS:
                shapes += [("set.member", SETS[other], other), ("set.subset", other, other)] * 2
        elif sort == "Int":
            shapes += [("+", sort, sort), ("+", sort, sort, sort), ("-", sort, sort), ("-", sort), ("abs", sort)]
            shapes += [("*", self.numeral(-7, 7), sort)] * 2
            shapes += [(pick(["div", "mod"]), sort, pick(["2", "3", "5", "(- 2)"]))]
        elif sort in ARRAYS:
            shapes += [("store", sort, *ARRAYS[sort])] * 5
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


def for_throng(term):
    if isinstance(term, str):
        return term
    head, *args = term
    if head == "set.empty":
        return f"(as set.empty {args[0]})"
    if head == "set.singleton":
        args.pop()
    return f"({head} {' '.join(map(for_throng, args))})"


# Z3 reads `(Set T)` as an array of Booleans. Without complements and cardinalities a formula has
# a model with such sets exactly if it has one with finite sets.
Z3_SETS = {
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
    return Z3_SETS[head].format(*args) if head in Z3_SETS else f"({head} {' '.join(args)})"


def problem(seed, write):
    """Two checks: of some assertions with more in an inner scope, and then with others."""
    generator = Generator(seed)
    outer, inner, later = ("\n".join(f"(assert {write(t)})" for t in generator.assertions()) for _ in range(3))
    return f"(push 1)\n{outer}\n(push 1)\n{inner}\n(check-sat)\n(pop 1)\n{later}\n(check-sat)\n(pop 1)\n"


def ask_z3(script, seconds):
    context = z3.Context()
    for sort, member in SETS.items():
        script = script.replace(sort, f"(Array {member} Bool)")
    return z3.Z3_eval_smtlib2_string(context.ref(), f"(set-option :timeout {int(seconds * 1000)})\n{script}").splitlines()


def ask_throng(options, script=None, file=None):
    command = [options.throng, "solve", *([file] if file else []), "--timeout", str(options.timeout)]
    done = subprocess.run(command + ["--certify"] * options.certify, input=script or "", capture_output=True, text=True)
    return done.stdout.splitlines() + done.stderr.splitlines()


def verdict(ours, theirs):
    if ours == theirs != "unknown":
        return ours
    if ours in ("sat", "unsat") and theirs == "unknown":
        return "undecided by Z3"
    return "undecided by throng" if ours == "unknown" else "disagreement"


def random_formulas(options):
    seeds = range(options.seed, options.seed + options.count)
    for start in range(0, len(seeds), BATCH):
        batch = seeds[start : start + BATCH]
        theirs = ask_z3(DECLARATIONS + "".join(problem(seed, for_z3) for seed in batch), options.timeout)
        ours = ask_throng(options, DECLARATIONS + "".join(problem(seed, for_throng) for seed in batch))
        if "unknown" in ours or len(ours) != len(theirs):
            # A timeout or an error ends a batch, so each problem gets a process of its own.
            alone = (ask_throng(options, DECLARATIONS + problem(seed, for_throng)) for seed in batch)
            ours = [line for lines in alone for line in (lines + ["nothing"] * 2)[:2]]
        for number, pair in enumerate(zip(ours, theirs, strict=True)):
            yield f"seed {batch[number // 2]}", *pair


def exported_conditions(options):
    for form in sorted(options.exported.rglob("*.form")):
        ours = ask_throng(options, file=form)
        theirs = ask_z3(form.with_suffix(".smt2").read_text(), options.timeout)
        yield form, (ours + ["nothing"])[0], theirs[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("throng", help="the binary")
    parser.add_argument("--count", type=int, default=10_000, help="problems, of two checks each")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first problem")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one problem and stop")
    parser.add_argument("--timeout", type=float, default=20, help="in seconds")
    parser.add_argument("--certify", action="store_true")
    parser.add_argument("--exported", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    if options.show is not None:
        print(DECLARATIONS, problem(options.show, for_throng), sep="\n")
        return 0
    tally = Counter()
    for name, ours, theirs in (exported_conditions if options.exported else random_formulas)(options):
        result = verdict(ours, theirs)
        tally[result] += 1
        if result not in ("sat", "unsat"):
            print(f"{name}: throng says {ours}, Z3 says {theirs}", flush=True)
    print(", ".join(f"{count} {result}" for result, count in sorted(tally.items())) or "nothing to compare")
    return 0 if tally and not tally["disagreement"] and not tally["undecided by throng"] else 1


if __name__ == "__main__":
    sys.exit(main())
