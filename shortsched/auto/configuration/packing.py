"""A value as a packing problem: what each type takes of each place, and how much each place has."""

from typing import NamedTuple

import numpy as np

from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem
from shortsched.frame.widths import largest
from shortsched.placement import Indices

# This leaves a cell for each item, however many there are.
_FEWEST_CELLS = 2**18


class Packing(NamedTuple):
    """Tables are places by types. A *place* is a machine, or with weights last of all rejection."""

    sizes: Indices  # For rejection, the weight.
    rooms: Indices  # The most load from the type's date on; -1 where a copy may not go or does not fit.
    order: Indices  # The types of each place, latest release first, and then smallest first.
    slots: Indices  # The most jobs in each place.


def table_cells(most: int, limits: Limits, other_bytes: int = 0) -> int:
    """How large a knapsack's table may be, beside so many other bytes. 0 if no useful one fits."""
    while most >= _FEWEST_CELLS and not limits.fits(8 * most + other_bytes):
        most //= 2
    return most if most >= _FEWEST_CELLS else 0


def packing_at(problem: Problem, value: int) -> Packing:
    """What a schedule of this value obeys."""
    sizes = np.ascontiguousarray(problem.size_table.T, dtype=np.int64)
    most = problem.n * largest(sizes)
    releases = np.zeros(problem.types, np.int64) if problem.releases is None else problem.releases
    machine_of = {pace: machine for machine, pace in enumerate(problem.paces)}
    table = np.clip(problem.load_limit_table(value, releases, list(machine_of.values())), -1, most)
    by_pace = dict(zip(machine_of, table.astype(np.int64), strict=True))
    rooms = np.where(problem.allowed_table.T, [by_pace[pace] for pace in problem.paces], -1)
    ranks = np.broadcast_to(np.unique(releases, return_inverse=True)[1], sizes.shape)
    order, slots = np.lexsort((sizes, -ranks)), [*(problem.capacities or [problem.n] * problem.m)]
    if problem.weights is not None:
        weights = problem.weights.astype(np.int64)
        sizes, order = np.vstack([sizes, weights]), np.vstack([order, np.argsort(weights, kind="stable")])
        rooms = np.vstack([rooms, np.full(problem.types, min(problem.budget_at(value), problem.budget))])
        slots.append(problem.n)
    rooms[(rooms < sizes) | (np.array(slots) == 0)[:, None]] = -1
    return Packing(sizes, rooms, order, np.array(slots, np.int64))


def machine_kinds(problem: Problem) -> Indices:
    """A number for each machine, from 0, that it shares with those that are the same in every way."""
    numbers: dict[object, int] = {}
    capacities = problem.capacities or [0] * problem.m
    columns = (
        column.tobytes()
        for column in np.vstack([problem.size_table, problem.allowed_table]).astype(np.int64).T
    )
    keys = zip(problem.paces, capacities, columns, strict=True)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
