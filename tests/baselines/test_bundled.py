from functools import partial

import numpy as np
import pytest

import baselines
import shortsched
from shortsched import Instance, halving
from tests.brute_force import KINDS, TABLE_1, assert_solves, random_fields
from tests.reachable import optimum_by_states, repeated_fields


@pytest.mark.parametrize("variant", KINDS)
def test_agrees_with_brute_force(variant):
    for seed in range(25):
        assert_solves(baselines.bundled, random_fields(variant, seed))


@pytest.mark.parametrize("variant", [*TABLE_1, "rm", "mixed"])
def test_agrees_with_all_states_where_types_repeat(variant):
    for fields in map(partial(repeated_fields, variant), range(20)):
        assert_solves(baselines.bundled, fields, optimum_by_states(fields))


@pytest.mark.parametrize("by_dates", [False, True])
def test_both_ways_through_release_dates(by_dates, monkeypatch):
    monkeypatch.setattr(halving, "_by_dates_work", lambda _: -1 if by_dates else np.inf)
    for fields in map(partial(repeated_fields, "qm_release"), range(30)):
        assert_solves(baselines.bundled, fields, optimum_by_states(fields))


def test_many_dates_go_latest_first():
    instance = Instance([3, 5, 7] * 30, 2, counts=[101] * 90, release_dates=np.arange(30).repeat(3) * 700)
    with pytest.raises(shortsched.LimitError):
        shortsched.solve(instance, "short_ilp")
    assert baselines.bundled(instance).objective == baselines.lawler(instance).objective


@pytest.mark.parametrize("m", [2, 3])
def test_the_largest_table_does_not_grow_with_the_jobs(m):
    """Which types keep m copies single, and which m - 1, is chance. That moves a width by some per cent."""
    sizes = np.arange(1, 21)
    draws = (np.random.default_rng(n).multinomial(n, [1 / 20] * 20) for n in (10**4, 10**6, 10**12))
    tables = [
        baselines.bundled(Instance(sizes, speeds=[1, 2, 3][:m], counts=counts)).work.largest_table
        for counts in draws
    ]
    assert (
        (2 * (m - 1) * sizes.sum()) ** (m - 1) < min(tables) <= max(tables) < (2 * m * sizes.sum()) ** (m - 1)
    )


def test_counts_far_past_what_could_be_listed():
    third = 10**17
    instance = Instance([60, 14, 1], 3, counts=[3 * third, 3 * third + 1, 1])
    result = baselines.bundled(instance)
    assert result.objective == shortsched.verify(instance, result.allocation) == 74 * third + 6


def test_dates_that_cannot_bind_leave_the_table_small():
    fields = {"counts": [10**7, 10**7 + 1, *[1] * 19], "release_dates": [0, *range(20)]}
    assert baselines.bundled(Instance([3, 5, *[1] * 19], 2, **fields)).work.largest_table < 1000
