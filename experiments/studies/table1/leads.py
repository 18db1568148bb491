"""Draws the lead against n: a baseline's time divided by that of short_ilp."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.crossovers import races
from experiments.analysis.runs import SETTING, at_least, groups, matching
from experiments.analysis.wording import number
from experiments.figures.canvas import add_legend, in_first_column, log_axis, panels
from experiments.figures.style import INK, TIMEOUT, algorithm_keys, key, setting_title
from experiments.records.table import CURVE_ROOTS
from experiments.studies.algorithms import BUNDLED, LINEUP
from experiments.studies.table1.bounds import TABLE_1
from experiments.studies.table1.law_figure import row_title

_COLORS, _MARKERS = ("#56B4E9", "#0072B2", "#D55E00", "#117733", "#000000"), "osDvP"


def mean_leads(runs: pd.DataFrame) -> pd.DataFrame:
    """For each setting, baseline and n: the geometric mean of its time, and its work, over ours.

    Only sizes that we always finished are there. Unless `exact`, the baseline ran out of time, and the lead
    is a lower bound.
    """
    rows = []
    for race in races(runs, LINEUP):
        logs = pd.DataFrame(
            {
                "time": np.log(at_least(race.theirs, "seconds") / race.ours.seconds),
                "work": np.log(race.theirs.work_cells.where(race.theirs.finished) / race.ours.work_cells),
                "exact": race.theirs.finished,
            }
        )
        for n, own in logs.groupby(race.ours.n):
            if own.time.notna().all():
                leads = {"time": np.exp(own.time.mean()), "work": np.exp(own.work.mean(skipna=False))}
                rows.append(
                    race.setting | {"baseline": race.baseline, "n": n, "exact": own.exact.all()} | leads
                )
    return pd.DataFrame(rows, columns=[*SETTING, "baseline", "n", "exact", "time", "work"])


def _lead_axes(axes: Axes, title: str, label: str) -> None:
    axes.set_title(title)
    log_axis(axes, "x", label)
    log_axis(axes, "y", "its time over short_ilp's" if in_first_column(axes) else "", number)
    axes.axhline(1, color=INK, linewidth=0.6)


def _draw(axes: Axes, x: "pd.Series[float]", leads: pd.DataFrame, look: dict[str, Any]) -> None:
    exact = leads.exact.astype(bool)
    axes.plot(x, leads.time, markevery=list(exact), **look)
    axes.plot(x[~exact], leads.time[~exact], **look | TIMEOUT)


def _look(index: int) -> dict[str, Any]:
    return {"color": _COLORS[index % len(_COLORS)], "marker": _MARKERS[index % len(_MARKERS)], "linewidth": 1}


def scaled_lead_figure(leads: pd.DataFrame) -> Figure:
    """A panel for each m. If the lead depends on n / p_max alone, the curves of all p_max coincide."""
    parts = list(groups(leads, ["m"]))
    figure, grid = panels(len(parts), height=2.3)
    for axes, (where, own) in zip(grid, parts, strict=True):
        _lead_axes(axes, row_title({"variant": "qm", **where}), r"$n\,/\,p_{\max}$")
        keys = []
        shades = colormaps["viridis"](np.linspace(0.85, 0, own.p_max.nunique()))
        for index, (p_max, curve) in enumerate(groups(own, ["p_max"])):
            look = _look(index) | {"color": shades[index]}
            _draw(axes, curve.n / curve.p_max, curve, look)
            keys.append(key(setting_title(p_max), **look))
        axes.legend(handles=keys, loc="upper left", fontsize="small", handlelength=1.4, labelspacing=0.2)
    return figure


def rivals_figure(settings: Sequence[Mapping[Any, Any]], leads: pd.DataFrame) -> Figure:
    """A panel for each setting, with a line for each other algorithm, on one scale."""
    figure, grid = panels(len(settings), height=2.0)
    for axes, setting in zip(grid, settings, strict=True):
        _lead_axes(axes, row_title(setting), "jobs, $n$")
        for name, curve in matching(leads, setting).groupby("baseline"):
            _draw(axes, curve.n, curve, LINEUP.style_of(str(name)).line())
        axes.set_ylim(min(leads.time.min(), 1) / 2, max(leads.time.max(), 1) * 2)
    keys = algorithm_keys(LINEUP, leads.baseline)
    if not leads.exact.all():
        keys.append(key("out of time: a lower bound", **TIMEOUT))
    add_legend(figure, keys)
    return figure


def claims_figure(leads: pd.DataFrame) -> Figure:
    """On qm, a panel for each curve and classical algorithm, with a line for each m."""
    leads = leads[leads.baseline != BUNDLED]
    parts = sorted(groups(leads, ["curve", "baseline"]), key=lambda part: CURVE_ROOTS[part[0]["curve"]])
    figure, grid = panels(len(parts), title=TABLE_1["qm"].notation, height=1.9)
    for axes, (where, own) in zip(grid, parts, strict=True):
        _lead_axes(axes, f"{setting_title(where)}, against {where['baseline']}", "jobs, $n$")
        for machines, curve in groups(own, ["m"]):
            _draw(axes, curve.n, curve, _look(int(machines["m"]) - 2))
    keys = [key(f"$m$ = {m:.0f}", **_look(int(m) - 2)) for m in sorted(set(leads.m))]
    add_legend(figure, [*keys, key("out of time: a lower bound", **TIMEOUT)])
    return figure
