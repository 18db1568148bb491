"""Polynomial multiplication, after the subset-sum algorithm of Koiliaris and Xu."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselines.job_by_job import run_tables
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.widths import Integers, integers, largest
from shortsched.instance import Instance
from shortsched.placement import Indices, Placement
from shortsched.result import Result
from shortsched.tables.kernels.steps import Steps, adding, list_jobs
from shortsched.tables.model.layout import lay_out
from shortsched.tables.model.row_program import build_program
from shortsched.tables.run.dp_run import DPRun, last_table
from shortsched.tables.run.plan import plan
from shortsched.tables.run.runner import KernelRunner
from shortsched.tables.run.sumset import split
from shortsched.tables.run.table import Space, Table, Window, intersection
from shortsched.tables.run.transform import by_fft, fft_bytes, transform_shape

# Polynomials of up to this many jobs are multiplied out by shifts, which is faster than transforms.
_LEAF_JOBS = 256


class _Product(NamedTuple):
    """The product of some jobs' polynomials, and its two factors. A leaf has only its jobs."""

    table: Table
    jobs: Steps
    factors: tuple["_Product", "_Product"] | None


def fft(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """O(P^(m-1)) up to logarithms for total time P, and O(P^m) if unrelated (Koiliaris and Xu, 2019).

    Each job is a polynomial with a term for each machine. Their product, taken as a balanced tree, has
    a term for each reachable load vector.

    >>> fft(Instance(times=[7, 5, 4, 4, 3], speeds=[2, 1])).objective
    Fraction(8, 1)
    """
    limits = Limits(time_limit, memory_limit, threads)
    return run_tables("fft", _product_tree, instance, limits, takes={Feature.UNRELATED, Feature.ELIGIBILITY})


def _product_tree(problem: Problem, runner: KernelRunner, lowest: int, highest: int) -> Placement | None:
    if (program := build_program(problem, lowest, highest, runner.limits)) is None:
        return None
    layout = lay_out(program, with_costs=False)
    moves = layout.moves(program.entries, program.choices)
    jobs = list_jobs(program.counts, runner.limits)
    goal = layout.window(lowest, highest, program.totals)
    # However few the jobs, the last step is a transform.
    leaf_jobs = min(_LEAF_JOBS, max(1, len(jobs) - 1))
    if (product := _multiply(layout.space, adding(moves, jobs), goal, leaf_jobs, runner)) is None:
        return None
    if (target := layout.best_cell(product.table, lowest, highest, program.totals)) is None:
        return None
    return program.placement(_choices(product, target, runner))


def _multiply(
    space: Space, jobs: Steps, window: Window, leaf_jobs: int, runner: KernelRunner
) -> _Product | None:
    """The terms of the product that lie in `window`."""
    if len(jobs.operands) <= leaf_jobs:
        if (planned := plan(space.origin(), jobs, window, runner.limits, reorders=True)) is None:
            return None
        table = last_table(planned, runner)
        # Copying the table frees the layers that it came from.
        return _Product(replace(table, frame=table.frame.copy(), cells=table.cells.copy()), jobs, None)
    halves = [
        jobs._replace(operations=jobs.operations[k::2].copy(), operands=jobs.operands[k::2].copy())
        for k in (0, 1)
    ]
    reach = [
        integers(jobs.spans[half.operands], largest(jobs.spans) * len(half.operands)).sum(axis=0)
        for half in halves
    ]
    windows = [intersection(reach[k], window - reach[1 - k][::-1]) for k in (0, 1)]
    if not all(map(space.tighten, windows)):
        return None
    # The root comes first and is the largest, so a tree that cannot fit is refused at once.
    runner.limits.reserve(fft_bytes(transform_shape(space, windows[0] + windows[1], window)))
    left = _multiply(space, halves[0], windows[0], leaf_jobs, runner)
    right = left and _multiply(space, halves[1], windows[1], leaf_jobs, runner)
    if left is None or right is None or (both := by_fft(left.table, right.table, window, runner)) is None:
        return None
    return _Product(both, jobs, (left, right))


def _choices(product: _Product, target: Integers, runner: KernelRunner) -> Indices:
    """The copies that take each option, in one way to reach `target`."""
    if product.factors is None:
        origin, goal = product.table.space.origin(), np.array([target, target])
        planned = plan(origin, product.jobs, goal, runner.limits, reorders=True)
        assert planned is not None
        return DPRun(planned, runner).choices_for(target, len(product.jobs.choices))
    left, right = product.factors
    left_part = runner.timed(partial(split, left.table, right.table, target))
    return _choices(left, left_part, runner) + _choices(right, target - left_part, runner)
