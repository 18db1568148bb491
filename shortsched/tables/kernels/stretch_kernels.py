"""The DP step that multiplies a table's coordinates. With factors of 1, it cuts the table to a window."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as u64

from shortsched.frame.compiled import inner, kernel, none_or_else
from shortsched.placement import Indices
from shortsched.tables.kernels.layers import (
    COST,
    HIGH,
    Layer,
    Outline,
    bits_from,
    columns_of,
    enter_plane,
    fill,
    height_of,
    plane_at,
    row_span,
    width_of,
)
from shortsched.tables.kernels.strips import Strip, planes_of, share_of, strip_at, strips_in


class _Stretching(NamedTuple):
    old: Layer
    new: Layer
    first: Indices  # The new corner, less the old one times the factors.
    factors: Indices


@kernel
def stretch(
    old: Layer, new: Layer, first: Indices, factors: Indices, empty: Any, chunks: int, chunk: int
) -> None:
    """Compute one chunk of `new`: each reached cell of `old`, with every coordinate times its factor.

    Nothing is set outside the window. Largest value: the entries of a layer, or the old layer's length on an
    axis times the factor.
    """
    stretching, point = _Stretching(old, new, first, factors), np.empty(len(first), np.int64)
    share = share_of(new, chunks, chunk, empty)
    for plane in range(*planes_of(share)):
        outline, is_hit = enter_plane(plane, new.frame, new.sum_of_axis, point), True
        for axis in range(len(new.sum_of_axis) - 2):
            is_hit &= (point[axis] + first[axis]) % factors[axis] == 0
            point[axis] = (point[axis] + first[axis]) // factors[axis]
        old_plane = plane_at(old, point) if is_hit else -1
        for number in range(*strips_in(share, plane)):
            _stretch_strip(empty, stretching, outline, strip_at(new, share, plane, number), old_plane)


@inner
def _sources(stretching: _Stretching, axis: int, low: int, high: int) -> tuple[int, int]:
    """The first old position on an axis that lands from `low` to `high`, and the one after the last."""
    first, factor = stretching.first[axis], stretching.factors[axis]
    last = stretching.old.frame[HIGH, axis]
    if factor <= 2:  # A long row asks this for every word, and a shift is far quicker than a division.
        return max(0, (low + first + factor - 1) >> (factor - 1)), min(
            last, (high + first) >> (factor - 1)
        ) + 1
    return max(0, -(-(low + first) // factor)), min(last, (high + first) // factor) + 1


def _stretch_words(empty: None, stretching: _Stretching, outline: Outline, strip: Strip, plane: int) -> None:
    old, new, first, factors = stretching
    x_axis, height = len(new.sum_of_axis) - 1, height_of(new)
    top, end = _sources(
        stretching, x_axis - 1, max(strip.top, outline.top), min(strip.bottom, outline.bottom)
    )
    for column in range(strip.begin, strip.end):
        at = (strip.plane * columns_of(new) + column) * height
        fill(new.cells, at + strip.top, strip.bottom - strip.top + 1, u64(0))
        x, stop = _sources(stretching, x_axis, 64 * column, 64 * column + 63)
        if plane < 0 or x >= stop:
            continue
        of = (plane * columns_of(old) + (x >> 6)) * height_of(old)
        above = of + height_of(old) if (stop - 1) >> 6 > x >> 6 else of
        wanted, skipped = bits_from(0, stop - x - 1), u64(x * factors[x_axis] - first[x_axis] - 64 * column)
        for old_y in range(top, end):
            bits = old.cells[u64(of + old_y)] >> u64(x & 63)
            bits |= old.cells[u64(above + old_y)] << u64(1) << u64(63 - (x & 63))
            y = old_y * factors[x_axis - 1] - first[x_axis - 1]
            left, right = row_span(outline, y)
            inside = bits_from(left - 64 * column, right - 64 * column)
            new.cells[u64(at + y)] = spread(bits & wanted, factors[x_axis]) << skipped & inside


@inner
def spread(bits: Any, factor: int) -> Any:
    """Move bit k to bit k * factor, and drop the bits that leave the word."""
    if factor == 1:
        return bits
    if factor == 2:
        bits &= u64(0xFFFFFFFF)
        bits = (bits | bits << u64(16)) & u64(0x0000FFFF0000FFFF)
        bits = (bits | bits << u64(8)) & u64(0x00FF00FF00FF00FF)
        bits = (bits | bits << u64(4)) & u64(0x0F0F0F0F0F0F0F0F)
        bits = (bits | bits << u64(2)) & u64(0x3333333333333333)
        return (bits | bits << u64(1)) & u64(0x5555555555555555)
    word = u64(0)
    for bit in range(0, 64, factor):
        word, bits = word | (bits & u64(1)) << u64(bit), bits >> u64(1)
    return word


def _stretch_costs(empty: Any, stretching: _Stretching, outline: Outline, strip: Strip, plane: int) -> None:
    old, new, first, factors = stretching
    x_axis, y = len(new.sum_of_axis) - 1, strip.top
    at = (strip.plane * height_of(new) + y) * width_of(new)
    fill(new.cells, at + strip.begin, strip.end - strip.begin, empty)
    old_y, end = _sources(stretching, x_axis - 1, max(y, outline.top), min(y, outline.bottom))
    if plane < 0 or old_y >= end:
        return
    left, right = row_span(outline, y)
    of = (plane * height_of(old) + old_y) * width_of(old)
    # Tested by division, since the product of a cost that is not kept could be too large.
    largest_cost = min((new.frame[HIGH, COST] + first[COST]) // factors[COST], old.frame[HIGH, COST])
    for x in range(*_sources(stretching, x_axis, max(left, strip.begin), min(right, strip.end - 1))):
        cost = int(old.cells[u64(of + x)])
        if cost <= largest_cost:
            new.cells[u64(at + x * factors[x_axis] - first[x_axis])] = max(
                0, cost * factors[COST] - first[COST]
            )


_stretch_strip = none_or_else(_stretch_words, _stretch_costs)
