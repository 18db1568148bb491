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


class _Assignment(NamedTuple):
    held: Indices  # Machines by types: the copies.
    slots: Indices  # How many more jobs each machine may take.
    allowed: NDArray[np.bool_]  # Types by machines.
    ranks: Indices  # The rank of each type's weight, from 0 for the lightest.


class _PathSearch(NamedTuple):
    """A breadth-first search over the machines that an augmenting path can move a job to."""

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
    """Make a schedule of `partial` by a few changes. None if `problem` has no schedule."""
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
    assignment = _Assignment(held, slots, np.array(problem.allowed_table, order="C"), ranks)
    queue, mover, source = np.empty((3, problem.m), np.int64)
    paths = _PathSearch(queue, mover, source, np.empty(problem.types, bool))
    for job_type in np.argsort(-ranks, kind="stable").tolist():
        # A copy lowers the excess by `gain`. That is less if it evicts another, so more copies must go in.
        gain = weight = int(weights[job_type])
        while left[job_type] and excess > 0 and weight:
            if held.size > _ALWAYS_QUICK:
                search.limits.check_time()
            wanted = min(int(left[job_type]), -(-excess // gain))
            copies, evicted = _augment(job_type, wanted, assignment, paths)
            if copies == 0:
                if problem.weights is None:
                    return None
                break
            left[job_type] -= copies
            gain = weight if evicted < 0 else weight - int(weights[evicted])
            if evicted >= 0:
                left[evicted] += copies
            excess -= copies * gain
    return Placement.from_dense(held.T) if excess <= 0 else None


def _heaviest_kept(search: Search, problem: Problem, weights: Integers) -> Placement | None:
    """Where any job can take any slot, no augmenting path is needed: the heaviest jobs get the slots."""
    slots = min(problem.n, sum(problem.capacities or [problem.n]))
    order = np.argsort(-weights, kind="stable")
    kept = np.empty_like(problem.counts)
    kept[order] = np.diff(np.minimum(problem.counts[order].cumsum(), slots), prepend=0)
    if int(weights @ (problem.counts - kept)) > problem.budget:
        return None
    return longest_first(problem, kept, limits=search.limits)


@interpretable_kernel(lambda assignment: 2 * assignment.held.size)
def _augment(job_type: int, wanted: int, assignment: _Assignment, paths: _PathSearch) -> tuple[int, int]:
    """Add copies along a shortest augmenting path, which ends in a free slot or evicts the lightest job.

    Returns how many went in, and the evicted type or -1. Largest value: n.
    """
    end, evicted = _find_path(job_type, assignment, paths)
    if end < 0:
        return 0, -1
    copies, i = min(wanted, assignment.slots[end] if evicted < 0 else assignment.held[end, evicted]), end
    while paths.source[i] >= 0:
        copies, i = min(copies, assignment.held[paths.source[i], paths.mover[i]]), paths.source[i]
    if evicted < 0:
        assignment.slots[end] -= copies
    else:
        assignment.held[end, evicted] -= copies
    while end >= 0:
        assignment.held[end, paths.mover[end]] += copies
        if paths.source[end] >= 0:
            assignment.held[paths.source[end], paths.mover[end]] -= copies
        end = paths.source[end]
    return int(copies), int(evicted)


@inner
def _find_path(job_type: int, assignment: _Assignment, paths: _PathSearch) -> tuple[int, int]:
    """The machine on which the path ends, or -1 if there is none, and the type that it evicts there or -1.

    A free slot loses nothing. Failing that, only a job lighter than the new one is worth evicting.
    """
    m, types = assignment.held.shape
    for i in range(m):
        paths.mover[i] = -1
    for other in range(types):
        paths.is_tried[other] = False
    reached, head, end, lightest = 0, -1, -1, job_type
    while head < reached:
        here = paths.queue[head] if head >= 0 else -1
        for other in range(types):
            if paths.is_tried[other] or (
                other != job_type if here < 0 else assignment.held[here, other] == 0
            ):
                continue
            paths.is_tried[other] = True
            if assignment.ranks[other] < assignment.ranks[lightest]:
                end, lightest = here, other
            for i in range(m if reached < m else 0):
                if assignment.allowed[other, i] and paths.mover[i] < 0:
                    paths.queue[reached], paths.mover[i], paths.source[i] = i, other, here
                    reached += 1
                    if assignment.slots[i] > 0:
                        return i, -1
        head += 1
    return end, lightest
