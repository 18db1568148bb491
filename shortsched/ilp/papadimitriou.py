"""Papadimitriou's dynamic program over the columns, whose state is the partial sum Ax.

With A >= 0 it takes prod(b_r + 1) steps for each column and each bit of its range: the copies of a
column are taken or left in bundles of 1, 2, 4, ...
Source: C. H. Papadimitriou, On the complexity of integer programming, Journal of the ACM 28(4), 1981.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from shortsched.frame.chunks import chunk_length, chunks, doubling_pieces, entry_bytes, filled, time_checked
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, narrowest
from shortsched.ilp.program import MethodPlan, Program, extremes
from shortsched.ilp.relaxation import Vertex


def plan(vertex: Vertex, limits: Limits) -> MethodPlan:
    program, highest = vertex.program, vertex.ranges[1]
    least, most = extremes(program.A)
    # What the negative and the positive entries of a row add up to, at most, in an optimum near the vertex.
    falls, rises = np.minimum(program.A, 0), np.maximum(program.A, 0)
    fall = np.maximum(falls @ highest, falls @ (vertex.floor + 1) + least * vertex.distance)
    rise = np.minimum(rises @ highest, rises @ (vertex.floor + 1) + most * vertex.distance)
    low, high = np.maximum(fall, program.b - rise), np.minimum(rise, program.b - fall)
    if (low > np.minimum(program.b, 0)).any() or (high < np.maximum(program.b, 0)).any():
        return MethodPlan(0, 0, lambda: None)

    shape = tuple(high - low + 1)
    bundles = [
        (j, copies)
        for j, total in enumerate(time_checked(highest, limits))
        for copies in doubling_pieces(total)
    ]
    highest_cost = int(abs(program.c) @ highest)
    cells, cell_bytes = math.prod(shape), entry_bytes(_largest_cost(highest_cost))
    run = partial(_fill, program, bundles, low, shape, highest_cost, limits)
    return MethodPlan(
        cells * len(bundles) * cell_bytes // 8, cells * (cell_bytes + 2 + len(bundles) // 8), run
    )


def _largest_cost(highest_cost: int) -> int:
    """The largest cost that the DP forms: that of an unreached cell plus that of a bundle."""
    return 3 * highest_cost + 1


def _fill(
    program: Program,
    bundles: list[tuple[int, int]],
    low: Integers,
    shape: tuple[int, ...],
    highest_cost: int,
    limits: Limits,
) -> Integers | None:
    # Negative costs lower an unreached cell, but never as far as `highest_cost`.
    bound = _largest_cost(highest_cost)
    costs = filled(math.prod(shape), 2 * highest_cost + 1, narrowest(bound), limits).reshape(shape)
    costs[tuple(-low)] = 0
    taken = [
        _add_bundle(costs, program.A[:, j] * copies, program.c[j] * copies, entry_bytes(bound), limits)
        for j, copies in bundles
    ]

    cell, x = program.b - low, np.zeros(len(program.c), dtype=object)
    if costs[tuple(cell)] > highest_cost:
        return None
    for (j, copies), bits in time_checked(zip(reversed(bundles), reversed(taken), strict=True), limits):
        byte, bit = divmod(int(np.ravel_multi_index(tuple(cell), shape)), 8)
        if bits[byte] >> bit & 1:
            x[j] += copies
            cell = cell - program.A[:, j] * copies
    return x


def _add_bundle(costs: Integers, step: Integers, cost: int, cell_bytes: int, limits: Limits) -> Integers:
    """Let every cell take the bundle or leave it. Returns a bit for each cell that took it."""
    took = np.zeros(costs.shape, dtype=bool)
    if (abs(step) < costs.shape).all():
        source, target = (
            tuple(slice(max(s, 0), size + min(s, 0)) for s, size in zip(move, costs.shape, strict=True))
            for move in (-step, step)
        )
        before, after, marks = costs[source], costs[target], took[target]
        # Against the step, so that no slab reads a cell that has taken this bundle already.
        for slab in _slabs(before.shape, cell_bytes, tuple(step) > (0,) * len(step), limits):
            offered = before[slab] + cost
            np.less(offered, after[slab], out=marks[slab])
            np.minimum(offered, after[slab], out=after[slab])
    packed = np.empty(-(-took.size // 8), dtype=np.uint8)
    for chunk in chunks(len(packed), 8, limits):
        packed[chunk] = np.packbits(took.ravel()[8 * chunk.start : 8 * chunk.stop], bitorder="little")
    return packed


def _slabs(
    shape: tuple[int, ...], cell_bytes: int, backwards: bool, limits: Limits
) -> Iterator[tuple[int | slice, ...]]:
    """The cells of a box in lexicographic order, or against it, a chunk at a time."""
    axis = next(r for r in range(len(shape)) if math.prod(shape[r + 1 :]) <= chunk_length(cell_bytes))
    for leading in product(*(range(size)[:: -1 if backwards else 1] for size in shape[:axis])):
        for chunk in chunks(
            shape[axis], cell_bytes * math.prod(shape[axis + 1 :]), limits, backwards=backwards
        ):
            yield *leading, chunk
