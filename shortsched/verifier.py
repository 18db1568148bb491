"""Checks a schedule against the instance as the user stated it.

The solvers work on `Problem`, a rescaled and grouped form. Nothing here uses that form or its code.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from shortsched.errors import ScheduleError
from shortsched.frame.widths import exact_sum, integers, largest
from shortsched.instance import MAX_JOBS, Instance
from shortsched.placement import Indices, Placement
from shortsched.timeline import Lane, lanes


def verify(instance: Instance, allocation: Any) -> Fraction:
    """Check a schedule against every rule of the instance, and work out its objective exactly.

    The check shares no code with the solvers' own form of the problem. Each machine runs its jobs in order of
    release date, and then of due date.

    Args:
        instance: The jobs and machines.
        allocation: The number of copies of each listed job (rows) on each machine (columns), such as
            `Result.allocation`. Copies that are on no machine count as rejected.

    Returns:
        The objective of the schedule.

    Raises:
        ScheduleError: The schedule breaks a rule. The message names the job or the machine.
    """
    return objective_of(instance, to_placement(instance, allocation), lambda: None)


def objective_of(instance: Instance, placement: Placement, check_time: Callable[[], None]) -> Fraction:
    """`verify` for the result of `to_placement`. `check_time` is called for each machine, and may raise."""
    left_out = _left_out(instance, placement)
    _check_eligibility(instance, placement)
    ends: dict[int, Fraction] = {}  # Each machine's end, or with due dates its maximum lateness.
    for lane in lanes(instance, placement):
        check_time()
        _check_capacity(instance, lane)
        ends[lane.machine] = lane.ends[-1] if instance.objective == "cmax" else _lateness(instance, lane)
    dropped = _weight_of(instance, left_out)
    if instance.objective == "weighted_tardy":
        for machine, lateness in ends.items():
            if lateness > 0:
                raise ScheduleError(f"a job on {instance.machine_names[machine]} ends after its due date")
        return dropped
    if dropped > instance.rejection_budget:
        raise ScheduleError(f"the rejected weight {dropped} is over the budget {instance.rejection_budget}")
    return max(ends.values(), default=Fraction(0))


def to_placement(instance: Instance, allocation: Any) -> Placement:
    """Check that a schedule from any source has the shape of the instance, and return its sparse form."""
    shape = (len(instance.times), instance.machines)
    placement = allocation if isinstance(allocation, Placement) else _from_table(allocation, shape)
    for indices, size in zip(placement[:2], shape, strict=True):
        if len(indices) and not 0 <= indices.min() <= indices.max() < size:
            raise ScheduleError("the schedule names a job or a machine that does not exist")
    if (placement.copies < 0).any() or exact_sum(placement.copies) > MAX_JOBS:
        raise ScheduleError("the schedule has a negative or an impossibly large number of copies")
    return placement


def _from_table(allocation: Any, shape: tuple[int, int]) -> Placement:
    wanted = f"the allocation must be a table of whole numbers, {shape[0]} jobs by {shape[1]} machines"
    try:
        table = np.asarray(allocation)
        if table.shape == (0,):
            table = table.reshape(0, shape[1])
        if table.shape == shape:
            with np.errstate(invalid="ignore"):
                whole = table.astype(np.int64, copy=False)
            if whole is table or np.array_equal(whole, table):
                return Placement.from_dense(whole)
    except (ValueError, TypeError, OverflowError):
        raise ScheduleError(wanted) from None
    raise ScheduleError(wanted)


def _left_out(instance: Instance, placement: Placement) -> Indices:
    left = np.ones(len(instance.times), np.int64) if instance.counts is None else instance.counts.copy()
    np.subtract.at(left, placement.rows, placement.copies)
    if (left < 0).any():
        raise ScheduleError(f"job {instance.job_name(int(left.argmin()))} runs too often")
    if instance.weights is None and left.any():
        raise ScheduleError(f"job {instance.job_name(int(left.argmax()))} is left out")
    return left


def _check_eligibility(instance: Instance, placement: Placement) -> None:
    if instance.allowed is None:
        return
    barred = (placement.copies > 0) & ~instance.allowed[placement.rows, placement.machines]
    if barred.any():
        job, machine = int(placement.rows[barred][0]), int(placement.machines[barred][0])
        raise ScheduleError(f"job {instance.job_name(job)} cannot run on {instance.machine_names[machine]}")


def _check_capacity(instance: Instance, lane: Lane) -> None:
    if instance.capacities is None:
        return
    held, capacity = int(lane.copies.sum()), instance.capacities[lane.machine]
    if held > capacity:
        name = instance.machine_names[lane.machine]
        raise ScheduleError(f"{name} has {held} jobs, but its capacity is {capacity}")


def _weight_of(instance: Instance, copies: Indices) -> Fraction:
    if instance.weights is None:
        return Fraction(0)
    weights = integers(instance.weights.scaled, largest(instance.weights.scaled) * instance.n)
    return Fraction(int((weights * copies.astype(weights.dtype)).sum()), instance.weights.denominator)


def _lateness(instance: Instance, lane: Lane) -> Fraction:
    due, ends = instance.due_dates, lane.ends
    assert due is not None
    late = (
        ends.scaled.astype(object) * due.denominator - due.scaled[lane.jobs].astype(object) * ends.denominator
    )
    return Fraction(late.max(), ends.denominator * due.denominator)
