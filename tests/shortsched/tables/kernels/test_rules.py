"""The rules by which the kernels leave work out, each on both sides of its boundary."""

import itertools

import numpy as np
import pytest

from shortsched.tables.kernels.bit_sumset_kernels import Runs, longest_runs_cover
from shortsched.tables.kernels.cost_sumset_kernels import is_final
from shortsched.tables.kernels.layers import settle_costs
from shortsched.tables.kernels.window_kernels import halves, tighten


@pytest.mark.parametrize("max_gap", range(4))
def test_the_window_of_the_halves_is_the_least_that_holds_them(max_gap):
    for low, high in itertools.combinations_with_replacement(range(9), 2):
        found = [a for a in range(20) for b in range(20) if low <= a + b <= high and abs(a - b) <= max_gap]
        bottom, top = halves(low, high, max_gap, False)
        assert list(range(max(0, bottom), top + 1)) == sorted(set(found))


@pytest.mark.parametrize("max_gap", range(4))
def test_costs_raised_to_the_bottom_of_their_window_do_no_harm(max_gap):
    for low, a, b in itertools.product(range(9), repeat=3):
        bottom, _ = halves(low, 20, max_gap, True)
        assert abs(a - b) > max_gap or max(a, bottom) + max(b, bottom) <= max(a + b, low)


def test_axes_and_their_sum_tighten_each_other():
    window = np.array([[0, 0, 15, 0], [10, 6, 30, 0]])
    assert tighten(window, np.array([2, 2]))
    assert window.tolist() == [[9, 5, 15, 0], [10, 6, 16, 0]]
    assert not tighten(np.array([[0, 0, 17, 0], [10, 6, 30, 0]]), np.array([2, 2]))


def test_longest_runs_must_cover_the_whole_segment():
    runs = Runs(None, None, None, np.array([[2, 5], [10, 11], [0, -1]]))
    assert longest_runs_cover(runs, 0, 1, 12, 16)
    assert not longest_runs_cover(runs, 0, 1, 11, 16)
    assert not longest_runs_cover(runs, 0, 1, 12, 17)
    assert not longest_runs_cover(runs, 0, 2, 2, 4), "an empty row adds nothing"


def test_a_cost_is_final_at_its_floor_or_outside_its_window():
    assert is_final(7, floor=7, lowest=3, highest=9) and not is_final(8, floor=7, lowest=3, highest=9)
    assert is_final(3, floor=0, lowest=3, highest=9) and not is_final(4, floor=0, lowest=3, highest=9)
    assert is_final(99, floor=10, lowest=3, highest=9) and not is_final(99, floor=9, lowest=3, highest=9)


def test_costs_are_settled_into_their_window():
    cells = np.array([-1, 0, 5, 6], np.int16)
    settle_costs(cells, 0, 4, 5, np.int16(99))
    assert cells.tolist() == [0, 0, 5, 99]
