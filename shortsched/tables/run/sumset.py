"""Adding a large or a stubborn table to itself, in whichever way is the least work."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shortsched.errors import LimitError
from shortsched.frame.chunks import slices
from shortsched.frame.widths import Integers
from shortsched.placement import Indices
from shortsched.tables.kernels import backtracking_kernels
from shortsched.tables.kernels.bit_sumset_kernels import Runs, find_runs, square_runs
from shortsched.tables.kernels.cost_sumset_kernels import Floors, project, square_costs
from shortsched.tables.kernels.forward_kernels import SAMPLE_STRIDE, SAMPLED_PIECES
from shortsched.tables.kernels.layers import COST, HIGH
from shortsched.tables.kernels.pairs import GAVE_UP, Pieces, Squaring, pieces_of
from shortsched.tables.run.runner import PART_WORK, KernelRunner
from shortsched.tables.run.table import Space, Table, empty_of
from shortsched.tables.run.transform import by_fft, fft_bytes, fft_work, transform_shape

# A tenth of a second. The clock is not heard within one piece.
_PATIENCE = 2**35
_ENTRIES_PER_CALL = 2**20

Fill = Callable[[Pieces], tuple[int, int]]


class Way(NamedTuple):
    """Another way to a square, whose work is known beforehand."""

    work: int
    make: Callable[[], Table]


def square(
    old: Table, new: Table, apart: Indices, runner: KernelRunner, ways: Iterable[Way] = ()
) -> Table | None:
    """Fill `new` with at least the sums of all pairs of cells that are at most `apart` on each axis.

    If one of the other `ways` is less work, it is taken instead, and its table returned. Only trying shows
    what the pairs cost, so a sample comes first, and the whole is given up at twice the work of that other
    way.
    """
    best = min(ways, key=lambda way: way.work, default=None)
    fill = _prepare(old, new, apart, runner)
    if fill is None or not _fill_within(fill, new, math.inf if best is None else best.work, runner):
        if best is None:
            raise LimitError(
                'a table is too broken to square within memory_limit; method "auto" takes any size'
            )
        return best.make()
    return None


def by_transform(old: Table, new: Table, runner: KernelRunner, bytes_held: int) -> Iterator[Way]:
    """The FFT as a way to a packed square, if it fits in memory."""
    lengths = transform_shape(old.space, 2 * old.window, new.window)

    def make() -> Table:
        table = by_fft(old, old, new.window, runner)
        assert table is not None
        return table

    if runner.limits.fits(bytes_held + fft_bytes(lengths)):
        yield Way(fft_work(lengths, transforms=2), make)


def split(left: Table, right: Table, point: Integers) -> Integers:
    """For a cell of the sum of two packed tables, its part in `left`, near the windows' middles."""
    whole = left.relative(point - right.corner)
    half = (whole + (left.frame[HIGH] - right.frame[HIGH]) // 2) // 2
    anywhere = 2 * (np.abs(half) + left.frame[HIGH])
    backtracking_kernels.split(left.layer, right.layer, whole, anywhere, half, np.empty_like(half), None)
    return np.asarray(half + left.corner)


def _prepare(old: Table, new: Table, apart: Indices, runner: KernelRunner) -> Fill | None:
    """Clear the new table, and return the kernel that fills its pieces. None if that would not fit."""
    empty = empty_of(new.cells)
    runner.run(lambda part: new.cells[part].fill(empty or 0), slices(len(new.cells), 8 * _ENTRIES_PER_CALL))
    runner.count(8 * new.cells.nbytes)
    squaring = Squaring(old.layer, new.layer, np.asarray(new.corner - 2 * old.corner, np.int64), apart)
    if empty is not None:
        return partial(square_costs, squaring, _floors(old, new, squaring, runner), empty=empty)
    runs = _runs(old, runner)
    return None if runs is None else partial(square_runs, squaring, runs)


def _fill_within(fill: Fill, new: Table, budget: float, runner: KernelRunner) -> bool:
    """Whether all pieces were made. The work that is counted does not depend on the threads."""
    count = pieces_of(new.layer, empty_of(new.cells))
    spent: list[int] = []

    def work_through(stride: int, most: float, part: tuple[int, int]) -> None:
        piece, end = part
        while piece < end and sum(spent) <= most:
            runner.limits.check_time()
            piece, work = fill(
                Pieces(piece, end, stride, int(min(most, PART_WORK)), int(min(most, _PATIENCE)))
            )
            spent.append(work if piece != GAVE_UP else 2**100)
            if piece == GAVE_UP:
                return

    for stride, most in (SAMPLE_STRIDE, budget / SAMPLE_STRIDE), (1, 2 * budget):
        if stride == 1 or count >= SAMPLED_PIECES:
            parts, most = (1 if stride > 1 else min(count, 16 * runner.limits.threads)), min(most, 2**99)
            spent.clear()
            runner.run(
                partial(work_through, stride, most), pairwise(count * k // parts for k in range(parts + 1))
            )
            runner.count(int(min(sum(spent), most)))
            if sum(spent) > most:
                return False
    return True


def _runs(table: Table, runner: KernelRunner) -> Runs | None:
    rows = math.prod(table.shape[:-1])
    starts, longest, room = np.zeros(rows + 1, np.int64), np.empty((rows, 2), np.int64), 2 * rows + 2**10
    while runner.limits.fits(4 * (16 * room + 24 * rows)):
        runs = Runs(starts, np.empty(room, np.int64), np.empty(room, np.int64), longest)
        for part in slices(rows, _ENTRIES_PER_CALL * rows // len(table.cells)):
            runner.timed(partial(find_runs, table.layer, runs, part.start, part.stop))
        if starts[rows] <= room:
            return runs
        room = int(starts[rows])
    return None


def _floors(old: Table, new: Table, squaring: Squaring, runner: KernelRunner) -> Floors:
    """Pool the axes of each group, keep the least cost of each pooled cell, and square that smaller table.

    Every pair of cells is then a pair of pooled cells, which costs no more. Where the machines are alike, the
    cost hardly depends on more than their total load, so the first pairs that are tried meet the floor.
    """
    space, kind = old.space, old.cells.dtype
    groups = list(dict.fromkeys(reversed(space.groups)))[::-1]
    if not 0 < len(groups) < sum(length > 1 for length in old.shape):
        return Floors(np.zeros(1, kind), np.zeros(space.coordinates, np.int64))
    # Coordinates by pooled coordinates. The last axis stays last, and so does the cost.
    axes = max(2, len(groups))
    pooling = np.zeros((space.coordinates, axes + 1), np.int64)
    pooling[range(space.axes), [axes - len(groups) + groups.index(group) for group in space.groups]] = 1
    pooling[COST, COST] = 1
    small = Space(np.full(axes, -1), axes + 1, has_costs=True)

    def unfilled(window: Indices) -> tuple[Table, Indices]:
        shape = small.shape(window)
        strides = np.cumprod([1, *shape[:0:-1]])[::-1]
        return small.table(window, np.full(math.prod(shape), empty_of(old.cells))), pooling[
            :, :axes
        ] @ strides

    pooled, strides = unfilled(old.frame @ pooling)
    for part in slices(len(old.cells) // old.shape[-1], 8 * _ENTRIES_PER_CALL // old.shape[-1]):
        runner.timed(partial(project, old.layer, pooled.cells, strides, part.start, part.stop))
    runner.count(8 * old.cells.nbytes)
    window = (new.frame + squaring.first) @ pooling
    window[:, COST] = 0, 2 * old.frame[HIGH, COST]
    floors, strides = unfilled(window)
    square(pooled, floors, squaring.apart @ pooling, runner)
    return Floors(floors.cells, strides)
