"""Parts of a problem, and running the stages on one that is plainer than the whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.engine.rounds import efforts, run_round
from shortsched.auto.engine.stage import Stage
from shortsched.frame.chunks import ENTRY_STEPS, chunks
from shortsched.frame.grouping import group_rows
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem, binding_capacities
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers
from shortsched.placement import Indices, Placement, sum_by
from shortsched.start import starting_bounds


class _Part(Search):
    """Starts with a `lower` that is only a goal: any schedule within it ends the search."""

    goal = 0

    def offer(self, placement: Placement) -> int:
        # A bound above the goal is proved, so a schedule below it must still raise the alarm.
        if self.lower <= self.goal:
            self.lower = min(self.lower, self.problem.value_of(placement))
        return super().offer(placement)


def solve_part(whole: Search, stages: Sequence[Stage], problem: Problem, goal: int, effort: int) -> Search:
    """Look for a schedule within `goal`, or else the best. The result's `lower` is proved if above `goal`."""
    part = _Part(problem, whole.limits)
    part.lower, part.goal, part.work = goal, goal, whole.work
    starting_bounds(part)
    for share in efforts(problem):
        if share > effort or part.finished:
            break
        run_round(part, stages, share)
    part.kept.clear()
    return part


def part_of(
    sizes: Integers, counts: Indices, paces: tuple[int, ...], allowed: NDArray[np.bool_] | None
) -> Problem:
    """The problem of these copies on these machines. Types that now are equal become one."""
    present = counts > 0
    allowed = None if allowed is None or allowed[present].all() else allowed[present]
    columns = [sizes[present]]
    if allowed is not None:
        # One rank for each set of machines, since a column for every eight could be thousands of them.
        packed = np.ascontiguousarray(np.packbits(allowed, axis=1))
        columns.append(np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)[1])
    groups, members = group_rows(columns)
    return Problem(
        counts=sum_by(groups, counts[present], len(members)),
        sizes=columns[0][members],
        paces=paces,
        allowed=None if allowed is None else allowed[members],
    )


def kept_jobs(problem: Problem, kept: Indices) -> Problem:
    """The makespan problem of the copies that are not rejected."""
    capacities = binding_capacities(problem.capacities, int(kept.sum()))
    part = _some_types(problem, kept > 0)
    return replace(part, counts=kept[kept > 0], capacities=capacities, weights=None, budget=0, due=None)


def tardy_from(problem: Problem, date: int, makespan: int) -> Problem:
    """How to leave out the least weight of the jobs from a date on, were they all released then."""
    assert problem.releases is not None and problem.weights is not None
    is_late = problem.releases >= date
    part, weight = _some_types(problem, is_late), int(problem.weights[is_late] @ problem.counts[is_late])
    capacities = binding_capacities(problem.capacities, part.n)
    return replace(part, releases=None, capacities=capacities, due=makespan - date, budget=weight)


def within(problem: Problem, value: int, limits: Limits) -> Problem:
    """The problem with the eligibility and the capacities that a schedule of this value obeys."""
    allowed = np.empty((problem.types, problem.m), dtype=bool)
    for chunk, some in type_chunks(problem, limits):
        load_limits = problem.load_limit_table(value, [0] if some.releases is None else some.releases)
        allowed[chunk] = some.allowed_table & (some.size_table <= load_limits.T)
    problem = replace(problem, allowed=allowed)
    return replace(problem, capacities=tuple(most_jobs(problem, problem.load_limits(value), limits)))


def most_jobs(problem: Problem, rooms: list[int], limits: Limits) -> list[int]:
    """How many jobs each machine could hold, were they the shortest that it may run."""
    most = []
    for i, room in enumerate(rooms):
        limits.check_time()
        order = np.argsort(problem.size_table[:, i], kind="stable")
        sizes, counts = problem.size_table[order, i], (problem.counts * problem.allowed_table[:, i])[order]
        loads = np.cumsum(sizes * counts)
        whole = int(np.searchsorted(loads, min(room, int(loads[-1])), side="right"))
        jobs = int(counts[: whole + 1].sum())
        if whole < problem.types:
            jobs += (room - int(loads[whole])) // int(sizes[whole])
        most.append(jobs if problem.capacities is None else min(jobs, problem.capacities[i]))
    return most


def type_chunks(problem: Problem, limits: Limits) -> Iterator[tuple[slice, Problem]]:
    """A few types at a time, as a problem of their own, with a look at the clock before each chunk."""
    for chunk in chunks(problem.types, ENTRY_STEPS * (problem.m + 1), limits):
        yield chunk, problem if chunk == slice(0, problem.types) else _some_types(problem, chunk)


def _some_types(problem: Problem, which: slice | NDArray[np.bool_]) -> Problem:
    columns = {name: getattr(problem, name) for name in ("counts", "sizes", "allowed", "releases", "weights")}
    return replace(problem, **{name: column[which] for name, column in columns.items() if column is not None})
