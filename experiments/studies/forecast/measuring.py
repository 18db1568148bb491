"""Forecasts the work of both algorithms as n grows, and runs a few instances to measure the error."""

from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.resources import files
from itertools import product
from typing import Any

import yaml  # type: ignore[import-untyped]

import baselines
from experiments.cases import GeneratedCase, Recipe
from experiments.records.fields import Fields
from experiments.running.lab import Lab
from experiments.running.worker import Budget
from experiments.studies.algorithms import OURS
from experiments.studies.forecast.planned import planned_work
from experiments.studies.table1.bounds import TABLE_1
from shortsched import InputError, Instance, solve

_SPEEDS = (1, 2, 3)
_FIRST_N, _LAST_N = 8, 10**16
# n stops growing at this lead, which is safely past the largest that is reported.
_LAST_LEAD = 16
# A check runs the first sizes at which the forecast has these leads.
_CHECKED_LEADS = (2, 10)
_LIMITS = {"m": 12, "r_num": 8, "p_max": 2**20}


@dataclass
class Settings:
    """Each entry has a `variant`, and values or lists of `family`, `m`, `r_num` and `p_max`."""

    rows: list[Any] = field(default_factory=list)
    anchors: list[Any] = field(default_factory=list)
    checks: list[Any] = field(default_factory=list)
    seeds: int = 2

    def __post_init__(self) -> None:
        if not 1 <= self.seeds <= 100:
            raise InputError("study.seeds must be from 1 to 100")
        for row in (*self.rows, *self.anchors, *self.checks):
            _cases(row)


@cache
def _recipe(group: str, name: str) -> tuple[Recipe, Fields]:
    path = files("configs").joinpath(group).joinpath(f"{name}.yaml")
    if not path.is_file():
        raise InputError(f"the forecast has no {group} {name}")
    file = yaml.safe_load(path.read_text(encoding="utf-8"))
    return Recipe(name, file["function"], file.get("options", {})), file


def _cases(row: Any) -> list[GeneratedCase]:
    """The case with the smallest n, for each setting that a row of the config stands for."""
    if (
        not isinstance(row, dict)
        or row.get("variant") not in list(TABLE_1)
        or set(row) - {"variant", "family", *_LIMITS}
    ):
        raise InputError(
            f"a row of the forecast needs a variant of Table 1, and takes family, {', '.join(_LIMITS)}"
        )
    variant, file = _recipe("variant", row["variant"])
    given = {"family": "uniform", "m": file["m"], "r_num": file.get("r_num", 1), "p_max": None} | row
    values = {key: value if isinstance(value, list) else [value] for key, value in given.items()}
    for key, most in _LIMITS.items():
        if not all(type(value) is int and 1 <= value <= most for value in values[key]):
            raise InputError(f"{key} in a row of the forecast must be from 1 to {most:,}")
    return [
        GeneratedCase(
            variant,
            _recipe("family", str(family))[0],
            m,
            p_max,
            r_num,
            file.get("w_max"),
            _SPEEDS,
            _FIRST_N,
            0,
        )
        for family, m, r_num, p_max in product(*(values[key] for key in ("family", "m", "r_num", "p_max")))
    ]


def measure(settings: Settings, lab: Lab) -> None:
    for part, rows in (("forecast", settings.rows), ("anchor", settings.anchors)):
        for number, row in enumerate(rows, 1):
            for first, seed in product(_cases(row), range(settings.seeds)):
                _forecast_growing_n(replace(first, seed=seed), lab, part)
            lab.console.print(f"[{part} {number}/{len(rows)}] {row['variant']}")
    for first in (case for row in settings.checks for case in _cases(row)):
        steps = _forecast_growing_n(replace(first, seed=settings.seeds), lab, "check ladder", step=2**0.5)
        for lead in _CHECKED_LEADS:
            behind = [k for k, (_, row) in enumerate(steps) if row["classical"] < lead * row["halving"]]
            for case, planned in steps[max(behind, default=-1) + 1 :][:1]:
                for name, side in ((OURS, "halving"), (TABLE_1[case.variant.name].job_by_job, "classical")):
                    labels = {"part": "check", "algorithm": name, "planned": planned[side]}
                    lab.record(case.labels | labels, partial(lab.timed, _run, name, case.build(), lab.budget))
    lab.console.print("checked against real runs")


def _forecast_growing_n(
    case: GeneratedCase, lab: Lab, part: str, step: float = 2
) -> list[tuple[GeneratedCase, Fields]]:
    """Forecast the work at growing n, until the lead is large at two sizes in a row or very large at one."""
    steps: list[tuple[GeneratedCase, Fields]] = []
    ahead = 0
    while ahead < 2 and case.n <= _LAST_N:
        row = lab.record(case.labels | {"part": part}, partial(_planned, case))
        steps.append((case, row))
        lead = row["classical"] / row["halving"]
        if lead >= 2 * _LAST_LEAD:
            break
        ahead = ahead + 1 if lead >= _LAST_LEAD else 0
        case = replace(case, n=round(case.n * step))
    return steps


def _planned(case: GeneratedCase) -> Fields:
    halving, classical = planned_work(case)
    return {"halving": float(f"{max(halving, 1):.5g}"), "classical": float(f"{max(classical, 1):.5g}")}


def _run(name: str, instance: Instance, budget: Budget) -> Fields:
    solver = partial(solve, method=OURS) if name == OURS else getattr(baselines, name)
    result = solver(instance, time_limit=budget.time_limit, memory_limit=budget.memory_limit)
    if result.stopped:
        return {"status": "timeout"}
    return {"status": result.status, "work_cells": result.work.cells}
