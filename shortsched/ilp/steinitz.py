"""Eisenbrand and Weismantel without upper bounds: a shortest path from 0 to b.

By the Steinitz lemma the columns of a solution have an order in which every partial sum is within
M spans of the segment from 0 to b, a row's span being its greatest entry minus its least. That tube has
|b| O(M Delta)^M points at most. Reduced costs are the lengths, so none is negative.
Source: F. Eisenbrand and R. Weismantel, Proximity results and faster algorithms for integer programming
using the Steinitz lemma, ACM Transactions on Algorithms 16(1), 2020.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from shortsched.frame.chunks import chunks, entry_bytes, filled
from shortsched.frame.compiled import for_width, inner, kernel
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, index_width, integers, largest
from shortsched.ilp.program import MethodPlan, extremes
from shortsched.ilp.relaxation import Vertex
from shortsched.placement import Indices

# Arcs tried between two checks of the time limit, by the compiled kernel and by plain Python.
_ARCS, _WIDE_ARCS = 2**18, 2**13


class _Tube:
    """A stack of equal boxes, one for each value of the row along which b is longest. That row is first.

    No row spans more than twice the number of cells, so the points of a tube that fits in memory are words.
    """

    def __init__(self, A: Integers, b: Integers) -> None:
        least, most = extremes(A)
        radius = len(b) * (most - least)
        order = np.argsort((-abs(b) * math.prod(radius)) // radius, kind="stable")
        self.A, self.b, radius = A[order], b[order], radius[order]
        self.low = np.where(least[order] == 0, 0, np.minimum(self.b, 0) - radius)
        self.high = np.where(most[order] == 0, 0, np.maximum(self.b, 0) + radius)
        self.low = np.where(most[order] == 0, self.b, self.low)
        self.high = np.where(least[order] == 0, self.b, self.high)
        # A slanted tube is cut at an angle, which widens its cross-section.
        lead = abs(self.b[0]) or 1
        self.radius = np.minimum(
            radius + abs(self.b) * min(radius[0], lead) // lead + 2, self.high - self.low
        )
        self.shape = np.minimum(2 * self.radius, self.high - self.low) + 1
        self.shape[0] = self.high[0] - self.low[0] + 1

    def corners(self, limits: Limits) -> Indices:
        """The least point of each box."""
        low, high, radius, shape = map(integers, (self.low, self.high, self.radius, self.shape))
        lead = self.b[0]
        b = integers(self.b, abs(lead) * largest(self.b))
        corners = np.empty((shape[0], len(b)), dtype=np.int64)
        for chunk in chunks(len(corners), 8 * len(b), limits):
            along = corners[chunk, 0] = np.arange(chunk.start, chunk.stop) + low[0]
            on_segment = np.clip(along, min(lead, 0), max(lead, 0)).astype(b.dtype, copy=False)
            for r in range(1, len(b)):
                centres = on_segment * b[r] // (lead or 1)
                corners[chunk, r] = np.clip(centres - radius[r], low[r], high[r] - shape[r] + 1)
        return corners


class _Graph(NamedTuple):
    """The points of the tube, and from each an arc for every column."""

    corners: Indices
    shape: Indices
    columns: Indices


class _Paths(NamedTuple):
    """The state of Dijkstra's algorithm. All but the heap go by cell."""

    distances: Integers
    last_column: Integers  # The last arc of the shortest path so far.
    heap: Indices  # The cells to visit, from position 1 on. The nearest is first.
    positions: Indices  # In the heap; 0 for a cell that is not reached.


def plan(vertex: Vertex, limits: Limits) -> MethodPlan:
    tube = _Tube(vertex.program.A, vertex.program.b)
    unreached = vertex.distance * largest(vertex.reduced) + 1
    cells, cell_bytes = math.prod(tube.shape), entry_bytes(2 * unreached)
    memory = cells * (cell_bytes + 20) + 32 * tube.shape[0] * len(tube.b)
    steps = cells * tube.A.size * (4 if cell_bytes == 8 else 1000)
    return MethodPlan(steps, memory, partial(_shortest_path, tube, vertex, unreached, limits))


