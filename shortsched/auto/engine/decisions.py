"""What the exact searches share: the values to try, counted steps, and numbers too large for a kernel."""

import math
from collections.abc import Callable

import numpy as np

from shortsched.frame.limits import Limits
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers
from shortsched.placement import Placement

# What a resumable kernel returns.
FOUND, REFUTED, PAUSED = 0, 1, 2
# Such a kernel, given its state: it takes steps, and returns an outcome and the steps left over.
Step = Callable[[int], tuple[int, int]]
# A kernel comes back after this many steps, some milliseconds, so that the clock and Ctrl-C are heard.
STEPS_PER_CALL = 2**20
# What a step counts for when Python runs the kernel.
INTERPRETED_COST = 64
# A step then takes some microseconds.
_INTERPRETED_STEPS_PER_CALL = 2**12
_MAX_MEMO_BYTES = 2**28
# A long search has a large memo. Its first steps are slow, since the system then hands over the pages.
_LONG_SEARCH, _FIRST_STEPS = 2**22, 2**8
# The largest prime below each power of two, less that power.
_PRIME_OFFSETS = {4: 3, 6: 3, 8: 5, 10: 3, 12: 3, 14: 3, 16: 15, 18: 5, 20: 3, 22: 3}


class Undecided(Exception):
    """The steps ran out."""


class Budget:
    """The steps that one attempt may take."""

    def __init__(self, steps: int, limits: Limits) -> None:
        self.steps, self.limits = steps, limits

    def spend(self, steps: int) -> None:
        """Raise Undecided if the steps had run out, and OutOfTime if the time has."""
        self.limits.check_time()
        if self.steps <= 0:
            raise Undecided
        self.steps -= steps


def narrow(search: Search, decide: Callable[[int], Placement | None], proof: str) -> None:
    """Close the gap with `decide`, which finds a schedule within a value, refutes it, or is Undecided.

    The best schedule is often optimal, so the value just below it alternates with bisection. Where that is
    too hard, low values are easier, since they leave less room to waste.
    """

    def settles(value: int) -> bool:
        try:
            placement = decide(value)
        except Undecided:
            return False
        if placement is None:
            search.prove(value + 1, proof)
        else:
            search.offer(placement)
        return True

    value, bisects = 0, False
    while not search.finished:
        value = (search.lower + search.upper - 1) // 2 if bisects else highest_to_refute(search)
        if not settles(value):
            break
        bisects = not bisects
    jump = 0
    while not search.finished and search.lower + jump < min(value, search.upper):
        if not settles(search.lower + jump):
            break
        jump = 4 * jump + 1


def highest_to_refute(search: Search) -> int:
    """The value whose refutation would finish the search."""
    problem = search.problem
    if not search.gap or (best := problem.objective(search.upper)) <= 0:
        return search.upper - 1
    return max(search.lower, math.ceil((best / (1 + search.gap) - problem.offset) / problem.unit) - 1)


def steps_per_call(width: type) -> int:
    """How many steps a kernel of this width may take between two looks at the clock."""
    return _INTERPRETED_STEPS_PER_CALL if width is object else STEPS_PER_CALL


def resume(step: Step, budget: Budget, width: type) -> bool:
    """Call a kernel until it answers. True if FOUND."""
    cost, outcome = INTERPRETED_COST if width is object else 1, PAUSED
    most = steps_per_call(width)
    stride = _FIRST_STEPS if budget.steps > _LONG_SEARCH else most
    while outcome == PAUSED:
        steps, stride = max(1, min(budget.steps // cost, stride)), min(most, stride + stride // 4)
        budget.spend(steps * cost)
        outcome, unused = step(steps)
        budget.steps += int(unused) * cost
    return outcome == FOUND


def memo_table(budget: Budget, words: int, width: type) -> Integers:
    """A prime number of rows for states already seen. A new state overwrites whatever is in its row."""
    row_bytes = words * (64 if width is object else 8)
    rows = 1
    for bits, offset in _PRIME_OFFSETS.items():
        size = row_bytes << bits
        if size > min(8 * budget.steps, _MAX_MEMO_BYTES) or not budget.limits.fits(4 * size):
            break
        rows = 2**bits - offset
    return np.zeros((rows, words), dtype=width)
