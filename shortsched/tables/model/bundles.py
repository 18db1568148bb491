"""Merges equal copies into bundles of 1, 2, 4, ... copies that go to the same bin. No schedule is lost.

A bin is a machine, or rejection. However the copies of a type are spread over the bins, at most one copy in
each bin has no partner there. So it is enough to keep as many copies single as there are bins, or one fewer
for parity, to pair the rest, and to do the same with the pairs.
"""

import numpy as np

from shortsched.frame.compiled import for_width, kernel
from shortsched.frame.widths import Integers, integers, largest
from shortsched.placement import Indices
from shortsched.tables.kernels.steps import ADD, Moves, Steps, adding
from shortsched.tables.model.layout import to_moves


def singles_of(counts: Integers, bins: Indices) -> Indices:
    """For each level and type, the number of copies that stay single. The others go up a level in pairs."""
    singles = np.zeros((largest(counts).bit_length(), len(counts)), np.int64)
    for_width(_set_aside, counts.dtype)(counts, bins, singles)
    return singles


def in_bundles(moves: Moves, counts: Integers) -> Steps:
    """The steps that add `counts` copies of each type as bundles, smallest bundle first."""
    singles = singles_of(counts, moves.choices)
    levels, types = np.array(np.nonzero(singles))
    copies = integers([1 << level for level in levels.tolist()], largest(counts) * largest(moves.options))
    steps = adding(to_moves(moves.options[types] * copies[:, None, None], moves.choices[types]), levels)
    by_size = np.argsort(steps.spans[:, 1, :-1].sum(axis=1), kind="stable")
    operands = by_size.repeat(singles[levels, types][by_size])
    return steps._replace(
        operations=np.full(len(operands), ADD), operands=operands, types=types, copies=copies.astype(np.int64)
    )


@kernel
def _set_aside(counts: Integers, bins: Indices, singles: Indices) -> None:
    """Fill in `singles`, as `singles_of` returns it. Largest value: a count."""
    for job_type in range(len(counts)):
        left, most = counts[job_type], int(bins[job_type])
        for level in range(len(singles)):
            single = min(left, most - ((left - most) & 1))
            singles[level, job_type], left = single, (left - single) >> 1
