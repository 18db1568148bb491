"""Draws each algorithm's time, work or memory in one panel, and marks the runs that hit a limit."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from experiments.analysis.lineup import Lineup, Style
from experiments.analysis.runs import at_least
from experiments.analysis.wording import duration, power_of_ten
from experiments.figures.canvas import log_axis
from experiments.figures.style import GREY, MEMORY, TIMEOUT, algorithm_keys, key

LABELS = {"seconds": "time", "peak_mb": "peak memory (MiB)", "work_cells": "table cells touched"}
_LIMIT: dict[str, Any] = {"color": GREY, "linewidth": 0.5, "linestyle": (0, (4, 3))}
MARKS = (
    "Points are geometric means over the instances, and bands span them. "
    "An open triangle is a lower bound, as a run was out of time."
)


def cost_axis(axes: Axes, measure: str, runs: pd.DataFrame, *, strip: float = 0) -> None:
    """A y axis that holds all of `runs`, so that panels compare, and leaves the share `strip` free below."""
    log_axis(axes, "y", LABELS[measure], duration if measure == "seconds" else power_of_ten)
    costs = np.log(at_least(runs, measure).dropna())
    low, high = (costs.min(), costs.max()) if len(costs) else (0, 0)
    margin = max(0.08 * (high - low), 0.4)
    low, high = low - 0.6 * margin, high + margin
    axes.set_ylim(np.exp(low - (high - low) * strip / (1 - strip)), np.exp(high))


def draw_costs(axes: Axes, runs: pd.DataFrame, x: str, measure: str, lineup: Lineup) -> None:
    """Draw a curve for each algorithm."""
    if _shows_limit(runs, measure):
        axes.axhline(runs.time_limit.max(), **_LIMIT)
    for algorithm in lineup.in_order(runs.algorithm):
        _draw_algorithm(axes, runs[runs.algorithm == algorithm], lineup.style_of(algorithm), x, measure)
    if not axes.lines:
        axes.text(0.5, 0.5, "no run finished", transform=axes.transAxes, ha="center", color=GREY)


def _shows_limit(runs: pd.DataFrame, measure: str) -> bool:
    return measure == "seconds" and bool((runs.status == "timeout").any()) and runs.time_limit.nunique() == 1


def _draw_algorithm(axes: Axes, runs: pd.DataFrame, style: Style, x: str, measure: str) -> None:
    if len(full := runs[x][runs.status == "memory"].unique()):
        top = axes.get_xaxis_transform()
        axes.plot(full, [0.98] * len(full), **style.line(**MEMORY), transform=top, clip_on=False)
    costs = at_least(runs, measure).dropna()
    if costs.empty:
        return
    runs = runs.loc[costs.index]
    if (runs.instance != "").any():
        # Files differ in more than x, so a line through them would mean nothing.
        for chosen, look in ((runs.finished, {"linestyle": "none"}), (~runs.finished, TIMEOUT)):
            axes.plot(runs[x][chosen], costs[chosen], **style.line(**look), alpha=0.8)
        return
    points = pd.Series(np.log(costs)).groupby(runs[x]).agg(["mean", "min", "max"]).apply(np.exp)
    exact = runs.finished.groupby(runs[x]).all()
    axes.plot(points["mean"].where(exact), **style.line())
    band = points[exact]
    axes.fill_between(band.index, band["min"], band["max"], color=style.color, alpha=0.16, linewidth=0)
    if not exact.all():
        beside = ~exact | ~exact.shift(1, fill_value=True) | ~exact.shift(-1, fill_value=True)
        axes.plot(points["mean"].where(beside), **style.line(marker="", linestyle=":", linewidth=0.9))
        axes.plot(points["mean"][~exact], **style.line(**TIMEOUT))


def cost_keys(runs: pd.DataFrame, measure: str, lineup: Lineup) -> list[Line2D]:
    """Legend entries for what `draw_costs` shows of these runs."""
    known, full = at_least(runs, measure).notna(), runs.status == "memory"
    keys = algorithm_keys(lineup, runs.algorithm[known | full], explained=True)
    if (known & ~runs.finished).any():
        keys.append(key("out of time", **TIMEOUT))
    if _shows_limit(runs, measure):
        keys.append(key("time limit", **_LIMIT))
    if full.any():
        keys.append(key("out of memory", **MEMORY))
    return keys
