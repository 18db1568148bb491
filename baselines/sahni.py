"""Sahni's dynamic program, for machines with speeds and for eligibility."""

from baselines.job_by_job import job_by_job, run_tables
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature
from shortsched.instance import Instance
from shortsched.result import Result


def sahni(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """O(P^(m-1) n) for total time P (Sahni, 1976).

    Job by job over the reachable load vectors, one bit each. The last load follows from the others.

    >>> sahni(Instance(times=[1, 2, 2, 2], machines=2)).objective
    Fraction(4, 1)
    """
    limits = Limits(time_limit, memory_limit, threads)
    return run_tables("sahni", job_by_job, instance, limits, takes={Feature.ELIGIBILITY})
