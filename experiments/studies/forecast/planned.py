"""The work of the table algorithms, summed over their windows, with no table built."""

from dataclasses import replace

import numpy as np

from baselines.job_by_job import plan_jobs
from experiments.cases import GeneratedCase
from shortsched.frame.bisection import one_job
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.reduction import reduce
from shortsched.frame.search import Search
from shortsched.frame.widths import integers
from shortsched.halving.engine import plan_pass
from shortsched.start import starting_bounds
from shortsched.tables.model.latest_first import plan_latest_first
from shortsched.tables.run.plan import DPPlan

# A DP has a window for each job, so with release dates it is planned for at most this many. Past
# that every type has many copies, and its layers and each of its axes grow in proportion to n.
MOST_JOBS = 2**17

_latest: list[tuple[GeneratedCase, Problem, int]] = []


def planned_work(case: GeneratedCase) -> tuple[float, float]:
    """Forecast the counted work of one pass of the halving, and of one pass of the job-by-job DP."""
    listed = case if case.n <= MOST_JOBS or case.variant.name != "qm_release" else replace(case, n=MOST_JOBS)
    if not _latest or _latest[0][0] != listed:
        problem = reduce(listed.build())[0]
        _latest[:] = [(listed, problem, _job_by_job(problem, *_start(problem)).work)]
    _, problem, classical = _latest[0]
    if (scale := case.n / listed.n) > 1:
        problem = _scaled(problem, scale, np.random.default_rng(case.seed))
    lower, upper = _start(problem)
    lowest = max(lower, upper - one_job(problem), problem.dates[-1])
    halving = plan_pass(problem, lowest, upper, Limits())
    assert halving is not None  # The start's schedule lies in the range.
    return float(halving.plan.work), classical * scale**problem.m


def _start(problem: Problem) -> tuple[int, int]:
    search = Search(problem, Limits())
    starting_bounds(search)
    return search.lower, search.upper


def _job_by_job(problem: Problem, lower: int, upper: int) -> DPPlan:
    if problem.features == {Feature.RELEASE_DATES}:
        by_dates = plan_latest_first(problem, upper, Limits(), bundles=False)
        assert by_dates is not None
        return by_dates.plan
    found = plan_jobs(problem, lower, upper, Limits())
    assert found is not None
    return found[1]


def _scaled(problem: Problem, scale: float, random: np.random.Generator) -> Problem:
    """Multiply the job counts and the release dates by `scale`, with random low digits in each count."""
    assert problem.releases is not None
    counts = ((problem.counts + random.uniform(-0.5, 0.5, problem.types)) * scale).astype(np.int64)
    dates = integers([int(date * scale) for date in problem.releases.tolist()])
    sizes = integers(problem.sizes, int(problem.sizes.max()) * int(counts.sum()))
    return replace(problem, counts=np.maximum(counts, 1), sizes=sizes, releases=dates)
