"""The dynamic program of Zhang and others, for scheduling with rejection."""

from baselines.job_by_job import job_by_job, run_tables
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature
from shortsched.instance import Instance
from shortsched.result import Result


def zhang(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """O(P^m n) for total time P (Zhang and others, 2009).

    Job by job, keeping the least rejected weight for each load vector.

    >>> zhang(Instance(times=[5, 4, 3], machines=1, weights=[2, 1, 1], rejection_budget=2)).objective
    Fraction(5, 1)
    """
    limits = Limits(time_limit, memory_limit, threads)
    return run_tables("zhang", job_by_job, instance, limits, takes={Feature.REJECTION, Feature.ELIGIBILITY})
