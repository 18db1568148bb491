"""What to reject, by trying every sensible choice."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from shortsched.auto.engine.decisions import Budget, narrow
from shortsched.auto.engine.stage import stage
from shortsched.auto.engine.subproblems import kept_jobs, most_jobs
from shortsched.auto.knapsack.core import exactly_by_ratio
from shortsched.auto.searches.completion import can_fill, fill_machines
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers
from shortsched.placement import Indices, Placement, sum_by

# Choices are listed by a recursion over the types, in Python. A node and a choice cost this many steps.
_MAX_TYPES = 200
_NODE_STEPS, _CHOICE_STEPS = 32, 2048


@stage(
    takes={Feature.ELIGIBILITY, Feature.CAPACITIES, Feature.RELEASE_DATES, Feature.REJECTION},
    needs={Feature.REJECTION},
    suits=lambda search: search.problem.types <= _MAX_TYPES and can_fill(search.problem, search.limits),
    yields=True,
)
def rejection_enumeration(search: Search, effort: int) -> None:
    """An exact search for related machines: fill the machines for each sensible choice of what to reject."""
    narrow(search, partial(_decide, search, effort), "a search through what to reject")


def _decide(search: Search, effort: int, value: int) -> Placement | None:
    problem, makespan = search.problem, search.problem.makespan_at(value)
    tried, budget = set(), Budget(effort, search.limits)
    for kept in _sensible_choices(problem, value, budget):
        if not kept.any():
            return Placement.from_dense(np.zeros((0, problem.m), dtype=np.int64))
        if problem.features <= {Feature.REJECTION, Feature.CAPACITIES}:
            budget.spend(_CHOICE_STEPS // 8)
            by_size = sum_by(np.searchsorted(problem.sizes, problem.sizes), kept, problem.types).tobytes()
            if by_size in tried:
                continue
            tried.add(by_size)
        budget.spend(_CHOICE_STEPS)
        if (placement := fill_machines(kept_jobs(problem, kept), makespan, budget)) is not None:
            return placement._replace(rows=np.flatnonzero(kept)[placement.rows])
    return None


def _sensible_choices(problem: Problem, value: int, budget: Budget) -> Iterator[Indices]:
    """Copies to keep, whose load and number fit the machines.

    If any choice will do, so will one that can afford no further rejection, and that keeps no job while it
    rejects a heavier one that is easier to place.
    """
    assert problem.weights is not None
    order = exactly_by_ratio(problem.sizes, problem.weights, budget.limits)
    sizes, weights, counts = (c[order].tolist() for c in (problem.sizes, problem.weights, problem.counts))
    easier = _easier_types(problem, problem.weights, order)
    lightest_first = sorted(range(problem.types), key=weights.__getitem__)
    kept = list(counts)

    def reachable(start: int, blocked: int, funds: int, load: int, jobs: int) -> bool:
        """Whether the funds could reject this load, and this many jobs, if jobs could be cut."""
        for wanted, gains, kinds in (load, sizes, range(start, len(sizes))), (jobs, None, lightest_first):
            left = funds
            for kind in kinds:
                if wanted > 0 and kind >= start and not blocked >> kind & 1:
                    gain, cost = counts[kind] * (gains[kind] if gains else 1), counts[kind] * weights[kind]
                    wanted, left = wanted - (gain if cost <= left else gain * left // cost), left - cost
                    if left < 0:
                        break
            if wanted > 0:
                return False
        return True

    def choose(kind: int, blocked: int, funds: int, load: int, jobs: int) -> Iterator[Indices]:
        budget.spend(_NODE_STEPS + 4 * len(sizes))
        if not reachable(kind, blocked, funds, load, jobs):
            return
        while kind < len(sizes) and (blocked >> kind & 1 or weights[kind] > funds):
            kind, blocked = kind + 1, blocked | easier[kind]
        if kind == len(sizes):
            if not any(left and weight <= funds for left, weight in zip(kept, weights, strict=True)):
                yield np.array(kept)[np.argsort(order)]
            return
        most = min(counts[kind], funds // weights[kind]) if weights[kind] else counts[kind]
        for rejected in range(most, -1 if weights[kind] else most - 1, -1):
            kept[kind] = counts[kind] - rejected
            rest = funds - rejected * weights[kind], load - rejected * sizes[kind], jobs - rejected
            yield from choose(kind + 1, blocked | (easier[kind] if kept[kind] else 0), *rest)
        kept[kind] = counts[kind]

    rooms = problem.load_limits(value)
    too_much = int(problem.sizes @ problem.counts) - sum(rooms)
    too_many = problem.n - sum(most_jobs(problem, rooms, budget.limits))
    return choose(0, 0, problem.budget_at(value), too_much, too_many)


def _easier_types(problem: Problem, weights: Integers, order: Indices) -> list[int]:
    """For each type in `order`, as bits: the later ones that are no lighter, and fit wherever it does."""
    sizes, weights = problem.sizes[order], weights[order]
    easier = (sizes[:, None] >= sizes) & (weights[:, None] <= weights)
    if problem.releases is not None:
        easier &= problem.releases[order, None] >= problem.releases[order]
    if problem.allowed is not None:
        machines = np.packbits(problem.allowed[order], axis=1)
        easier &= np.array([~(own & ~machines).any(axis=1) for own in machines])
    rows = np.packbits(np.triu(easier, 1), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]
