"""One call of one algorithm on one instance, timed and then verified. This runs in the worker."""

import functools
import hashlib
import inspect
from collections.abc import Callable
from typing import Any

from experiments.cases import Case, Recipe
from experiments.records.fields import WORK_UNIT, Fields
from experiments.running.commands import run_command
from experiments.running.worker import Budget
from experiments.running.worker.child import report_compiling, timed
from shortsched import Instance, Result, ScheduleError, verify
from shortsched.frame.limits import Limits
from shortsched.frame.search import run

_latest: list[tuple[Case, Instance]] = []


def check_loads(recipe: Recipe) -> Fields:
    """Fails if the function cannot be imported, or does not take its options."""
    if not recipe.command:
        inspect.signature(recipe.load())
    return {}


def make_instance(case: Case) -> Fields:
    """A `fingerprint` of the instance, by which two sweeps can tell that they timed the same one."""
    instance = _instance_of(case)
    hashed = hashlib.sha256()
    for name in ("speeds", "capacities", "objective", "rejection_budget"):
        hashed.update(str(getattr(instance, name)).encode())
    for name in ("times", "counts", "weights", "release_dates", "due_dates", "allowed"):
        column = getattr(instance, name)
        if (values := getattr(column, "scaled", column)) is not None:
            hashed.update(f"{name} {getattr(column, 'denominator', 1)}".encode())
            hashed.update(str(values.tolist()).encode() if values.dtype == object else values.tobytes())
    return {"fingerprint": hashed.hexdigest()[:8]}


def find_start(case: Case, budget: Budget) -> Fields:
    """The bounds from which our exact algorithms start. Empty if they take longer than a run may."""
    from shortsched.start import starting_bounds

    report_compiling()
    limits = Limits(budget.time_limit, budget.memory_limit)
    start = run("start", starting_bounds, _instance_of(case), limits)
    if start.stopped or start.objective is None:
        return {}
    return {"start_lower": str(start.lower_bound), "start_upper": str(start.objective)}


def run_trial(case: Case, algorithm: Recipe, budget: Budget, first: bool) -> Fields:
    """The fields of a record. An `objective` among them is always that of a verified schedule."""
    instance = _instance_of(case)
    if algorithm.command:
        answer, timing = run_command(instance, algorithm, budget)
    else:
        answer, timing = timed(_with_limits(algorithm.load(), instance, budget), budget, first=first)
    if answer is None:
        return timing if "status" in timing else {"status": "error", "message": "it returned nothing"}
    try:
        return _judge(instance, answer) | timing
    except ScheduleError as error:
        return timing | {"status": "wrong", "message": str(error)}


def _with_limits(function: Callable[..., Any], instance: Instance, budget: Budget) -> Callable[[], Any]:
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    limits = {name: value for name, value in budget._asdict().items() if takes_all or name in parameters}
    return functools.partial(function, instance, **limits)


def _instance_of(case: Case) -> Instance:
    if not _latest or _latest[0][0] != case:
        _latest.clear()
        _latest.append((case, case.build()))
    return _latest[0][1]


def _judge(instance: Instance, answer: Any) -> Fields:
    if not isinstance(answer, Result):
        return {"status": "feasible", "objective": str(verify(instance, answer))}
    objective = None if answer.placement is None else verify(instance, answer.placement)
    if objective != answer.objective:
        raise ScheduleError(f"it claims the objective {answer.objective}, but its schedule has {objective}")
    fields: Fields = {
        "status": "timeout" if answer.stopped else answer.status,
        "objective": None if objective is None else str(objective),
        "lower_bound": None if answer.status == "infeasible" else str(answer.lower_bound),
        "work_cells": int(answer.work.cells) or None,
        "work_unit": WORK_UNIT if answer.work.cells else None,
        "table_seconds": float(answer.work.table_seconds),
        "largest_table": int(answer.work.largest_table) or None,
    }
    if answer.refuted:
        return fields | {"status": "wrong", "message": answer.refuted}
    if fields["status"] == "unknown":
        return fields | {"status": "error", "message": "it ended with no schedule, and no proof of none"}
    return fields
