"""Graham's list scheduling on identical machines, longest job first, for the baselines `lpt` and `eptas`."""

from heapq import heapify, heapreplace

import numpy as np

from shortsched.frame.chunks import chunks
from shortsched.frame.compiled import for_width, kernel
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem
from shortsched.frame.widths import Integers
from shortsched.placement import Indices, Placement, sum_by

# The steps that one type costs, in machine words and in Python integers.
_TYPE_STEPS, _LONG_TYPE_STEPS = 64, 4096


def longest_to_least_loaded(problem: Problem, types: int, placed: Placement, limits: Limits) -> Placement:
    """Add all copies of the first `types` types, which are the shortest, to those `placed`."""
    sizes, m = problem.sizes, problem.m
    loads = sum_by(placed.machines, sizes[placed.rows] * placed.copies, m)
    tables, each = [np.array(placed)], _LONG_TYPE_STEPS if sizes.dtype == object else _TYPE_STEPS
    for chunk in chunks(types, each * min(m, int(problem.counts.max())), limits, backwards=True):
        entries = np.zeros((3, np.minimum(problem.counts[chunk], m).sum()), np.int64)
        counts = problem.counts[chunk] if sizes.dtype != object else problem.counts[chunk].astype(object)
        size = for_width(_place, sizes.dtype)(sizes[chunk], counts, loads, entries)
        tables.append(entries[:, :size] + [[chunk.start], [0], [0]])
    return Placement(*np.hstack(tables))


@kernel
def _place(sizes: Integers, counts: Indices, loads: Integers, entries: Indices) -> int:
    """Put each copy on the least loaded machine. Returns the number of entries written.

    Largest value: the total size.
    """
    m, size = len(loads), 0
    heap = [(loads[machine], machine) for machine in range(m)]
    heapify(heap)
    entry_of = np.full(m, -1)
    for job_type in range(len(sizes) - 1, -1, -1):
        left, first_entry = counts[job_type], size
        while left:
            # One by one, no machine would get more of these copies than the least loaded does.
            machine, copies = heap[0][1], -(-left // m)
            if entry_of[machine] < first_entry:
                entries[0, size], entries[1, size], entry_of[machine], size = (
                    job_type,
                    machine,
                    size,
                    size + 1,
                )
            entries[2, entry_of[machine]] += copies
            loads[machine], left = loads[machine] + copies * sizes[job_type], left - copies
            heapreplace(heap, (loads[machine], machine))
    return size
