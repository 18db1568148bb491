import math

import pytest

from shortsched.auto.searches.dynamic_programming import dynamic_programming
from shortsched.auto.stages import STAGES
from shortsched.frame.limits import Limits
from shortsched.frame.search import Search
from shortsched.start import starting_bounds
from tests.shortsched.auto.staging import problem_of


@pytest.mark.parametrize(("types", "estimates"), [(1024, 2), (1025, 0)])
def test_makes_no_estimate_that_would_take_long(types, estimates, monkeypatch):
    calls = []
    for name in ("halving_work", "bundles_work"):
        monkeypatch.setattr(f"shortsched.halving.{name}", lambda search: calls.append(search) or math.inf)
    dynamic_programming(
        Search(problem_of(times=list(range(1, types + 1)), machines=16), Limits()), 2**40, STAGES
    )
    assert len(calls) == estimates


@pytest.mark.parametrize(
    ("fields", "proof"),
    [
        ({"times": [10006, 7102, 5314, 1], "counts": [10**6, 10**6, 10**6 + 1, 1], "machines": 2}, "bundled"),
        (
            {
                "times": [4, 6] * 20,
                "counts": [9] * 40,
                "machines": 2,
                "release_dates": [0, 0, 1, 1] * 5 + [*range(20)],
            },
            "bundled",
        ),
        ({"times": [*range(3, 31, 3), 1], "counts": [10**6] * 10 + [1], "speeds": [1, 2, 3, 5]}, "halving"),
    ],
)
def test_takes_the_tables_that_are_less_work(fields, proof):
    search = Search(problem_of(**fields), Limits())
    starting_bounds(search)
    search.lower = max(0, search.lower - 1)
    dynamic_programming(search, 2**23, STAGES)
    assert search.finished and proof in search.proof
