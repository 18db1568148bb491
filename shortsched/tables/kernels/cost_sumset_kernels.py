"""The (min,+) convolution of a table of costs with itself. `pairs.py` orders the pairs."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as u64

from shortsched.frame.compiled import inner, kernel
from shortsched.placement import Indices
from shortsched.tables.kernels.layers import (
    COST,
    HIGH,
    Cells,
    Layer,
    enter_plane,
    height_of,
    row_span,
    settle_costs,
    width_of,
)
from shortsched.tables.kernels.pairs import (
    GAVE_UP,
    SEGMENT_COSTS,
    WHEEL,
    Segments,
    SumsetTask,
    segments_per_row,
    set_wheels,
    turn,
)
from shortsched.tables.kernels.work import LINE_WORK, PASS_WORK, RUN_WORK


class Floors(NamedTuple):
    """Lower bounds on the new cells' costs. The floor of a cell is costs[point @ strides]."""

    costs: Cells
    strides: Indices


@kernel
def sumset_of_costs(task: SumsetTask, floors: Floors, segments: Segments, empty: Any) -> tuple[int, int]:
    """Fill segments of an `empty` layer of costs with the least sums.

    Largest value: the cells of a layer, or the quota plus the work on one segment; in the cells, twice
    `empty`.
    """
    _, new, first, _ = task
    y_axis, height, per_row = len(new.sum_of_axis) - 2, height_of(new), segments_per_row(new, empty)
    point, wheels = np.empty(len(first), np.int64), np.empty(y_axis + 1, WHEEL)
    least = np.empty((2, SEGMENT_COSTS // 2 + 1), new.cells.dtype)
    segment, work = segments.begin, 0
    while segment < segments.end and work <= segments.quota:
        row, in_row = segment // per_row, segment % per_row
        outline, y = enter_plane(row // height, new.frame, new.sum_of_axis, point), row % height
        left, right = row_span(outline, y)
        left, right = max(left, in_row * SEGMENT_COSTS), min(right, (in_row + 1) * SEGMENT_COSTS - 1)
        if outline.top <= y <= outline.bottom and left <= right:
            point[y_axis] = y
            spent = _add_costs(task, floors, point, wheels, least, left, right, segments.segment_quota, empty)
            if spent > segments.segment_quota:
                return GAVE_UP, work + spent
            at, parity = row * width_of(new) + left, (left + first[y_axis + 1]) & 1
            for x in range(parity, parity + right - left + 1):
                new.cells[u64(at + x - parity)] = least[x & 1, x >> 1] - first[COST]
            settle_costs(new.cells, at, right - left + 1, new.frame[HIGH, COST], empty)
            work += spent
        segment, work = segment + segments.stride, work + LINE_WORK
    return segment, work


@inner
def is_final(cost: int, floor: int, lowest: int, highest: int) -> bool:
    """Whether no pair can help a cell: it is at its floor or below the window, or its floor is above it."""
    return cost <= max(floor, lowest) or floor > highest


@inner
def _add_costs(
    task: SumsetTask,
    floors: Floors,
    point: Indices,
    wheels: Any,
    least: Cells,
    left: int,
    right: int,
    segment_quota: int,
    empty: Any,
) -> int:
    """Find the least sums for one segment, and return the work.

    Even and odd cells are gathered separately, so that each pass is contiguous. Cells count from the sum of
    the two old corners, and cell `base` + 2h + odd is least[odd, h].
    """
    x_axis, first = len(wheels), task.first
    lowest, highest = first[COST], first[COST] + task.new.frame[HIGH, COST]
    floor_at, floor_stride = -first[x_axis] * floors.strides[x_axis], floors.strides[x_axis]
    for axis in range(x_axis):
        floor_at += point[axis] * floors.strides[axis]
    left, right = left + first[x_axis], right + first[x_axis]
    base, work = left & ~1, RUN_WORK * (8 + (right - left) // 2)
    for h in range((right - base >> 1) + 1):
        least[0, h], least[1, h] = empty, empty
    pairs, a, b = set_wheels(task, point, wheels)
    for _ in range(pairs):
        work += _add_rows(task.old, a, b, task.max_gap[x_axis], least, base, left, right)
        while left <= right and is_final(
            least[left & 1, left - base >> 1], floors.costs[floor_at + left * floor_stride], lowest, highest
        ):
            left += 1
        while left < right and is_final(
            least[right & 1, right - base >> 1],
            floors.costs[floor_at + right * floor_stride],
            lowest,
            highest,
        ):
            right -= 1
        if left > right or work > segment_quota:
            break
        moved = turn(wheels)
        a, b = a + moved, b - moved
    return int(work)


@inner
def _add_rows(
    old: Layer, a: int, b: int, max_gap: int, least: Cells, base: int, left: int, right: int
) -> int:
    """Lower the cells left..right to the sums of a cell of row a and one of row b. Returns the work."""
    width, work = width_of(old), 0
    max_gap = min(max_gap, width - 1)
    for gap in range(0 if a == b else -max_gap, max_gap + 1):
        # Cell 2h + odd is cell h - back of row a, plus the cell `gap` further on in row b.
        odd, back = gap & 1, gap >> 1
        begin = max((left - odd + 1) >> 1, back, back - gap)
        count = min((right - odd) >> 1, width - 1 + back, width - 1 + back - gap) - begin + 1
        work += PASS_WORK + 8 * old.cells.itemsize * max(0, count)
        if count > 0:
            of_a, of_b = u64(a * width + begin - back), u64(b * width + begin - back + gap)
            to = u64(begin - (base >> 1))
            for h in range(u64(count)):
                total = least.dtype.type(old.cells[of_a + h] + old.cells[of_b + h])
                least[u64(odd), to + h] = min(least[u64(odd), to + h], total)
    return int(work)


@kernel
def project(layer: Layer, least: Cells, strides: Indices, begin: int, end: int) -> None:
    """For each point in a range of rows, lower least[point @ strides] to the point's cost.

    Largest value: the cells of the layer. The last stride is 1.
    """
    axes, width = len(layer.sum_of_axis), width_of(layer)
    for row in range(begin, end):
        at, rest = 0, row
        for axis in range(axes - 2, -1, -1):
            length = layer.frame[HIGH, axis] + 1
            at, rest = at + rest % length * strides[axis], rest // length
        to, of = u64(at), u64(row * width)
        for x in range(u64(width)):
            least[to + x] = min(least[to + x], layer.cells[of + x])
