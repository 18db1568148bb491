"""The work between two checks of the time limit does not grow with the input."""

import itertools
import sys

import numpy as np
import pytest

from shortsched import Instance, ilp, solve
from shortsched.frame import chunks
from shortsched.frame.limits import Limits
from shortsched.ilp import min_plus, papadimitriou, steinitz, sumsets
from shortsched.ilp.program import unlimited


class Counted(Limits):
    checks = 0

    def check_time(self):
        self.checks += 1


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_STEPS", 800)


def most_calls_between_checks(monkeypatch, run):
    """Calls of functions, Python's and C's. Generators count once for each item."""
    calls = [0]

    def count(frame, event, argument):
        calls[-1] += event in ("call", "c_call")

    run()  # It compiles the kernels.
    monkeypatch.setattr(Limits, "check_time", lambda self: calls.append(0))
    sys.setprofile(count)
    try:
        run()
    finally:
        sys.setprofile(None)
    return max(calls[:-1])


@pytest.mark.parametrize("method", ilp.METHODS)
def test_many_columns(method, monkeypatch):
    row = [3, 5, 7] * 2000
    assert most_calls_between_checks(monkeypatch, lambda: ilp.solve([row], [11], row, method=method)) < 3000


def test_a_long_right_hand_side(monkeypatch):
    def run():
        assert ilp.solve([[3, 5]], [2**1000], method="jansen_rohwedder").status == "optimal"

    assert most_calls_between_checks(monkeypatch, run) < 3000


def test_reading_a_long_program_stops_at_the_time_limit():
    assert ilp.solve([[1] * 1000 + ["never read"]], [1], time_limit=0).status == "unknown"


def test_listing_the_papers_jobs_stops_at_the_time_limit(monkeypatch):
    instance = Instance([1], 2, counts=[1000], release_dates=[1])
    monkeypatch.setattr("shortsched.paper.threshold.complete", None)  # The step after the listing.
    assert solve(instance, "paper", time_limit=0).stopped


@pytest.mark.parametrize("shape", [(2, 1000), (3, 40, 7), (500,)])
@pytest.mark.parametrize("backwards", [False, True])
def test_slabs_are_small_and_in_order_whatever_the_shape(shape, backwards, small_chunks):
    cells, limits = np.arange(np.prod(shape)).reshape(shape), Counted()
    slabs = [cells[slab].ravel().tolist() for slab in papadimitriou._slabs(shape, 8, backwards, limits)]
    assert max(map(len, slabs)) <= 100 and limits.checks == len(slabs)
    assert list(itertools.chain(*slabs[:: -1 if backwards else 1])) == list(range(cells.size))


@pytest.mark.parametrize("has_costs", [False, True])
def test_a_sumset_comes_in_small_chunks(has_costs, small_chunks):
    below = sumsets.Window(unlimited([0]), unlimited([499]))
    table = sumsets.PointTable(below, np.arange(500)[:, None], np.zeros(500, dtype=np.int64), None)
    window, limits = sumsets.Window(below.low, 2 * below.high), Counted()
    if has_costs:
        pieces = list(min_plus.min_plus_sumset(table, window, below.high, np.array([False]), limits))
    else:
        pieces = list(sumsets.sumset(table, window, limits))
    assert max(len(piece.points) for piece in pieces) <= 100 and limits.checks >= len(pieces)
    assert sumsets.from_chunks(pieces, limits).points.ravel().tolist() == list(range(999))


def test_a_long_tube_is_laid_out_in_chunks_and_exactly(small_chunks):
    tube, limits = steinitz._Tube(unlimited([[1, -1], [-1, 1]]), unlimited([4900, -700])), Counted()
    corners = tube.corners(limits)
    assert limits.checks >= len(corners) // 50
    inside = corners[(corners[:, 0] > 100) & (corners[:, 0] < 4800)]
    assert (inside[:, 1] == -inside[:, 0] // 7 - tube.radius[1]).all()
