"""The sumset of a packed table with itself, computed on runs of ones. `pairs.py` orders the pairs."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as u64

from shortsched.frame.compiled import inner, kernel, trailing_zeros
from shortsched.placement import Indices
from shortsched.tables.kernels.layers import (
    HIGH,
    ONES,
    Cells,
    Layer,
    columns_of,
    enter_plane,
    height_of,
    row_span,
)
from shortsched.tables.kernels.pairs import (
    GAVE_UP,
    SEGMENT_BITS,
    WHEEL,
    Segments,
    SumsetTask,
    segments_per_row,
    set_wheels,
    turn,
)
from shortsched.tables.kernels.work import RUN_WORK


class Runs(NamedTuple):
    """Row r of a packed table has the runs of ones from starts[r] up to starts[r + 1]."""

    starts: Indices
    begins: Indices  # Each run's first cell,
    ends: Indices  # and its last.
    longest: Indices  # For each row, the first and last cell of its longest run.


@kernel
def find_runs(layer: Layer, runs: Runs, begin: int, end: int) -> None:
    """List the runs of a range of rows, from runs.starts[begin] on.

    Runs that do not fit the arrays are only counted. Largest value: the cells of the layer.
    """
    height, columns, count = height_of(layer), columns_of(layer), runs.starts[begin]
    plane, y = begin // height, begin % height
    for row in range(begin, end):
        at, carry, is_open, opened = plane * columns * height + y, u64(0), False, 0
        longest_begin, longest_end = 0, -1
        for column in range(columns + 1):
            word = layer.cells[u64(at + column * height)] if column < columns else u64(0)
            changes, carry = word ^ ((word << u64(1)) | carry), word >> u64(63)
            while changes:
                x, is_open = 64 * column + trailing_zeros(changes), not is_open
                changes &= changes - u64(1)
                if is_open:
                    opened = x
                    continue
                if count < len(runs.begins):
                    runs.begins[count], runs.ends[count] = opened, x - 1
                if x - 1 - opened > longest_end - longest_begin:
                    longest_begin, longest_end = opened, x - 1
                count += 1
        runs.starts[row + 1], runs.longest[row, 0], runs.longest[row, 1] = count, longest_begin, longest_end
        plane, y = (plane, y + 1) if y + 1 < height else (plane + 1, 0)


@kernel
def sumset_of_runs(task: SumsetTask, runs: Runs, segments: Segments) -> tuple[int, int]:
    """Fill segments of a zeroed packed layer with sums of runs. Most runs are long, so few pairs are tried.

    Largest value: the cells of a layer, or the quota plus the work on one segment.
    """
    old, new, first, _ = task
    y_axis, height, per_row = len(new.sum_of_axis) - 2, height_of(new), segments_per_row(new, None)
    point, wheels = np.empty(len(first), np.int64), np.empty(y_axis + 1, WHEEL)
    segment, work = segments.begin, 0
    while segment < segments.end and work <= segments.quota:
        plane = segment // (height * per_row)
        outline, offset = enter_plane(plane, new.frame, new.sum_of_axis, point), plane * height * per_row
        plane_a, plane_b = _middle_planes(task, point)
        while segment < min(segments.end, offset + height * per_row) and work <= segments.quota:
            y, in_row = (
                ((segment - offset) // per_row, (segment - offset) % per_row)
                if per_row > 1
                else (segment - offset, 0)
            )
            left, right = row_span(outline, y)
            left, right = max(left, in_row * SEGMENT_BITS), min(right, (in_row + 1) * SEGMENT_BITS - 1)
            if outline.top <= y <= outline.bottom and left <= right:
                at, total = plane * columns_of(new) * height + y, y + first[y_axis]
                a, b = plane_a * height_of(old) + (total >> 1), plane_b * height_of(old) + ((total + 1) >> 1)
                work += RUN_WORK * (1 + (right - left >> 9))
                if longest_runs_cover(runs, a, b, left + first[y_axis + 1], right + first[y_axis + 1]):
                    _set_bits(new.cells, at, height, left, right)
                else:
                    point[y_axis] = y
                    spent = _add_runs(task, runs, point, wheels, at, left, right, segments.segment_quota)
                    if spent > segments.segment_quota:
                        return GAVE_UP, work + spent
                    work += spent
            segment += segments.stride
    return segment, work


@inner
def _middle_planes(task: SumsetTask, point: Indices) -> tuple[int, int]:
    """The two old planes closest together that add up to the new plane of `point`."""
    a, b = 0, 0
    for axis in range(len(task.old.sum_of_axis) - 2):
        total, length = task.first[axis] + point[axis], task.old.frame[HIGH, axis] + 1
        a, b = a * length + (total >> 1), b * length + ((total + 1) >> 1)
    return a, b


@inner
def longest_runs_cover(runs: Runs, a: int, b: int, left: int, right: int) -> bool:
    """Whether the longest runs of rows a and b add up to cover left..right, so that no other pair matters."""
    begin_a, end_a = runs.longest[u64(a), 0], runs.longest[u64(a), 1]
    begin_b, end_b = runs.longest[u64(b), 0], runs.longest[u64(b), 1]
    return bool(
        begin_a <= end_a and begin_b <= end_b and begin_a + begin_b <= left and right <= end_a + end_b
    )


@inner
def _first_run_to(runs: Runs, row: int, x: int) -> int:
    """The first of a row's runs that ends at x or later."""
    low, high = runs.starts[u64(row)], runs.starts[u64(row + 1)]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if runs.ends[u64(middle)] < x else (low, middle)
    return int(low)


