import math
import random
from fractions import Fraction

import numpy as np
import pytest

import shortsched
from shortsched import Instance, UnsupportedError
from shortsched.frame import reduction
from shortsched.frame.grouping import group_rows


@pytest.mark.parametrize("seed", range(30))
def test_a_tick_is_the_longest_time_that_divides_every_start_and_end(seed):
    rng = random.Random(seed)
    times, speeds, dates = (
        [Fraction(rng.randint(1, 12), rng.randint(1, 12)) for _ in range(3)] for _ in range(3)
    )
    problem, types = reduction.reduce(Instance(times, speeds=speeds, release_dates=dates))
    ticks = np.outer(problem.sizes[types], problem.paces)
    assert (ticks.astype(object) * problem.unit).tolist() == [[t / s for s in speeds] for t in times]
    assert (problem.releases[types].astype(object) * problem.unit).tolist() == dates
    assert math.gcd(*ticks.ravel().tolist(), *problem.releases.tolist()) == 1


@pytest.mark.parametrize("scale", [1, 2**40, 2**70])
def test_wide_tables_are_grouped_like_their_columns(scale):
    rng = np.random.default_rng(0)
    table = (rng.random((9, 100)) < 0.02).astype(object)[rng.integers(9, size=40)] * scale
    table = table.astype(np.int64 if scale < 2**63 else object)
    assert group_rows([table])[0].tolist() == group_rows(list(table.T))[0].tolist()


def float_speeds(machines):
    return Instance([3, 4, 5], speeds=1 + np.random.default_rng(0).random(machines))


def test_the_time_limit_is_checked_while_many_speeds_are_made_exact():
    result = shortsched.solve(float_speeds(300), time_limit=0)
    assert (result.status, result.stopped, result.lower_bound) == ("unknown", True, 0)


def test_speeds_whose_paces_would_not_fit_in_memory_are_refused():
    with pytest.raises(UnsupportedError, match=r"100,000 different speeds.*round the speeds"):
        shortsched.solve(float_speeds(100_000))
