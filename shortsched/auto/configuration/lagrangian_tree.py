"""The search for a schedule within one value, on the configuration bound. It can be resumed."""

import math

import numpy as np

from shortsched.auto.configuration.lagrangian_kernel import (
    FREE,
    Node,
    Options,
    Scratch,
    close_options,
    lower_surplus,
    settle,
)
from shortsched.auto.configuration.packing import Packing, machine_kinds, packing_at
from shortsched.auto.configuration.packing_kernel import Items
from shortsched.auto.engine.decisions import Budget, Undecided
from shortsched.frame.problem import Problem
from shortsched.placement import Indices, Placement
from shortsched.start.floats import Floats

# No knapsack is wider, and those of one node have at most so many cells together.
_WIDTH, _CELLS_OF_A_NODE = 2**16, 2**27
_ROUNDS_AT_THE_ROOT, _ROUNDS, _FIRST_STRIDE = 100, 25, 1e-3
# A node is worked on again while that closes this share of its options, and the root also while its surplus
# falls by this share.
_WORTH_CLOSING, _WORTH_FALLING = 0.1, 0.03
_STEPS_PER_CALL, _STEPS_TO_SETTLE = 2**24, 8000


def scratch_for(jobs: int, cells: int) -> Scratch:
    """Space for the kernels, which all trees of one problem share."""
    options, heap, whole, takers = np.empty((4, jobs), np.int64)
    items, bests = Items(*np.ones((5, jobs), np.int64)), np.empty((jobs, 2), np.int64)
    return Scratch(items, options, heap, bests, np.empty(cells, np.int32), whole, takers)


class Tree:
    """Each copy is a job of its own here.

    Attributes:
        nodes: How many have been worked on.
        values: The best for all jobs, from which another tree may start.
    """

    def __init__(self, problem: Problem, value: int, values: Floats, scratch: Scratch) -> None:
        self._kinds, self._m = np.repeat(np.arange(problem.types), problem.counts), problem.m
        by_type = packing_at(problem, value)
        sizes, rooms = (np.ascontiguousarray(table[:, self._kinds]) for table in by_type[:2])
        order = np.argsort(np.argsort(by_type.order)[:, self._kinds], kind="stable")
        self._packing = Packing(sizes, rooms, np.ascontiguousarray(order), by_type.slots)
        self._alike, places = np.append(machine_kinds(problem), -1), len(sizes)
        jobs, rounded, left, losses = np.empty((4, sizes.size), np.int64)
        slots, repeats = np.empty((2, places), np.int64)
        starts, shares = np.empty(places + 1, np.int64), np.zeros(sizes.size)
        self._options = Options(starts, jobs, rounded, left, slots, repeats, shares, losses)
        self._scratch, self._cells = scratch, min(len(scratch.table), max(_CELLS_OF_A_NODE // places, _WIDTH))
        self._waiting = [(Node(rooms >= 0, np.full(problem.n, FREE), values.copy()), _FIRST_STRIDE)]
        self.nodes, self.values = 0, values

    def decide(self, budget: Budget, most_nodes: float = math.inf) -> Placement | None:
        """A schedule, or None if there is none. Raises Undecided."""
        while self._waiting:
            if self.nodes >= most_nodes:
                raise Undecided
            budget.spend(0)
            if (places := self._expand(*self._waiting.pop(), budget)) is not None:
                pairs, copies = np.unique(
                    (self._kinds * self._m + places)[places < self._m], return_counts=True
                )
                return Placement(pairs // self._m, pairs % self._m, copies)
        return None

    def _settle(self, node: Node, options: Options, budget: Budget) -> int:
        budget.limits.check_time()
        budget.steps -= _STEPS_TO_SETTLE + 4 * node.is_open.size
        return settle(self._packing, node, options, self._cells, _WIDTH)

    def _expand(self, node: Node, stride: float, budget: Budget) -> Indices | None:
        """Each job's place, if that turns up. Otherwise the node is refuted, or its children now wait."""
        options, scratch, is_root, before = self._options, self._scratch, self.nodes == 0, math.inf
        self.nodes += 1
        while (free := self._settle(node, options, budget)) > 0:
            # The root's first values close many options, which makes all later rounds cheaper.
            rounds = _ROUNDS if not is_root else 1 if before == math.inf else _ROUNDS_AT_THE_ROOT
            surplus, is_covered, stride, left = lower_surplus(
                node, options, scratch, rounds, stride, _STEPS_PER_CALL
            )
            budget.steps -= _STEPS_PER_CALL - left
            if is_root and free == len(node.places):
                self.values = node.values.copy()
            if surplus < 0:
                return None
            if is_covered:
                # The knapsacks may have rounded sizes, or have ignored slots.
                whole = Node(node.is_open.copy(), scratch.takers.copy(), node.values)
                if self._settle(whole, Options._make(map(np.copy, options)), budget) == 0:
                    return whole.places
            closed, steps = close_options(node, options, scratch)
            budget.steps -= steps
            falls, before = is_root and surplus < (1 - _WORTH_FALLING) * before, surplus
            if not falls and closed <= _WORTH_CLOSING * options.starts[-1]:
                self._branch(node, 2 * stride)
                return None
        return node.places if free == 0 else None

    def _branch(self, node: Node, stride: float) -> None:
        """On the most valuable option of which the knapsacks are least sure: it is taken, or else closed."""
        options = self._options
        jobs, shares = options.jobs[: options.starts[-1]], options.shares[: options.starts[-1]]
        places = np.repeat(np.arange(len(options.slots)), np.diff(options.starts))
        shares = shares / np.maximum(np.bincount(jobs, shares)[jobs], 1e-9)
        doubts = node.values[jobs] * (shares * (1 - shares) + 1e-3)
        option = np.where(node.is_open[places, jobs], doubts, -np.inf).argmax()
        job, place = int(jobs[option]), int(places[option])
        assert node.is_open[place, job]  # A node is branched on only while most options are open.
        taken = Node(node.is_open.copy(), node.places.copy(), node.values.copy())
        taken.places[job] = place
        node.is_open[np.ix_(self.twins(node, place), self.copies(node, job))] = False
        self._waiting += [(node, stride), (taken, stride)]

    def copies(self, node: Node, job: int) -> Indices:
        """Those of the job's type that have the same places open. Any of them could swap roles with it."""
        alike = np.flatnonzero(self._kinds == self._kinds[job])
        is_same = (node.is_open[:, alike] == node.is_open[:, [job]]).all(axis=0)
        return np.extract(is_same & (node.places[alike] == FREE), alike)

    def twins(self, node: Node, place: int) -> Indices:
        """The place, and if it is empty, the empty ones that are like it and have the same jobs open."""
        alike = np.flatnonzero(self._alike == self._alike[place])
        if len(alike) == 1 or place in node.places:
            return np.array([place])
        is_same = (node.is_open[alike] == node.is_open[place]).all(axis=1)
        return np.extract(is_same & ~np.isin(alike, node.places), alike)
