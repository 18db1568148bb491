"""Builds ILP_0 to ILP_6 row by row, as printed, except that a load row ends in floor(q_i (C - r))."""

from fractions import Fraction
from itertools import accumulate, product
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from shortsched.errors import InputError
from shortsched.exact import shown, to_fraction, to_whole
from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits
from shortsched.ilp.program import unlimited
from shortsched.instance import Instance
from shortsched.paper.formulation import Formulation
from shortsched.paper.jobs import ADVICE, Jobs, list_jobs

REJECTED = -1


class _Row(NamedTuple):
    """`entries` maps a variable to its coefficient. `slack` names the row's slack variable, if it has one."""

    name: str
    entries: dict[int, int]
    target: int
    slack: str = ""
    sense: str = "="


def formulate(instance: Instance, value: Any, number: int | None = None) -> Formulation:
    """Build the paper's program that asks whether the instance has a schedule of this objective value.

    Args:
        instance: The jobs and machines.
        value: The makespan C. Under "lmax" it is the lateness, and under "weighted_tardy" the weight W.
        number: Which of ILP_0 to ILP_6 to build. The default is the short program for the instance's variant.

    Returns:
        The program, which can be solved or written to a file.

    Raises:
        InputError: An argument is wrong, or the instance has no jobs.
        UnsupportedError: The program does not suit the instance, or the paper has none for it.
        LimitError: The program would not fit in memory.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be a shortsched.Instance, not {type(instance).__name__}")
    wanted = None if number is None else to_whole(number, "number")
    if wanted is not None and not 0 <= wanted <= 6:
        raise InputError(f"number must be from 0 to 6, not {shown(number)}")
    if instance.n == 0:
        raise InputError("a program needs at least one job")
    limits = Limits()
    return build(list_jobs(instance, wanted, limits), to_fraction(value, "value"), limits)


def variable_pairs(jobs: Jobs, limits: Limits) -> list[tuple[int, int]]:
    """The machine and the job of each x, in the order of the columns."""
    machines = [0] if jobs.number == 6 else range(REJECTED if jobs.number == 3 else 0, jobs.instance.machines)
    pairs = time_checked(product(machines, range(len(jobs.rows))), limits)
    return [(i, j) for i, j in pairs if i == REJECTED or i in jobs.machines[j]]


def build(jobs: Jobs, value: Fraction, limits: Limits) -> Formulation:
    """`formulate`, for jobs that are listed already."""
    n, xs = len(jobs.rows), variable_pairs(jobs, limits)
    builder = {0: _textbook_rows, 6: _two_machine_rows}.get(jobs.number, _short_rows)
    rows = builder(jobs, xs, value, limits)
    slacks = [r for r, row in enumerate(rows) if row.slack]
    limits.reserve(32 * len(rows) * (len(xs) + len(rows)), ADVICE)
    A = np.zeros((len(rows), len(xs) + len(slacks)), dtype=object)
    for r, row in enumerate(rows):
        limits.check_time()
        A[r, list(row.entries)] = unlimited(list(row.entries.values()))
    A[slacks, len(xs) + np.arange(len(slacks))] = 1

    powers = [0] * n if jobs.number in (0, 6) else list(accumulate(time_checked([n] * n, limits), mul))
    names = [f"x_{j + 1}" if jobs.number == 6 else f"x_{i + 1}_{j + 1}" for i, j in time_checked(xs, limits)]
    return Formulation(
        name=f"ILP_{jobs.number}",
        A=A,
        senses=tuple(row.sense for row in rows),
        b=unlimited([row.target for row in rows]),
        c=unlimited([powers[j] for _, j in xs] + [0] * len(slacks)),
        constant=-sum(time_checked(powers, limits)),
        upper=(1 if jobs.number in (0, 3, 6) else None,) * len(xs) + (None,) * len(slacks),
        row_names=tuple(row.name for row in rows),
        variable_names=(*names, *(rows[r].slack for r in slacks)),
        jobs=tuple(jobs.rows),
    )


def _load_limit(jobs: Jobs, machine: int, span: Fraction) -> int:
    return jobs.instance.speeds[machine] * span * jobs.instance.times.denominator // 1


def _textbook_rows(jobs: Jobs, xs: list[tuple[int, int]], C: Fraction, limits: Limits) -> list[_Row]:
    loads = [
        _Row(f"load_{i + 1}", {}, _load_limit(jobs, i, C), sense="<=") for i in range(jobs.instance.machines)
    ]
    once = [_Row(f"job_{j + 1}", {}, 1) for j in time_checked(range(len(jobs.rows)), limits)]
    for k, (i, j) in enumerate(time_checked(xs, limits)):
        loads[i].entries[k], once[j].entries[k] = jobs.times[j, i], 1
    return loads + once


def _two_machine_rows(jobs: Jobs, xs: list[tuple[int, int]], C: Fraction, limits: Limits) -> list[_Row]:
    first, second = jobs.times.T
    return [
        _Row("load_1", dict(enumerate(first)), _load_limit(jobs, 0, C), "s_1"),
        _Row("load_2", dict(enumerate(-second)), _load_limit(jobs, 1, C) - second.sum(), "s_2"),
    ]


def _short_rows(jobs: Jobs, xs: list[tuple[int, int]], value: Fraction, limits: Limits) -> list[_Row]:
    """ILP_1, which ILP_2 and ILP_3 extend, and whose rows ILP_4 and ILP_5 split by type."""
    instance, classes = jobs.instance, jobs.classes(limits)
    C, W = value + jobs.latest_due, instance.rejection_budget
    if instance.objective == "weighted_tardy" and instance.due_dates is not None:
        C, W = instance.due_dates[0], value
    limits.reserve(100 * len(xs) * len(classes), ADVICE)
    on: dict[int, dict[int, int]] = {i: {} for i in range(REJECTED, instance.machines)}
    for k, (i, j) in enumerate(time_checked(xs, limits)):
        on[i][j] = k

    rows = []
    for k, members in enumerate(classes):
        limits.check_time()
        entries = {variables[j]: 1 for variables in on.values() for j in members if j in variables}
        rows.append(_Row(f"count_{k + 1}" if jobs.number > 3 else "count", entries, len(members)))
    for i in range(instance.machines):
        for k, date in enumerate(sorted({jobs.releases[members[0]] for members in classes})):
            limits.check_time()
            index = f"{i + 1}_{k + 1}" if jobs.number == 4 else f"{i + 1}"
            entries = {x: jobs.times[j, i] for j, x in on[i].items() if jobs.releases[j] >= date}
            rows.append(_Row(f"load_{index}", entries, _load_limit(jobs, i, C - date), f"s_{index}"))
    for i, capacity in enumerate(instance.capacities or ()):
        rows.append(_Row(f"capacity_{i + 1}", dict.fromkeys(on[i].values(), 1), capacity, f"s_hat_{i + 1}"))
    if instance.weights is not None:
        entries = {x: jobs.weights[j] for j, x in on[REJECTED].items()}
        rows.append(_Row("rejected", entries, W * instance.weights.denominator // 1, "s_0"))
    return rows
