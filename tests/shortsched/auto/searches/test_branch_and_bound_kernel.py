import itertools

import numpy as np
import pytest

from shortsched.auto.searches.branch_and_bound_kernel import (
    BranchingArrays,
    Option,
    Row,
    affordable,
    after_waste,
    are_interchangeable,
    failed_before,
    fewest_to_fill,
    fitting,
)


def test_after_waste():
    rows = Row.array(3, np.int64, free=[9, 5, 40], future=[7, 6, 0], price=[3, 100, 100])
    assert [after_waste(rows, np.array([0, 1]), allowance) for allowance in (5, 6)] == [-1, 0]


def test_after_waste_charges_only_whole_units():
    rows = Row.array(2, np.int64, free=[15, 16], price=3, shift=3)
    assert [after_waste(rows, np.array([row]), 6) for row in range(2)] == [3, 0]


def test_failed_before_ignores_slack_that_nothing_can_use():
    rows = Row.array(1, np.int64, future=5, margin=2)
    arrays = BranchingArrays(
        None, rows, None, np.array([0]), np.zeros(2, np.int64), np.zeros((1, 2), np.int64)
    )
    answers = []
    for option, rows[0].free in (0, 9), (0, 7), (0, 6), (1, 6):
        answers.append(failed_before(arrays, option))
    assert answers == [False, True, False, False]


def test_affordable():
    assert [affordable(5, 3, unspent) for unspent in (4, 5, 14, 15, 20)] == [0, 1, 2, 3, 3]
    assert [affordable(5, 1, unspent) for unspent in (4, 5)] == [0, 1]
    assert affordable(0, 3, 0) == 3
    with np.errstate(over="raise"):
        assert affordable(*np.array([2**60, 2**59, 2**61])) == 2


def test_fitting():
    assert [fitting(Row.one(np.int64, free=free), 5, 3) for free in (14, 15, 20)] == [2, 3, 3]


@pytest.mark.parametrize("shift", [0, 2])
def test_fewest_to_fill_is_the_fewest_whose_waste_can_be_paid_for(shift):
    rows, priced = Row.array(1, np.int64, future=4, price=3, shift=shift), np.array([0])
    for free, allowance in itertools.product(range(30), range(8)):
        rows[0].free = free
        fewest = fewest_to_fill(rows[0], 5, allowance)
        for copies in range(7):
            rows[0].free = free - 5 * copies
            assert (after_waste(rows, priced, allowance) >= 0) == (copies >= fewest)


@pytest.mark.parametrize(("load_limit", "slots", "same"), [(20, 6, True), (21, 6, False), (20, 5, False)])
def test_are_interchangeable(load_limit, slots, same):
    rows = Row.array(4, np.int64, free=[10, load_limit, 4, slots])
    before, option = Option.array(2, np.int64, use=5, copies=[2, 0], first_row=[0, 1], slot_row=[2, 3])
    assert are_interchangeable(rows, before, option) == same
