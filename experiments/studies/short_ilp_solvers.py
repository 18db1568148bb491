"""The general short-ILP solvers and HiGHS, in time and memory, as b, Delta and M grow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.optimize import LinearConstraint, milp

from experiments.analysis import wording
from experiments.figures.canvas import Picture, add_legend, log_axis, panels, paper_style, save
from experiments.figures.style import GREY, MEMORY, TIMEOUT, key
from experiments.records.fields import Fields
from experiments.report.page import Section, write_page
from experiments.report.tables import ReportTable, write_csv
from experiments.running.lab import Lab
from experiments.running.worker import Budget
from experiments.studies.algorithms import LINEUP
from shortsched import InputError, ilp

# Given upper bounds, eisenbrand_weismantel is another algorithm. These bounds exclude no solution.
BOUNDED = "eisenbrand_weismantel (bounded)"
SOLVERS = (*ilp.METHODS[1:3], BOUNDED, *ilp.METHODS[3:5], "auto", "highs")
# For each series: the parameter that grows, its label, and the parameters that stay.
SERIES = {
    "b": ("size", "size of $b$", {"rows": 2, "delta": 5}),
    "rows": ("rows", "rows $M$", {"delta": 3, "size": 100}),
    "delta_one_row": ("delta", r"largest entry $\Delta$", {"rows": 1, "size": 10**5}),
    "delta_two_rows": ("delta", r"largest entry $\Delta$", {"rows": 2, "size": 10**3}),
}
_LEAST_MB = 0.1
_ENDS = {
    "timeout": ("out of time", TIMEOUT),
    "memory": ("out of memory", MEMORY),
    "wrong": ("wrong answer", TIMEOUT | {"marker": "X", "markersize": 6}),
}


@dataclass
class Settings:
    """The values of each series. A program has `columns` more columns than rows."""

    b: list[int] = field(default_factory=lambda: [10**k for k in (1, 2, 3, 4, 5, 6, 9, 12)])
    rows: list[int] = field(default_factory=lambda: [1, 2, 3, 4, 5, 6])
    delta_one_row: list[int] = field(default_factory=lambda: [4, 16, 64, 256, 1024, 4096])
    delta_two_rows: list[int] = field(default_factory=lambda: [2, 4, 8, 16, 32, 64])
    columns: int = 8
    seeds: int = 3

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            largest = 10**15 if name in SERIES and name != "rows" else 1000
            if not all(1 <= entry <= largest for entry in (value if name in SERIES else [value])):
                raise InputError(f"study.{name} must be from 1 to {largest:,}")


def measure(settings: Settings, lab: Lab) -> None:
    for series, (grows, _, fixed) in SERIES.items():
        for solver in SOLVERS:
            for value in sorted(getattr(settings, series)):
                shape = fixed | {grows: value, "columns": settings.columns}
                if not _measure_point(
                    {"series": series, "value": value, "solver": solver}, shape, settings.seeds, lab
                ):
                    break
        lab.console.print(f"{series}: done")


def _measure_point(labels: Fields, shape: dict[str, int], seeds: int, lab: Lab) -> bool:
    """Run one solver on every seed of one point. Returns False as soon as most seeds have hit a limit."""
    failures = 0
    for seed in range(seeds):
        run = partial(lab.timed, _run, labels["solver"], *_program(seed, **shape), lab.budget)
        failures += lab.record(labels | {"seed": seed}, run)["status"] in ("timeout", "memory")
        if 2 * failures > seeds:
            return False
    return True


def _program(seed: int, rows: int, delta: int, size: int, columns: int) -> tuple[Any, Any, Any]:
    """A >= 0, b near `size` and reachable, and costs close to the column sums, so that the LP says little."""
    rng = np.random.default_rng([seed, rows, delta])
    A = rng.integers(0, delta + 1, (rows, rows + columns))
    A[0, 0] = delta
    x = rng.multinomial(max(1, round(size / A.mean())), np.full(A.shape[1], 1 / A.shape[1]))
    c = 10 * A.sum(axis=0) + rng.integers(10, size=len(x))
    return A.tolist(), (A.astype(object) @ x.astype(object)).tolist(), c.tolist()


def _run(solver: str, A: list[list[int]], b: list[int], c: list[int], budget: Budget) -> Fields:
    """Every program has a solution, so any claim but a true solution is wrong."""
    if solver == "highs":
        options: Any = {"time_limit": budget.time_limit, "mip_rel_gap": 0}
        answer = milp(c, constraints=LinearConstraint(A, b, b), integrality=[1] * len(c), options=options)
        stopped, x = answer.status == 1, None if answer.x is None else [round(value) for value in answer.x]
    else:
        limits = {"time_limit": budget.time_limit, "memory_limit": budget.memory_limit}
        solution = ilp.solve(A, b, c, max(b) if solver == BOUNDED else None, solver.split()[0], **limits)
        stopped, x = solution.status == "unknown", solution.x
    if stopped:
        return {"status": "timeout"}
    if x is None or min(x) < 0 or (np.array(A, dtype=object) @ np.array(x, dtype=object)).tolist() != b:
        return {"status": "wrong"}
    return {
        "status": "optimal",
        "objective": str(sum(cost * value for cost, value in zip(c, x, strict=True))),
    }


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each point and solver. A run that did not solve its program counts as endless."""
    rows = rows.reindex(columns=[*rows.columns.union(["objective", "seconds", "peak_mb"])])
    claims = rows[rows["status"] == "optimal"]
    for _, group in claims.groupby(["series", "value", "seed"]):
        best = min(map(int, group["objective"]))
        rows.loc[group.index[[int(claim) > best for claim in group["objective"]]], "status"] = "wrong"
    points = []
    for (series, solver, value), group in rows.groupby(["series", "solver", "value"]):
        solved = group["status"] == "optimal"
        point = {
            "series": series,
            "solver": solver,
            "value": value,
            "runs": len(group),
            "solved": solved.sum(),
        }
        point["wrong"] = (group["status"] == "wrong").sum()
        if 2 * solved.sum() > len(group):
            medians = group[["seconds", "peak_mb"]].where(solved, np.inf, axis=0).median()
            points.append(point | {"status": "optimal"} | dict(medians))
        else:
            points.append(point | {"status": group["status"][~solved].mode()[0]})
    return pd.DataFrame(points, columns=[*point, "status", "seconds", "peak_mb"])


