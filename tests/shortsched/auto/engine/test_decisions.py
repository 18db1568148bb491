import numpy as np
import pytest

from shortsched.auto.engine.decisions import PAUSED, STEPS_PER_CALL, Budget, resume
from shortsched.frame.bisection import Undecided
from shortsched.frame.limits import Limits


@pytest.mark.parametrize(("steps", "first"), [(2**22, STEPS_PER_CALL), (2**24, 2**8)])
def test_a_long_search_starts_with_short_calls_and_gets_all_its_steps(steps, first):
    calls = []

    def step(given):
        calls.append(given)
        return PAUSED, 0

    with pytest.raises(Undecided):
        resume(step, Budget(steps, Limits()), np.int64)
    assert (calls[0], max(calls), sum(calls)) == (first, STEPS_PER_CALL, steps)
