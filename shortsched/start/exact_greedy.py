"""Longest-first in Python integers, for related machines whose ends floats cannot tell apart.

No rounding would do: one wrong choice between two near-equal ends can cost a whole job later on.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush, heapreplace

import numpy as np

from shortsched.frame.chunks import StepCounter, steps_for
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem
from shortsched.placement import Indices, Placement
from shortsched.start.floats import LOG_ERROR, logarithm

# Past these it would hold up for seconds the stages that do better than longest-first.
_MAX_EXTRA_ENTRIES, _MAX_COMPARISONS = 2**18, 2**24
# Comparing so many ends exactly is quicker than sifting them with NumPy first.
_FEW_GROUPS = 12


def is_affordable(problem: Problem) -> bool:
    """Whether `exact_longest_first` takes this problem, in time not far above that of reading it."""
    entries, speeds = min(problem.n, problem.types * problem.m), len(set(problem.paces))
    return (
        not problem.unrelated
        and entries <= problem.types + _MAX_EXTRA_ENTRIES
        and (speeds <= _FEW_GROUPS or problem.types * speeds <= _MAX_COMPARISONS)
    )


def exact_longest_first(problem: Problem, counts: Indices, order: Indices, limits: Limits) -> Placement:
    """Each copy goes where it ends soonest, and of equal ends to the first machine. Raises OutOfTime."""
    shop = _Shop(problem, limits)
    for kind, size, left in zip(
        order.tolist(), problem.sizes[order].tolist(), counts[order].tolist(), strict=True
    ):
        taken: defaultdict[int, int] = defaultdict(int)
        while size and left > 2 * problem.m and (placed := shop.add_in_bulk(kind, size, left, taken)):
            left -= placed
        if left:
            shop.add_one_by_one(kind, size, left, taken)
        for machine, copies in taken.items():
            shop.entries += kind, machine, copies
    return Placement(*np.array(shop.entries, np.int64).reshape(-1, 3).T.copy())


class _Shop:
    """Machines that differ only in their loads form a group, of which only the least loaded can be next."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self.entries: list[int] = []  # Type, machine and copies, in turn.
        self._allowed, self._due = problem.allowed, math.inf if problem.due is None else problem.due
        self._slots = list(problem.capacities or [problem.n] * problem.m)
        groups: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for machine, pace in enumerate(problem.paces):
            members = groups[pace, 0 if problem.allowed is None else machine]
            if self._slots[machine]:
                members.append((0, machine))
        self._paces = [pace for pace, _ in groups]
        # For each group, the load and number of each machine that has a free slot.
        self._heaps = list(groups.values())
        self._sifts = len(groups) > _FEW_GROUPS or problem.allowed is not None
        self._log_paces = np.array([logarithm(pace) for pace in self._paces])
        self._log_loads = np.array([-np.inf if heap else np.inf for heap in self._heaps])
        self._counter, self._step = StepCounter(limits), 8 * steps_for(object, max(self._paces))

    def add_one_by_one(self, kind: int, size: int, left: int, taken: defaultdict[int, int]) -> None:
        heaps, slots = self._heaps, self._slots
        ends = [self._next_end(group, size) for group in self._contenders(kind, size, left) if heaps[group]]
        heapify(ends)
        self._counter.spend(self._step * len(ends) + len(heaps))
        while left and ends and ends[0][0] <= self._due:
            _, machine, group = heappop(ends)
            heap, copies = heaps[group], 1 if size else min(left, slots[machine])
            taken[machine] += copies
            left, slots[machine] = left - copies, slots[machine] - copies
            if slots[machine]:
                heapreplace(heap, (heap[0][0] + size, machine))
            else:
                heappop(heap)
            if self._sifts:
                self._note_load(group)
            if left and heap:
                heappush(ends, self._next_end(group, size))
                self._counter.spend(self._step)

    def add_in_bulk(self, kind: int, size: int, left: int, taken: defaultdict[int, int]) -> int:
        """Place all copies that end by the time at which `left` of them would, if they could be cut."""
        groups = [group for group in self._contenders(kind, size, left) if self._heaps[group]]
        if not groups:
            return 0
        level, placed = self._level(groups, size * left), 0
        for group in groups:
            room, heap = level // self._paces[group], []
            for load, machine in self._heaps[group]:
                if (copies := min((room - load) // size, self._slots[machine])) > 0:
                    taken[machine] += copies
                    self._slots[machine] -= copies
                    load, placed = load + size * copies, placed + copies
                if self._slots[machine]:
                    heap.append((load, machine))
                self._counter.spend(self._step)
            heapify(heap)
            self._heaps[group] = heap
            self._note_load(group)
        return placed

    def _level(self, groups: list[int], work: int) -> int:
        """When `work` ends if it is poured over these groups: never later, and not after the due date."""
        loads = {self._paces[group]: list[int]() for group in groups}
        for group in groups:
            loads[self._paces[group]] += [load for load, _ in self._heaps[group]]
        scale = max(loads) << (work + sum(map(sum, loads.values()))).bit_length() + 1
        while True:
            busy = sum(map(len, loads.values()))
            self._counter.spend(self._step * busy)
            speed = sum((scale // pace + 1) * len(held) for pace, held in loads.items())
            level = (work + sum(map(sum, loads.values()))) * scale // speed
            # A machine that ends later as it is takes no part.
            loads = {pace: [load for load in held if load * pace <= level] for pace, held in loads.items()}
            if sum(map(len, loads.values())) == busy:
                return int(min(level, self._due))

    def _contenders(self, kind: int, size: int, copies: int) -> Iterable[int]:
        """Groups that include all those that get any of these copies."""
        if not self._sifts:
            return range(len(self._heaps))
        ends = np.logaddexp(self._log_loads, logarithm(size)) + self._log_paces
        if self._allowed is not None:
            ends[~self._allowed[kind]] = np.inf
        last = np.partition(ends, copies - 1)[copies - 1] if copies <= len(ends) else np.inf
        return list(((ends <= last + LOG_ERROR) & (ends < np.inf)).nonzero()[0].tolist())

    def _next_end(self, group: int, size: int) -> tuple[int, int, int]:
        load, machine = self._heaps[group][0]
        return (load + size) * self._paces[group], machine, group

    def _note_load(self, group: int) -> None:
        heap = self._heaps[group]
        self._log_loads[group] = logarithm(heap[0][0]) if heap else np.inf
