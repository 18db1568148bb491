"""Sorts items by the ratio of two integers, exactly. Floats settle every comparison that is not close."""

import heapq
import math
from itertools import islice

import numpy as np

from shortsched.frame.chunks import ENTRY_STEPS, chunks
from shortsched.frame.limits import Limits
from shortsched.frame.widths import FLOAT_LIMIT, Integers, largest
from shortsched.placement import Indices
from shortsched.start.floats import to_floats

# Floats tell apart any two ratios whose terms multiply to less than this.
_EXACT_RATIOS = FLOAT_LIMIT // 4
# Two rounded ratios that are further apart than this factor are in the right order.
_CLOSE = 1 + 16 / FLOAT_LIMIT


def by_ratio(profits: Integers, weights: Integers, limits: Limits | None = None) -> Indices:
    """Return the items by descending profit per unit of weight. No profit or weight may be negative.

    Items with no profit come last, whatever their weight, and ties keep their order. With `limits`, the time
    limit is checked if the numbers are too large for floats alone.
    """
    floats_suffice = (largest(profits) + 1) * (largest(weights) + 1) < _EXACT_RATIOS
    if not floats_suffice and limits is not None:
        limits.check_time()
    (rough_profits, profit_shift), (rough_weights, weight_shift) = to_floats(profits), to_floats(weights)
    if profit_shift or weight_shift:  # The floats of the small entries have lost their digits.
        return _in_integers(profits, weights, limits or Limits())
    inverse = np.where(rough_profits > 0, rough_weights / np.maximum(rough_profits, 1), np.inf)
    order = np.argsort(inverse, kind="stable")
    if floats_suffice:
        return order
    is_close = inverse[order[1:]] <= inverse[order[:-1]] * _CLOSE
    in_doubt = np.append(is_close, False) | np.append(False, is_close)
    items = np.sort(order[in_doubt])
    order[in_doubt] = items[_in_integers(profits[items], weights[items], limits or Limits())]
    return order


def _in_integers(profits: Integers, weights: Integers, limits: Limits) -> Indices:
    """`by_ratio` in Python integers, as a merge sort of chunks."""
    # Scaled by this much, ratios that differ still do when they are rounded down.
    bits = 2 * largest(profits).bit_length()
    inverse: list[float] = []
    runs = []
    for chunk in chunks(len(profits), ENTRY_STEPS, limits):
        pairs = zip(profits[chunk].tolist(), weights[chunk].tolist(), strict=True)
        inverse += [(weight << bits) // profit if profit else math.inf for profit, weight in pairs]
        runs.append(sorted(range(chunk.start, chunk.stop), key=inverse.__getitem__))
    merged, order = heapq.merge(*runs, key=inverse.__getitem__), np.empty(len(inverse), dtype=np.int64)
    for chunk in chunks(len(inverse), ENTRY_STEPS, limits):
        order[chunk] = list(islice(merged, chunk.stop - chunk.start))
    return order
