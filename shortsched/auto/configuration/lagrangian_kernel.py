"""The work at one node of Lagrangian branch and bound: propagation, subgradient steps and variable fixing.

The rule that each job goes to one bin is relaxed, with a multiplier for each free job. A *bin* is a machine
or rejection, and an *option* is a pair of job and bin. A schedule assigns all jobs, so the total of the
multipliers is at most the sum of the bins' best knapsacks. The *surplus* is that sum less the total: a node
with a negative surplus has no schedule.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.configuration.packing import Packing
from shortsched.auto.configuration.packing_kernel import (
    MOST_VALUE,
    Cells,
    Items,
    best_with_and_without,
    fill,
    pack,
)
from shortsched.frame.compiled import inner, kernel
from shortsched.placement import Indices
from shortsched.start.floats import Floats

FREE = -1
# The multipliers add up to this before they are rounded down.
_TOTAL = MOST_VALUE - 2**10
# The weight of the latest knapsacks in the shares.
_RECENT = 0.15
# A step size is a share of the multipliers' total. It grows after a gain, and shrinks otherwise.
_LONGER, _SHORTER, _SHORTEST, _LONGEST = 1.3, 0.93, 1e-7, 0.1
_CELLS_PER_STEP, _STEPS_PER_OPTION = 16, 3


class Node(NamedTuple):
    is_open: NDArray[np.bool_]  # Bins by jobs: whether a free job may still go there.
    bins: Indices  # Where each job is, or FREE.
    multipliers: Floats  # The best that were found so far.


class Options(NamedTuple):
    """The open pairs of a node, bin by bin in the packing's order. Large sizes are rounded down."""

    starts: Indices  # Where each bin's begin, and where the last one's end.
    jobs: Indices
    sizes: Indices
    load_limits: Indices  # Less what is placed.
    slots: Indices  # For each bin, likewise.
    repeats: Indices  # For each bin, whether its knapsack is that of the bin before.
    shares: Floats  # How often the knapsacks took each, of late.
    losses: Indices  # What the surplus loses if the job goes there.


class Scratch(NamedTuple):
    items: Items
    options: Indices  # The option that each item is, counted within its bin.
    heap: Indices  # Of items, the least valuable on top.
    bests: Indices  # For each item, the best value with it and without it.
    table: Cells
    rounded: Indices  # Each job's multiplier, rounded.
    takers: Indices  # A bin whose knapsack took each job, or FREE.


@kernel
def propagate(packing: Packing, node: Node, options: Options, cells: int, width: int) -> int:
    """Close what no longer fits, place each job that has one option, and list the options that remain.

    Returns the number of free jobs, or -1 if there is no schedule. Largest value: the total size.
    """
    bins, jobs = packing.sizes.shape
    left, choices, last = np.empty(jobs, np.int64), np.empty(jobs, np.int64), np.empty(jobs, np.int64)
    while True:
        for job in range(jobs):
            choices[job] = 0
        listed = options.starts[0] = 0
        for bin_ in range(bins):
            options.slots[bin_] = _what_is_left(packing, node, bin_, left)
            if options.slots[bin_] < 0:
                return -1
            for job in packing.order[bin_]:
                fits = options.slots[bin_] > 0 and packing.sizes[bin_, job] <= left[job]
                node.is_open[bin_, job] &= fits and node.bins[job] == FREE
                if node.is_open[bin_, job]:
                    options.jobs[listed], options.load_limits[listed] = job, left[job]
                    options.sizes[listed] = packing.sizes[bin_, job]
                    choices[job], last[job], listed = choices[job] + 1, bin_, listed + 1
            _round_down(options, options.starts[bin_], listed, cells, width)
            options.starts[bin_ + 1] = listed
            options.repeats[bin_] = bin_ > 0 and _repeats(options, bin_)
        free, forced = 0, 0
        for job in range(jobs):
            if node.bins[job] == FREE:
                if choices[job] == 0:
                    return -1
                if choices[job] == 1:
                    node.bins[job], forced = last[job], forced + 1
                free += 1
        if forced == 0:
            return free


