"""Long work checks the time limit between its chunks. Checks are counted, not timed."""

import pytest

from shortsched.frame.chunks import CHUNK_STEPS, StepCounter, chunks
from shortsched.frame.limits import OutOfTime
from tests.shortsched.start.searches import CountedLimits


@pytest.mark.parametrize(("first_is_free", "checks"), [(False, 3), (True, 2)])
@pytest.mark.parametrize("backwards", [False, True])
def test_chunks_cover_all_items_with_a_check_before_each(backwards, first_is_free, checks):
    def cut(allowed):
        limits = CountedLimits(allowed)
        return list(chunks(5, CHUNK_STEPS // 2, limits, backwards=backwards, first_is_free=first_is_free))

    expected = [slice(0, 2), slice(2, 4), slice(4, 5)]
    assert cut(checks) == (expected[::-1] if backwards else expected)
    with pytest.raises(OutOfTime):
        cut(checks - 1)


def test_a_step_counter_checks_once_the_work_adds_up():
    counter = StepCounter(CountedLimits(0))
    counter.spend(CHUNK_STEPS)
    with pytest.raises(OutOfTime):
        counter.spend(1)
