"""Backtracking follows few targets, however they spread."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from shortsched import Instance, solve
from shortsched.frame.limits import Limits
from shortsched.frame.reduction import reduce
from shortsched.halving.engine import plan_pass
from shortsched.result import Work
from shortsched.tables.kernels import backtracking_kernels
from shortsched.tables.kernels.backtracking_kernels import Targets, exchange, thin
from shortsched.tables.kernels.steps import SUMSET
from shortsched.tables.run import dp_run
from shortsched.tables.run.runner import KernelRunner
from tests.shortsched.tables.dicts import contents


def pair_sums(points):
    return Counter(tuple((a + b)[:-1]) for a, b in itertools.combinations(points, 2))


def most_targets(shape):
    """The greatest K with no more pairs than twice the box has cells."""
    return (1 + math.isqrt(1 + 8 * math.prod(2 * length - 1 for length in shape))) // 2


@pytest.mark.parametrize("shape", [(500,), (25, 20), (8, 8, 8), (3, 3, 3, 3, 3)])
def test_thinning_a_whole_box_keeps_number_and_sum_and_lowers_the_cost(shape):
    rng = np.random.default_rng(shape)
    cells = np.argwhere(np.ones(shape))
    points = rng.permutation(np.column_stack([cells, rng.integers(0, 50, len(cells))]).repeat(2, axis=0))
    amounts = rng.integers(1, 10**9, len(points))
    kept, numbers = thin(Targets(points.copy(), amounts.copy()))
    assert numbers.min() > 0 and numbers.sum() == amounts.sum()
    assert (numbers @ kept)[:-1].tolist() == (amounts @ points)[:-1].tolist()
    assert numbers @ kept[:, -1] < amounts @ points[:, -1]
    assert set(map(tuple, kept.tolist())) <= set(map(tuple, points.tolist()))
    assert max(pair_sums(kept).values()) == 1
    assert len(kept) <= most_targets(shape) < len(cells)


@pytest.mark.parametrize(("cost", "amounts"), [(4, [8, 9, 0, 2]), (6, [0, 1, 8, 10])])
def test_the_cheaper_pair_takes_over(cost, amounts):
    targets = Targets(np.array([[0, cost], [9, 0], [4, 5], [5, 0]]), np.array([3, 4, 5, 7]))
    exchange(targets, 0, 1, 2, 3)
    assert targets.amounts.tolist() == amounts


@pytest.mark.parametrize(
    "instance",
    [
        Instance(range(1, 41), 2, counts=[2**12 - 1] * 40),
        Instance([23, 31, 47, 53, 59], 2, counts=[2**20 - 1] * 5),
        Instance(range(1, 7), speeds=[1, 2, 3], counts=[2**12 - 1] * 6),
        Instance([[3, 9], [7, 4], [5, 5], [8, 9], [2, 6], [9, 7]] * 3, counts=[2**9 - 1] * 18),
    ],
)
def test_backtracking_keeps_within_its_bound_from_targets_all_over_a_table(instance, monkeypatch):
    """Every count is 2^k - 1, so the windows are at their widest, and every cell of one is made a target."""
    monkeypatch.setattr(dp_run, "_KEPT_BYTES", 2**30)
    problem, _ = reduce(instance)
    value = int(solve(instance).objective / problem.unit)
    planned = plan_pass(problem, value, value, Limits())
    made = dp_run.DPRun(planned.plan, KernelRunner(Limits(), Work()))
    steps, store = planned.plan.steps, made._store
    sumsets = np.flatnonzero(steps.operations == SUMSET)[-5:][::-1]
    widest = made._layer(end := sumsets[0] + 1)
    points = widest.relative(np.array([[*point, cost] for point, cost in contents(widest).items()]))[:1500]
    assert len(points) > most_targets(made._layer(sumsets[0]).shape), "the targets must start out too many"

    targets, total = Targets(points, np.ones(len(points), np.int64)), (points + widest.corner).sum(axis=0)
    chosen = np.zeros((len(steps.choices), steps.options.shape[1]), np.int64)
    by_operand = steps._replace(types=np.arange(len(steps.choices)), copies=np.ones_like(steps.copies))
    for step in sumsets:
        targets, end = (
            backtracking_kernels.trace(store, by_operand, step, end, targets, chosen, made._empty),
            step,
        )
        assert len(targets.points) <= most_targets(made._layer(step).shape)
        assert max(pair_sums(targets.points).values(), default=1) == 1
    left = targets.amounts @ (targets.points + made._corner(end))
    *reached, cost = left + np.einsum("ko,koc->c", chosen, steps.options)
    assert reached == total[:-1].tolist() and cost <= total[-1]
