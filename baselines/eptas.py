"""The approximation scheme of Jansen and Rohwedder, for any number of identical machines."""

from bisect import bisect_right
from fractions import Fraction
from functools import partial

import numpy as np

from baselines.approximation import require_identical, to_epsilon
from baselines.configuration_ilp import pack_by_configurations
from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem
from shortsched.frame.search import Search, run
from shortsched.instance import Instance
from shortsched.placement import Placement
from shortsched.result import Result
from shortsched.start.least_loaded import longest_to_least_loaded

_BYTES_PER_LONG_JOB = 200


def eptas(
    instance: Instance,
    epsilon: float | Fraction = 0.25,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """Within 1 + epsilon of its own bound, with ILPs of O(log(1 / epsilon) / epsilon) rows.

    After Jansen and Rohwedder (2022). Guess a makespan T. Round the jobs longer than epsilon T down to a few
    sizes, pack those by the configuration ILP, and give each short job to the least loaded machine. That ends
    by (1 + epsilon) T, unless the ILP has no solution, and then no schedule ends by T.

    Raises:
        LimitError: The ILP's tables would not fit. They grow steeply as epsilon falls.

    >>> eptas(Instance(times=[5, 5, 4, 4, 3, 3, 3], machines=3), epsilon=0.2).objective
    Fraction(9, 1)
    """
    algorithm = partial(_guess_makespans, to_epsilon(epsilon))
    return run("eptas", algorithm, instance, Limits(time_limit, memory_limit, threads), takes=())


def _guess_makespans(epsilon: Fraction, search: Search) -> None:
    problem, pace = search.problem, search.problem.paces[0]
    require_identical(problem, "eptas")
    longest = int(problem.sizes[-1])
    low = guess = max(longest, -(-int(problem.sizes @ problem.counts) // problem.m))
    search.prove(low * pace, "the longest job" if low == longest else "the total load")
    high = low + longest
    while search.best is None or search.upper > (1 + epsilon) * search.lower:
        if (placement := _schedule_near(problem, guess, epsilon, search.limits)) is None:
            search.prove((low := guess + 1) * pace, "the configuration ILP of the rounded jobs")
        else:
            high = min(guess, problem.load_limit(search.offer(placement), 0))
        guess = (low + high) // 2


def _schedule_near(problem: Problem, guess: int, epsilon: Fraction, limits: Limits) -> Placement | None:
    """A schedule with loads of at most (1 + epsilon) `guess`, or None if none is within `guess`."""
    sizes = problem.sizes.tolist()
    short_types = bisect_right(sizes, epsilon * guess // 1)
    limits.reserve(_BYTES_PER_LONG_JOB * int(problem.counts[short_types:].sum()))
    jobs = np.repeat(np.arange(short_types, problem.types), problem.counts[short_types:]).tolist()
    machines = _pair_huge_jobs(jobs, sizes, guess, limits)

    # A class has the jobs from its least size up to 1 + epsilon times that.
    rounded, classes = list[int](), list[list[int]]()
    while jobs:
        rounded.append(sizes[jobs[0]])
        end = bisect_right(jobs, (1 + epsilon) * rounded[-1] // 1, key=sizes.__getitem__)
        classes, jobs = [*classes, jobs[:end]], jobs[end:]
    packed = pack_by_configurations(
        rounded, list(map(len, classes)), guess, problem.m - len(machines), limits
    )
    if packed is None:
        return None
    for configuration in time_checked(packed, limits):
        machines.append(
            [
                members.pop()
                for members, taken in zip(classes, configuration, strict=True)
                for _ in range(taken)
            ]
        )

    pairs = np.array([(job, i) for i, held in enumerate(machines) for job in held], np.int64).reshape(-1, 2)
    pairs, copies = np.unique(pairs, axis=0, return_counts=True)
    return longest_to_least_loaded(problem, short_types, Placement(pairs[:, 0], pairs[:, 1], copies), limits)


def _pair_huge_jobs(jobs: list[int], sizes: list[int], guess: int, limits: Limits) -> list[list[int]]:
    """Give a machine to each job that leaves slack for at most one other, and its longest possible partner.

    It removes them from `jobs`, which must be ascending. If a schedule gives such a job another partner, or
    none, the partners can swap. This leaves fewer sizes to round.
    """
    machines = []
    while jobs and sizes[jobs[-1]] + 2 * sizes[jobs[0]] > guess:
        limits.check_time()
        huge = jobs.pop()
        fitting = bisect_right(jobs, guess - sizes[huge], key=sizes.__getitem__)
        machines.append([huge, jobs.pop(fitting - 1)] if fitting else [huge])
    return machines
