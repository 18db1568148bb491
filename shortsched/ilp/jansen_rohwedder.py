"""Jansen and Rohwedder's halving algorithm.

It takes O(M Delta)^(2M) steps for each bit of b, or without costs, by FFT, the square root of that.

Pad a solution with zero columns until it has 2^L columns. Pair them, share each pair fractionally between two
halves, move to a vertex and round its M fractions. The halves then differ by at most M spans in each row,
where a row's span is its greatest entry minus its least. So depth k needs only a window around b / 2^k, and
each table is the sumset of the table below with itself. Narrow windows are tried first, since a known
solution prunes the full ones.

Source: K. Jansen and L. Rohwedder, On integer programming, discrepancy, and convolution (2022),
doi:10.1287/moor.2022.1308.
"""

import math
from collections import Counter
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from shortsched.frame.chunks import entry_bytes, time_checked
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, integers, largest
from shortsched.ilp.min_plus import min_plus_sumset
from shortsched.ilp.program import MethodPlan, extremes, unlimited
from shortsched.ilp.relaxation import Vertex, relax
from shortsched.ilp.sumsets import PointTable, Window, from_chunks, nearest_halves, sumset

# What a level costs in Python, however small its table.
_STEPS_PER_LEVEL = 200_000


class _Halving:
    """The program with its slack columns taken out: their rows become inequalities, for smaller tables."""

    def __init__(self, vertex: Vertex, limits: Limits) -> None:
        program = vertex.program
        self.vertex, self.limits = vertex, limits
        self.has_costs = bool(program.c.any())
        units = (abs(program.A).sum(axis=0) == 1) & (program.A.sum(axis=0) == 1)
        self.is_slack = units & (program.c == 0) & self.has_costs
        self.columns = np.flatnonzero(~self.is_slack)
        least, most = extremes(program.A[:, self.columns])
        # The longest row goes last, where the kernels' inner loops run.
        self.rows = np.argsort(most - least, kind="stable")
        self.A, self.b = program.A[self.rows][:, self.columns], program.b[self.rows]
        self.least, self.most = least[self.rows], most[self.rows]
        self.at_most = program.A[self.rows][:, self.is_slack].any(axis=1).astype(bool)
        self.span = np.maximum(self.most - self.least, 1)

        size = min(vertex.ranges[1][self.columns].sum(), (vertex.floor + 1).sum() + vertex.distance)
        fullest = relax(replace(program, c=unlimited(self.is_slack.astype(int) - 1)), limits)
        if isinstance(fullest, Vertex):
            size = min(size, fullest.point[self.columns].sum() // fullest.scale)
        self.depth = int(max(size - 1, 1)).bit_length()

    def windows(self, spread: Integers) -> list[Window]:
        """The windows from b down to single columns, if two halves differ by at most `spread`."""
        low = high = self.b
        windows = [Window(low, high)]
        for height in time_checked(reversed(range(self.depth)), self.limits):
            least, most = self.least << height, self.most << height
            # In a row of one sign, a half cannot go beyond the whole.
            floor = np.where((self.most == 0) & ~self.at_most, np.maximum(low, least), least)
            ceiling = np.where(self.least == 0, np.minimum(high, most), most)
            low, high = np.maximum(-((spread - low) // 2), floor), np.minimum((high + spread) // 2, ceiling)
            low = np.where(self.at_most, np.minimum(low, high), low)
            windows.append(Window(low, high))
        return windows

    def solve(self) -> Integers | None:
        vertex = self.vertex
        best, budget = None, vertex.distance * largest(vertex.reduced)
        for spans in sorted({1, len(self.b)}):
            if budget >= 0 and (x := self._cheapest(spans * self.span, budget)) is not None:
                best, budget = x, vertex.excess(x) - vertex.scale
        return best

    def _cheapest(self, spread: Integers, budget: int) -> Integers | None:
        """The cheapest solution whose halves stay within `spread`, if its excess is within the budget."""
        windows = self.windows(spread)
        if min(window.cells for window in time_checked(windows, self.limits)) == 0:
            return None
        tables = [self._single_columns(windows.pop())]
        for window in reversed(windows):
            below = tables[-1]
            if len(below.points) == 0:
                return None
            if len(tables) > 1 and window.same_as(below.window) and below.same_as(tables[-2], self.limits):
                tables.append(below)
            elif self.has_costs:
                sums = min_plus_sumset(below, window, spread, self.at_most, self.limits)
                cheap = (chunk.only(self._reduced_costs(chunk) <= budget) for chunk in sums)
                tables.append(from_chunks(cheap, self.limits))
            else:
                tables.append(from_chunks(sumset(below, window, self.limits), self.limits))
        return self._backtrack(tables) if len(tables[-1].points) else None

    def _single_columns(self, window: Window) -> PointTable:
        """The deepest table. Its `halves` hold the column of each point, or -1 for the zero column."""
        costs, found = self.vertex.program.c, {}
        options = [(0, -1, 0 * self.b), *zip(costs[self.columns], self.columns, self.A.T, strict=True)]
        for cost, j, column in time_checked(
            sorted(options, key=lambda option: option[:2], reverse=True), self.limits
        ):
            point = np.where(self.at_most, np.maximum(column, window.low), column)
            if ((window.low <= point) & (point <= window.high)).all():
                found[tuple(point - window.low)] = cost, j
        points = sorted(found)
        return PointTable(
            window,
            np.array(points, dtype=np.int64).reshape(-1, len(self.b)),
            integers([found[point][0] for point in points]),
            np.array([[found[point][1]] for point in points], dtype=np.int64),
        )

    def _reduced_costs(self, table: PointTable) -> Integers:
        """The reduced cost of each point. No part of a solution has a greater one than the whole."""
        duals, scale = self.vertex.duals[self.rows], self.vertex.scale
        corner = duals @ table.window.low
        bound = scale * (largest(table.costs) + 1) + (abs(duals) @ table.window.shape) + abs(corner)
        prices = integers(table.points, bound) @ integers(duals, bound)
        reduced: Integers = integers(table.costs, bound) * scale - prices - corner
        return reduced

    def _backtrack(self, tables: list[PointTable]) -> Integers:
        """Recover x. Multiplicities are pushed down from b, so each entry of a table is split only once."""
        wanted = Counter({0: 1})
        for table, below in zip(tables[:0:-1], tables[-2::-1], strict=True):
            halves: Counter[int] = Counter()
            pairs = nearest_halves(table, list(wanted), below, self.limits)
            for pair, copies in zip(pairs, wanted.values(), strict=True):
                self.limits.check_time()
                for half in pair:
                    halves[half] += copies
            wanted = halves
        program, columns = self.vertex.program, tables[0].halves
        assert columns is not None
        x = np.zeros(len(program.c) + 1, dtype=object)
        for entry, copies in wanted.items():
            x[columns[entry, 0]] += copies
        x = x[:-1]
        x[self.is_slack] = (program.b - program.A @ x) @ program.A[:, self.is_slack]
        return x


def plan(vertex: Vertex, limits: Limits) -> MethodPlan:
    halving = _Halving(vertex, limits)
    windows = halving.windows(len(halving.b) * halving.span)
    sizes = [window.cells for window in time_checked(windows, limits)]
    point_bytes, overhead = 8 * len(halving.b), _STEPS_PER_LEVEL * len(sizes)
    if not halving.has_costs:
        padded = [cells * 2 ** len(halving.b) for cells in time_checked(sizes, limits)]
        steps = overhead + sum(cells * cells.bit_length() for cells in time_checked(padded, limits))
        return MethodPlan(steps, 32 * max(padded) + point_bytes * sum(sizes), halving.solve)
    cost_bytes = entry_bytes(largest(vertex.program.c) << halving.depth)
    # A table has at most an entry for each multiset of columns.
    columns = len(halving.columns)
    multisets = [math.comb(columns + (1 << height), columns) for height in range(min(len(sizes), 5))]
    entries = [min(pair) for pair in zip_longest(reversed(sizes), multisets, fillvalue=max(sizes))]
    entry_size = point_bytes + cost_bytes + 16
    memory = 24 * max(sizes) + entry_size * (sum(entries) + 3 * max(entries))
    return MethodPlan(
        overhead + sum(size * size for size in entries) // 2 ** len(halving.b), memory, halving.solve
    )
