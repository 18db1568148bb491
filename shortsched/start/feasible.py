"""Makes a partial schedule obey capacities, eligibility and the budget, or proves that none can.

Sizes play no part in that. The sets of jobs that can be placed form a matroid, so augmenting paths, heaviest
job first, leave out the least weight.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.problem import Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers
from shortsched.placement import Indices, Placement, sum_by
from shortsched.start.greedy import longest_first

# A table this small is repaired even when the time is up, so that the run ends with a schedule.
_ALWAYS_QUICK = 4096
# Without eligibility, a larger table than this is not made.
_MAX_CELLS = 2**22


class _Shop(NamedTuple):
    held: Indices  # Machines by types: the copies.
    slots: Indices  # How many more jobs each machine may take.
    allowed: NDArray[np.bool_]  # Types by machines.
    ranks: Indices  # Of the types' weights, the lightest first.


class _Chains(NamedTuple):
    """A breadth-first search over the machines that a chain of moves can push a job onto."""

    queue: Indices  # The machines in the order in which they were reached.
    mover: Indices  # The type that comes to each machine, or -1 if it is not reached.
    source: Indices  # The machine that this type leaves, or -1 for the new job.
    is_tried: NDArray[np.bool_]  # Whether each type's machines are in the queue.


def offer_completed(search: Search, partial: Placement) -> None:
    """Offer a schedule that is close to `partial`, or prove that there is none at all."""
    placement = completed(search, search.problem, partial)
    if placement is None:
        search.prove_infeasible("the jobs do not fit the capacities, eligibility and rejection budget")
    else:
        search.offer(placement)


def completed(search: Search, problem: Problem, partial: Placement) -> Placement | None:
    """`partial`, with as few changes as make it a schedule. None if `problem` has no schedule."""
    if problem.weights is None and int(partial.copies.sum()) == problem.n:
        return partial
    weights = np.ones(problem.types, dtype=np.int64) if problem.weights is None else problem.weights
    left = problem.counts - sum_by(partial.rows, partial.copies, problem.types)
    excess = int(weights @ left) - problem.budget
    if excess <= 0:
        return partial
    if problem.weights is None and problem.capacities is not None and sum(problem.capacities) < problem.n:
        return None
    if problem.allowed is None and problem.types * problem.m > _MAX_CELLS:
        return _heaviest_kept(search, problem, weights)

    held = Placement(partial.machines, partial.rows, partial.copies).to_dense(problem.m, problem.types)
    slots = np.array(problem.capacities or [problem.n] * problem.m)
    slots -= sum_by(partial.machines, partial.copies, problem.m)
    ranks = np.unique(weights, return_inverse=True)[1]
    shop = _Shop(held, slots, np.array(problem.allowed_table, order="C"), ranks)
    queue, mover, source = np.empty((3, problem.m), np.int64)
    chains = _Chains(queue, mover, source, np.empty(problem.types, bool))
    for kind in np.argsort(-ranks, kind="stable").tolist():
        # What a copy takes off the excess. If it evicts another, that is less, and more copies must go in.
        gain = weight = int(weights[kind])
        while left[kind] and excess > 0 and weight:
            if held.size > _ALWAYS_QUICK:
                search.limits.check_time()
            wanted = min(int(left[kind]), -(-excess // gain))
            copies, evicted = _augment(kind, wanted, shop, chains)
            if copies == 0:
                if problem.weights is None:
                    return None
                break
            left[kind] -= copies
            gain = weight if evicted < 0 else weight - int(weights[evicted])
            if evicted >= 0:
                left[evicted] += copies
            excess -= copies * gain
    return Placement.from_dense(held.T) if excess <= 0 else None


def _heaviest_kept(search: Search, problem: Problem, weights: Integers) -> Placement | None:
    """Where any job can take any slot, no chain of moves is needed: the heaviest jobs get the slots."""
    slots = min(problem.n, sum(problem.capacities or [problem.n]))
    order = np.argsort(-weights, kind="stable")
    kept = np.empty_like(problem.counts)
    kept[order] = np.diff(np.minimum(problem.counts[order].cumsum(), slots), prepend=0)
    if int(weights @ (problem.counts - kept)) > problem.budget:
        return None
    return longest_first(problem, kept, limits=search.limits)


@interpretable_kernel(lambda shop: 2 * shop.held.size)
def _augment(kind: int, wanted: int, shop: _Shop, chains: _Chains) -> tuple[int, int]:
    """Push copies along a shortest chain of moves that ends in a free slot, or else evicts the lightest job.

    Returns how many went in, and the evicted type or -1. Largest value: n.
    """
    end, evicted = _find_chain(kind, shop, chains)
    if end < 0:
        return 0, -1
    copies, i = min(wanted, shop.slots[end] if evicted < 0 else shop.held[end, evicted]), end
    while chains.source[i] >= 0:
        copies, i = min(copies, shop.held[chains.source[i], chains.mover[i]]), chains.source[i]
    if evicted < 0:
        shop.slots[end] -= copies
    else:
        shop.held[end, evicted] -= copies
    while end >= 0:
        shop.held[end, chains.mover[end]] += copies
        if chains.source[end] >= 0:
            shop.held[chains.source[end], chains.mover[end]] -= copies
        end = chains.source[end]
    return int(copies), int(evicted)


@inner
def _find_chain(kind: int, shop: _Shop, chains: _Chains) -> tuple[int, int]:
    """The machine on which the chain ends, or -1 if there is none, and the type that it evicts there or -1.

    A free slot loses nothing. Failing that, only a job lighter than the new one is worth evicting.
    """
    m, types = shop.held.shape
    for i in range(m):
        chains.mover[i] = -1
    for other in range(types):
        chains.is_tried[other] = False
    reached, head, end, lightest = 0, -1, -1, kind
    while head < reached:
        here = chains.queue[head] if head >= 0 else -1
        for other in range(types):
            if chains.is_tried[other] or (other != kind if here < 0 else shop.held[here, other] == 0):
                continue
            chains.is_tried[other] = True
            if shop.ranks[other] < shop.ranks[lightest]:
                end, lightest = here, other
            for i in range(m if reached < m else 0):
                if shop.allowed[other, i] and chains.mover[i] < 0:
                    chains.queue[reached], chains.mover[i], chains.source[i] = i, other, here
                    reached += 1
                    if shop.slots[i] > 0:
                        return i, -1
        head += 1
    return end, lightest
