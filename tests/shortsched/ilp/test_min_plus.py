import itertools
import random

import numpy as np
import pytest

from shortsched.frame import chunks
from shortsched.frame.limits import Limits
from shortsched.frame.widths import integers
from shortsched.ilp.min_plus import min_plus_sumset
from shortsched.ilp.program import unlimited
from shortsched.ilp.sumsets import PointTable, Window, from_chunks


def by_all_pairs(costs, window, spread, at_most):
    """The window and the spread rule pairs out, and then the points that stand for others rule those out."""
    best = {}
    for p, q in itertools.product(costs, repeat=2):
        point = np.add(p, q) - window.low
        point = np.where(at_most, np.maximum(point, 0), point)
        if ((point >= 0) & (point < window.shape) & (at_most | (abs(np.subtract(p, q)) <= spread))).all():
            best[tuple(point)] = min(costs[p] + costs[q], best.get(tuple(point), np.inf))

    def stands_for(p, q):
        return p != q and all(a <= b if free else a == b for a, b, free in zip(p, q, at_most, strict=True))

    return {
        q: cost for q, cost in best.items() if not any(best[p] <= cost and stands_for(p, q) for p in best)
    }


@pytest.mark.parametrize("unit", [1, 2**59, 2**61, 2**130])
def test_matches_all_pairs(unit, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_STEPS", 200)
    for seed in range(30):
        rng, rows = random.Random(seed), 1 + seed % 3
        points = sorted({tuple(rng.randrange(4) for _ in range(rows)) for _ in range(14)})
        costs = {point: unit * rng.randint(-1, 2) + rng.randint(-2, 2) for point in points}
        corner, low = (
            unlimited([0] * rows),
            unlimited([rng.choice([-1, 0, 2, 3, 2**70]) for _ in range(rows)]),
        )
        below = PointTable(Window(corner, corner + 3), np.array(points), integers(list(costs.values())), None)
        window, spread = Window(low, low + 4), unlimited([rng.choice([1, 2, 2**70]) for _ in range(rows)])
        at_most = np.array([rng.random() < 0.5 for _ in range(rows)])
        table = from_chunks(min_plus_sumset(below, window, spread, at_most, Limits()), Limits())
        found = dict(zip(map(tuple, table.points.tolist()), table.costs.tolist(), strict=True))
        assert found == by_all_pairs(costs, window, spread, at_most), seed
