"""One node of the search on the configuration bound: what follows from it, its values, and its fixing.

Give each free job a value. A schedule places them all, so their total is at most the sum of the places' best
knapsacks. The *surplus* is that sum less the total: a node with a negative one has no schedule.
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
# The values add up to this before they are rounded down.
_TOTAL = MOST_VALUE - 2**10
# The weight of the latest knapsacks in the shares.
_RECENT = 0.15
# A stride is a share of the total value. It grows after a gain, and shrinks otherwise.
_LONGER, _SHORTER, _SHORTEST, _LONGEST = 1.3, 0.93, 1e-7, 0.1
_CELLS_PER_STEP, _STEPS_PER_OPTION = 16, 3


class Node(NamedTuple):
    is_open: NDArray[np.bool_]  # Places by jobs: whether a free job may still go there.
    places: Indices  # Where each job is, or FREE.
    values: Floats  # The best that were found so far.


class Options(NamedTuple):
    """The open pairs of a node, place by place in the packing's order. Large sizes are rounded down."""

    starts: Indices  # Where each place's begin, and where the last one's end.
    jobs: Indices
    sizes: Indices
    rooms: Indices  # Less what is placed.
    slots: Indices  # For each place, likewise.
    repeats: Indices  # For each place, whether its knapsack is that of the place before.
    shares: Floats  # How often the knapsacks took each, of late.
    losses: Indices  # What the surplus loses if the job goes there.


class Scratch(NamedTuple):
    items: Items
    options: Indices  # The option that each item is, counted within its place.
    heap: Indices  # Of items, the least valuable on top.
    bests: Indices  # For each item, the best value with it and without it.
    table: Cells
    whole: Indices  # Each job's value, rounded.
    takers: Indices  # A place whose knapsack took each job, or FREE.


@kernel
def settle(packing: Packing, node: Node, options: Options, cells: int, width: int) -> int:
    """Close what no longer fits, place each job that has one option, and list the options that remain.

    Returns the number of free jobs, or -1 if there is no schedule. Largest value: the total size.
    """
    places, jobs = packing.sizes.shape
    left, choices, last = np.empty(jobs, np.int64), np.empty(jobs, np.int64), np.empty(jobs, np.int64)
    while True:
        for job in range(jobs):
            choices[job] = 0
        listed = options.starts[0] = 0
        for place in range(places):
            options.slots[place] = _what_is_left(packing, node, place, left)
            if options.slots[place] < 0:
                return -1
            for job in packing.order[place]:
                fits = options.slots[place] > 0 and packing.sizes[place, job] <= left[job]
                node.is_open[place, job] &= fits and node.places[job] == FREE
                if node.is_open[place, job]:
                    options.jobs[listed], options.rooms[listed] = job, left[job]
                    options.sizes[listed] = packing.sizes[place, job]
                    choices[job], last[job], listed = choices[job] + 1, place, listed + 1
            _round_down(options, options.starts[place], listed, cells, width)
            options.starts[place + 1] = listed
            options.repeats[place] = place > 0 and _repeats(options, place)
        free, forced = 0, 0
        for job in range(jobs):
            if node.places[job] == FREE:
                if choices[job] == 0:
                    return -1
                if choices[job] == 1:
                    node.places[job], forced = last[job], forced + 1
                free += 1
        if forced == 0:
            return free


@inner
def _what_is_left(packing: Packing, node: Node, place: int, left: Indices) -> int:
    """The room that each job finds: it takes room from its own date on, and from every earlier one.

    Returns the free slots, or -1 if the place is overfull.
    """
    order, load, slots, least = packing.order[place], 0, packing.slots[place], 2**62
    for job in order:
        if node.places[job] == place:
            load, slots = load + packing.sizes[place, job], slots - 1
        left[job] = packing.rooms[place, job] - load
    for rank in range(len(order) - 1, -1, -1):
        job = order[rank]
        if packing.rooms[place, job] >= 0:
            left[job] = least = min(least, left[job])
        if node.places[job] == place and left[job] < 0:
            return -1
    return int(slots)


@inner
def _repeats(options: Options, place: int) -> bool:
    first, start, stop = options.starts[place - 1], options.starts[place], options.starts[place + 1]
    if stop - start != start - first or options.slots[place] != options.slots[place - 1]:
        return False
    for option in range(start, stop):
        before = option - start + first
        if options.jobs[option] != options.jobs[before] or options.sizes[option] != options.sizes[before]:
            return False
        if options.rooms[option] != options.rooms[before]:
            return False
    return True