def draw(out: Path, rows: pd.DataFrame, about: Mapping[str, Any]) -> None:
    points = summarise(rows)
    write_csv(points, out / "solvers.csv")
    solved = points[points["status"] == "optimal"]
    findings, reach = [], pd.DataFrame({"solver": SOLVERS})
    for series, group in solved.groupby("series", sort=False):
        title, reached = _title(str(series)), group.groupby("solver")["value"].max()
        last = group[group["value"] == reached.max()].sort_values("seconds")
        times = wording.listing(last["solver"] + " " + last["seconds"].map(wording.duration))
        findings.append(f"{title}: the furthest point, {wording.number(reached.max())}, took {times}.")
        reach[title] = reach["solver"].map(reached.map(wording.number))
    for solver, count in points.groupby("solver")["wrong"].sum().items():
        if count:
            findings.append(
                f"{solver} gave {wording.counted(count, 'answer')} that exact arithmetic refutes."
            )
    config = about["config"]
    method = (
        "Entries of A are random from 0 to Δ, b = Ax for a random x, and a cost is ten times its column's "
        "sum plus a random digit. Each program is solved once, and a point is the median over the seeds. "
        f"A curve ends where most runs pass {config['time_limit']} s or {config['memory_limit']} GiB. Every "
        "x is checked exactly, and every objective against the other solvers'. HiGHS works in floating "
        "point, so its optimality is a claim."
    )
    ends = "A curve ends at an open triangle on the time limit, or at a cross where memory ran out."
    memory = f"Median peak memory above the idle process, drawn as at least {_LEAST_MB} MiB."
    unbounded, limit = points[points["solver"] != BOUNDED], config["time_limit"]
    pair = points[points["solver"].isin([BOUNDED, BOUNDED.split()[0]])]
    bounded = "Given upper bounds, eisenbrand_weismantel is another algorithm, for another problem."
    sections = [
        Section("Method", [method]),
        Section(
            "Time", _figure(out, "seconds", unbounded, limit, f"Median time with no upper bounds. {ends}")
        ),
        Section("Memory", _figure(out, "peak_mb", unbounded, None, memory)),
        Section("With upper bounds", _figure(out, "bounded", pair, limit, f"{bounded} {ends}")),
        Section(
            "Reach", [ReportTable("reach", "The largest value at which most programs were solved.", reach)]
        ),
    ]
    write_page(out, "The short-ILP solvers", findings, sections, about)


