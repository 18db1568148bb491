"""Draws the n from which short_ilp leads the job-by-job DP against p_max, with the predictions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.crossovers import FOUND, MOST_OVERHEAD
from experiments.analysis.laws import FACTORS, predicted_law_exponents
from experiments.analysis.runs import matching
from experiments.analysis.wording import number
from experiments.figures.canvas import add_legend, in_first_column, log_axis, panels
from experiments.figures.parameters import LABELS
from experiments.figures.style import GREY, INK, key, setting_title
from experiments.studies.table1.bounds import TABLE_1, THEORY

LAW_KEYS = ("variant", "family", "m", "r_num", "baseline")
LEAD_LOOKS = dict(
    zip(FACTORS, ({"color": "#0072B2", "marker": "s"}, {"color": "#D55E00", "marker": "o"}), strict=True)
)
_PAPER: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1.2}
_PROVEN: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 0.9}
# A panel reaches at most so many times above its data to show the paper's line.
_HEADROOM = 300


def row_title(where: Mapping[Any, Any]) -> str:
    numbers = setting_title({name: where.get(name) for name in ("m", "r_num", "p_max")})
    return f"{TABLE_1[where['variant']].notation}\n{numbers}"


def law_figure(
    settings: Sequence[Mapping[Any, Any]], measured: pd.DataFrame, forecast: pd.DataFrame
) -> Figure:
    """A panel for each setting, from the rows of speedups in time and those of the forecast."""
    figure, grid = panels(len(settings), height=2.3)
    for axes, setting in zip(grid, settings, strict=True):
        where = {name: setting[name] for name in LAW_KEYS}
        timed, planned = (matching(table[table.kind.isin(FOUND)], where) for table in (measured, forecast))
        axes.set_title(f"{row_title(where)}, vs {where['baseline']}")
        log_axis(axes, "x", LABELS["p_max"])
        log_axis(axes, "y", "jobs, $n$" if in_first_column(axes) else "")
        for factor, look in LEAD_LOOKS.items():
            line = planned[planned.factor == factor].sort_values("p_max")
            axes.plot(line.p_max, line.n, color=look["color"], linewidth=1.1, alpha=0.75)
            _draw_points(axes, timed[timed.factor == factor], look)
        if shown := [part for part in (timed, planned) if len(part)]:
            _draw_predictions(axes, {**setting, **where}, pd.concat(shown))
    keys = []
    if len(measured):
        keys += [
            key(f"{factor}-fold lead, timed", linestyle="none", **look) for factor, look in LEAD_LOOKS.items()
        ]
    if (measured.overhead_share > MOST_OVERHEAD).any():
        keys.append(
            key("open: overhead decides", linestyle="none", marker="s", markerfacecolor="white", color=GREY)
        )
    if len(forecast):
        keys += [
            key(f"{factor}-fold, forecast", color=look["color"], alpha=0.75)
            for factor, look in LEAD_LOOKS.items()
        ]
    add_legend(figure, [*keys, key("tie by our bound", **_PROVEN), key("tie by the paper's bound", **_PAPER)])
    return figure


def _draw_points(axes: Axes, points: pd.DataFrame, look: dict[str, str]) -> None:
    axes.vlines(
        points.p_max, points.n_low, points.n_high.clip(upper=4 * points.n), color=look["color"], linewidth=0.7
    )
    by_overhead = points.overhead_share > MOST_OVERHEAD
    for chosen, face in ((~by_overhead, look["color"]), (by_overhead, "white")):
        style: dict[str, Any] = {"linestyle": "none", "markersize": 3.4, "markerfacecolor": face, "zorder": 5}
        style |= look
        axes.plot(points.p_max[chosen], points.n[chosen], **style)


def _draw_predictions(axes: Axes, setting: Mapping[Any, Any], shown: pd.DataFrame) -> None:
    """Draw both predicted crossovers. If the paper's lies far above the data, write a note instead."""
    p_values = np.geomspace(shown.p_max.min() / 1.25, shown.p_max.max() * 1.25, 12)
    paper, proven = np.array(
        [THEORY.crossovers({**setting, "p_max": p}, setting["baseline"]) for p in p_values]
    ).T
    axes.plot(p_values, proven, **_PROVEN)
    low, high = min(shown.n.min(), proven.min()) / 1.6, max(shown.n.max(), proven.max()) * 2
    if paper.min() < high * _HEADROOM / 10:
        axes.plot(p_values, paper, **_PAPER)
        high = max(high, min(2 * paper.max(), max(3 * high, 20 * paper.min())))
    else:
        power = predicted_law_exponents(setting, THEORY)["paper_exponent"]
        note = f"paper's bound: $n$ ≥ {number(paper.min())},\ngrowing as $p_{{\\max}}^{{{power:g}}}$"
        axes.text(0.03, 0.98, note, transform=axes.transAxes, va="top", size="small", color=GREY)
        high *= (high / low) ** 0.12
    axes.set(xlim=(p_values[0], p_values[-1]), ylim=(low, high))
