"""The rules of annealing, one by one, as Python runs them."""

import math
from itertools import accumulate

import numpy as np
import pytest

from shortsched.auto.improve import annealing, annealing_kernel
from shortsched.auto.improve.annealing_kernel import SPOTS, AnnealingData
from shortsched.auto.improve.random_numbers import next_state
from tests.shortsched.start.searches import started


def test_an_early_job_that_leaves_makes_no_slack_for_a_late_one():
    data = AnnealingData(np.array([[5], [2]]), None, None, np.array([0, 1]), None)
    assert annealing_kernel.excess_after(data, np.array([[1, 0]]), 0, comes=1, goes=0) == 2
    assert annealing_kernel.excess_after(data, np.array([[1, 0]]), 0, comes=0, goes=1) == 2
    assert annealing_kernel.excess_after(data, np.array([[1, 2]]), 0, comes=1, goes=0) == 0


def test_a_wheel_follows_the_chances_and_never_names_a_barred_bin():
    wheels = annealing._wheels(np.tile([0, 3.0, 0, 1, 0], (200, 1)))
    assert {tuple(np.bincount(wheel, minlength=5)) for wheel in wheels} == {
        (0, 3 * SPOTS // 4, 0, SPOTS // 4, 0)
    }


@pytest.mark.parametrize("rise", [-1, 0, 1, 4, 25])
def test_a_rise_is_accepted_with_the_chance_of_metropolis(rise):
    rolls = accumulate(range(1999), lambda random_state, _: next_state(random_state), initial=1)
    share = sum(annealing_kernel.is_accepted(rise, 2, random_state) for random_state in rolls) / 2000
    assert share == pytest.approx(min(1, math.exp(-rise / 2)), abs=0.03)


def test_what_fits_in_the_rounded_unit_really_fits():
    times = [2**80 + 1, 2**80 + 2]
    search = started({"times": times, "machines": 1, "weights": times, "rejection_budget": sum(times) - 1})
    uses, slack = annealing._rounded(search, sum(times) - 1, np.zeros((2, 2), int), 2)
    assert (uses.sum(axis=0) > slack[:, 0]).all()
    assert (uses.sum(axis=0) <= slack[:, 0] + 3).all()
