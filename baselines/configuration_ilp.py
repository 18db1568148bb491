"""Bin packing as a short ILP: a row for each of a few sizes, and a column for each way to fill a bin."""

import numpy as np

from shortsched.errors import LimitError
from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.ilp.program import Program, unlimited
from shortsched.ilp.relaxation import Vertex, relax
from shortsched.ilp.solver import solve_within

# An exact tableau keeps a few Python integers for each entry.
_BYTES_PER_ENTRY = 200


def pack_by_configurations(
    sizes: list[int], counts: list[int], load_limit: int, bins: int, limits: Limits
) -> list[list[int]] | None:
    """The copies of each size in each of at most so many bins, or None if they do not suffice."""
    if bins < 0 or not sizes:
        return None if bins < 0 else []
    try:
        columns = _configurations(sizes, counts, load_limit, limits)
        x = _within_bins(columns, unlimited(counts), bins, limits)
    except LimitError as error:
        needs = str(error).partition(";")[0]
        raise LimitError(f"for {len(sizes)} rounded sizes {needs}; a larger epsilon needs less") from None
    return None if x is None else list(np.repeat(columns.T, x.astype(np.int64), axis=0).tolist())


def _configurations(sizes: list[int], counts: list[int], load_limit: int, limits: Limits) -> Integers:
    """Every way to fill a bin but the empty one, as a table of sizes by configurations."""
    found: list[tuple[tuple[int, ...], int]] = [((), load_limit)]
    for size, count in zip(sizes, counts, strict=True):
        longer = sum(min(count, left // size) + 1 for _, left in found)
        limits.reserve(_BYTES_PER_ENTRY * len(sizes) * longer)
        found = [
            ((*taken, copies), left - copies * size)
            for taken, left in time_checked(found, limits)
            for copies in range(min(count, left // size) + 1)
        ]
    return unlimited([taken for taken, _ in time_checked(found[1:], limits)]).T


def _within_bins(columns: Integers, counts: Integers, bins: int, limits: Limits) -> Integers | None:
    """How often to use each configuration, in at most `bins` bins. None if that is impossible.

    Some optimum lies near the LP's vertex. So it first fixes most of the vertex and gives the rest to the
    ILP, and fixes less after each failure, down to nothing.
    """
    vertex = relax(_fewest_bins(columns, counts), limits)
    assert isinstance(vertex, Vertex)
    if vertex.point.sum() > bins * vertex.scale:
        return None
    freed = 0
    while True:
        x = np.maximum(vertex.floor - freed, 0)
        rest, is_whole_program = counts - columns @ x, not x.any()
        if rest.any():
            useful = (columns <= rest[:, None]).all(axis=0)
            x[useful] += solve_within(_fewest_bins(columns[:, useful], rest), "jansen_rohwedder", limits).x
        if x.sum() <= bins or is_whole_program:
            return x if x.sum() <= bins else None
        freed = 2 * freed + 1


def _fewest_bins(columns: Integers, counts: Integers) -> Program:
    return Program(columns, counts, unlimited([1] * columns.shape[1]), [None] * columns.shape[1])
