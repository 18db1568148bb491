"""Making a passage's layers. Small ones are made many to a call, so that they cost no time in Python."""

from typing import Any, NamedTuple

import numpy as np

from shortsched.frame.compiled import inner, kernel, none_or_else
from shortsched.placement import Indices
from shortsched.tables.kernels.add_kernels import add_copy
from shortsched.tables.kernels.bit_sumset_kernels import Runs, find_runs, square_runs
from shortsched.tables.kernels.cost_sumset_kernels import Floors, square_costs
from shortsched.tables.kernels.layers import Cells, Layer, fill, height_of, planes_in, width_of
from shortsched.tables.kernels.pairs import Pieces, Squaring, pieces_of
from shortsched.tables.kernels.steps import ADD, SUMSET, Steps
from shortsched.tables.kernels.stretch_kernels import stretch
from shortsched.tables.kernels.window_kernels import line_length, passes_of
from shortsched.tables.kernels.work import LINE_WORK, RUN_WORK

# One piece of a square in so many is its sample. A prime keeps that from falling in step with a lattice.
SAMPLE_STRIDE = 31
SAMPLED_PIECES = 8 * SAMPLE_STRIDE
# A square of more entries than this is made in parts.
_LARGEST_SQUARE = 2**18
# A square is made on the spot if it takes no more work than looking for a better way would, or than adding a
# few copies.
_SQUARE_WORK, _SQUARE_WORK_PER_PIECE, _SQUARE_WORK_PER_BIT = 2**24, 8 * RUN_WORK, 16

# Numba would compile a kernel once more for a plain constant.
_ZERO: Any = np.int64(0)
_ONE: Any = np.int64(1)


class Chain(NamedTuple):
    """The layers of a passage. Layer 0 is `start`, and layer k begins at arena[offsets[k]]."""

    start: Cells
    arena: Cells
    offsets: Indices
    sizes: Indices  # In words or costs.
    frames: Indices
    firsts: Indices  # For each step, the new corner as seen from the old layer.
    sum_of_axis: Indices


@kernel
def layer_of(chain: Chain, layer: int) -> Layer:
    """Largest value: the entries of the arena."""
    cells = (
        chain.start
        if layer == 0
        else chain.arena[chain.offsets[layer] : chain.offsets[layer] + chain.sizes[layer]]
    )
    return Layer(cells, chain.frames[layer], chain.sum_of_axis)


@inner
def work_of(steps: Steps, step: int, new: Layer, empty: Any) -> int:
    """What adding a copy, or stretching, counts."""
    lines = len(new.cells) // line_length(height_of(new), width_of(new), empty is None)
    return int(passes_of(steps, step) * (8 * new.cells.itemsize * len(new.cells) + LINE_WORK * lines))


@kernel
def advance(
    chain: Chain, steps: Steps, begin: int, largest: int, quota: int, empty: Any
) -> tuple[int, int, bool]:
    """Take steps until the quota of work is used, or up to a layer above `largest` or a stubborn square.

    Returns the next step, the work done, and whether that step needs help.
    Largest value: the quota, plus the work of one step.
    """
    work = 0
    for step in range(begin, len(steps.kinds)):
        if work > quota:
            return step, work, False
        size = chain.sizes[step + 1]
        if size > largest or (size > _LARGEST_SQUARE and steps.operations[step] == SUMSET):
            return step, work, True
        old, new, kind = layer_of(chain, step), layer_of(chain, step + 1), steps.kinds[step]
        if steps.operations[step] == ADD:
            add_copy(
                old,
                new,
                chain.firsts[step],
                steps.options[kind, : steps.choices[kind]],
                empty,
                _ONE,
                _ZERO,
            )
            work += work_of(steps, step, new, empty)
        elif steps.operations[step] != SUMSET:
            stretch(old, new, chain.firsts[step], steps.vectors[kind], empty, _ONE, _ZERO)
            work += work_of(steps, step, new, empty)
        else:
            bits = 8 * new.cells.itemsize * len(new.cells)
            is_done, spent = _square(empty, Squaring(old, new, chain.firsts[step], steps.vectors[kind]), bits)
            work += bits + spent
            if not is_done:
                return step, work, True
    return len(steps.kinds), work, False


@inner
def _attempt(pieces: int, bits: int, stride: int) -> Pieces:
    """The sample of a square, or with a stride of 1 all of it. A square of few pieces has no sample."""
    budget = (_SQUARE_WORK + _SQUARE_WORK_PER_PIECE * pieces + _SQUARE_WORK_PER_BIT * bits) // stride
    return Pieces(0, pieces if stride == 1 or pieces >= SAMPLED_PIECES else 0, stride, budget, budget)


def _square_words(empty: None, squaring: Squaring, bits: int) -> tuple[bool, int]:
    """Whether the square was made within its budget, and the work done."""
    old, new, _, _ = squaring
    fill(new.cells, 0, len(new.cells), np.uint64(0))
    rows, work = planes_in(old.frame, len(old.sum_of_axis)) * height_of(old), 0
    starts, room = np.empty(rows + 1, np.int64), 4 * rows + 2**10
    runs, starts[0] = (
        Runs(starts, np.empty(room, np.int64), np.empty(room, np.int64), np.empty((rows, 2), np.int64)),
        0,
    )
    find_runs(old, runs, _ZERO, rows)
    is_done = starts[rows] <= room
    for stride in (SAMPLE_STRIDE, 1):
        if is_done:
            pieces = _attempt(pieces_of(new, empty), bits, stride)
            following, spent = square_runs(squaring, runs, pieces)
            is_done, work = following >= pieces.end, work + spent
    return is_done, work


def _square_costs(empty: Any, squaring: Squaring, bits: int) -> tuple[bool, int]:
    _, new, _, apart = squaring
    fill(new.cells, 0, len(new.cells), empty)
    floors = Floors(np.zeros(1, new.cells.dtype), np.zeros(len(apart), np.int64))
    is_done, work = True, 0
    for stride in (SAMPLE_STRIDE, 1):
        if is_done:
            pieces = _attempt(pieces_of(new, empty), bits, stride)
            following, spent = square_costs(squaring, floors, pieces, empty)
            is_done, work = following >= pieces.end, work + spent
    return is_done, work


_square = none_or_else(_square_words, _square_costs, allocates=True)
