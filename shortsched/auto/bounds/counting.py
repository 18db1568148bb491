"""Bounds from what the LP cannot see: jobs are whole, and loads may be multiples of a divisor."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from shortsched.auto.engine.stage import stage
from shortsched.frame.bisection import least_value
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers
from shortsched.placement import Indices
from shortsched.start.pooled import pooled_end

# The residue bound tries every placement of this many jobs that lack the divisor.
MAX_ODD_JOBS = 6
RESIDUE_PROOF = "all but a few sizes share a divisor"


@stage(takes={Feature.ELIGIBILITY, Feature.CAPACITIES, Feature.RELEASE_DATES}, is_repeatable=True)
def pigeonhole_bound(search: Search, effort: int) -> None:
    """Pigeonhole: of the qm + r longest jobs, some r machines hold r(q + 1), at best the shortest of them."""
    problem = search.problem
    sizes, counts = problem.sizes, problem.counts
    jobs_through, load_through = np.cumsum(counts), np.cumsum(sizes * counts)
    shorter = jobs_through - counts
    each, crowded = np.divmod(problem.n - shorter - 1, problem.m)
    stop = shorter + (crowded + 1) * (each + 1)
    last = np.searchsorted(jobs_through, stop)
    loads = load_through[last] - (jobs_through[last] - stop) * sizes[last] - load_through + sizes * counts
    best = int((-loads // (crowded + 1)).argmin())
    fastest = sorted(problem.timings())[: crowded[best] + 1]
    search.prove(pooled_end(fastest, int(loads[best])), "some machines must share the longest jobs")


@stage(takes={Feature.ELIGIBILITY, Feature.CAPACITIES, Feature.RELEASE_DATES}, is_repeatable=True)
def divisor_bound(search: Search, effort: int) -> None:
    """Where nearly all sizes share a divisor, most of what a room has over a multiple of it is lost."""
    problem = search.problem
    for divisor in divisors(problem.sizes, problem.counts, MAX_ODD_JOBS):
        search.limits.check_time()
        is_odd = problem.sizes % divisor != 0
        odd = np.repeat(problem.sizes[is_odd], problem.counts[is_odd]).tolist()
        if residue_steps(problem, len(odd)) <= effort:
            load = int(problem.sizes @ problem.counts) - sum(odd)
            search.prove(residue_bound(search, search.lower, divisor, odd, load), RESIDUE_PROOF)


def divisors(sizes: Integers, counts: Indices, most_odd: int) -> Iterator[int]:
    """Numbers above 1 that divide the sizes of all but `most_odd` jobs, and of more jobs than that."""
    common = int(np.gcd.reduce(sizes[counts > most_odd]))
    if common == 1 or counts.sum() <= 2 * most_odd:
        return
    # One of these groups has no odd job.
    groups = (sizes[start :: most_odd + 1] for start in range(min(len(sizes), most_odd + 1)))
    found = {math.gcd(common, int(np.gcd.reduce(group))) for group in groups}
    found |= {math.gcd(a, b) for a in found for b in found} | {common}
    for divisor in sorted(found, reverse=True):
        if divisor > 1 and counts[sizes % divisor != 0].sum() <= most_odd:
            yield divisor


def residue_steps(problem: Problem, odd_jobs: int) -> int:
    """About what `regular_room` costs."""
    return 4 * min(problem.m, odd_jobs * len(set(problem.paces))) * int(3**odd_jobs)


def residue_bound(search: Search, low: int, divisor: int, odd: list[int], load: int) -> int:
    """The least value from `low` on whose rooms hold the odd jobs, and `load` in multiples of the divisor."""

    def holds(value: int) -> bool:
        return regular_room(search.problem.load_limits(value), divisor, odd, search.limits) >= load

    return least_value(low, search.upper, holds)


def regular_room(rooms: list[int], divisor: int, odd: list[int], limits: Limits) -> int:
    """The most load in multiples of `divisor` that fits beside the odd jobs; negative if they do not fit."""
    sums = [0]
    for size in odd:
        sums += [total + size for total in sums]
    multiples = sum(room // divisor for room in rooms)
    # For each set of odd jobs, the fewest multiples that placing it costs.
    too_many = multiples + 1
    lost = [0] + [too_many] * (len(sums) - 1)
    for room, machines in Counter(rooms).items():
        limits.check_time()
        costs = [room // divisor - (room - load) // divisor if load <= room else too_many for load in sums]
        for _ in range(min(machines, len(odd))):
            for placed in range(len(sums) - 1, 0, -1):
                here = placed
                while here:
                    if (cost := lost[placed ^ here] + costs[here]) < lost[placed]:
                        lost[placed] = cost
                    here = (here - 1) & placed
    return (multiples - lost[-1]) * divisor
