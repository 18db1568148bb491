"""Bundles of equal copies that go to the same place, which lose no schedule.

Of copies spread over some places, at most one in each place has no partner there. So it is enough to keep as
many single as there are places, or one fewer for parity, to pair the rest, and to do the same with the pairs.
"""

import numpy as np

from shortsched.frame.compiled import for_width, kernel
from shortsched.frame.widths import Integers, integers, largest
from shortsched.placement import Indices
from shortsched.tables.kernels.steps import ADD, Moves, Steps, adding
from shortsched.tables.model.layout import to_moves


def singles_of(counts: Integers, bins: Indices) -> Indices:
    """For each level and type, the copies that stay single. The others go on to the next level in pairs."""
    singles = np.zeros((largest(counts).bit_length(), len(counts)), np.int64)
    for_width(_set_aside, counts.dtype)(counts, bins, singles)
    return singles


def in_bundles(moves: Moves, counts: Integers) -> Steps:
    """Add so many copies of each type as bundles of 1, 2, 4, ... copies, smallest first."""
    singles = singles_of(counts, moves.choices)
    levels, types = np.array(np.nonzero(singles))
    copies = integers([1 << level for level in levels.tolist()], largest(counts) * largest(moves.options))
    steps = adding(to_moves(moves.options[types] * copies[:, None, None], moves.choices[types]), levels)
    by_size = np.argsort(steps.spans[:, 1, :-1].sum(axis=1), kind="stable")
    kinds = by_size.repeat(singles[levels, types][by_size])
    return steps._replace(
        operations=np.full(len(kinds), ADD), kinds=kinds, types=types, copies=copies.astype(np.int64)
    )


@kernel
def _set_aside(counts: Integers, bins: Indices, singles: Indices) -> None:
    """Largest value: a count."""
    for kind in range(len(counts)):
        left, most = counts[kind], int(bins[kind])
        for level in range(len(singles)):
            single = min(left, most - ((left - most) & 1))
            singles[level, kind], left = single, (left - single) >> 1