@inner
def _round_down(options: Options, start: int, stop: int, cells: int, width: int) -> None:
    """Make a place's table fit. What fitted a room still does when both are rounded down."""
    shift, total = 0, 0
    for option in range(start, stop):
        total += options.sizes[option]
    top = min(total, options.rooms[stop - 1]) if stop > start else 0
    while top >> shift >= min(width, cells // (stop - start + 2)):
        shift += 1
    for option in range(start, stop):
        options.sizes[option] >>= shift
        options.rooms[option] = min(options.rooms[option], total) >> shift


@kernel
def gather(options: Options, place: int, scratch: Scratch) -> int:
    """Make the items of a place's knapsack, and return their number.

    A job is left out if those that are no larger and no less valuable overfill the room. One of them is
    then always free to take its place, even if another is barred. Largest value: the sum of the sizes.
    """
    items, heap, count, held, load = scratch.items, scratch.heap, 0, 0, 0
    start, stop = options.starts[place], options.starts[place + 1]
    for option in range(start, stop):
        size, room, value = options.sizes[option], options.rooms[option], scratch.whole[options.jobs[option]]
        if option > start and (room != options.rooms[option - 1] or size < options.sizes[option - 1]):
            held = load = 0
        if value <= 0 or (load > room and value <= items.values[heap[0]]):
            continue
        items.sizes[count], items.rooms[count], items.values[count] = size, room, value
        scratch.options[count] = option - start
        _push(heap, held, count, items.values)
        count, held, load = count + 1, held + 1, load + size
        while load - items.sizes[heap[0]] > room:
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
        child += child + 1 < held and keys[heap[child + 1]] < keys[heap[child]]
        if keys[heap[child]] >= keys[item]:
            break
        heap[at], at = heap[child], child
    heap[at] = item


@inner
def _round(node: Node, values: Floats, scratch: Scratch) -> int:
    """Scale the free jobs' values to their fixed total, round them, and return the sum of those."""
    total, whole = 0.0, 0
    for job in range(len(values)):
        values[job] = max(values[job], 1e-3) if node.places[job] == FREE else 0
        total += values[job]
    for job in range(len(values)):
        values[job] *= _TOTAL / total
        scratch.whole[job] = int(values[job])
        whole += scratch.whole[job]
    return whole


@kernel
def lower_surplus(
    node: Node, options: Options, scratch: Scratch, rounds: int, stride: float, steps: int
) -> tuple[int, bool, float, int]:
    """Improve the values: step from the best so far towards the jobs that the knapsacks seldom take.

    Returns the least surplus, whether the last knapsacks took every job, the stride, and the steps left.
    Largest value: MOST_VALUE times the number of places.
    """
    trial, wants = node.values.copy(), np.zeros(len(node.values))
    least = 2**62
    for turn in range(rounds):
        surplus, weight = -_round(node, trial, scratch), max(_RECENT, 1 / (turn + 1))
        for job in range(len(trial)):
            wants[job] += weight * ((node.places[job] == FREE) - wants[job])
            scratch.takers[job] = node.places[job]
        for option in range(options.starts[-1]):
            options.shares[option] = (1 - weight) * options.shares[option] if turn else 0
        count = best = 0
        for place in range(len(options.slots)):
            if not options.repeats[place]:
                count = gather(options, place, scratch)
                best, cells = pack(scratch.items, count, options.slots[place], scratch.table)
                steps -= cells // _CELLS_PER_STEP + 8 * count
            surplus += best
            for item in range(count):
                if scratch.items.taken[item]:
                    option = options.starts[place] + scratch.options[item]
                    options.shares[option] += weight
                    wants[options.jobs[option]] -= weight
                    scratch.takers[options.jobs[option]] = place
        steps -= _STEPS_PER_OPTION * (options.starts[-1] + len(trial))
        stride = min(max(stride * (_LONGER if surplus < least else _SHORTER), _SHORTEST), _LONGEST)
        length, is_covered = 1e-9, True
        for job in range(len(trial)):
            if surplus < least:
                node.values[job] = trial[job]
            length += wants[job] ** 2
            is_covered &= scratch.takers[job] != FREE
        least = min(least, surplus)
        if least < 0 or is_covered or steps <= 0:
            return least, is_covered, stride, steps
        for job in range(len(trial)):
            trial[job] = node.values[job] + stride * _TOTAL / math.sqrt(length) * wants[job]
    return least, False, stride, steps


@kernel
def close_options(node: Node, options: Options, scratch: Scratch) -> tuple[int, int]:
    """Close each option that would make the surplus negative. Returns how many, and the steps.

    If a job goes to one place, that knapsack must take it and all others must do without it.
    Largest value: MOST_VALUE times the number of places.
    """
    surplus, steps = -_round(node, node.values, scratch), 0
    missed = np.zeros(len(node.values), np.int64)
    for place in range(len(options.slots)):
        start, stop, items = options.starts[place], options.starts[place + 1], scratch.items
        count = gather(options, place, scratch)
        best, cells = pack(items, count, options.slots[place], scratch.table)
        width = options.rooms[stop - 1] + 1 if stop > start else 1
        fill(items, count, 1, width, scratch.table)
        for option in range(start, stop):
            rest = scratch.table[(count + 1) * width - 1 - options.sizes[option]]
            options.losses[option] = max(0, best - scratch.whole[options.jobs[option]] - rest)
        best_with_and_without(items, count, width, scratch.table, scratch.bests)
        for item in range(count):
            option, without = start + scratch.options[item], max(0, best - scratch.bests[item, 1])
            missed[options.jobs[option]] += without
            options.losses[option] = max(0, best - scratch.bests[item, 0]) - without
        surplus, steps = surplus + best, steps + (cells + 4 * count * width) // _CELLS_PER_STEP
    closed = 0
    for place in range(len(options.slots)):
        for option in range(options.starts[place], options.starts[place + 1]):
            options.losses[option] += missed[options.jobs[option]]
            if options.losses[option] > surplus:
                node.is_open[place, options.jobs[option]], closed = False, closed + 1
    return closed, steps + 4 * _STEPS_PER_OPTION * options.starts[-1]