def _title(series: str) -> str:
    grows, _, fixed = SERIES[series]
    letters = {"rows": "M", "delta": "Δ", "size": "b"}
    stay = [f"{letters[name]} {'≈' if name == 'size' else '='} {value:,}" for name, value in fixed.items()]
    return f"{letters[grows]} grows ({', '.join(stay)})"


def _look(solver: str) -> dict[str, Any]:
    look = LINEUP.style_of(solver.split()[0]).line()
    return look | {"linestyle": ":", "markerfacecolor": "white"} if solver == BOUNDED else look


def _figure(out: Path, name: str, points: pd.DataFrame, limit: float | None, caption: str) -> list[Picture]:
    """Draw the times up to their `limit`, or the peak memory if `limit` is None."""
    present = [series for series in SERIES if series in set(points["series"])]
    if not present:
        return []
    with paper_style():
        figure, axes = panels(len(present), height=2.2)
        for panel, series in zip(axes, present, strict=True):
            _panel(panel, series, points[points["series"] == series], limit)
        keys = [key(solver, **_look(solver)) for solver in SOLVERS if solver in set(points["solver"])]
        ends = [
            key(words, **mark) for status, (words, mark) in _ENDS.items() if status in set(points["status"])
        ]
        add_legend(figure, keys if limit is None else keys + ends)
        return [save(figure, out / "figures", f"solvers_{name}", caption)]


def _panel(panel: Axes, series: str, points: pd.DataFrame, limit: float | None) -> None:
    values = points["peak_mb"].clip(lower=_LEAST_MB) if limit is None else points["seconds"]
    for solver, curve in points.groupby("solver"):
        look = _look(str(solver))
        panel.plot(curve["value"], values[curve.index], **look)
        if limit is not None:
            ended = curve["status"] != "optimal"
            # A dotted line leads to each end, so that ends which coincide can be told apart.
            near = ended | ended.shift(-1, fill_value=False)
            heights = values[curve.index].fillna(limit)
            panel.plot(curve["value"], heights.where(near), color=look["color"], linestyle=":", linewidth=0.8)
            for status, (_, mark) in _ENDS.items():
                panel.plot(
                    curve["value"][curve["status"] == status],
                    heights[curve["status"] == status],
                    color=look["color"],
                    **mark,
                )
    if series == "rows":
        panel.set(xlabel=SERIES[series][1], xticks=points["value"].unique())
    else:
        log_axis(panel, "x", SERIES[series][1])
    shown = [*values.dropna(), limit or _LEAST_MB]
    panel.set(title=_title(series), ylim=(min(shown) / 1.5, 2 * max(shown)))
    if limit is None:
        log_axis(panel, "y", "peak memory (MiB)")
    else:
        log_axis(panel, "y", "time", wording.duration)
        panel.axhline(limit, color=GREY, linewidth=0.5, linestyle=(0, (4, 3)))
