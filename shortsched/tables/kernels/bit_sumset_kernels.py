"""Squaring a packed table, run of ones by run of ones. `pairs.py` has the order of the pairs."""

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
    BLOCK_BITS,
    GAVE_UP,
    WHEEL,
    Pieces,
    Squaring,
    blocks_of,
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
    """List the runs of a range of rows, from runs.starts[begin] on. Those that find no room are only counted.

    Largest value: the cells of the layer.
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
def square_runs(squaring: Squaring, runs: Runs, pieces: Pieces) -> tuple[int, int]:
    """Fill pieces of a zeroed packed layer, run plus run. Most runs are long, so few pairs are tried.

    Largest value: the cells of a layer, or the quota plus the work on one piece.
    """
    old, new, first, _ = squaring
    y_axis, height, blocks = len(new.sum_of_axis) - 2, height_of(new), blocks_of(new, None)
    point, wheels = np.empty(len(first), np.int64), np.empty(y_axis + 1, WHEEL)
    piece, work = pieces.begin, 0
    while piece < pieces.end and work <= pieces.quota:
        plane = piece // (height * blocks)
        outline, offset = enter_plane(plane, new.frame, new.sum_of_axis, point), plane * height * blocks
        plane_a, plane_b = _middle_planes(squaring, point)
        while piece < min(pieces.end, offset + height * blocks) and work <= pieces.quota:
            y, block = (
                ((piece - offset) // blocks, (piece - offset) % blocks) if blocks > 1 else (piece - offset, 0)
            )
            left, right = row_span(outline, y)
            left, right = max(left, block * BLOCK_BITS), min(right, (block + 1) * BLOCK_BITS - 1)
            if outline.top <= y <= outline.bottom and left <= right:
                at, total = plane * columns_of(new) * height + y, y + first[y_axis]
                a, b = plane_a * height_of(old) + (total >> 1), plane_b * height_of(old) + ((total + 1) >> 1)
                work += RUN_WORK * (1 + (right - left >> 9))
                if longest_runs_cover(runs, a, b, left + first[y_axis + 1], right + first[y_axis + 1]):
                    _set_bits(new.cells, at, height, left, right)
                else:
                    point[y_axis] = y
                    spent = _add_runs(squaring, runs, point, wheels, at, left, right, pieces.patience)
                    if spent > pieces.patience:
                        return GAVE_UP, work + spent
                    work += spent
            piece += pieces.stride
    return piece, work


@inner
def _middle_planes(squaring: Squaring, point: Indices) -> tuple[int, int]:
    """The two old planes closest together that add up to the new plane of `point`."""
    a, b = 0, 0
    for axis in range(len(squaring.old.sum_of_axis) - 2):
        total, length = squaring.first[axis] + point[axis], squaring.old.frame[HIGH, axis] + 1
        a, b = a * length + (total >> 1), b * length + ((total + 1) >> 1)
    return a, b


@inner
def longest_runs_cover(runs: Runs, a: int, b: int, left: int, right: int) -> bool:
    """Two runs add up to a run. If that covers a piece, no other pair has anything to add to it."""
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
    squaring: Squaring, runs: Runs, point: Indices, wheels: Any, at: int, left: int, right: int, patience: int
) -> int:
    """Make one piece from all close pairs of runs. What is known to be set at either end is left out."""
    cells, height, x_axis = squaring.new.cells, height_of(squaring.new), len(wheels)
    offset, apart, work = squaring.first[x_axis], squaring.apart[x_axis], 2 * RUN_WORK
    pairs, a, b = set_wheels(squaring, point, wheels)
    # The longest stretch known to be set. Once it is the whole piece, no other pair matters.
    done_from, done_to = right + 2, right + 1
    for _ in range(pairs):
        work += RUN_WORK
        from_x, to_x = (left + offset - apart) >> 1, (right + offset + apart) >> 1
        near, stop = _first_run_to(runs, b, from_x), runs.starts[u64(b + 1)]
        for run in range(_first_run_to(runs, a, from_x), runs.starts[u64(a + 1)] if near < stop else 0):
            begin, end = runs.begins[u64(run)], runs.ends[u64(run)]
            if begin > to_x or work > patience:
                break
            work += RUN_WORK
            while near < stop and runs.ends[u64(near)] + apart < begin:
                near += 1
            for other in range(near, stop):
                low = max(left, begin + runs.begins[u64(other)] - offset)
                high = min(right, end + runs.ends[u64(other)] - offset)
                if runs.begins[u64(other)] > end + apart or low > right:
                    break
                work += RUN_WORK
                if low <= high and not done_from <= low <= high <= done_to:
                    done_from, done_to = _set_beside(cells, at, height, low, high, done_from, done_to)
        if (done_from <= left and right <= done_to) or work > patience:
            break
        moved = turn(wheels)
        a, b = a + moved, b - moved
    return work


@inner
def _set_beside(
    cells: Cells, at: int, height: int, low: int, high: int, done_from: int, done_to: int
) -> tuple[int, int]:
    """Set the bits low..high, but for a stretch that is set already. Returns the longest one now known."""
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
