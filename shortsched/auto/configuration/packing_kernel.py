"""The most value that one machine can finish: the knapsack of the configuration bound."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.compiled import inner, kernel
from shortsched.placement import Indices

Cells = NDArray[np.int32]
# No set of items that fits a machine may be worth more.
MOST_VALUE = 2**30


class Items(NamedTuple):
    """What a machine may take, latest release first. So `rooms` never falls, and no size exceeds its room."""

    sizes: Indices
    rooms: Indices  # The most load that this item and those before it may add up to.
    values: Indices  # Above 0.
    copies: Indices  # How many jobs each stands for.
    taken: Indices  # 1 for the items of the best set.


@kernel
def pack(items: Items, count: int, slots: int, table: Cells) -> tuple[int, int]:
    """The best value of the first `count` items with at most `slots` jobs, and the cells that it took.

    `table` needs a row as wide as the last room for each item and one more. If the slots bind and it has no
    space for them too, they are ignored, which can only raise the value. Largest value: MOST_VALUE in the
    table, and the sum of the sizes.
    """
    load, best, jobs, all_fit = 0, 0, 0, True
    for item in range(count):
        load, best, jobs = load + items.sizes[item], best + items.values[item], jobs + items.copies[item]
        all_fit &= load <= items.rooms[item]
        items.taken[item] = 1
    if count == 0 or (all_fit and jobs <= slots):
        return best, 0
    width, levels, cells = min(load, items.rooms[count - 1]) + 1, 1, 0
    while True:
        fill(items, count, levels, width, table)
        cells += count * levels * width
        jobs = _trace(items, count, levels, width, table)
        if jobs <= slots or (count + 1) * (slots + 1) * width > len(table):
            return int(table[(count + 1) * levels * width - 1]), cells
        levels = slots + 1


@kernel
def fill(items: Items, count: int, levels: int, width: int, table: Cells) -> None:
    """Row t holds the best value of the first t items within each load, on each level of jobs.

    With one level, jobs are not counted. Largest value: MOST_VALUE.
    """
    for load in range(levels * width):
        table[load] = 0
    for item in range(count):
        size, room, value = items.sizes[item], min(items.rooms[item], width - 1), items.values[item]
        for level in range(levels):
            start = (item * levels + level) * width
            old, new = table[start : start + width], table[start + levels * width :]
            fewer = items.copies[item] if levels > 1 else 0
            first = size if fewer <= level else room + 1
            for load in range(first):
                new[load] = old[load]
            without, into, rest = (
                old[first : room + 1],
                new[first:],
                table[start - min(fewer, level) * width :],
            )
            for load in range(len(without)):
                into[load] = max(without[load], np.int32(rest[load] + value))
            beyond, top = new[room + 1 : width], new[room]
            for load in range(len(beyond)):
                beyond[load] = top


@inner
def _trace(items: Items, count: int, levels: int, width: int, table: Cells) -> int:
    """Mark the best set, and return its number of jobs."""
    load, level, jobs = width - 1, levels - 1, 0
    for item in range(count - 1, -1, -1):
        load = min(load, items.rooms[item])
        before = (item * levels + level) * width + load
        items.taken[item] = table[before + levels * width] != table[before]
        if items.taken[item]:
            load, jobs = load - items.sizes[item], jobs + items.copies[item]
            level -= items.copies[item] if levels > 1 else 0
    return jobs


@kernel
def best_with_and_without(items: Items, count: int, width: int, table: Cells, bests: Indices) -> None:
    """After `fill` on one level: for each item, the best value with it and without it. Slots are ignored.

    It needs one more row of `table`. Largest value: MOST_VALUE.
    """
    # For each load so far, the most that the items after this one add.
    later = table[(count + 1) * width : (count + 2) * width]
    for load in range(width):
        later[load] = 0
    for item in range(count - 1, -1, -1):
        size, room, value = items.sizes[item], min(items.rooms[item], width - 1), items.values[item]
        earlier, after = table[item * width : item * width + room + 1], later[size : room + 1]
        with_it, without = np.int32(0), np.int32(0)
        for load in range(len(earlier)):
            without = max(without, np.int32(earlier[load] + later[load]))
        for load in range(len(after)):
            with_it = max(with_it, np.int32(earlier[load] + after[load]))
        bests[item, 0], bests[item, 1] = with_it + value, without
        # The item's own row is no longer needed, and as a copy it lets the update run in vectors.
        spare = earlier
        for load in range(len(after)):
            spare[load] = after[load] + value
        for load in range(len(after)):
            later[load] = max(later[load], spare[load])
