"""The kernel of exact cover: backtracking in which each machine takes a set that is still possible."""

from typing import NamedTuple

import numpy as np

from shortsched.auto.engine.decisions import FOUND, PAUSED, REFUTED
from shortsched.auto.engine.records import Record, RecordArray
from shortsched.frame.compiled import inner, kernel
from shortsched.placement import Indices

UNOPENED = -1
# In a longer list, counting each job's sets costs more than it saves.
_MAX_COUNTED = 4096
# The powers of two differ modulo 67.
_BIT_OF = np.argsort([pow(2, bit, 67) for bit in range(66)])


class JobSet(Record):
    jobs: int  # one bit for each
    waste: int  # it leaves at least this much of a machine empty


class Level(Record):
    """A machine, and its list of the sets that are still possible."""

    start: int  # where the list starts
    untried: int  # the next set to try, or UNOPENED
    others: int  # where the sets to try end, and the others start
    stop: int  # where the list ends
    jobs: int  # those that no machine before has
    slack: int  # what this machine and the later ones may waste


class Cursor(Record):
    level: int  # the machine whose turn it is


class CoverArrays(NamedTuple):
    sets: RecordArray  # of JobSet: the levels' lists, one after another
    levels: RecordArray  # of Level
    tally: Indices  # space to count the sets of each job


@kernel
def find_cover(arrays: CoverArrays, cursor: Cursor, steps: int) -> tuple[int, int]:
    """Continue the search from the cursor, and return the outcome and the steps left over.

    Largest value: the set of all jobs, 2^n - 1, or the first level's `slack`.
    """
    sets, levels = arrays.sets, arrays.levels
    while steps > 0 and cursor.level >= 0:
        level = levels[cursor.level]
        if level.untried == UNOPENED:
            job = level.jobs & -level.jobs
            if level.stop - level.start <= _MAX_COUNTED:
                steps -= 16 + 2 * (level.stop - level.start)
                job = rarest_job(sets, level, arrays.tally)
            try_only_sets_with(job, sets, level)
        if level.untried == level.others:
            cursor.level -= 1
            continue
        taken = sets[level.untried]
        level.untried += 1
        if taken.jobs == level.jobs:
            return FOUND, steps
        if cursor.level + 1 < len(levels):
            steps -= 4 + (level.stop - level.others) // 4
            if leaves_a_set_for_each_job(taken, sets, level, levels[cursor.level + 1]):
                cursor.level += 1
    return REFUTED if cursor.level < 0 else PAUSED, steps


@inner
def rarest_job(sets: RecordArray, level: Level, tally: Indices) -> int:
    """Return the bit of the job that is in the fewest sets. Branching on any job would be sound."""
    for job in range(len(tally)):
        tally[job] = 0
    for k in range(level.start, level.stop):
        bits = sets[k].jobs
        while bits:
            tally[_BIT_OF[(bits & -bits) % 67 - 1]] += 1
            bits &= bits - 1
    rarest, fewest = 0, level.stop - level.start + 1
    for job in range(len(tally)):
        if level.jobs >> job & 1 and tally[job] < fewest:
            rarest, fewest = job, tally[job]
    return 1 << rarest


@inner
def try_only_sets_with(job: int, sets: RecordArray, level: Level) -> None:
    """Break symmetry: this machine must run the job, so move the job's sets to the front."""
    others = level.start
    for k in range(level.start, level.stop):
        if sets[k].jobs & job:
            found, front = sets[k], sets[others]
            found.jobs, front.jobs = front.jobs, found.jobs
            found.waste, front.waste = front.waste, found.waste
            others += 1
    level.untried, level.others = level.start, others


@inner
def is_possible(jobs: int, waste: int, taken: int, slack: int) -> bool:
    """No job runs twice, and the machines together waste only what they have over the total load."""
    return (jobs & taken == 0) & (waste <= slack)


@inner
def leaves_a_set_for_each_job(taken: JobSet, sets: RecordArray, level: Level, after: Level) -> bool:
    """List the next machine's sets. A job that is in none of them could not run anywhere."""
    gone, slack, stop, covered = taken.jobs, level.slack - taken.waste, level.stop, 0
    for k in range(level.others, level.stop):
        # Copying every set, to keep only some, is faster than a jump that cannot be predicted.
        jobs, waste = sets[k].jobs, sets[k].waste
        sets[stop].jobs, sets[stop].waste = jobs, waste
        possible = is_possible(jobs, waste, gone, slack)
        # This too is free of branches on purpose.
        stop, covered = stop + possible, covered | jobs * possible
    after.start, after.untried, after.stop, after.jobs, after.slack = (
        level.stop,
        UNOPENED,
        stop,
        covered,
        slack,
    )
    return covered == level.jobs ^ gone
