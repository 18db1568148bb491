"""Solves the bounded knapsack by a DP that expands a core around the fractional solution (after Pisinger).

A state is a total weight and profit. It is dropped if another has less weight and more profit, or if even
fractions of the items still to come cannot make it the best.
"""

import numpy as np

from shortsched.auto.engine.decisions import FOUND, INTERPRETED_COST, Budget, steps_per_call
from shortsched.auto.engine.records import bind
from shortsched.auto.knapsack.core_kernel import (
    NEEDS_SPACE,
    Cursor,
    Edge,
    Item,
    KnapsackArrays,
    Node,
    State,
    expand_core,
)
from shortsched.frame.bisection import Undecided
from shortsched.frame.chunks import ENTRY_STEPS, chunks
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, fits_word, integers, largest, width_for
from shortsched.placement import Indices
from shortsched.start.ratios import by_ratio

# A knapsack mostly ends the search, so it is worth this many times the steps of other stages.
PRIORITY = 64
_SETUP_STEPS = 2**12
# A front starts with space for this many states, and past that many the other stages are the better bet.
_FIRST_SPACE, _MAX_STATES = 256, 2**22


class Knapsack:
    """A bounded knapsack whose items are sorted once, and which can then be solved for any capacity."""

    def __init__(self, profits: Integers, weights: Integers, counts: Indices, limits: Limits) -> None:
        limits.check_time()
        order = by_ratio(profits, weights, limits)
        self._order, self._types = order[(profits[order] > 0) & (counts[order] > 0)], len(counts)
        weights, profits, counts = (column[self._order] for column in (weights, profits, counts))
        n, heaviest, top_profit = int(counts.sum()), largest(weights), largest(profits)
        weight = int(integers(weights, heaviest * n) @ counts)
        profit = int(integers(profits, top_profit * n) @ counts)
        self._width = width = width_for(max(weight, profit, n) + 1)
        products = (profit + 1) * (heaviest + 1), (weight + 1) * (top_profit + 1)
        self._multiplies = width is object or fits_word(max(products))
        self._columns: Integers = np.array([column.astype(width) for column in (weights, profits, counts)])
        self._items = Item.array(len(counts) + 2, width)
        self._items["weight"][:-2], self._items["profit"][:-2] = weights, profits
        self._items[-2].weight = self._items[-1].profit = 1
        self._filled = np.cumsum(self._columns[0] * self._columns[2])
        self._divisor = int(np.gcd.reduce(self._columns[0])) or 1
        # Fronts and nodes. The next capacity mostly needs as much space, which takes longer to grow than to
        # fill.
        self._space = State.array((2, _FIRST_SPACE), width), Node.array(4 * _FIRST_SPACE, width)

    def best(self, capacity: int, budget: Budget) -> Indices:
        """Return the copies to take for the most profit. Raises Undecided if steps or memory run out."""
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
        arrays = KnapsackArrays(self._items, spare, Edge.array(2, width, item=split), fronts, nodes)
        cursor = Cursor.one(
            width, capacity=capacity, multiplies=self._multiplies, states=1, nodes=1, best=start[1]
        )
        step, steps = bind(expand_core, arrays, cursor, budget.limits), steps_per_call(width)
        while (result := step(steps))[0] != FOUND:
            budget.spend((steps - int(result[1])) * cost)
            size = 3 * (arrays.fronts.nbytes + arrays.nodes.nbytes) * (8 if width is object else 1)
            if cursor.states > _MAX_STATES // cost or not budget.limits.fits(size):
                raise Undecided
            if result[0] == NEEDS_SPACE:
                arrays = _with_more_space(arrays, cursor, width, budget.limits)
                step, self._space = (
                    bind(expand_core, arrays, cursor, budget.limits),
                    (arrays.fronts, arrays.nodes),
                )
        changes, node = [], cursor.best_node
        while node:
            node, item, copies = arrays.nodes[node].tolist()
            changes.append((item, copies))
        return changes


def _with_more_space(arrays: KnapsackArrays, cursor: Cursor, width: type, limits: Limits) -> KnapsackArrays:
    """Return arrays that hold the next pass, and several more."""
    fronts, nodes, states = arrays.fronts, arrays.nodes, int(cursor.states)
    if 2 * states > fronts.shape[1]:
        fronts = State.array((2, fronts.shape[1] + 4 * states), width)
        for chunk in chunks(states, ENTRY_STEPS, limits):
            fronts[cursor.turn, chunk] = arrays.fronts[cursor.turn, chunk]
    if cursor.nodes + states > len(nodes):
        nodes = Node.array(3 * len(nodes) + states, width)
        for chunk in chunks(int(cursor.nodes), ENTRY_STEPS, limits):
            nodes[chunk] = arrays.nodes[chunk]
    return arrays._replace(fronts=fronts, nodes=nodes)
