"""What the generators of problems share."""
from typing import NamedTuple


class Problem(NamedTuple):
    """A step is a command, or a check, which is given as the list of its assumptions."""

    ours: list
    theirs: list
    peer: str = "Z3"
    may_give_up: bool = False


def numeral(number):
    return str(number) if number >= 0 else f"(- {-number})"


def app(*parts):
    return f"({' '.join(numeral(part) if isinstance(part, int) else part for part in parts)})"


def check(assumptions):
    return app("check-sat-assuming", app(*assumptions)) if assumptions else "(check-sat)"
