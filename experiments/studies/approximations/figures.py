"""Draws quality against time, ratios beside guarantees, and a map of where thin beats short_ilp."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from experiments.analysis.lineup import Lineup
from experiments.analysis.wording import TIMES, number, power_of_ten
from experiments.figures.canvas import add_legend, panels
from experiments.figures.parameters import LABELS
from experiments.figures.quality import LINEAR_BELOW, excess_against_time
from experiments.figures.style import GREY, INK, algorithm_keys, key, literal
from experiments.report.cells import records
from experiments.studies.approximations.scores import GUARANTEES, SHORT, THIN

COST_CAPTION = (
    "What exactness costs: the mean excess over the best schedule, against the geometric mean time. The "
    "numbers are the largest and the least ε. An open mark left some instances unfinished, which its means "
    "leave out."
)
RATIO_CAPTION = "How far the worst instance is above the best schedule, and above the algorithm's own bound."
MAP_CAPTION = (
    "Which is faster, and by what factor in the geometric mean. With >, only that one proved every "
    "instance, and "
    "the factor is against the time limit; the other ran out of time or refused for its size."
)
_FULL_COLOR_AT, _NEITHER = 100, "#DDDDDD"
_MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    "guarantee": ("guarantee", {"marker": "|", "markersize": 8, "markeredgewidth": 1.4}),
    "worst_proved": ("over its own bound", {"marker": "o", "markersize": 5, "markerfacecolor": "white"}),
    "worst_ratio": ("over the best schedule", {"marker": "o", "markersize": 2.8}),
}


def label(row: Mapping[str, Any]) -> str:
    return str(row["algorithm"]) + ("" if np.isnan(row["epsilon"]) else f", ε = {row['epsilon']:g}")


def _title(axes: Axes, part: object) -> None:
    axes.set_title(literal(part).replace("_", " "))


def cost_of_exactness(ratios: pd.DataFrame, lineup: Lineup) -> Figure:
    figure, grid = panels(ratios.part.nunique(), height=2.3)
    top = 2 * max(LINEAR_BELOW, ratios.mean_ratio.max() - 1)
    for axes, (part, rows) in zip(grid, ratios.groupby("part"), strict=True):
        _title(axes, part)
        excess_against_time(axes)
        axes.set_ylim(-0.5 * LINEAR_BELOW, top)
        axes.margins(x=0.15)
        for name, own in rows.groupby("algorithm"):
            style = lineup.style_of(str(name))
            axes.plot(own.seconds, own.mean_ratio - 1, **style.line(marker="", linestyle="-", linewidth=0.7))
            for row in records(own):
                point = row["seconds"], row["mean_ratio"] - 1
                face = style.color if row["finished"] == row["instances"] else "white"
                axes.plot(*point, **style.line(markersize=5, markerfacecolor=face))
                if row["epsilon"] in (own.epsilon.min(), own.epsilon.max()):
                    look: dict[str, Any] = {"textcoords": "offset points", "color": style.color, "size": 6}
                    axes.annotate(
                        f"{row['epsilon']:g}",
                        point,
                        (-9, 5) if row["epsilon"] == own.epsilon.max() else (-2, -9),
                        **look,
                    )
    add_legend(figure, algorithm_keys(lineup, ratios.algorithm, linestyle="none", markersize=4.5))
    return figure


def beside_guarantees(ratios: pd.DataFrame, lineup: Lineup) -> Figure:
    ratios = ratios[ratios.algorithm.isin(list(GUARANTEES))]
    figure, grid = panels(ratios.part.nunique(), height=2.1)
    for axes, (part, rows) in zip(grid, ratios.groupby("part"), strict=True):
        _title(axes, part)
        for position, row in enumerate(records(rows)):
            color = lineup.style_of(row["algorithm"]).color
            for column, (_, look) in _MARKS.items():
                axes.plot(row[column] - 1, position, color=color, **look)
        axes.set_yticks(range(len(rows)), map(label, records(rows)))
        axes.set_xscale("symlog", linthresh=0.01, linscale=0.6)
        axes.set_xticks([0, 0.01, 0.1, 1], ["0", "1%", "10%", "100%"])
        axes.set(
            xlim=(-0.002, 1.5 * max(2, rows.guarantee.max()) - 1.5),
            ylim=(len(rows) - 0.5, -0.5),
            xlabel="worst excess",
        )
        axes.minorticks_off()
    add_legend(figure, [key(text, linestyle="none", **look) for text, look in _MARKS.values()])
    return figure


def thin_map(cells: pd.DataFrame, time_limit: float, lineup: Lineup) -> Figure:
    colors = {name: lineup.style_of(name).color for name in (SHORT, THIN)}
    blend = LinearSegmentedColormap.from_list("", [colors[SHORT], "white", colors[THIN]])
    shades = blend.with_extremes(bad=_NEITHER)
    figure, grid = panels(cells.m.nunique(), height=2.2)
    for axes, (m, own) in zip(grid, cells.groupby("m"), strict=True):
        missing = own[[THIN, SHORT]].isna().sum(axis=1)
        lead = (own[SHORT].fillna(time_limit) / own[THIN].fillna(time_limit)).where(missing < 2)
        own = own.assign(lead=lead, missing=missing)
        leads = own.pivot(index="sizes", columns="p_max", values="lead")
        scale = LogNorm(1 / _FULL_COLOR_AT, _FULL_COLOR_AT)
        axes.imshow(leads, cmap=shades, norm=scale, origin="lower", aspect="auto", alpha=0.55)
        for row in records(own):
            position = list(leads.columns).index(row["p_max"]), list(leads.index).index(row["sizes"])
            factor = number(max(row["lead"], 1 / row["lead"])) + TIMES
            if row["missing"]:
                factor = f"> {factor}"
            text, color = ("neither", GREY) if row["missing"] == 2 else (factor, INK)
            axes.text(*position, text, color=color, ha="center", va="center", size=6.5)
        axes.set_xticks(
            range(leads.shape[1]),
            [f"{p:.0f}" if p < 1e5 else power_of_ten(p) for p in map(float, leads.columns)],
        )
        axes.set_yticks(range(len(leads)), [f"{count:.0f}" for count in leads.index])
        axes.set(title=f"$m$ = {m:.0f}", xlabel=LABELS["p_max"], ylabel="different sizes")
        axes.grid(False)
    add_legend(
        figure, [Patch(color=color, alpha=0.55, label=f"{name} is faster") for name, color in colors.items()]
    )
    return figure
