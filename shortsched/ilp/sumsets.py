"""The tables of Jansen and Rohwedder's halving: their sumsets by FFT, and backtracking through them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.chunks import chunks, joined
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.placement import Indices
from shortsched.result import Work
from shortsched.tables.run.runner import KernelRunner
from shortsched.tables.run.transform import cyclic_lengths, packed_sums


@dataclass(frozen=True, eq=False)
class Window:
    """The points from `low` to `high`, both included."""

    low: Integers
    high: Integers

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(np.maximum(self.high - self.low + 1, 0))

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    def strides(self) -> Indices:
        """How far a step in each row goes in the flattened window, which must fit in memory."""
        return np.array([math.prod(self.shape[r + 1 :]) for r in range(len(self.shape))], dtype=np.int64)

    def same_as(self, other: "Window") -> bool:
        return np.array_equal(self.low, other.low) and self.shape == other.shape


@dataclass(frozen=True, eq=False)
class PointTable:
    """The points of a window that are reached, counted from its corner, in lexicographic order.

    `halves` has, for each point, the two entries of the table below that make it; an FFT gives none.
    """

    window: Window
    points: Indices
    costs: Integers
    halves: Integers | None

    def only(self, kept: NDArray[np.bool_]) -> "PointTable":
        halves = None if self.halves is None else self.halves[kept]
        return PointTable(self.window, self.points[kept], self.costs[kept], halves)

    def same_as(self, other: "PointTable", limits: Limits) -> bool:
        if not self.window.same_as(other.window) or len(self.points) != len(other.points):
            return False
        pairs = (self.points, other.points), (self.costs, other.costs)
        return all(
            np.array_equal(mine[chunk], theirs[chunk])
            for mine, theirs in pairs
            for chunk in chunks(len(mine), 64, limits)
        )


def from_chunks(in_order: Iterable[PointTable], limits: Limits) -> PointTable:
    """Join one or more consecutive chunks of a window into one table."""
    tables = list(in_order)
    halves = [table.halves for table in tables if table.halves is not None]
    return PointTable(
        tables[0].window,
        joined([table.points for table in tables], limits),
        joined([table.costs for table in tables], limits),
        joined(halves, limits) if halves else None,
    )


def shift_between(below: Window, window: Window) -> Indices:
    """What to add to the sum of two points below to get a point of the window.

    It is cut off where every sum already falls short of the window, or beyond it.
    """
    rows = zip((2 * below.low - window.low).tolist(), below.shape, window.shape, strict=True)
    return np.array([max(-2 * size, min(shift, extent)) for shift, size, extent in rows], dtype=np.int64)


def sumset(below: PointTable, window: Window, limits: Limits) -> Iterator[PointTable]:
    """Yield, in chunks, the sums of two points of `below` that lie in the window. It uses an FFT."""
    shift, shape = shift_between(below.window, window).tolist(), below.window.shape
    sums = [2 * size - 1 for size in shape]
    rows = zip(shift, window.shape, sums, strict=True)
    wanted = [slice(max(-move, 0), min(extent - move, size)) for move, extent, size in rows]
    if any(span.start >= span.stop for span in wanted):
        yield PointTable(window, below.points[:0], below.costs[:0], None)
        return

    reached = np.zeros((*shape[:-1], -(-shape[-1] // 8) * 8), dtype=bool)
    for chunk in chunks(len(below.points), 8 * len(shape), limits):
        reached[tuple(below.points[chunk].T)] = True
    factor = np.packbits(reached, axis=-1, bitorder="little")
    packed = packed_sums([factor], cyclic_lengths(sums, wanted), wanted, KernelRunner(limits, Work()))
    corner = [span.start + move for span, move in zip(wanted, shift, strict=True)]
    for chunk in chunks(packed.size, 64 * len(shape), limits):
        cells = (
            np.unpackbits(packed.ravel()[chunk], bitorder="little").view(bool).nonzero()[0] + 8 * chunk.start
        )
        points = np.empty((len(cells), len(shape)), dtype=np.int64)
        for r, coordinates in enumerate(np.unravel_index(cells, (*packed.shape[:-1], 8 * packed.shape[-1]))):
            points[:, r] = coordinates + corner[r]
        yield PointTable(window, points, np.zeros(len(points), dtype=np.int8), None)


def nearest_halves(
    table: PointTable, entries: list[int], below: PointTable, limits: Limits
) -> Iterator[list[int]]:
    """For each entry, yield two entries of `below` that add up to it.

    Given a choice it takes the two that are nearest to each other, since other entries tend to share them.
    """
    if table.halves is not None:
        yield from table.halves[entries].tolist()
        return
    sizes, strides = np.array(below.window.shape), below.window.strides()
    shift, count, point_bytes = shift_between(below.window, table.window), len(below.points), 8 * len(sizes)
    cells = joined([below.points[chunk] @ strides for chunk in chunks(count, point_bytes, limits)], limits)

    def nearest(total: Indices, chunk: slice) -> Iterator[tuple[int, int, int]]:
        points = below.points[chunk]
        partners = total - points
        first = np.flatnonzero(((partners >= 0) & (partners < sizes)).all(axis=1))
        wanted = partners[first] @ strides
        second = cells.searchsorted(wanted) % count
        found = (cells[second] == wanted).nonzero()[0]
        if len(found):
            distances = abs(total - 2 * points[first[found]]).sum(axis=1)
            k = distances.argmin()
            yield int(distances[k]), chunk.start + int(first[found[k]]), int(second[found[k]])

    for total in table.points[entries] - shift:
        # The first of two halves has at most half of the leading coordinate.
        stop = int(cells.searchsorted((total[0] // 2 + 1) * strides[0]))
        _, *halves = min(
            pair for chunk in chunks(stop, point_bytes, limits) for pair in nearest(total, chunk)
        )
        yield halves
