"""Few jobs with many digits on identical machines (after Schreiber and Korf's cached subsets).

Only a few sets of jobs come close enough to filling a machine. Meeting in the middle lists them all, and a
schedule is then an exact cover of the jobs by such sets.
"""

from contextlib import suppress

import numpy as np

from shortsched.auto.engine.decisions import Budget, Undecided, narrow, resume
from shortsched.auto.engine.records import bind
from shortsched.auto.engine.stage import stage
from shortsched.auto.searches.cover_kernel import UNOPENED, Cursor, JobSet, Level, Tables, cover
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
    """An exact search for up to 62 jobs on identical machines."""
    with suppress(Undecided):
        narrow(search, _Cover(search, effort).decide, "a search through the sets that fill a machine")


class _Cover:
    def __init__(self, search: Search, effort: int) -> None:
        problem = search.problem
        self._search, self._effort = search, effort
        self._kinds = np.arange(problem.types).repeat(problem.counts)[::-1]
        self._sizes: list[int] = problem.sizes[self._kinds].tolist()
        room = problem.load_limits(search.upper - 1)[0]
        # Sums are of sizes that are rounded down to fit int64, so each may be short by up to `_error`.
        self._shift = excess_bits(max(sum(self._sizes), room))
        self._error = problem.n if self._shift else 0
        self._halves = [self._subsets(range(first, problem.n, 2), room >> self._shift) for first in range(2)]

    def _reserve(self, sets: int, lists: int) -> None:
        limits = self._search.limits
        limits.check_time()
        if sets > min(_MAX_SETS, self._effort // _STEPS_PER_SET) or not limits.fits(16 * sets * lists):
            raise Undecided

    def _subsets(self, jobs: range, room: int) -> tuple[Indices, Indices]:
        """The sums within the room, ascending, and their jobs."""
        sums, sets = np.zeros((2, 1), dtype=np.int64)
        for job in jobs:
            size = self._sizes[job] >> self._shift
            fitting = int(np.searchsorted(sums, room - size, side="right"))
            self._reserve(len(sums) + fitting, 6)
            sums, sets = np.append(sums, sums[:fitting] + size), np.append(sets, sets[:fitting] | 1 << job)
            order = np.argsort(sums, kind="stable")
            sums, sets = sums[order], sets[order]
        return sums, sets

    def _filling_sets(self, room: int, spare: int) -> tuple[Indices, Indices]:
        """The sets that fit the room and leave no more than `spare`, and at least what each leaves."""
        (left_sums, left_sets), (right_sums, right_sets) = self._halves
        top = room >> self._shift
        stops = np.searchsorted(right_sums, top - left_sums, side="right")
        counts = stops - np.searchsorted(right_sums, (room - spare >> self._shift) - self._error - left_sums)
        self._reserve(int(counts.sum()), self._search.problem.m + 6)
        left = np.arange(len(counts)).repeat(counts)
        right = np.arange(len(left)) + (stops - np.cumsum(counts))[left]
        sets, wastes = left_sets[left] | right_sets[right], top - left_sums[left] - right_sums[right]
        fits = wastes >= self._error
        for doubtful in np.flatnonzero(~fits).tolist():
            self._search.limits.check_time()
            fits[doubtful] = sum(self._sizes[job] for job in self._members(sets[doubtful])) <= room
        return sets[fits], np.maximum(wastes[fits] - self._error, 0)

    def _members(self, bits: int) -> list[int]:
        return [job for job in range(len(self._sizes)) if bits >> job & 1]

    def decide(self, value: int) -> Placement | None:
        problem = self._search.problem
        room = problem.load_limits(value)[0]
        spare = problem.m * room - sum(self._sizes)
        if spare < 0:
            return None
        if spare >= room:
            raise Undecided
        sets, wastes = self._filling_sets(room, spare)
        all_jobs, spare = 2**problem.n - 1, spare >> self._shift
        width = width_for(max(all_jobs, spare))
        lists, levels = JobSet.table(len(sets) * problem.m, width), Level.table(problem.m, width)
        lists["jobs"][: len(sets)], lists["waste"][: len(sets)] = sets, wastes
        first, at = levels[0], Cursor.one(width)
        first.untried, first.stop, first.jobs, first.spare = UNOPENED, len(sets), all_jobs, spare
        step = bind(cover, Tables(lists, levels, np.zeros(problem.n, np.int64)), at, self._search.limits)
        if not resume(step, Budget(self._effort, self._search.limits), width):
            return None
        chosen = [int(lists[level.untried - 1].jobs) for level in levels[: at.level + 1]]
        jobs, machines = np.array(
            [(job, i) for i, bits in enumerate(chosen) for job in self._members(bits)]
        ).T
        return Placement(self._kinds[jobs], machines, np.ones_like(jobs))
