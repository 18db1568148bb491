"""The table of a DP, and the space of coordinates that it lives in.

The coordinates are the axes, then the sums of groups of axes, and last the cost. A *packed* table holds one
bit for each cell, and its cost is always 0. A *window* is two rows that give the lowest and the highest value
of each coordinate. A table is a flat array over its window's box. Within the window it has exactly the cells
that its copies reach. `kernels/layers.py` describes how they lie in memory.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from shortsched.errors import LimitError
from shortsched.frame.compiled import for_width
from shortsched.frame.widths import Integers
from shortsched.placement import Indices
from shortsched.tables.kernels import backtracking_kernels, window_kernels
from shortsched.tables.kernels.layers import COST, HIGH, Cells, Layer

Window = Integers

PACKED = np.dtype(np.uint64)
# What an unreached cell of costs holds, narrowest first. Two of them add up without overflow.
_EMPTY: dict[np.dtype[Any], Any] = {
    np.dtype(dtype): dtype(np.iinfo(dtype).max // 2) for dtype in (np.int16, np.int32, np.int64)
}


def cost_type(largest_cost: float) -> np.dtype[Any]:
    """The narrowest dtype for cells, if no window of the cost and no option's cost exceeds `largest_cost`.

    A step takes up to twice that amount off an unreached cell, which must then still be above the window.
    """
    for dtype, empty in _EMPTY.items():
        if 4 * largest_cost < empty:
            return dtype
    raise LimitError('the costs in the tables would pass 2^60; method "auto" takes any size')


def empty_of(cells: Cells) -> Any:
    """The value that marks an unreached cell, or None for a packed table. Kernels take it as `empty`."""
    return _EMPTY.get(cells.dtype)


@dataclass(frozen=True, eq=False)
class Space:
    """The coordinates of a table, of which at least two are axes.

    Attributes:
        sum_of_axis: The coordinate that each axis counts towards, or -1.
        groups: Axes with the same number measure the same thing on different machines.
    """

    sum_of_axis: Indices
    coordinates: int
    has_costs: bool
    groups: tuple[int, ...] = ()

    @property
    def axes(self) -> int:
        return len(self.sum_of_axis)

    def tighten(self, window: Window) -> bool:
        """Shrink a window in place to what its sums allow. False if nothing is left."""
        return bool(for_width(window_kernels.tighten, window.dtype)(window, self.sum_of_axis))

    def shape(self, window: Window) -> list[int]:
        low, high = window[:, : self.axes].tolist()
        return [b - a + 1 for a, b in zip(low, high, strict=True)]

    def with_sums(self, points: Integers) -> Integers:
        """Extend points on the axes by their sums, and by a cost of 0."""
        return np.asarray(points @ self._all_coordinates)

    @cached_property
    def _all_coordinates(self) -> Indices:
        sums = self.sum_of_axis[:, None] == np.arange(self.coordinates)
        return np.asarray(np.eye(self.axes, self.coordinates, dtype=np.int64) + sums)

    def corner(self, window: Window) -> Integers:
        """The first cell of a window's box, at the lowest cost."""
        corner = self.with_sums(window[0, : self.axes])
        corner[COST] = window[0, COST]
        return corner

    def origin(self) -> "Table":
        """The table of no jobs: the zero vector alone."""
        cells = np.array([0], np.int16) if self.has_costs else np.array([1], PACKED)
        frame = np.zeros((2, self.coordinates), dtype=np.int64)
        return Table(self, frame[0], frame, cells)

    def table(self, window: Window, cells: Cells) -> "Table":
        corner = self.corner(window)
        return Table(self, corner, np.asarray(window - corner, dtype=np.int64), cells)

    def from_rows(self, window: Window, rows: Cells) -> "Table":
        """Build a packed table from words that lie row by row."""
        height = self.shape(window)[-2]
        return self.table(window, rows.reshape(-1, height, rows.shape[-1]).transpose(0, 2, 1).ravel())


@dataclass(frozen=True, eq=False)
class Table:
    """One layer of a DP. Its window `frame`, and the cost that a cell holds, count from `corner`."""

    space: Space
    corner: Integers
    frame: Indices
    cells: Cells

    @property
    def window(self) -> Window:
        return np.asarray(self.frame + self.corner)

    @property
    def shape(self) -> list[int]:
        return self.space.shape(self.frame)

    @property
    def layer(self) -> Layer:
        return Layer(self.cells, self.frame, self.space.sum_of_axis)

    def relative(self, points: Integers) -> Indices:
        """Points in or near the window, counted from the corner. Those always fit a machine word."""
        return np.asarray(points - self.corner, dtype=np.int64)

    def rows(self) -> Cells:
        """The words of a packed table, row by row, with no bit set past the end of a row."""
        *outer, height, width = self.shape
        rows = self.cells.reshape(math.prod(outer), -1, height).transpose(0, 2, 1).copy()
        rows[..., -1] &= np.uint64(2 ** ((width - 1) % 64 + 1) - 1)
        return rows.reshape(-1, rows.shape[-1])

    def held_in(self, dtype: np.dtype[Any]) -> "Table":
        """The same table in another dtype, which must be wide enough for its window of the cost."""
        if dtype == self.cells.dtype:
            return self
        is_reached = self.cells <= self.frame[HIGH, COST]
        return replace(self, cells=np.where(is_reached, self.cells.astype(dtype), _EMPTY[dtype]))

    def cell_within(self, window: Window) -> Integers | None:
        """A reached cell in the window, with its cost, or None. Any cost below the window also counts."""
        own = self.window
        overlap = intersection(own, window)
        overlap[0, COST] = own[0, COST]
        if not self.space.tighten(overlap):
            return None
        point = np.empty(self.space.coordinates, dtype=np.int64)
        is_found = backtracking_kernels.find_within(
            self.layer, self.relative(overlap), point, empty_of(self.cells)
        )
        return np.asarray(point + self.corner) if is_found else None


def intersection(first: Window, second: Window) -> Window:
    return np.array([np.maximum(first[0], second[0]), np.minimum(first[1], second[1])])


def hull(points: Integers) -> Window:
    """The least window around the points."""
    return np.array([points.min(axis=0), points.max(axis=0)])
