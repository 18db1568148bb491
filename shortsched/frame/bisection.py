"""Binary search over the objective value, which the halving, the DPs and the FFT share."""

from bisect import bisect_right
from collections.abc import Callable

from shortsched.frame.problem import Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import largest
from shortsched.placement import Placement

# A probe is given the lowest and the highest value of a range. It returns None if no schedule reaches the
# highest. Otherwise it returns an optimal schedule, or any schedule that reaches the lowest.
Probe = Callable[[int, int], Placement | None]


def least_value(
    low: int, high: int, passes: Callable[[int], bool], round_up: Callable[[int], int] = int
) -> int:
    """Find the value after the last that fails, from `low` to `high`, by exponential and binary search.

    `round_up` may skip values that must fail if the one before them did.
    """
    jump = 0
    while low < high:
        value = min(low + jump, (low + high) // 2)
        if passes(value):
            high = value
        else:
            low = min(high, round_up(value + 1))
            jump = 2 * jump + low - value
    return low


def one_job(problem: Problem) -> int:
    """The width of a range of values over which no load limit grows by more than the longest job."""
    return problem.horizon if problem.due is not None else largest(problem.sizes) * min(problem.paces)


def bisect_values(search: Search, probe: Probe, width: int, proof: str, *, always: bool) -> None:
    """Probe ranges of up to `width` values, by exponential search from the lower bound and then by bisection.

    The optimum is within a few job sizes of the fractional bound, so the number of probes does not grow with
    n. With `always`, the first probe runs even if the bounds have met, and the schedule that is kept comes
    from a probe.
    """
    problem, jump = search.problem, 0
    while not search.infeasible and (always or not search.finished):
        top = min(search.upper if always else search.upper - 1, problem.horizon)
        lowest = search.lower + min(jump, max(0, top - search.lower - width) // 2)
        highest = min(top, lowest + width, _before_next_date(problem, lowest))
        placement = probe(lowest, highest)
        if placement is None:
            search.prove(highest + 1, proof)
            extra = 1 if jump > 0 or width == 0 else 0
            jump = 2 * jump + highest - lowest + extra
        else:
            value = search.offer(placement)
            if value > lowest:
                search.prove(value, proof)
            always = False


def _before_next_date(problem: Problem, value: int) -> int:
    later = bisect_right(problem.dates, problem.makespan_at(value))
    return problem.dates[later] - 1 if later < len(problem.dates) else problem.horizon
