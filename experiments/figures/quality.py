"""Quality against time: what each algorithm gives up for its speed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from experiments.analysis.lineup import Lineup
from experiments.analysis.quality import scheduled
from experiments.analysis.runs import SETTING
from experiments.analysis.wording import duration, percent
from experiments.figures.canvas import add_legend, log_axis, panels
from experiments.figures.style import algorithm_keys

CAPTION = (
    "Quality against time; lower and further left is better. A small mark is the mean over the instances of "
    "one setting and n. A large one is the mean over the instances for which every algorithm shown has a "
    "schedule. A run that was stopped is drawn at its time limit."
)
# Below this the axis is linear, so that it has a place for 0.
LINEAR_BELOW = 1e-3


def excess_against_time(axes: Axes) -> None:
    log_axis(axes, "x", "time", duration)
    axes.set_yscale("symlog", linthresh=LINEAR_BELOW, linscale=0.6)
    axes.set_ylabel("excess over the best")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: percent(share) if share >= 0 else ""))
    axes.minorticks_off()


def against_time(parts: Sequence[tuple[str, pd.DataFrame]], lineup: Lineup) -> Figure:
    figure, grid = panels(len(parts), height=2.15)
    shown: set[str] = set()
    for axes, (title, runs) in zip(grid, parts, strict=True):
        runs = scheduled(runs)
        runs = runs.assign(log=np.log(runs.seconds))
        common = runs.groupby("case").algorithm.transform("size") == runs.algorithm.nunique()
        axes.set_title(title)
        excess_against_time(axes)
        for name in lineup.in_order(runs.algorithm):
            own, style = runs[runs.algorithm == name], lineup.style_of(name)
            points = own.groupby([*SETTING, "n"], dropna=False)[["log", "excess"]].mean()
            axes.plot(
                np.exp(points.log), points.excess, **style.line(linestyle="none", markersize=2.2, alpha=0.4)
            )
            if len(shared := own[common.loc[own.index]]):
                look = style.line(linestyle="none", markersize=7, markeredgecolor="white", zorder=6)
                axes.plot(np.exp(shared.log.mean()), shared.excess.mean(), **look)
            shown.add(name)
        axes.set_ylim(-0.3 * LINEAR_BELOW, 2 * max(LINEAR_BELOW, *runs.excess, 0))
    add_legend(figure, algorithm_keys(lineup, shown, linestyle="none", markersize=4.5))
    return figure
