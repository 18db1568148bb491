import random

import pytest

from shortsched.auto.searches.bin_completion import bin_completion
from shortsched.auto.searches.exact_cover import exact_cover
from tests.shortsched.auto.staging import EFFORT, after, problem_of, started


@pytest.mark.parametrize("top", [60, 10**6, 10**25])
def test_cover_agrees_with_bin_completion(top):
    rng, covered = random.Random(top), 0
    for _ in range(25):
        # Near ties in the last digits are what rounding to int64 would hide.
        times = [rng.randint(top // 9, top) // (1 + top // 99) * (1 + top // 99) + k for k in range(11)]
        problem = problem_of(times=times, machines=rng.randint(2, 4))
        if (start := started(problem)).finished or not exact_cover.is_ready(start, EFFORT):
            continue
        reference, search = after(bin_completion, problem), after(exact_cover, problem)
        assert reference.finished
        assert search.lower <= reference.upper <= search.upper
        covered += search.finished and "sets" in search.proof
    assert covered >= 5
