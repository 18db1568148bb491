"""Exact cover for few jobs with many digits on identical machines (after Schreiber and Korf).

Only a few sets of jobs come close enough to filling a machine. Meeting in the middle lists them all, and a
schedule is then an exact cover of the jobs by such sets.
"""

from contextlib import suppress

import numpy as np

from shortsched.auto.engine.decisions import Budget, resume
from shortsched.auto.engine.records import bind
from shortsched.auto.engine.stage import stage
from shortsched.auto.searches.exact_cover_kernel import (
    UNOPENED,
    CoverArrays,
    Cursor,
    JobSet,
    Level,
    find_cover,
)
from shortsched.frame.bisection import Undecided, search_from_upper_bound
from shortsched.frame.search import Search
from shortsched.frame.widths import excess_bits, width_for
from shortsched.placement import Indices, Placement

# A set of jobs is the bits of one word. Equal jobs multiply the sets, so most sizes must differ.
_MAX_JOBS, _MIN_DISTINCT_SHARE = 62, 0.75
_FIRST_EFFORT = 2**19
_MAX_SETS, _STEPS_PER_SET = 2**20, 8


def _suits(search: Search) -> bool:
    problem = search.problem
    has_few_copies = problem.types >= _MIN_DISTINCT_SHARE * problem.n
    return problem.has_equal_speeds and problem.n <= _MAX_JOBS and has_few_copies


@stage(takes=(), least_effort=lambda problem: _FIRST_EFFORT, suits=_suits)
def exact_cover(search: Search, effort: int) -> None:
    """Decide values by covering the jobs with sets that each nearly fill a machine."""
    with suppress(Undecided):
        search_from_upper_bound(
            search, _Cover(search, effort).decide, "a search through the sets that fill a machine"
        )


class _Cover:
    """The subset sums of two halves of the jobs, which serve for every value."""

    def __init__(self, search: Search, effort: int) -> None:
        problem = search.problem
        self._search, self._effort = search, effort
        self._job_types = np.arange(problem.types).repeat(problem.counts)[::-1]
        self._sizes: list[int] = problem.sizes[self._job_types].tolist()
        load_limit = problem.load_limits(search.upper - 1)[0]
        # Sums are of sizes that are rounded down to fit int64, so each may be short by up to `_error`.
        self._shift = excess_bits(max(sum(self._sizes), load_limit))
        self._error = problem.n if self._shift else 0
        self._halves = [
            self._subsets(range(first, problem.n, 2), load_limit >> self._shift) for first in range(2)
        ]

    def _reserve(self, sets: int, lists: int) -> None:
        limits = self._search.limits
        limits.check_time()
        if sets > min(_MAX_SETS, self._effort // _STEPS_PER_SET) or not limits.fits(16 * sets * lists):
            raise Undecided

    def _subsets(self, jobs: range, load_limit: int) -> tuple[Indices, Indices]:
        """Return the subset sums within the load limit, ascending, and the jobs of each as bits."""
        sums, sets = np.zeros((2, 1), dtype=np.int64)
        for job in jobs:
            size = self._sizes[job] >> self._shift
            fitting = int(np.searchsorted(sums, load_limit - size, side="right"))
            self._reserve(len(sums) + fitting, 6)
            sums, sets = np.append(sums, sums[:fitting] + size), np.append(sets, sets[:fitting] | 1 << job)
            order = np.argsort(sums, kind="stable")
            sums, sets = sums[order], sets[order]
        return sums, sets

    def _filling_sets(self, load_limit: int, slack: int) -> tuple[Indices, Indices]:
        """Return the sets that fit and waste no more than `slack`, and a lower bound on each one's waste."""
        (left_sums, left_sets), (right_sums, right_sets) = self._halves
        top = load_limit >> self._shift
        stops = np.searchsorted(right_sums, top - left_sums, side="right")
        counts = stops - np.searchsorted(
            right_sums, (load_limit - slack >> self._shift) - self._error - left_sums
        )
        self._reserve(int(counts.sum()), self._search.problem.m + 6)
        left = np.arange(len(counts)).repeat(counts)
        right = np.arange(len(left)) + (stops - np.cumsum(counts))[left]
        sets, wastes = left_sets[left] | right_sets[right], top - left_sums[left] - right_sums[right]
        fits = wastes >= self._error
        for doubtful in np.flatnonzero(~fits).tolist():
            self._search.limits.check_time()
            fits[doubtful] = sum(self._sizes[job] for job in self._members(sets[doubtful])) <= load_limit
        return sets[fits], np.maximum(wastes[fits] - self._error, 0)

    def _members(self, bits: int) -> list[int]:
        return [job for job in range(len(self._sizes)) if bits >> job & 1]

    def decide(self, value: int) -> Placement | None:
        problem = self._search.problem
        load_limit = problem.load_limits(value)[0]
        slack = problem.m * load_limit - sum(self._sizes)
        if slack < 0:
            return None
        if slack >= load_limit:
            raise Undecided
        sets, wastes = self._filling_sets(load_limit, slack)
        all_jobs, slack = 2**problem.n - 1, slack >> self._shift
        width = width_for(max(all_jobs, slack))
        lists, levels = JobSet.array(len(sets) * problem.m, width), Level.array(problem.m, width)
        lists["jobs"][: len(sets)], lists["waste"][: len(sets)] = sets, wastes
        first, cursor = levels[0], Cursor.one(width)
        first.untried, first.stop, first.jobs, first.slack = UNOPENED, len(sets), all_jobs, slack
        step = bind(
            find_cover, CoverArrays(lists, levels, np.zeros(problem.n, np.int64)), cursor, self._search.limits
        )
        if not resume(step, Budget(self._effort, self._search.limits), width):
            return None
        chosen = [int(lists[level.untried - 1].jobs) for level in levels[: cursor.level + 1]]
        jobs, machines = np.array(
            [(job, i) for i, bits in enumerate(chosen) for job in self._members(bits)]
        ).T
        return Placement(self._job_types[jobs], machines, np.ones_like(jobs))
