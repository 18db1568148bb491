"""The rounding of Lenstra, Shmoys and Tardos, for any number of unrelated machines."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from baselines.approximation import UNRELATED, start_unrelated
from baselines.assignment_lp import Relaxed, exact_vertex, float_vertex
from shortsched.errors import ScheduleError
from shortsched.frame.limits import Limits
from shortsched.frame.search import Search, run
from shortsched.frame.widths import Integers, integers, largest
from shortsched.instance import Instance
from shortsched.placement import Indices, Placement
from shortsched.result import Result
from shortsched.start.prices import exact_dot

Solver = Callable[[Integers, Indices, int, Limits], Relaxed | None]


def lst(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """Within twice its own bound, in O(log n m) linear programs (Lenstra, Shmoys and Tardos, 1990).

    Find the least C at which the assignment LP has a solution without the pairs that are longer than C. At a
    vertex, the split jobs can be matched to machines that have a share of them, which adds at most C to each.

    >>> lst(Instance(times=[[9, 2], [4, 7], [7, 3]])).objective
    Fraction(5, 1)
    """
    return run("lst", _relax_and_round, instance, Limits(time_limit, memory_limit, threads), takes=UNRELATED)


def _relax_and_round(search: Search) -> None:
    if (times := start_unrelated(search)) is None or search.upper == 0:
        return
    with suppress(ScheduleError):
        _bisect(search, times, float_vertex)
    # Floats cannot promise the guarantee. Where they have missed it, exact arithmetic keeps it.
    if search.upper > 2 * search.lower:
        _bisect(search, times, exact_vertex)


def _bisect(search: Search, times: Integers, solve: Solver) -> None:
    """Find the least C by bisection over the times in the table, since only those change the set of pairs."""
    counts, upper = search.problem.counts, search.upper
    cutoffs = [search.lower, *np.unique(times[(times > search.lower) & (times <= upper)]).tolist(), upper + 1]
    low, high, best, probes = 0, len(cutoffs) - 2, None, 0
    while low <= high:
        # The LPs at the lower bound are the smallest, and one of the first two mostly settles it.
        middle, probes = low if probes < 2 else (low + high) // 2, probes + 1
        if (relaxed := solve(times, counts, cutoffs[middle], search.limits)) is None:
            return
        # A schedule that ends before the next cutoff has only these pairs.
        bound = _lagrangian_bound(times, counts, cutoffs[middle], relaxed.multipliers)
        search.prove(min(bound, cutoffs[middle + 1]), "the LP without the pairs that are too long")
        if bound < cutoffs[middle + 1]:
            best, high = relaxed, middle - 1
        while low <= high and cutoffs[low + 1] <= search.lower:
            low += 1
    if best is not None:
        search.offer(_matched(best, counts))


def _lagrangian_bound(times: Integers, counts: Indices, cutoff: int, multipliers: Integers) -> int:
    """The Lagrangian bound: under any multipliers for the machines, each job costs at least its best pair."""
    most = largest(times) * largest(multipliers)
    costs = np.where(times <= cutoff, times * integers(multipliers, most), integers([most]))
    return -(-exact_dot(costs.min(axis=1), counts, int(counts.sum())) // int(sum(multipliers.tolist()) or 1))


def _matched(relaxed: Relaxed, counts: Indices) -> Placement:
    """Round a vertex: the whole copies stay, and a matching gives each split copy a machine of its own."""
    allocation = relaxed.whole.copy()
    left = counts - allocation.sum(axis=1)
    if left.min() < 0 or left.sum() > allocation.shape[1]:
        raise ScheduleError("the LP's solution is no vertex")
    split = np.repeat(np.arange(len(counts)), left)
    machines = maximum_bipartite_matching(csr_array(relaxed.is_split[split]), perm_type="column")
    np.add.at(allocation, (split[machines >= 0], machines[machines >= 0]), 1)
    return Placement.from_dense(allocation)
