"""Papadimitriou's dynamic program over the columns, whose state is the partial sum Ax.

With A >= 0 it takes prod(b_r + 1) steps for each column and each bit of its range.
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
from shortsched.ilp.program import Plan, Program, extremes
from shortsched.ilp.relaxation import Vertex


def plan(vertex: Vertex, limits: Limits) -> Plan:
    program, highest = vertex.program, vertex.ranges[1]
    least, most = extremes(program.A)
    # What the negative and the positive entries of a row add up to, at most, in an optimum near the vertex.
    falls, rises = np.minimum(program.A, 0), np.maximum(program.A, 0)
    fall = np.maximum(falls @ highest, falls @ (vertex.floor + 1) + least * vertex.distance)
    rise = np.minimum(rises @ highest, rises @ (vertex.floor + 1) + most * vertex.distance)
    low, high = np.maximum(fall, program.b - rise), np.minimum(rise, program.b - fall)
    if (low > np.minimum(program.b, 0)).any() or (high < np.maximum(program.b, 0)).any():
        return Plan(0, 0, lambda: None)

    shape = tuple(high - low + 1)
    pieces = [
        (j, copies)
        for j, total in enumerate(time_checked(highest, limits))
        for copies in doubling_pieces(total)
    ]
    dearest = int(abs(program.c) @ highest)
    cells, cell_bytes = math.prod(shape), entry_bytes(_largest_cost(dearest))
    run = partial(_fill, program, pieces, low, shape, dearest, limits)
    return Plan(cells * len(pieces) * cell_bytes // 8, cells * (cell_bytes + 2 + len(pieces) // 8), run)


def _largest_cost(dearest: int) -> int:
    """That of an unreached cell which is offered a piece."""
    return 3 * dearest + 1


def _fill(
    program: Program,
    pieces: list[tuple[int, int]],
    low: Integers,
    shape: tuple[int, ...],
    dearest: int,
    limits: Limits,
) -> Integers | None:
    # Negative costs lower an unreached cell, but never as far as `dearest`.
    bound = _largest_cost(dearest)
    costs = filled(math.prod(shape), 2 * dearest + 1, narrowest(bound), limits).reshape(shape)
    costs[tuple(-low)] = 0
    taken = [
        _add_piece(costs, program.A[:, j] * copies, program.c[j] * copies, entry_bytes(bound), limits)
        for j, copies in pieces
    ]

    cell, x = program.b - low, np.zeros(len(program.c), dtype=object)
    if costs[tuple(cell)] > dearest:
        return None
    for (j, copies), bits in time_checked(zip(reversed(pieces), reversed(taken), strict=True), limits):
        byte, bit = divmod(int(np.ravel_multi_index(tuple(cell), shape)), 8)
        if bits[byte] >> bit & 1:
            x[j] += copies
            cell = cell - program.A[:, j] * copies
    return x


def _add_piece(costs: Integers, step: Integers, cost: int, cell_bytes: int, limits: Limits) -> Integers:
    """Let every cell take the piece or leave it. Returns a bit for each cell that took it."""
    took = np.zeros(costs.shape, dtype=bool)
    if (abs(step) < costs.shape).all():
        source, target = (
            tuple(slice(max(s, 0), size + min(s, 0)) for s, size in zip(move, costs.shape, strict=True))
            for move in (-step, step)
        )
        before, after, marks = costs[source], costs[target], took[target]
        # Against the step, so that no slab reads a cell that has taken this piece already.
        for slab in _slabs(before.shape, cell_bytes, tuple(step) > (0,) * len(step), limits):
            offered = before[slab] + cost
            np.less(offered, after[slab], out=marks[slab])
            np.minimum(offered, after[slab], out=after[slab])
    packed = np.empty(-(-took.size // 8), dtype=np.uint8)
    for part in chunks(len(packed), 8, limits):
        packed[part] = np.packbits(took.ravel()[8 * part.start : 8 * part.stop], bitorder="little")
    return packed


def _slabs(
    shape: tuple[int, ...], cell_bytes: int, backwards: bool, limits: Limits
) -> Iterator[tuple[int | slice, ...]]:
    """The cells of a box in lexicographic order, or against it, a part at a time."""
    axis = next(r for r in range(len(shape)) if math.prod(shape[r + 1 :]) <= chunk_length(cell_bytes))
    for leading in product(*(range(size)[:: -1 if backwards else 1] for size in shape[:axis])):
        for part in chunks(
            shape[axis], cell_bytes * math.prod(shape[axis + 1 :]), limits, backwards=backwards
        ):
            yield *leading, part
