"""The steps of the simplex method and of the repair, one by one, as Python runs them."""

import numpy as np
import pytest

from shortsched.start import feasible, simplex
from shortsched.start.simplex import Constraints, _Basis, _Blocker, _Entering, _Point

# One type on three machines, each with a load row of its own.
CONSTRAINTS = Constraints(np.array([[1.0, 1.0, 1.0]]), np.array([0]), np.array([[0, -1], [1, -1], [2, -1]]))


def basis(types=(-1, -1, -1), options=(0, 1, 2)):
    return _Basis(np.array(types), np.array(options), np.eye(3), np.eye(3))


def point(shares, slacks=(0, 9, 9)):
    return _Point(np.array([shares], float), np.array(slacks, float), np.array([0]))


@pytest.mark.parametrize(
    ("prices", "shares", "types", "expected"),
    [
        ([3, 2, 1], [5, 0, 0], [-1, -1, -1], (2, 1)),
        ([3, 2, 1], [5, 0, 1], [-1, -1, 0], (1, 1)),
        ([1, 2, 3], [5, 0, 1], [-1, -1, -1], (2, -1)),
        ([1, 1, 3], [5, 0, 0], [-1, -1, -1], (-1, 1)),
    ],
)
def test_the_option_that_enters(prices, shares, types, expected):
    rates = np.column_stack([prices, np.zeros(3)])
    assert simplex._best_option(0, CONSTRAINTS, point(shares), basis(types), rates) == expected


@pytest.mark.parametrize(
    ("shares", "sign", "types", "blocker"),
    [
        ([5, 0, 0], 1, [-1, -1, -1], _Blocker(position=1, is_key=False, step=4.5)),
        ([4, 0, 0], 1, [-1, -1, -1], _Blocker(position=-1, is_key=True, step=4)),
        ([5, 2, 0], -1, [-1, -1, -1], _Blocker(position=-1, is_key=False, step=2)),
        # The key feeds both the entering option and the basic one.
        ([6, 0, 1], 1, [-1, -1, 0], _Blocker(position=2, is_key=True, step=3)),
    ],
)
def test_a_move_ends_where_the_first_value_reaches_zero(shares, sign, types, blocker):
    entering, change, at = _Entering(0, 1, sign), np.array([0.0, 2.0, -1.0]), point(shares)
    assert simplex._first_to_reach_zero(entering, change, at, basis(types)) == blocker
    simplex._move(entering, blocker, change, at, basis(types))
    assert at.shares.sum() == sum(shares)
    assert at.shares[0, 1] == shares[1] + sign * blocker.step
    assert min(at.shares.min(), at.slacks.min()) == 0


def test_an_exchange_keeps_the_inverse():
    after, work = basis(), simplex._Work(None, np.zeros(3), np.zeros(3), 1)
    for position in (1, 2):
        entering = _Entering(0, position, 1.0)
        simplex._express(entering, CONSTRAINTS, np.array([0]), after.inverse, work)
        simplex._exchange(position, entering, after, work)
    assert after.columns.tolist() == [[1, 0, 0], [-1, 1, 0], [-1, 0, 1]]
    assert (after.inverse @ after.columns.T == np.eye(3)).all()


@pytest.mark.parametrize(
    ("slots", "ranks", "expected"),
    [([0, 0, 1], [2, 1, 0], (2, -1)), ([0, 0, 0], [2, 1, 0], (1, 2)), ([0, 0, 0], [0, 0, 1], (-1, 0))],
)
def test_an_augmenting_path_ends_in_a_free_slot_or_else_at_the_lightest_job(slots, ranks, expected):
    # The new type 0 can only push type 1 from machine 0 to 1, and that type 2 from machine 1 to 2.
    allowed = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 1]], bool)
    assignment = feasible._Assignment(np.eye(3, k=1, dtype=int), np.array(slots), allowed, np.array(ranks))
    assert (
        feasible._find_path(0, assignment, feasible._PathSearch(*np.zeros((3, 3), int), np.ones(3, bool)))
        == expected
    )
