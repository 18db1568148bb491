"""Woeginger's dynamic program, for machines that take a limited number of jobs."""

from baselines.job_by_job import job_by_job, run_tables
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature
from shortsched.instance import Instance
from shortsched.result import Result


def woeginger(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """O(P^(m-1) n^(m-1)) states for total time P, for each of n jobs (Woeginger, 2005).

    Job by job over the reachable loads and job counts. The last of each follows from the others.

    >>> woeginger(Instance(times=[6, 1, 1, 1], capacities=[2, 2])).objective
    Fraction(7, 1)
    """
    limits = Limits(time_limit, memory_limit, threads)
    return run_tables(
        "woeginger", job_by_job, instance, limits, takes={Feature.CAPACITIES, Feature.ELIGIBILITY}
    )
