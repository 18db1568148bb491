"""The bounded knapsack, by a DP that grows a core outwards from the fractional solution (after Pisinger).

A state is a total weight and profit. It is dropped if another has less weight and more profit, or if even
fractions of the items still to come cannot make it the best.
"""

import heapq
import math
from itertools import islice

import numpy as np

from shortsched.auto.engine.decisions import FOUND, INTERPRETED_COST, Budget, Undecided, steps_per_call
from shortsched.auto.engine.records import bind
from shortsched.auto.knapsack.core_kernel import CROWDED, Cursor, Edge, Item, Node, State, Tables, grow
from shortsched.frame.chunks import ENTRY_STEPS, chunks
from shortsched.frame.limits import Limits
from shortsched.frame.widths import FLOAT_LIMIT, Integers, fits_word, integers, largest, width_for
from shortsched.placement import Indices

# A knapsack mostly ends the search, so it is worth this many times the steps of other stages.
PRIORITY = 64
_SETUP_STEPS = 2**12
# Floats tell apart any two ratios whose terms multiply to less than this.
_EXACT_RATIOS = FLOAT_LIMIT // 4
# A front starts with space for this many states, and past that many the other stages are the better bet.
_FIRST_SPACE, _MAX_STATES = 256, 2**22


def exactly_by_ratio(profits: Integers, weights: Integers, limits: Limits) -> Indices:
    """Items by descending profit for their weight. Those with no profit come last."""
    if (largest(profits) + 1) * (largest(weights) + 1) < _EXACT_RATIOS:
        return np.argsort(np.where(profits > 0, weights / np.maximum(profits, 1), np.inf), kind="stable")
    # Scaled by this much, ratios that differ still do when they are rounded down.
    bits = 2 * largest(profits).bit_length()
    light: list[float] = []
    runs = []
    for chunk in chunks(len(profits), ENTRY_STEPS, limits):
        pairs = zip(profits[chunk].tolist(), weights[chunk].tolist(), strict=True)
        light += [(weight << bits) // profit if profit else math.inf for profit, weight in pairs]
        runs.append(sorted(range(chunk.start, chunk.stop), key=light.__getitem__))
    merged, order = heapq.merge(*runs, key=light.__getitem__), np.empty(len(light), dtype=np.int64)
    for chunk in chunks(len(light), ENTRY_STEPS, limits):
        order[chunk] = list(islice(merged, chunk.stop - chunk.start))
    return order


class Knapsack:
    """Items sorted once, for any capacity."""

    def __init__(self, profits: Integers, weights: Integers, counts: Indices, limits: Limits) -> None:
        limits.check_time()
        order = exactly_by_ratio(profits, weights, limits)
        self._order, self._types = order[(profits[order] > 0) & (counts[order] > 0)], len(counts)
        weights, profits, counts = (column[self._order] for column in (weights, profits, counts))
        n, heaviest, dearest = int(counts.sum()), largest(weights), largest(profits)
        weight = int(integers(weights, heaviest * n) @ counts)
        profit = int(integers(profits, dearest * n) @ counts)
        self._width = width = width_for(max(weight, profit, n) + 1)
        products = (profit + 1) * (heaviest + 1), (weight + 1) * (dearest + 1)
        self._multiplies = width is object or fits_word(max(products))
        self._columns: Integers = np.array([column.astype(width) for column in (weights, profits, counts)])
        self._items = Item.table(len(counts) + 2, width)
        self._items["weight"][:-2], self._items["profit"][:-2] = weights, profits
        self._items[-2].weight = self._items[-1].profit = 1
        self._filled = np.cumsum(self._columns[0] * self._columns[2])
        self._divisor = int(np.gcd.reduce(self._columns[0])) or 1
        # Fronts and nodes. The next capacity mostly needs as much space, which takes longer to grow than to
        # fill.
        self._space = State.table((2, _FIRST_SPACE), width), Node.table(4 * _FIRST_SPACE, width)

    def best(self, capacity: int, budget: Budget) -> Indices:
        """The copies to take for the most profit. Raises Undecided if that needs more steps or memory."""
        budget.spend(_SETUP_STEPS)
        weights, profits, counts = self._columns
        capacity = min(capacity - capacity % self._divisor, int(self._filled[-1]) if len(counts) else 0)
        split = int(np.searchsorted(self._filled, capacity, side="right"))
        taken = counts.copy()
        if split < len(counts):
            taken[split + 1 :] = 0
            taken[split] += (capacity - self._filled[split]) // weights[split]
            # Some best choice differs from this one in fewer items than twice the largest weight.
            reach = 2 * largest(weights)
            spare = np.minimum(np.array([counts - taken, taken]), reach)
            start = int(weights @ taken), int(profits @ taken)
            for item, copies in self._changes(spare, split, start, capacity, budget):
                taken[item] += copies
        chosen = np.zeros(self._types, dtype=np.int64)
        chosen[self._order] = taken
        return chosen

    def _changes(
        self, spare: Integers, split: int, start: tuple[int, int], capacity: int, budget: Budget
    ) -> list[tuple[int, int]]:
        width, cost = self._width, INTERPRETED_COST if self._width is object else 1
        fronts, nodes = self._space
        fronts[0, 0] = (*start, 0)
        tables = Tables(self._items, spare, Edge.table(2, width, item=split), fronts, nodes)
        at = Cursor.one(
            width, capacity=capacity, multiplies=self._multiplies, states=1, nodes=1, best=start[1]
        )
        step, steps = bind(grow, tables, at, budget.limits), steps_per_call(width)
        while (result := step(steps))[0] != FOUND:
            budget.spend((steps - int(result[1])) * cost)
            size = 3 * (tables.fronts.nbytes + tables.nodes.nbytes) * (8 if width is object else 1)
            if at.states > _MAX_STATES // cost or not budget.limits.fits(size):
                raise Undecided
            if result[0] == CROWDED:
                tables = _with_more_space(tables, at, width, budget.limits)
                step, self._space = bind(grow, tables, at, budget.limits), (tables.fronts, tables.nodes)
        changes, node = [], at.best_node
        while node:
            node, item, copies = tables.nodes[node].tolist()
            changes.append((item, copies))
        return changes


def _with_more_space(tables: Tables, at: Cursor, width: type, limits: Limits) -> Tables:
    """Tables that hold the next pass, and several more."""
    fronts, nodes, states = tables.fronts, tables.nodes, int(at.states)
    if 2 * states > fronts.shape[1]:
        fronts = State.table((2, fronts.shape[1] + 4 * states), width)
        for chunk in chunks(states, ENTRY_STEPS, limits):
            fronts[at.turn, chunk] = tables.fronts[at.turn, chunk]
    if at.nodes + states > len(nodes):
        nodes = Node.table(3 * len(nodes) + states, width)
        for chunk in chunks(int(at.nodes), ENTRY_STEPS, limits):
            nodes[chunk] = tables.nodes[chunk]
    return tables._replace(fronts=fronts, nodes=nodes)
