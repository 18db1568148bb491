"""What the two sumset kernels share: the order in which they pair cells that lie close together.

The new layer is filled *segment* by segment, where a segment is a row, or a part of a long row. A kernel
takes a range of segments and a quota of work, and returns the next segment and the work done. So it can be
sampled, shared among threads, and resumed.
"""

from typing import Any, NamedTuple

import numpy as np

from shortsched.frame.compiled import inner
from shortsched.placement import Indices
from shortsched.tables.kernels.layers import (
    HIGH,
    Layer,
    height_of,
    planes_in,
    width_of,
)

SEGMENT_BITS, SEGMENT_COSTS = 2**13, 2**11
# What a kernel returns in place of the next segment, if one segment alone took too much work.
GAVE_UP = -1

# The pairs of old rows that add up to a new row are enumerated like the readings of an odometer, which has
# one wheel for each axis but the last.
WHEEL = np.dtype(
    [("turn", np.int64), ("turns", np.int64), ("stride", np.int64), ("two_sided", np.bool_)], align=True
)


class SumsetTask(NamedTuple):
    """To fill `new` with the sumset of `old` with itself."""

    old: Layer
    new: Layer
    first: Indices  # The new corner, less twice the old one.
    max_gap: Indices  # How far the two cells of a pair may differ on each axis.


class Segments(NamedTuple):
    """Every `stride`-th segment from `begin` up to `end`, until more than `quota` of work is done."""

    begin: int
    end: int
    stride: int
    quota: int
    segment_quota: int  # The most work on one segment, within which a kernel cannot stop and resume.


@inner
def segments_per_row(layer: Layer, empty: Any) -> int:
    length = SEGMENT_BITS if empty is None else SEGMENT_COSTS
    return (width_of(layer) + length - 1) // length


@inner
def segments_of(layer: Layer, empty: Any) -> int:
    return planes_in(layer.frame, len(layer.sum_of_axis)) * height_of(layer) * segments_per_row(layer, empty)


@inner
def set_wheels(task: SumsetTask, point: Indices, wheels: Any) -> tuple[int, int, int]:
    """Set the odometer for the new row at `point`. Returns the number of pairs, and the closest of them."""
    pairs, a, b, stride, is_mirrored = 1, 0, 0, 1, False
    for axis in range(len(wheels) - 1, -1, -1):
        total, last = task.first[axis] + point[axis], task.old.frame[HIGH, axis]
        low = max(0, total - last, (total - task.max_gap[axis] + 1) >> 1)
        turns, wheel = total - 2 * low + 1, wheels[axis]
        if turns <= 0:
            return 0, 0, 0
        # A pair and its mirror image give the same cells, so one wheel turns one way only.
        wheel["two_sided"] = is_mirrored or turns == 1
        if not wheel["two_sided"]:
            turns, is_mirrored = (total >> 1) - low + 1, True
        wheel["turn"], wheel["turns"], wheel["stride"] = 0, turns, stride
        pairs, a, b = pairs * turns, a + (total >> 1) * stride, b + (total - (total >> 1)) * stride
        stride *= last + 1
    return pairs, a, b


@inner
def _swing(turns: int) -> int:
    """The n-th number of 0, 1, -1, 2, -2, ..., so that the closest pairs come first."""
    return (turns + 1) >> 1 if turns & 1 else -(turns >> 1)


@inner
def turn(wheels: Any) -> int:
    """Move the odometer on, and return how far that moves the pair's first row."""
    moved = 0
    for axis in range(len(wheels) - 1, -1, -1):
        wheel = wheels[axis]
        old = wheel["turn"]
        new = wheel["turn"] = old + 1 if old + 1 < wheel["turns"] else 0
        moved += (_swing(new) - _swing(old) if wheel["two_sided"] else old - new) * wheel["stride"]
        if new:
            break
    return moved