@inner
def _what_is_left(packing: Packing, node: Node, bin_: int, left: Indices) -> int:
    """Set `left` to the slack that each job finds in the bin, from its own date and every earlier one.

    Returns the free slots, or -1 if the bin is overfull.
    """
    order, load, slots, least = packing.order[bin_], 0, packing.slots[bin_], 2**62
    for job in order:
        if node.bins[job] == bin_:
            load, slots = load + packing.sizes[bin_, job], slots - 1
        left[job] = packing.load_limits[bin_, job] - load
    for rank in range(len(order) - 1, -1, -1):
        job = order[rank]
        if packing.load_limits[bin_, job] >= 0:
            left[job] = least = min(least, left[job])
        if node.bins[job] == bin_ and left[job] < 0:
            return -1
    return int(slots)


@inner
def _repeats(options: Options, bin_: int) -> bool:
    first, start, stop = options.starts[bin_ - 1], options.starts[bin_], options.starts[bin_ + 1]
    if stop - start != start - first or options.slots[bin_] != options.slots[bin_ - 1]:
        return False
    for option in range(start, stop):
        before = option - start + first
        if options.jobs[option] != options.jobs[before] or options.sizes[option] != options.sizes[before]:
            return False
        if options.load_limits[option] != options.load_limits[before]:
            return False
    return True


