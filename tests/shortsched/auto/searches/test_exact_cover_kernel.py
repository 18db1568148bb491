import numpy as np
import pytest

from shortsched.auto.searches.exact_cover_kernel import (
    JobSet,
    Level,
    is_possible,
    leaves_a_set_for_each_job,
    rarest_job,
    try_only_sets_with,
)


def sets_and_level(*jobs, slack=0):
    sets = JobSet.array(2 * len(jobs), np.int64, jobs=jobs * 2, waste=list(range(len(jobs))) * 2)
    return sets, Level.one(np.int64, stop=len(jobs), jobs=0b1111, slack=slack)


def test_rarest_job():
    sets, level = sets_and_level(0b0011, 0b1001, 0b1110)
    assert rarest_job(sets, level, np.zeros(4, np.int64)) == 0b0100


def test_try_only_sets_with():
    sets, level = sets_and_level(0b0011, 0b1001, 0b0110, 0b1100)
    try_only_sets_with(0b1000, sets, level)
    assert sets[level.untried : level.others].tolist() == [(0b1001, 1), (0b1100, 3)]
    assert sorted(sets[level.others : level.stop].tolist()) == [(0b0011, 0), (0b0110, 2)]


def test_is_possible():
    assert is_possible(0b0011, 4, taken=0b1100, slack=4)
    assert not is_possible(0b0011, 5, taken=0b1100, slack=4)
    assert not is_possible(0b0111, 4, taken=0b1100, slack=4)


@pytest.mark.parametrize(("slack", "covers"), [(3, True), (2, False)])
def test_leaves_a_set_for_each_job(slack, covers):
    sets, level = sets_and_level(0b0011, 0b0100, 0b1010, 0b1000, slack=slack)
    following, level.others = Level.one(np.int64), 1
    assert leaves_a_set_for_each_job(sets[0], sets, level, following) == covers
    assert sets["jobs"][following.start : following.stop].tolist() == [0b0100, 0b1000][: 1 + covers]
