"""The rules of an exchange, one by one, as Python runs them."""

import random

import numpy as np
import pytest

from shortsched.auto.improve import exchange_kernel, exchange_moves
from shortsched.auto.improve.exchange_kernel import Pair
from shortsched.auto.improve.exchange_moves import Moves, SubsetSums
from shortsched.auto.improve.job_lists import JobLists
from shortsched.auto.improve.random_numbers import uniform
from shortsched.auto.improve.slack import MAX_SLACK

EVEN = np.ones(2)


def pair_of(excess, free):
    return Pair(a=0, b=1, date=0, excess=excess, free=free)


def no_moves():
    return Moves(np.zeros((24, 2), int), np.zeros(24, int), np.zeros(24, int))


def pool_of(copies, slots):
    """Types 0 and 2 on one side, and 1 and 3 on the other."""
    return JobLists(np.array([[0, 2], [1, 3]]), np.full((2, 2), copies), np.array([2, 2]), np.array(slots))


@pytest.mark.parametrize("seed", [1, 2**31 - 1, 2**60])
def test_random_numbers_are_even_and_never_wrap(seed):
    random_state = np.array([seed])
    with np.errstate(over="raise"):
        draws = np.array([uniform(random_state) for _ in range(8000)])
    cells = np.bincount((draws[::2] * 4).astype(int) * 4 + (draws[1::2] * 4).astype(int))
    assert len(cells) == 16
    assert abs(cells - 250).max() < 60


def test_balancing_pairs_the_last_machine_with_the_first_by_time():
    slack, slowness, random_state = np.array([[-9], [-4], [8], [3]]), np.array([1.0, 3, 1, 3]), np.array([1])
    assert exchange_kernel._choose_pair(slack, slowness, True, 0, random_state) == Pair(
        a=1, b=3, date=0, excess=4, free=3
    )
    assert exchange_kernel._choose_pair(abs(slack), slowness, True, 0, random_state).a == -1


def test_pool_has_the_jobs_of_its_dates_that_may_change_sides():
    allowed = np.array([[1, 1], [0, 1], [1, 1], [1, 1]], bool)
    data = exchange_kernel.ExchangeData(np.arange(4), np.array([0, 1, 1, 2]), allowed, EVEN, None, 2, 0)
    pool = pool_of(0, [0, 0])
    exchange_kernel._fill_pool(pool, pool_of(7, [5, 6]), data, pair_of(0, 0)._replace(date=1), 1)
    assert (pool.lengths.tolist(), pool.job_types[0, 0], pool.copies[0, 0]) == ([1, 0], 2, 7)
    assert pool.slots.tolist() == [5, 6]


def test_even_shift_makes_both_machines_end_together():
    assert exchange_kernel._even_shift(pair_of(10, 2), np.array([1.0, 3.0])) == 4


def test_random_shift_stays_near_the_smaller_end_of_its_range():
    random_state = np.array([1])
    assert {exchange_kernel._random_shift(pair_of(5, 900), 1, random_state) for _ in range(50)} == {5, 6, 7}


@pytest.mark.parametrize(("wanted", "slots", "count"), [(8, 8, 8), (7, 8, 0), (8, 7, 0)])
def test_every_job_is_listed_only_if_moves_and_slots_suffice(wanted, slots, count):
    assert exchange_moves.list_every_job(no_moves(), wanted, pool_of(2, [9, slots]), np.arange(1, 5)) == count


@pytest.mark.parametrize(("copies", "longest"), [(5, 9), (10**17, 2**52 - 1)])
def test_any_subset_of_the_drawn_moves_can_be_made(copies, longest):
    sizes, random_state = np.array([1, 2, 4, longest]), np.array([1])
    for slots in ([0, 0], [0, 3], [copies, copies]) * 10:
        moves = no_moves()
        with np.errstate(over="raise"):
            count = exchange_moves.draw_moves(
                moves, 24, pool_of(copies, slots), sizes, MAX_SLACK, random_state
            )
        leaving, moved, shifts = (column[:count] for column in moves)
        assert count > 0
        assert all(moved[(leaving == job_type).any(axis=1)].sum() <= copies for job_type in range(4))
        assert all(moved[leaving[:, side] < 0].sum() <= slots[side] for side in range(2))
        assert (shifts == moved * (np.where(leaving < 0, 0, sizes[leaving]) @ [1, -1])).all()
        assert abs(shifts).sum() <= 3 * MAX_SLACK


def test_closest_subset_is_the_closest_that_is_not_empty():
    rng, sums = random.Random(0), SubsetSums(np.zeros((3, 16), int), np.zeros((3, 16), int))
    for count in [*range(1, 8)] * 10:
        shifts, goal = np.array([rng.randint(-99, 99) for _ in range(count)]), rng.randint(-200, 200)
        misses = [
            abs(sum(shifts[k] for k in range(count) if bits >> k & 1) - goal) for bits in range(2**count)
        ]
        found = exchange_moves.closest_subset(shifts, count, goal, sums)
        # Where doing nothing is best, the walk may pass the second best by.
        assert misses[found] == min(misses[1:]) or misses[0] < min(misses[1:])


@pytest.mark.parametrize(
    ("slack", "gains", "balances", "worsening"),
    [
        ([[-6], [0]], [2], True, -2),
        ([[-6], [0]], [2], False, 0),
        ([[-6], [3]], [2], False, -2),
        ([[-6], [0]], [7], True, 1),
        # The later date decides, unless it sees no change.
        ([[-6, 0], [9, 0]], [5, 1], False, 1),
        ([[-6, 0], [9, 1]], [5, 1], False, -5),
    ],
)
def test_worsening(slack, gains, balances, worsening):
    assert (
        exchange_kernel._worsening(np.array(slack), np.array(gains), pair_of(0, 0), EVEN, balances)
        == worsening
    )


@pytest.mark.parametrize(
    ("free", "gain", "adds"), [(41, -1, True), (40, -1, False), (41, 1, False), (-41, 1, True)]
)
def test_load_may_not_leave_a_machine_with_plenty_of_slack(free, gain, adds):
    assert exchange_kernel._adds_to_a_surplus(pair_of(0, free), gain, 10) == adds


def test_worsening_is_done_only_now_and_then_and_after_many_failures():
    random_state = np.array([1])
    assert not any(exchange_kernel._accepts_worsening(11, 3, random_state) for _ in range(400))
    assert 25 < sum(exchange_kernel._accepts_worsening(12, 3, random_state) for _ in range(400)) < 75


def test_an_exchange_moves_jobs_and_slots_and_saturates_the_slack():
    held = JobLists(np.array([[0, 2, 0], [1, 0, 0]]), np.full((2, 3), 4), np.array([2, 1]), np.array([0, 9]))
    moves, slack = no_moves(), np.array([[MAX_SLACK - 1], [5]])
    moves.leaving[0], moves.copies[0] = (0, -1), 4
    exchange_kernel._carry_out(moves, 1, pair_of(0, 0), held, np.array([8]), slack)
    assert [held.job_types[i, : held.lengths[i]].tolist() for i in range(2)] == [[2], [0, 1]]
    assert (held.slots.tolist(), slack.tolist()) == ([4, 5], [[MAX_SLACK], [-3]])
