"""The tables of the halving, their square by FFT, and the way back from it."""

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
class Table:
    """The points of a window that are reached, counted from its corner, in lexicographic order.

    `halves` has, for each point, the two entries of the table below that make it; an FFT gives none.
    """

    window: Window
    points: Indices
    costs: Integers
    halves: Integers | None

    def only(self, kept: NDArray[np.bool_]) -> "Table":
        halves = None if self.halves is None else self.halves[kept]
        return Table(self.window, self.points[kept], self.costs[kept], halves)

    def same_as(self, other: "Table", limits: Limits) -> bool:
        if not self.window.same_as(other.window) or len(self.points) != len(other.points):
            return False
        pairs = (self.points, other.points), (self.costs, other.costs)
        return all(
            np.array_equal(mine[part], theirs[part])
            for mine, theirs in pairs
            for part in chunks(len(mine), 64, limits)
        )


def from_pieces(pieces: Iterable[Table], limits: Limits) -> Table:
    """The table that one or more pieces of a window make up."""
    tables = list(pieces)
    halves = [table.halves for table in tables if table.halves is not None]
    return Table(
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
    return np.array([max(-2 * size, min(shift, room)) for shift, size, room in rows], dtype=np.int64)


def boolean_square(below: Table, window: Window, limits: Limits) -> Iterator[Table]:
    """In pieces, the sums of two points that lie in the window."""
    shift, shape = shift_between(below.window, window).tolist(), below.window.shape
    sums = [2 * size - 1 for size in shape]
    rows = zip(shift, window.shape, sums, strict=True)
    wanted = [slice(max(-move, 0), min(room - move, size)) for move, room, size in rows]
    if any(part.start >= part.stop for part in wanted):
        yield Table(window, below.points[:0], below.costs[:0], None)
        return

    reached = np.zeros((*shape[:-1], -(-shape[-1] // 8) * 8), dtype=bool)
    for part in chunks(len(below.points), 8 * len(shape), limits):
        reached[tuple(below.points[part].T)] = True
    factor = np.packbits(reached, axis=-1, bitorder="little")
    packed = packed_sums([factor], cyclic_lengths(sums, wanted), wanted, KernelRunner(limits, Work()))
    corner = [part.start + move for part, move in zip(wanted, shift, strict=True)]
    for part in chunks(packed.size, 64 * len(shape), limits):
        cells = (
            np.unpackbits(packed.ravel()[part], bitorder="little").view(bool).nonzero()[0] + 8 * part.start
        )
        points = np.empty((len(cells), len(shape)), dtype=np.int64)
        for r, places in enumerate(np.unravel_index(cells, (*packed.shape[:-1], 8 * packed.shape[-1]))):
            points[:, r] = places + corner[r]
        yield Table(window, points, np.zeros(len(points), dtype=np.int8), None)


def nearest_halves(table: Table, entries: list[int], below: Table, limits: Limits) -> Iterator[list[int]]:
    """For each entry, two below that make it. Given a choice, the nearest pair, which others share."""
    if table.halves is not None:
        yield from table.halves[entries].tolist()
        return
    sizes, strides = np.array(below.window.shape), below.window.strides()
    shift, count, point_bytes = shift_between(below.window, table.window), len(below.points), 8 * len(sizes)
    cells = joined([below.points[part] @ strides for part in chunks(count, point_bytes, limits)], limits)

    def nearest(total: Indices, part: slice) -> Iterator[tuple[int, int, int]]:
        points = below.points[part]
        partners = total - points
        first = np.flatnonzero(((partners >= 0) & (partners < sizes)).all(axis=1))
        wanted = partners[first] @ strides
        second = cells.searchsorted(wanted) % count
        found = (cells[second] == wanted).nonzero()[0]
        if len(found):
            distances = abs(total - 2 * points[first[found]]).sum(axis=1)
            k = distances.argmin()
            yield int(distances[k]), part.start + int(first[found[k]]), int(second[found[k]])

    for total in table.points[entries] - shift:
        # The first of two halves has at most half of the leading coordinate.
        stop = int(cells.searchsorted((total[0] // 2 + 1) * strides[0]))
        _, *halves = min(pair for part in chunks(stop, point_bytes, limits) for pair in nearest(total, part))
        yield halves