@inner
def _add_runs(
    task: SumsetTask,
    runs: Runs,
    point: Indices,
    wheels: Any,
    at: int,
    left: int,
    right: int,
    segment_quota: int,
) -> int:
    """Fill one segment from all close pairs of runs, and return the work. It skips bits known to be set."""
    cells, height, x_axis = task.new.cells, height_of(task.new), len(wheels)
    offset, max_gap, work = task.first[x_axis], task.max_gap[x_axis], 2 * RUN_WORK
    pairs, a, b = set_wheels(task, point, wheels)
    # The longest interval known to be set. Once it is the whole segment, no other pair matters.
    done_from, done_to = right + 2, right + 1
    for _ in range(pairs):
        work += RUN_WORK
        from_x, to_x = (left + offset - max_gap) >> 1, (right + offset + max_gap) >> 1
        near, stop = _first_run_to(runs, b, from_x), runs.starts[u64(b + 1)]
        for run in range(_first_run_to(runs, a, from_x), runs.starts[u64(a + 1)] if near < stop else 0):
            begin, end = runs.begins[u64(run)], runs.ends[u64(run)]
            if begin > to_x or work > segment_quota:
                break
            work += RUN_WORK
            while near < stop and runs.ends[u64(near)] + max_gap < begin:
                near += 1
            for other in range(near, stop):
                low = max(left, begin + runs.begins[u64(other)] - offset)
                high = min(right, end + runs.ends[u64(other)] - offset)
                if runs.begins[u64(other)] > end + max_gap or low > right:
                    break
                work += RUN_WORK
                if low <= high and not done_from <= low <= high <= done_to:
                    done_from, done_to = _set_beside(cells, at, height, low, high, done_from, done_to)
        if (done_from <= left and right <= done_to) or work > segment_quota:
            break
        moved = turn(wheels)
        a, b = a + moved, b - moved
    return work


@inner
def _set_beside(
    cells: Cells, at: int, height: int, low: int, high: int, done_from: int, done_to: int
) -> tuple[int, int]:
    """Set the bits low..high, outside an interval that is set already. Returns the longest one now known."""
    if low > done_to + 1 or high < done_from - 1:
        _set_bits(cells, at, height, low, high)
        return (low, high) if high - low > done_to - done_from else (done_from, done_to)
    if low < done_from:
        _set_bits(cells, at, height, low, done_from - 1)
    if high > done_to:
        _set_bits(cells, at, height, done_to + 1, high)
    return min(low, done_from), max(high, done_to)


@inner
def _set_bits(cells: Cells, at: int, height: int, low: int, high: int) -> None:
    """Set the bits low..high of the row whose first word is at `at`."""
    head, tail = ONES << u64(low & 63), ONES >> u64(63 - (high & 63))
    word, last = u64(at + (low >> 6) * height), u64(at + (high >> 6) * height)
    while word < last:
        cells[word] |= head
        word, head = word + u64(height), ONES
    cells[last] |= head & tail
