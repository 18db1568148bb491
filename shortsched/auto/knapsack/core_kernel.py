"""The knapsack's DP: a front of states takes in items from either side, 1, 2, 4, ... copies at a time."""

from typing import NamedTuple

import numpy as np

from shortsched.auto.engine.decisions import FOUND, PAUSED
from shortsched.auto.engine.records import Record, Table
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.widths import Integers

# An outcome: the next pass might not fit the tables.
CROWDED = PAUSED + 1
ADD, REMOVE = range(2)


class Item(Record):
    weight: int  # of one copy
    profit: int  # of one copy


class Edge(Record):
    """Where the core grows: towards worse items to ADD, or towards better ones to REMOVE."""

    item: int  # the next one to take in
    copies: int  # how many of it are in already


class State(Record):
    weight: int  # in total; it may be over the capacity
    profit: int  # in total
    node: int  # its last change to the fractional solution; 0 for none


class Node(Record):
    parent: int  # the change before
    item: int  # what changes
    copies: int  # by how many; negative if they are removed


class Cursor(Record):
    """A pass merges the old front, as it is and with a change, into the new one."""

    capacity: int  # of the knapsack
    multiplies: int  # whether a total profit times a weight fits the width, and the reverse
    turn: int  # which front is the old one
    states: int  # in the old front
    nodes: int  # in use
    best: int  # the most profit within the capacity so far
    best_node: int  # its last change
    item: int  # what this pass changes
    copies: int  # and by how many
    unchanged: int  # old states that the pass has read as they are
    changed: int  # and with the change
    kept: int  # states in the new front
    highest: int  # the most profit that the pass has met


class Tables(NamedTuple):
    items: Table  # of Item, best first; then one with no profit, and at -1 one with no weight
    spare: Integers  # edges by items: the copies that are not yet in the core
    edges: Table  # of Edge
    fronts: Table  # of State, two rows that ascend by weight and by profit
    nodes: Table  # of Node


def _most_steps(tables: Tables, steps: int) -> int:
    """For one call of `grow`: a pass for each binary digit of the spare copies, over a front that fits."""
    passes = tables.spare.size + int(np.log2(1 + tables.spare).sum())
    return 12 * min(steps, passes * len(tables.fronts[0]))


@interpretable_kernel(_most_steps)
def grow(tables: Tables, at: Cursor, steps: int) -> tuple[int, int]:
    """Go on from `at`. Returns the outcome, and the steps left over.

    Largest value: 1 more than the total weight or profit of all copies, or their number. If `multiplies`,
    that total profit times the largest weight, or that total weight times the largest profit.
    """
    while steps > 0:
        if at.unchanged + at.changed == 0:
            if at.states == 0 or (
                tables.edges[ADD].item == len(tables.items) - 2 and tables.edges[REMOVE].item < 0
            ):
                return FOUND, steps
            if 2 * at.states > len(tables.fronts[0]) or at.nodes + at.states > len(tables.nodes):
                return CROWDED, steps
            _choose_change(tables, at)
        steps = _merge(tables, at, steps)
        if at.unchanged + at.changed == 2 * at.states:
            at.states, at.turn, steps = at.kept, 1 - at.turn, steps - 4
            at.unchanged = at.changed = 0
    return PAUSED, steps


@inner
def _choose_change(tables: Tables, at: Cursor) -> None:
    """Start a pass. Doubling the copies lets the passes of an item add up to any number of them."""
    side = at.turn
    if tables.edges[ADD].item == len(tables.items) - 2:
        side = REMOVE
    elif tables.edges[REMOVE].item < 0:
        side = ADD
    edge, sign = tables.edges[side], 1 if side == ADD else -1
    spare = tables.spare[side, edge.item]
    copies = spare if spare <= edge.copies else edge.copies + 1
    at.item, at.copies, at.kept, at.highest = edge.item, sign * copies, 0, -1
    tables.spare[side, edge.item] = spare - copies
    edge.copies += copies
    if copies == spare:
        edge.item, edge.copies = edge.item + sign, 0


@inner
def _merge(tables: Tables, at: Cursor, steps: int) -> int:
    """Go on with the pass, lightest state first and one to a step. Returns the steps left over."""
    old, new, item = tables.fronts[at.turn], tables.fronts[1 - at.turn], tables.items[at.item]
    add, remove = tables.items[tables.edges[ADD].item], tables.items[tables.edges[REMOVE].item]
    more_weight, more_profit = at.copies * item.weight, at.copies * item.profit
    states, unchanged, changed, kept, highest = at.states, at.unchanged, at.changed, at.kept, at.highest
    capacity, multiplies, best = at.capacity, at.multiplies, at.best
    while steps > 0 and unchanged + changed < 2 * states:
        steps -= 1
        changes = unchanged == states or (
            changed < states and old[changed].weight + more_weight < old[unchanged].weight
        )
        if changes:
            state, changed = old[changed], changed + 1
            weight, profit = state.weight + more_weight, state.profit + more_profit
        else:
            state, unchanged = old[unchanged], unchanged + 1
            weight, profit = state.weight, state.profit
        if is_dominated(profit, highest):
            continue
        highest, free, node = profit, capacity - weight, state.node
        if not could_win(profit - best - 1, free, add if free >= 0 else remove, multiplies):
            continue
        if changes:
            made = tables.nodes[at.nodes]
            made.parent, made.item, made.copies = node, at.item, at.copies
            node, at.nodes = at.nodes, at.nodes + 1
        if free >= 0 and profit > best:
            best, at.best, at.best_node = profit, profit, node
        if kept > 0 and new[kept - 1].weight == weight:
            kept -= 1
        state, kept = new[kept], kept + 1
        state.weight, state.profit, state.node = weight, profit, node
    at.unchanged, at.changed, at.kept, at.highest = unchanged, changed, kept, highest
    return steps


@inner
def is_dominated(profit: int, lighter_profit: int) -> bool:
    """Whatever is added to this state or removed, a lighter one with no less profit does as well."""
    return profit <= lighter_profit


@inner
def could_win(lead: int, free: int, item: Item, multiplies: int) -> bool:
    """No way to fill the free weight, or to shed it if negative, has a better rate than the edge's item.

    `lead` is the state's profit over the least that would be a new best.
    """
    if multiplies:
        return lead * item.weight + free * item.profit >= 0
    if (lead >= 0) == (free >= 0):
        return lead >= 0
    if lead >= 0:
        a, b, c, d = lead, item.weight, -free, item.profit
    else:
        a, b, c, d = free, item.profit, -lead, item.weight
    # Whether ab >= cd, with no product: compare a/d and c/b by their continued fractions.
    while c > 0 and d > 0:
        if a == 0 or b == 0:
            return False
        if a // d != c // b:
            return a // d > c // b
        a, b, c, d = b, a % d, d, c % b
    return True
