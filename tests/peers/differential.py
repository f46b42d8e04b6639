#!/usr/bin/env python3
"""Compares `throng solve` with Z3, and on `set.card` with cvc5. Fails on any disagreement.

    differential.py THRONG [--count N] [--seconds S] [--seed S] [--certify]   on random problems
    differential.py THRONG --exported FOLDER                                  on what `throng export` wrote

The peers are the Python packages in requirements.txt.
"""
import argparse
import itertools
import random
import subprocess
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import cvc5
import z3

import families
import formulas
from scripts import check

KINDS = {"formulas": formulas.formulas, "cardinalities": formulas.cardinalities, **families.FAMILIES}
# Small formulas are quick, and cover the most operators.
WEIGHTS = {"formulas": 10, "cardinalities": 2}
ANSWERS = ("sat", "unsat", "unknown")
FAILURES = ("disagreement", "undecided by throng")


def problem(seed, kind):
    """The kind, unless it is given, and the problem. A seed gives the same problem either way."""
    kind = kind or random.Random(f"kind {seed}").choices(list(KINDS), [WEIGHTS.get(it, 1) for it in KINDS])[0]
    return kind, KINDS[kind](random.Random(seed))


def script(steps):
    """The text for throng, in which a check with assumptions has two responses."""
    lines = (step if isinstance(step, str) else check(step) + " (get-unsat-assumptions)" * bool(step) for step in steps)
    return "\n".join(lines) + "\n"


def ask_z3(text, seconds):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), f"(set-option :timeout {int(seconds * 1000)})\n{text}").splitlines()


def ask_cvc5(text, seconds):
    solver = cvc5.Solver(cvc5.TermManager())
    for option, value in {"incremental": "true", "sets-exp": "true", "tlimit-per": str(int(seconds * 1000))}.items():
        solver.setOption(option, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic ALL)\n{text}", "problem")
    responses = []
    while not (command := parser.nextCommand()).isNull():
        response = command.invoke(solver, parser.getSymbolManager())
        # `unknown` is followed by its reason.
        responses += ["unknown"] if response.startswith("unknown") else response.splitlines()
    return responses


PEERS = {"Z3": ask_z3, "cvc5": ask_cvc5}


def ask_throng(options, text="", file=None, checks=1):
    limits = [f"-t:{int(options.timeout * 1000)}", "--timeout", str(options.timeout * (checks + 1))]
    command = [options.throng, "solve", *([file] if file else []), *limits, *["--certify"] * options.certify]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    return done.stdout.splitlines() + [line for line in done.stderr.splitlines() if line]


def compare(options, case):
    """Each answer of throng with that of the peer. A core is one more `unsat` for the peer to confirm."""
    checks = sum(isinstance(step, list) for step in case.ours)
    responses = iter(ask_throng(options, script(case.ours), checks=checks))
    ours, commands = [], []
    for step in case.theirs:
        if isinstance(step, str):
            commands.append(step)
            continue
        answer = next(responses, "nothing")
        core = next(responses, "nothing").strip("()").split() if step else None
        ours.append(answer)
        commands.append(check(step))
        if step and answer == "unsat":
            ours.append("unsat" if set(core) <= set(step) else f"the core {core}")
            commands.append(check([it for it in core if it in step]))
    theirs = PEERS[case.peer]("\n".join(commands), options.timeout)
    return itertools.zip_longest(ours + list(responses), theirs, fillvalue="nothing")


def verdict(ours, theirs, may_give_up=False):
    if ours not in ANSWERS or theirs not in ANSWERS:
        return "disagreement"
    if theirs == "unknown":
        return "undecided by both" if ours == "unknown" else "undecided by the peer"
    if ours == "unknown":
        return "left open" if may_give_up else "undecided by throng"
    return ours if ours == theirs else "disagreement"


def random_problems(options):
    end = time.monotonic() + (options.seconds or float("inf"))
    count = options.count or (None if options.seconds else 10_000)
    for seed in itertools.islice(itertools.count(options.seed), count):
        if time.monotonic() >= end:
            return
        kind, case = problem(seed, options.kind)
        for number, (ours, theirs) in enumerate(compare(options, case), 1):
            story = f"seed {seed} ({kind}), answer {number}: throng says {ours}, {case.peer} says {theirs}"
            yield kind, verdict(ours, theirs, case.may_give_up), story
            if ours not in ANSWERS:
                break


def exported_conditions(options):
    for form in sorted(options.exported.rglob("*.form")):
        ours = (ask_throng(options, file=form) + ["nothing"])[0]
        theirs = ask_z3(form.with_suffix(".smt2").read_text(), options.timeout)[0]
        result = "undecided by throng" if ours == "unknown" else verdict(ours, theirs)
        yield "exported", result, f"{form}: throng says {ours}, Z3 says {theirs}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("throng", help="the binary")
    parser.add_argument("--count", type=int, help="problems; 10,000 unless this or --seconds is given")
    parser.add_argument("--seconds", type=float, help="start no problem after this long")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first problem")
    parser.add_argument("--kind", choices=KINDS, help="only such problems")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one problem and stop")
    parser.add_argument("--timeout", type=float, default=20, help="of each check, in seconds")
    parser.add_argument("--certify", action="store_true")
    parser.add_argument("--exported", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    if options.show is not None:
        print(script(problem(options.show, options.kind)[1].ours), end="")
        return 0
    tallies = defaultdict(Counter)
    for kind, result, story in (exported_conditions if options.exported else random_problems)(options):
        tallies[kind][result] += 1
        if result not in ("sat", "unsat", "left open"):
            print(story, flush=True)
    for kind, tally in sorted(tallies.items()):
        print(f"{kind}:", ", ".join(f"{count} {result}" for result, count in sorted(tally.items())))
    if not tallies:
        print("nothing to compare")
    return 0 if tallies and not any(tally[it] for tally in tallies.values() for it in FAILURES) else 1


if __name__ == "__main__":
    sys.exit(main())
