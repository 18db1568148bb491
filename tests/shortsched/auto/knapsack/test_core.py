import itertools
import random

import numpy as np
import pytest

from shortsched.auto.engine import decisions
from shortsched.auto.engine.decisions import Budget
from shortsched.auto.knapsack.core import Knapsack
from shortsched.frame.limits import Limits
from tests.shortsched.auto.staging import CountedLimits


@pytest.mark.parametrize("scale", [1, 10**15, 10**30])
def test_knapsack_agrees_with_a_table(scale):
    rng = random.Random(0)
    for _ in range(150):
        profits, weights, counts = (np.array([rng.randint(0, top) for _ in range(7)]) for top in (30, 12, 9))
        capacity = rng.randint(0, 150)
        table = np.zeros(capacity + 1, dtype=int)
        for profit, weight in zip(profits.repeat(counts), weights.repeat(counts), strict=True):
            table[weight:] = np.maximum(table[weight:], table[: max(0, capacity + 1 - weight)] + profit)
        knapsack = Knapsack(
            profits.astype(object) * scale if scale > 1 else profits, weights, counts, Limits()
        )
        taken = knapsack.best(capacity, Budget(2**30, Limits()))
        assert ((taken >= 0) & (taken <= counts)).all()
        assert taken @ weights <= capacity
        assert taken @ profits == table[-1]


def test_products_past_a_word_stay_compiled_and_exact():
    rng = random.Random(1)
    for _ in range(40):
        weights, profits = (
            np.array([2**55 * rng.randint(1, 6) + rng.randint(0, 3) for _ in range(9)]) for _ in "wp"
        )
        capacity, choices = int(weights.sum()) // 2, np.array(list(itertools.product((0, 1), repeat=9)))
        knapsack = Knapsack(profits, weights, np.ones(9, dtype=np.int64), Limits())
        taken = knapsack.best(capacity, Budget(2**30, Limits()))
        assert knapsack._width is np.int64
        assert taken @ weights <= capacity
        assert taken @ profits == (choices @ profits)[choices @ weights <= capacity].max()


def test_a_pass_can_stop_after_any_state(monkeypatch):
    rng = random.Random(2)
    weights = np.array([rng.randint(1, 10**4) for _ in range(40)])
    knapsack = Knapsack(weights + 1000, weights, np.ones(40, dtype=np.int64), Limits())
    whole, limits = knapsack.best(10**5, Budget(2**30, Limits())), CountedLimits()
    monkeypatch.setattr(decisions, "STEPS_PER_CALL", 7)
    assert knapsack.best(10**5, Budget(2**30, limits)).tolist() == whole.tolist()
    assert limits.checks > 100
