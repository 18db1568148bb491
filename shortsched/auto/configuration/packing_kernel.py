"""The knapsack DP of the configuration bound, which finds the most value that one machine can finish."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.compiled import inner, kernel
from shortsched.placement import Indices

Cells = NDArray[np.int32]
# No set of items that fits a machine may be worth more.
MOST_VALUE = 2**30


class Items(NamedTuple):
    """What a machine may take, latest release first. So `load_limits` never falls, and no size exceeds its
    load limit.
    """

    sizes: Indices
    load_limits: Indices  # The most load that this item and those before it may add up to.
    values: Indices  # Above 0.
    copies: Indices  # How many jobs each stands for.
    taken: Indices  # 1 for the items of the best set.


@kernel
def pack(items: Items, count: int, slots: int, table: Cells) -> tuple[int, int]:
    """Return the best value of the first `count` items with at most `slots` jobs, and the cells filled.

    `table` needs a row as wide as the last load limit for each item and one more. If the slots bind and it
    has no space for them too, they are ignored, which can only raise the value. Largest value: MOST_VALUE in
    the table, and the sum of the sizes.
    """
    load, best, jobs, all_fit = 0, 0, 0, True
    for item in range(count):
        load, best, jobs = load + items.sizes[item], best + items.values[item], jobs + items.copies[item]
        all_fit &= load <= items.load_limits[item]
        items.taken[item] = 1
    if count == 0 or (all_fit and jobs <= slots):
        return best, 0
    width, levels, cells = min(load, items.load_limits[count - 1]) + 1, 1, 0
    while True:
        fill(items, count, levels, width, table)
        cells += count * levels * width
        jobs = _trace(items, count, levels, width, table)
        if jobs <= slots or (count + 1) * (slots + 1) * width > len(table):
            return int(table[(count + 1) * levels * width - 1]), cells
        levels = slots + 1


@kernel
def fill(items: Items, count: int, levels: int, width: int, table: Cells) -> None:
    """Fill the DP table: row t has the best value of the first t items, by load and by level of jobs.

    With one level, jobs are not counted. Largest value: MOST_VALUE.
    """
    for load in range(levels * width):
        table[load] = 0
    for item in range(count):
        size, load_limit, value = (
            items.sizes[item],
            min(items.load_limits[item], width - 1),
            items.values[item],
        )
        for level in range(levels):
            start = (item * levels + level) * width
            old, new = table[start : start + width], table[start + levels * width :]
            fewer = items.copies[item] if levels > 1 else 0
            first = size if fewer <= level else load_limit + 1
            for load in range(first):
                new[load] = old[load]
            without, into, rest = (
                old[first : load_limit + 1],
                new[first:],
                table[start - min(fewer, level) * width :],
            )
            for load in range(len(without)):
                into[load] = max(without[load], np.int32(rest[load] + value))
            beyond, top = new[load_limit + 1 : width], new[load_limit]
            for load in range(len(beyond)):
                beyond[load] = top


@inner
def _trace(items: Items, count: int, levels: int, width: int, table: Cells) -> int:
    """Backtrack through the table to mark the best set, and return its number of jobs."""
    load, level, jobs = width - 1, levels - 1, 0
    for item in range(count - 1, -1, -1):
        load = min(load, items.load_limits[item])
        before = (item * levels + level) * width + load
        items.taken[item] = table[before + levels * width] != table[before]
        if items.taken[item]:
            load, jobs = load - items.sizes[item], jobs + items.copies[item]
            level -= items.copies[item] if levels > 1 else 0
    return jobs


@kernel
def best_with_and_without(items: Items, count: int, width: int, table: Cells, bests: Indices) -> None:
    """Find the best value with each item and without it, after `fill` on one level.

    Slots are ignored. It needs one more row of `table`. Largest value: MOST_VALUE.
    """
    # For each load so far, the most that the items after this one add.
    later = table[(count + 1) * width : (count + 2) * width]
    for load in range(width):
        later[load] = 0
    for item in range(count - 1, -1, -1):
        size, load_limit, value = (
            items.sizes[item],
            min(items.load_limits[item], width - 1),
            items.values[item],
        )
        earlier, after = table[item * width : item * width + load_limit + 1], later[size : load_limit + 1]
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
