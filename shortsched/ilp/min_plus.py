"""The (min, +) convolution of a table of costs with itself. Costs of any length are compared in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.chunks import chunk_length, chunks, entry_bytes, filled, time_checked
from shortsched.frame.compiled import inner, kernel
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, excess_bits, index_width, integers
from shortsched.ilp.sumsets import PointTable, Window, shift_between
from shortsched.placement import Indices

# Pairs of entries tried, and cells of a window swept, between two checks of the time limit.
_PAIRS, _CELLS = 2**24, 2**20
_DIGIT_BITS = 32


class _Entries(NamedTuple):
    """The table below. A *line* is the entries that differ only in the last coordinate."""

    points: Indices
    lasts: Indices  # The last coordinates again, side by side.
    skips: Indices  # For each r, the first later entry that differs in the first r coordinates.
    tops: Indices  # The leading word of the cost above the least.
    digits: Indices  # All of that cost, leading digit first; no columns if the word is all of it.


class _Sums(NamedTuple):
    """The window that is being filled. The first four fields go by row, and the next two by cell."""

    shift: Indices  # From the sum of two points below to a point here.
    shape: Indices
    apart: Indices  # The most by which two halves differ.
    at_most: NDArray[np.bool_]  # Whether a point stands for all greater ones too.
    best: Indices  # The sum of the `tops` of the cheapest pair so far.
    halves: Integers  # That pair.
    empty: int  # What `best` holds without one: more than 1 above every sum.


def min_plus_sumset(
    below: PointTable, window: Window, spread: Integers, at_most: NDArray[np.bool_], limits: Limits
) -> Iterator[PointTable]:
    """Yield, in chunks, the cheapest way to make each point of the window from two points of `below`.

    The two differ by at most `spread`. In the rows of `at_most`, a point stands for all greater points too,
    and those that it dominates are left out.
    """
    count, rows = below.points.shape
    ends = [(below.costs[chunk].min(), below.costs[chunk].max()) for chunk in chunks(count, 64, limits)]
    least, most = int(min(low for low, _ in ends)), int(max(high for _, high in ends))
    largest_sum = 2 * max(most, -least)
    entries, empty = _entries(below, least, most, limits)
    sums = _Sums(
        shift=shift_between(below.window, window),
        shape=np.array(window.shape, dtype=np.int64),
        apart=np.where(at_most, below.window.shape, np.minimum(spread, below.window.shape)).astype(np.int64),
        at_most=at_most,
        best=filled(window.cells, empty, np.int64, limits),
        halves=np.empty((window.cells, 2), dtype=index_width(count)),
        empty=empty,
    )
    batch = 1 + _PAIRS // (count * (1 + entries.digits.shape[1]))
    for first in range(0, count, batch):
        limits.check_time()
        _add_pairs(entries, sums, first, min(first + batch, count))

    strides = window.strides()
    kept = np.empty(min(window.cells, chunk_length(8 * rows + entry_bytes(largest_sum))), dtype=np.int64)
    cell, sweep = 0, 1 + _CELLS // (1 + entries.digits.shape[1])
    while cell < window.cells:
        limits.check_time()
        cell, size = _undominated(entries.digits, sums, strides, cell, min(cell + sweep, window.cells), kept)
        points, halves = (
            np.stack(np.unravel_index(kept[:size], window.shape), axis=1),
            sums.halves[kept[:size]],
        )
        yield PointTable(
            window, points, integers(integers(below.costs[halves], largest_sum).sum(axis=1)), halves
        )


def _entries(below: PointTable, least: int, most: int, limits: Limits) -> tuple[_Entries, int]:
    """The table as the kernels read it, and a word that is more than 1 above the sum of any two `tops`."""
    count, rows = below.points.shape
    dropped = excess_bits(2 * (most - least) + 2)
    size = -(-(most - least).bit_length() // _DIGIT_BITS) if dropped else 0
    lasts, tops = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    digits = np.empty((count, size), dtype=np.int64)
    for chunk in chunks(count, 8 * (rows + size) + entry_bytes(most - least), limits):
        above = integers(below.costs[chunk], max(most - least, -least)) - least
        lasts[chunk], tops[chunk] = below.points[chunk, -1], above >> dropped
        if size:
            text = b"".join(
                cost.to_bytes(size * _DIGIT_BITS // 8) for cost in time_checked(above.tolist(), limits)
            )
            digits[chunk] = np.frombuffer(text, dtype=">u4").reshape(-1, size)
    entries = _Entries(below.points, lasts, _skips(below.points, limits), tops, digits)
    return entries, 2 * (most - least >> dropped) + 2


def _skips(points: Indices, limits: Limits) -> Indices:
    count, rows = points.shape
    skips = filled(count * rows, count, np.int64, limits).reshape(count, rows)
    for r in range(1, rows):
        for chunk in chunks(count - 1, 8 * rows, limits, backwards=True):
            differs = (points[1:][chunk, :r] != points[chunk, :r]).any(axis=1)
            ends = np.append(np.flatnonzero(differs) + chunk.start + 1, skips[chunk.stop, r])
            skips[chunk, r] = ends[np.cumsum(differs) - differs]
    return skips


@kernel
def _add_pairs(entries: _Entries, sums: _Sums, first: int, stop: int) -> None:
    """Add the entries from `first` to `stop` to every later one, a line to a line at a time.

    Largest value: `sums.empty` among costs, and among indices the cells of this window plus four times
    those of the one below.
    """
    last, end = len(sums.shape) - 1, first
    while end < stop:
        begin, end = end, min(entries.skips[end, last], stop)
        tail = begin
        while tail < len(entries.points):
            head = tail
            line_start, tail = _line_of_sums(entries, sums, begin, head)
            if line_start >= 0:
                for i in range(begin, end):
                    _add_to_line(entries, sums, i, max(head, i), tail, line_start)


@inner
def _line_of_sums(entries: _Entries, sums: _Sums, one: int, other: int) -> tuple[int, int]:
    """The cell at which the sums of two entries' lines begin, or -1, and the next `other` to try.

    Entries ascend. So a coordinate that is too large stays so until an earlier one changes, and one that
    is too small until it changes itself.
    """
    points, last, start = entries.points, len(sums.shape) - 1, 0
    for r in range(last):
        coordinate, gap = points[one, r] + points[other, r] + sums.shift[r], points[other, r] - points[one, r]
        if coordinate >= sums.shape[r] or gap > sums.apart[r]:
            return -1, entries.skips[other, r]
        if (coordinate < 0 and not sums.at_most[r]) or -gap > sums.apart[r]:
            return -1, entries.skips[other, r + 1]
        start = (start + max(coordinate, 0)) * sums.shape[r + 1]
    return start, entries.skips[other, last]


@inner
def _add_to_line(entries: _Entries, sums: _Sums, i: int, head: int, tail: int, line_start: int) -> None:
    """Add entry i to those from `head` to `tail`, which are in one line."""
    lasts, last = entries.lasts, len(sums.shape) - 1
    offset, top = lasts[i] + sums.shift[last], entries.tops[i]
    lowest = 0 if sums.at_most[last] else max(-offset, lasts[i] - sums.apart[last])
    highest = min(sums.shape[last] - 1 - offset, lasts[i] + sums.apart[last])
    for j in range(head, tail):
        if lasts[j] > highest:
            break
        if lasts[j] >= lowest:
            cell, total = line_start + max(offset + lasts[j], 0), top + entries.tops[j]
            if _beats(entries.digits, sums, total, i, j, cell):
                sums.best[cell], sums.halves[cell, 0], sums.halves[cell, 1] = total, i, j


@inner
def _beats(digits: Indices, sums: _Sums, total: int, i: int, j: int, cell: int) -> bool:
    """Whether entries i and j, whose `tops` add up to `total`, cost less than the cell's pair.

    What follows a word or a digit is worth less than 1 of it, so a difference of 2 settles two pairs.
    """
    if digits.shape[1] == 0 or abs(total - sums.best[cell]) > 1:
        return bool(total < sums.best[cell])
    k, m = sums.halves[cell, 0], sums.halves[cell, 1]
    if i == k and j == m:
        return False
    difference = 0
    for digit in range(digits.shape[1]):
        difference <<= _DIGIT_BITS
        difference += digits[i, digit] + digits[j, digit] - digits[k, digit] - digits[m, digit]
        if abs(difference) > 1:
            break
    return difference < 0


@kernel
def _undominated(
    digits: Indices, sums: _Sums, strides: Indices, cell: int, stop: int, kept: Indices
) -> tuple[int, int]:
    """List the undominated cells from `cell` to `stop`, until `kept` is full.

    Returns the next cell, and the number of cells listed.
    Largest value: `sums.empty` among costs, and the window's cells among indices.
    """
    point, size = np.empty(len(strides), dtype=np.int64), 0
    for r in range(len(point)):
        point[r] = cell // strides[r] % sums.shape[r]
    while cell < stop and size < len(kept):
        if not _inherits(digits, sums, strides, point, cell) and sums.best[cell] < sums.empty:
            kept[size] = cell
            size += 1
        cell += 1
        for r in range(len(point) - 1, -1, -1):
            point[r] += 1
            if point[r] < sums.shape[r]:
                break
            point[r] = 0
    return cell, size


@inner
def _inherits(digits: Indices, sums: _Sums, strides: Indices, point: Indices, cell: int) -> bool:
    """Whether a cell just before this one, in a row of `at_most`, is as cheap. If so, its pair is taken.

    That cell stands for this one too. It was swept earlier, so it holds the best of all before it.
    """
    beaten = False
    for r in range(len(point)):
        before = cell - strides[r]
        if not sums.at_most[r] or point[r] == 0 or sums.best[before] == sums.empty:
            continue
        if not _beats(digits, sums, sums.best[cell], sums.halves[cell, 0], sums.halves[cell, 1], before):
            sums.best[cell], beaten = sums.best[before], True
            sums.halves[cell, 0], sums.halves[cell, 1] = sums.halves[before, 0], sums.halves[before, 1]
    return beaten