def _shortest_path(tube: _Tube, vertex: Vertex, unreached: int, limits: Limits) -> Integers | None:
    # A column that is longer than the tube is wide cannot be used, and might not fit a word.
    usable = np.flatnonzero((abs(tube.A.T) <= tube.high - tube.low).all(axis=1))
    graph = _Graph(
        corners=tube.corners(limits),
        shape=integers(tube.shape),
        columns=np.ascontiguousarray(integers(tube.A.T[usable])),
    )
    lengths = integers(np.minimum(vertex.reduced[usable], unreached), 2 * unreached)
    cells, width = math.prod(tube.shape), lengths.dtype
    paths = _Paths(
        distances=filled(cells, unreached, width, limits),
        last_column=np.empty(cells, dtype=index_width(len(usable))),
        heap=np.empty(cells + 1, dtype=np.int64),
        positions=np.zeros(cells, dtype=np.int64),
    )
    start, goal = (int(_cell_of(integers(end), graph)) for end in (0 * tube.b, tube.b))
    paths.distances[start], paths.heap[1], size = 0, start, 1
    visits = 1 + (_WIDE_ARCS if lengths.dtype == object else _ARCS) // (len(usable) + 1)
    while size and paths.heap[1] != goal:
        limits.check_time()
        size = for_width(_visit, width)(graph, lengths, paths, goal, size, visits)
    if paths.distances[goal] == unreached:
        return None

    point, copies = integers(tube.b), np.zeros(len(usable), dtype=np.int64)
    while point.any():
        limits.check_time()
        _backtrack(graph, paths.last_column, point, copies, _ARCS)
    x = np.zeros(len(vertex.reduced), dtype=object)
    x[usable] = copies
    return x


@inner
def _cell_of(point: Indices, graph: _Graph) -> int:
    """A point's index in the tables, or -1 outside the tube."""
    corners, shape = graph.corners, graph.shape
    box = point[0] - corners[0, 0]
    if not 0 <= box < shape[0]:
        return -1
    cell: int = box
    for r in range(1, len(shape)):
        offset = point[r] - corners[box, r]
        if not 0 <= offset < shape[r]:
            return -1
        cell = cell * shape[r] + offset
    return cell


@kernel
def _visit(graph: _Graph, lengths: Integers, paths: _Paths, goal: int, size: int, visits: int) -> int:
    """Some steps of Dijkstra's algorithm, on a heap of `size` cells. Returns its new size.

    Largest value: a distance plus a length, each at most the distance of an unreached cell; and among
    indices, four times the cells.
    """
    rows, distances = len(graph.shape), paths.distances
    offset, neighbour = np.zeros(rows, dtype=np.int64), np.empty(rows, dtype=np.int64)
    while size and visits and paths.heap[1] != goal:
        cell = box = paths.heap[1]
        _drop_nearest(paths, size)
        size, visits = size - 1, visits - 1
        for r in range(rows - 1, 0, -1):
            offset[r] = box % graph.shape[r]
            box //= graph.shape[r]
        for j in range(len(graph.columns)):
            distance = distances[cell] + lengths[j]
            # No length is negative, so such a path cannot go on to a better one.
            if distance >= distances[goal]:
                continue
            for r in range(rows):
                neighbour[r] = graph.corners[box, r] + offset[r] + graph.columns[j, r]
            reached = _cell_of(neighbour, graph)
            if reached >= 0 and distance < distances[reached]:
                distances[reached], paths.last_column[reached] = distance, j
                size = _move_up(paths, reached, size)
    return size


@inner
def _drop_nearest(paths: _Paths, size: int) -> None:
    """Put the heap's last cell in place of its first, and let it sink."""
    heap, distances = paths.heap, paths.distances
    sinking, position = heap[size], 1
    while 2 * position < size:
        child = 2 * position
        if child + 1 < size and distances[heap[child + 1]] < distances[heap[child]]:
            child += 1
        if distances[heap[child]] >= distances[sinking]:
            break
        heap[position], paths.positions[heap[child]] = heap[child], position
        position = child
    heap[position], paths.positions[sinking] = sinking, position


@inner
def _move_up(paths: _Paths, cell: int, size: int) -> int:
    """Let a cell that has come nearer rise in the heap, from its end if it is new. Returns the new size."""
    heap, position, distance = paths.heap, paths.positions[cell], paths.distances[cell]
    if position == 0:
        position = size = size + 1
    while position > 1 and paths.distances[heap[position // 2]] > distance:
        heap[position], paths.positions[heap[position // 2]] = heap[position // 2], position
        position //= 2
    heap[position], paths.positions[cell] = cell, position
    return size


@kernel
def _backtrack(graph: _Graph, last_column: Integers, point: Indices, copies: Indices, steps: int) -> None:
    """Move `point` up to so many steps towards 0, and count the columns on the way.

    Largest value: twice the cells.
    """
    while steps and point.any():
        j = last_column[_cell_of(point, graph)]
        copies[j] += 1
        steps -= 1
        for r in range(len(point)):
            point[r] -= graph.columns[j, r]
