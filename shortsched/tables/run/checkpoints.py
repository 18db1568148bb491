"""Which layers of a passage are kept for the way back. It makes the others again, stretch by stretch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.compiled import kernel
from shortsched.placement import Indices
from shortsched.tables.kernels.steps import ADD, CUT, STRETCH, SUMSET

_STRETCHES = 4


class Places(NamedTuple):
    is_kept: NDArray[np.bool_]
    offsets: Indices  # Where each layer lies in the arena.
    working: int  # The entries at the arena's start, in which the layers that are not kept take turns.
    total: int


@kernel
def place_layers(operations: Indices, sizes: Indices, keeps_all: bool, goes_back: bool) -> Places:
    """Kept are the layers from which a level starts, a few through the last level, and the last.

    Largest value: the number of layers times the largest, which fits in memory.
    """
    count, last_level = len(operations), 0
    is_kept = np.zeros(count + 1, np.bool_)
    for step in range(count):
        starts_level = operations[step] not in (ADD, CUT)
        goes_on = step > 0 and operations[step - 1] == SUMSET and operations[step] == STRETCH
        is_kept[step] = keeps_all or (goes_back and starts_level and not goes_on)
        last_level = step + 1 if starts_level else last_level
    for stretch in range(_STRETCHES if goes_back else 0):
        is_kept[last_level + (count - last_level) * stretch // _STRETCHES] = True
    is_kept[count] = goes_back
    is_kept[0] = True
    offsets, working = np.zeros(count + 1, np.int64), 0
    for layer in range(count + 1):
        working = working if is_kept[layer] else max(working, sizes[layer])
    total = 2 * working
    for layer in range(1, count + 1):
        offsets[layer] = total if is_kept[layer] else working * (layer & 1)
        total += sizes[layer] if is_kept[layer] else 0
    return Places(is_kept, offsets, 2 * working, total)


@kernel
def same_from(is_kept: NDArray[np.bool_], layer: int) -> int:
    """From where on the layers up to this one are all kept, or all not. Largest value: `layer`."""
    while layer > 0 and is_kept[layer - 1] == is_kept[layer]:
        layer -= 1
    return layer


@kernel
def first_job(operations: Indices, kinds: Indices, copies: Indices) -> int:
    """Largest value: the number of steps."""
    step = 0
    while step < len(kinds) and (operations[step] != ADD or copies[kinds[step]] == 0):
        step += 1
    return step
