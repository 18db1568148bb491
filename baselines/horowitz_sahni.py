"""The dynamic program of Horowitz and Sahni, for unrelated machines."""

from baselines.job_by_job import job_by_job, run_tables
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature
from shortsched.instance import Instance
from shortsched.result import Result


def horowitz_sahni(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """O(P^(m-1) n) for total time P (Horowitz and Sahni, 1976).

    Job by job, keeping the least last load for each vector of the other loads. On machines with speeds
    the others imply the last, so a cell shrinks to one bit and this is the same computation as `sahni`.

    >>> horowitz_sahni(Instance(times=[[9, 2], [4, 7], [7, 3]])).objective
    Fraction(5, 1)
    """
    limits = Limits(time_limit, memory_limit, threads)
    return run_tables(
        "horowitz_sahni", job_by_job, instance, limits, takes={Feature.UNRELATED, Feature.ELIGIBILITY}
    )
