"""How the kernels see a table: where a cell lies in memory, and which cells are in the window.

A point's coordinates are the axes, then the sums of groups of axes, and last the cost. In a kernel they count
from the table's corner, so they are small however large the loads are. The last axis, x, runs along a *row*,
and the last two, y and x, span a *plane*. Planes lie one after another.

- A plane of costs lies row by row.
- A packed plane has 64 cells of a row in each word, and lies column of words by column. Rows are often only a
  word or two long, and a column is then still a long loop with one shift.

Where `empty` is None the table is packed, which is known when a kernel is compiled. Hot indices are unsigned,
which spares the test for negative ones and lets loops vectorise.
"""

from typing import Any, NamedTuple

from numpy import uint64 as u64
from numpy.typing import NDArray

from shortsched.frame.compiled import inner
from shortsched.placement import Indices

Cells = NDArray[Any]

LOW, HIGH = 0, 1
COST = -1
ONES = u64(2**64 - 1)
# The cost of a cell that is not reached. It is above every allowance.
UNREACHED = 2**62


class Layer(NamedTuple):
    """A table in a kernel."""

    cells: Cells  # From the table's first cell on.
    frame: Indices  # The window, counted from the corner: every axis and the cost start at 0.
    sum_of_axis: Indices  # The coordinate that each axis counts towards, or -1.


class Outline(NamedTuple):
    """A plane's part of a window. Row y has the cells from left - slope * y to right - slope * y."""

    top: int  # The first row.
    bottom: int  # The last row; less than `top` if there is none.
    left: int
    right: int
    slope: int  # 1 if x and y count towards the same sum, and otherwise 0.
    first: int  # No row starts before this cell,
    last: int  # or ends after this one.


@inner
def height_of(layer: Layer) -> int:
    return int(layer.frame[HIGH, len(layer.sum_of_axis) - 2]) + 1


@inner
def width_of(layer: Layer) -> int:
    return int(layer.frame[HIGH, len(layer.sum_of_axis) - 1]) + 1


@inner
def columns_of(layer: Layer) -> int:
    """The words in a packed row."""
    return (width_of(layer) + 63) >> 6


@inner
def planes_in(window: Indices, axes: int) -> int:
    planes = 1
    for axis in range(axes - 2):
        planes *= window[HIGH, axis] - window[LOW, axis] + 1
    return planes


@inner
def enter_plane(plane: int, window: Indices, sum_of_axis: Indices, point: Indices) -> Outline:
    """Set `point` to y = x = 0 in the window's plane of this number, and outline the window there."""
    axes, y, x = len(sum_of_axis), len(sum_of_axis) - 2, len(sum_of_axis) - 1
    for coordinate in range(y, len(point)):
        point[coordinate] = 0
    for axis in range(y - 1, -1, -1):
        length = window[HIGH, axis] - window[LOW, axis] + 1
        rest = int(u64(plane) // u64(length)) if axis else 0
        point[axis], plane = window[LOW, axis] + plane - rest * length, rest
        if sum_of_axis[axis] >= 0:
            point[sum_of_axis[axis]] += point[axis]
    top, bottom, first, last = window[LOW, y], window[HIGH, y], window[LOW, x], window[HIGH, x]
    left, right, slope = first, last, 0
    for total in range(axes, len(point) - 1):
        low, high = window[LOW, total] - point[total], window[HIGH, total] - point[total]
        if sum_of_axis[x] == total:
            left, right = low, high
            if sum_of_axis[y] == total:
                top, bottom, slope = max(top, low - last), min(bottom, high - first), 1
            elif high < first or low > last:
                bottom = -1
        elif sum_of_axis[y] == total:
            top, bottom = max(top, low), min(bottom, high)
        elif low > 0 or high < 0:
            bottom = -1
    return Outline(top, bottom, left, right, slope, first, last)


@inner
def row_span(outline: Outline, y: int) -> tuple[int, int]:
    """The first and last cell of a row that are in the window."""
    return max(outline.first, outline.left - outline.slope * y), min(
        outline.last, outline.right - outline.slope * y
    )


@inner
def plane_at(layer: Layer, point: Indices) -> int:
    """The number of the plane that a point is in, or -1 if the layer has none there."""
    plane = 0
    for axis in range(len(layer.sum_of_axis) - 2):
        if not 0 <= point[axis] <= layer.frame[HIGH, axis]:
            return -1
        plane = plane * (layer.frame[HIGH, axis] + 1) + point[axis]
    return plane


@inner
def cost_at(layer: Layer, point: Indices, empty: Any) -> int:
    """What a cell costs; 0 if the table is packed. Outside the window no cell counts as reached."""
    for coordinate in range(len(point) - 1):
        if not layer.frame[LOW, coordinate] <= point[coordinate] <= layer.frame[HIGH, coordinate]:
            return UNREACHED
    axes = len(layer.sum_of_axis)
    plane, y, x = plane_at(layer, point), point[axes - 2], point[axes - 1]
    if empty is None:
        word = layer.cells[(plane * columns_of(layer) + (x >> 6)) * height_of(layer) + y]
        cost = 0 if (word >> u64(x & 63)) & u64(1) else UNREACHED
    else:
        held = layer.cells[(plane * height_of(layer) + y) * width_of(layer) + x]
        cost = int(held) if held < empty else UNREACHED
    return cost


@inner
def bits_from(low: int, high: int) -> Any:
    """A word with the bits low..high set, as far as they lie in 0..63."""
    if high < 0 or low > 63:
        return u64(0)
    return (ONES << u64(max(low, 0))) & (ONES >> u64(63 - min(high, 63)))


@inner
def fill(cells: Cells, at: int, count: int, value: Any) -> None:
    for k in range(u64(max(0, count))):
        cells[u64(at) + k] = value


@inner
def settle_costs(cells: Cells, at: int, count: int, highest: int, empty: Any) -> None:
    """Clamp costs to their window. Those above it lead to no solution, and those below are equally good."""
    zero, top = cells.dtype.type(0), cells.dtype.type(highest)
    for x in range(u64(max(0, count))):
        cost = cells[u64(at) + x]
        cells[u64(at) + x] = empty if cost > top else max(cost, zero)