@inner
def _round_down(options: Options, start: int, stop: int, cells: int, width: int) -> None:
    """Make a bin's table fit. What fitted a load limit still does when both are rounded down."""
    shift, total = 0, 0
    for option in range(start, stop):
        total += options.sizes[option]
    top = min(total, options.load_limits[stop - 1]) if stop > start else 0
    while top >> shift >= min(width, cells // (stop - start + 2)):
        shift += 1
    for option in range(start, stop):
        options.sizes[option] >>= shift
        options.load_limits[option] = min(options.load_limits[option], total) >> shift


@kernel
def gather(options: Options, bin_: int, scratch: Scratch) -> int:
    """Make the items of a bin's knapsack, and return their number.

    A job is left out if those that are no larger and no less valuable exceed the load limit. One of them is
    then always free to replace it, even if another is barred. Largest value: the sum of the sizes.
    """
    items, heap, count, held, load = scratch.items, scratch.heap, 0, 0, 0
    start, stop = options.starts[bin_], options.starts[bin_ + 1]
    for option in range(start, stop):
        size, load_limit, value = (
            options.sizes[option],
            options.load_limits[option],
            scratch.rounded[options.jobs[option]],
        )
        if option > start and (
            load_limit != options.load_limits[option - 1] or size < options.sizes[option - 1]
        ):
            held = load = 0
        if value <= 0 or (load > load_limit and value <= items.values[heap[0]]):
            continue
        items.sizes[count], items.load_limits[count], items.values[count] = size, load_limit, value
        scratch.options[count] = option - start
        _push(heap, held, count, items.values)
        count, held, load = count + 1, held + 1, load + size
        while load - items.sizes[heap[0]] > load_limit:
            load, held = load - items.sizes[heap[0]], held - 1
            _pop(heap, held, items.values)
    return count


@inner
def _push(heap: Indices, at: int, item: int, keys: Indices) -> None:
    while at > 0 and keys[heap[(at - 1) >> 1]] > keys[item]:
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    heap[at] = item


@inner
def _pop(heap: Indices, held: int, keys: Indices) -> None:
    item, at = heap[held], 0
    while 2 * at + 1 < held:
        child = 2 * at + 1
        if child + 1 < held and keys[heap[child + 1]] < keys[heap[child]]:
            child += 1
        if keys[heap[child]] >= keys[item]:
            break
        heap[at], at = heap[child], child
    heap[at] = item


@inner
def _round(node: Node, multipliers: Floats, scratch: Scratch) -> int:
    """Scale the free jobs' multipliers to their fixed total, round them down, and return their sum."""
    total, rounded = 0.0, 0
    for job in range(len(multipliers)):
        multipliers[job] = max(multipliers[job], 1e-3) if node.bins[job] == FREE else 0
        total += multipliers[job]
    for job in range(len(multipliers)):
        multipliers[job] *= _TOTAL / total
        scratch.rounded[job] = int(multipliers[job])
        rounded += scratch.rounded[job]
    return rounded


@kernel
def subgradient_descent(
    node: Node, options: Options, scratch: Scratch, rounds: int, step_size: float, steps: int
) -> tuple[int, bool, float, int]:
    """Lower the surplus by subgradient steps, which raise the multipliers of jobs seldom taken.

    Returns the least surplus, whether the last knapsacks took every job, the step size, and the steps left.
    Largest value: MOST_VALUE times the number of bins.
    """
    trial, direction = node.multipliers.copy(), np.zeros(len(node.multipliers))
    least = 2**62
    for turn in range(rounds):
        surplus, weight = -_round(node, trial, scratch), max(_RECENT, 1 / (turn + 1))
        for job in range(len(trial)):
            direction[job] += weight * ((node.bins[job] == FREE) - direction[job])
            scratch.takers[job] = node.bins[job]
        for option in range(options.starts[-1]):
            options.shares[option] = (1 - weight) * options.shares[option] if turn else 0
        count = best = 0
        for bin_ in range(len(options.slots)):
            if not options.repeats[bin_]:
                count = gather(options, bin_, scratch)
                best, cells = pack(scratch.items, count, options.slots[bin_], scratch.table)
                steps -= cells // _CELLS_PER_STEP + 8 * count
            surplus += best
            for item in range(count):
                if scratch.items.taken[item]:
                    option = options.starts[bin_] + scratch.options[item]
                    options.shares[option] += weight
                    direction[options.jobs[option]] -= weight
                    scratch.takers[options.jobs[option]] = bin_
        steps -= _STEPS_PER_OPTION * (options.starts[-1] + len(trial))
        step_size = min(max(step_size * (_LONGER if surplus < least else _SHORTER), _SHORTEST), _LONGEST)
        length, is_covered = 1e-9, True
        for job in range(len(trial)):
            if surplus < least:
                node.multipliers[job] = trial[job]
            length += direction[job] ** 2
            is_covered &= scratch.takers[job] != FREE
        least = min(least, surplus)
        if least < 0 or is_covered or steps <= 0:
            return least, is_covered, step_size, steps
        for job in range(len(trial)):
            trial[job] = node.multipliers[job] + step_size * _TOTAL / math.sqrt(length) * direction[job]
    return least, False, step_size, steps


@kernel
def fix_variables(node: Node, options: Options, scratch: Scratch) -> tuple[int, int]:
    """Close each option that would make the surplus negative. Returns how many, and the steps.

    If a job goes to one bin, that knapsack must take it and all others must do without it.
    Largest value: MOST_VALUE times the number of bins.
    """
    surplus, steps = -_round(node, node.multipliers, scratch), 0
    missed = np.zeros(len(node.multipliers), np.int64)
    for bin_ in range(len(options.slots)):
        start, stop, items = options.starts[bin_], options.starts[bin_ + 1], scratch.items
        count = gather(options, bin_, scratch)
        best, cells = pack(items, count, options.slots[bin_], scratch.table)
        width = options.load_limits[stop - 1] + 1 if stop > start else 1
        fill(items, count, 1, width, scratch.table)
        for option in range(start, stop):
            rest = scratch.table[(count + 1) * width - 1 - options.sizes[option]]
            options.losses[option] = max(0, best - scratch.rounded[options.jobs[option]] - rest)
        best_with_and_without(items, count, width, scratch.table, scratch.bests)
        for item in range(count):
            option, without = start + scratch.options[item], max(0, best - scratch.bests[item, 1])
            missed[options.jobs[option]] += without
            options.losses[option] = max(0, best - scratch.bests[item, 0]) - without
        surplus, steps = surplus + best, steps + (cells + 4 * count * width) // _CELLS_PER_STEP
    closed = 0
    for bin_ in range(len(options.slots)):
        for option in range(options.starts[bin_], options.starts[bin_ + 1]):
            options.losses[option] += missed[options.jobs[option]]
            if options.losses[option] > surplus:
                node.is_open[bin_, options.jobs[option]], closed = False, closed + 1
    return closed, steps + 4 * _STEPS_PER_OPTION * options.starts[-1]
