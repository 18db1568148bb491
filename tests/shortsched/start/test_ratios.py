"""The ratio sort against fractions, at the edges of floats and words."""

import math
import random
from fractions import Fraction

import pytest

from shortsched.frame import chunks
from shortsched.frame.limits import OutOfTime
from shortsched.frame.widths import integers
from shortsched.start.pooled import _by_size_per_weight
from shortsched.start.ratios import by_ratio
from tests.shortsched.start.searches import CountedLimits


@pytest.mark.parametrize("chunk_steps", [2 * chunks.ENTRY_STEPS, chunks.CHUNK_STEPS])
@pytest.mark.parametrize("edge", [9, 2**25, 2**27, 2**53, 2**61, 2**63, 10**390], ids=int.bit_length)
def test_the_order_is_exact_and_stable_with_no_profit_last(edge, chunk_steps, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_STEPS", chunk_steps)
    rng = random.Random(edge)
    for _ in range(50):
        profits, weights = (
            [max(0, rng.choice([edge, edge, 0]) + rng.randint(-3, 3)) for _ in range(9)] for _ in "pw"
        )
        inverse = [Fraction(w, p) if p else math.inf for p, w in zip(profits, weights, strict=True)]
        expected = sorted(range(9), key=inverse.__getitem__)
        assert by_ratio(integers(profits), integers(weights)).tolist() == expected


def test_weightless_jobs_are_rejected_first_even_with_no_size():
    assert _by_size_per_weight(integers([0, 4, 0, 9]), integers([3, 2, 0, 0])).tolist() == [2, 3, 1, 0]


def test_only_a_sort_in_integers_checks_the_time_limit_and_does_so_in_each_chunk(monkeypatch):
    assert by_ratio(integers([1, 2]), integers([1, 1]), CountedLimits(0)).tolist() == [1, 0]
    monkeypatch.setattr(chunks, "CHUNK_STEPS", 4 * chunks.ENTRY_STEPS)
    close = integers([2**60 + k for k in range(40)])
    with pytest.raises(OutOfTime):
        by_ratio(close, close[::-1], CountedLimits(20))
