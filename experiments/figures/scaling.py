"""Time, memory and counted work against n, with the crossovers marked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.crossovers import FOUND, MOST_OVERHEAD
from experiments.analysis.lineup import Lineup
from experiments.figures.canvas import add_legend, in_first_column, log_axis, panels
from experiments.figures.costs import cost_axis, cost_keys, draw_costs
from experiments.figures.crossover_marks import Mark, draw_strip, lay_out, mark_key, strip_height

_MOST_MARKS = 5
_MOST_CLOSE_UPS = 3
_SHADE = "#EFEFEF"
# A close-up starts this factor before the first crossover.
_LEAD_IN = 3
# It is drawn if at least this many sizes take up at most this share of the axis.
_CROWD, _CROWDED_SHARE = 8, 0.6
_CROSSOVER_COLUMNS = {
    "seconds": ["kind", "n_cross", "n_low", "n_high"],
    "work_cells": ["work_kind", "work_cross", "work_low", "work_high"],
}


@dataclass(frozen=True)
class Panel:
    """One setting: its title, its runs and its rows of the table of crossovers."""

    title: str
    runs: pd.DataFrame
    crossovers: pd.DataFrame

    def marks(self, measure: str) -> list[Mark]:
        """The crossovers in this measure."""
        if measure not in _CROSSOVER_COLUMNS:
            return []
        kind, *ends = _CROSSOVER_COLUMNS[measure]
        found = self.crossovers[self.crossovers[kind].isin(FOUND)]
        found = found.assign(by_overhead=(found.overhead_share > MOST_OVERHEAD) & (measure == "seconds"))
        rows = found[["baseline", *ends, "by_overhead"]].head(_MOST_MARKS)
        return [Mark(*row) for row in rows.itertuples(index=False)]


def against_n(settings: Sequence[Panel], measure: str, lineup: Lineup, title: str = "") -> Figure:
    """A log-log panel for each setting, all with the same y axis."""
    figure, grid = panels(len(settings), title=title, height=2.15)
    _draw_panels(grid, settings, measure, lineup)
    _add_keys(figure, settings, measure, lineup)
    return figure


def close_up_range(settings: Sequence[Panel], lineup: Lineup) -> tuple[float, float] | None:
    """The sizes from before the crossovers with the main rival to its end, if they are crowded."""
    runs = pd.concat([panel.runs for panel in settings]).query("status != 'skipped'")
    rivals = [name for name in lineup.in_order(runs.algorithm) if name != lineup.reference]
    marks = [mark for panel in settings for mark in panel.marks("seconds") if mark.baseline in rivals[:1]]
    if not marks or len(settings) > _MOST_CLOSE_UPS:
        return None
    first = min(mark.n for mark in marks) / _LEAD_IN
    sizes = runs.n[runs.n.between(first, runs.n[runs.algorithm == rivals[0]].max())]
    share = math.log(sizes.max() / sizes.min()) / math.log(runs.n.max() / runs.n.min())
    return (sizes.min(), sizes.max()) if sizes.nunique() >= _CROWD and share <= _CROWDED_SHARE else None


def with_close_ups(
    settings: Sequence[Panel], sizes: tuple[float, float], lineup: Lineup, title: str = ""
) -> Figure:
    """Time against n in a row of panels, and under each of them a close-up of a range of sizes."""
    figure, grid = panels(2 * len(settings), title=title, height=1.95, columns=len(settings))
    wholes, parts = [], []
    for panel in settings:
        inside = panel.crossovers.n_cross.between(*sizes)
        wholes.append(replace(panel, crossovers=panel.crossovers[~inside]))
        runs = panel.runs[panel.runs.n.between(*sizes)]
        parts.append(Panel(f"{panel.title}, shaded range".lstrip(", "), runs, panel.crossovers[inside]))
    _draw_panels(grid[: len(settings)], wholes, "seconds", lineup)
    _draw_panels(grid[len(settings) :], parts, "seconds", lineup, sizes)
    for axes in grid[: len(settings)]:
        axes.axvspan(*sizes, color=_SHADE, linewidth=0, zorder=0)
        # Here the markers would hide the curves, and the close-up has them.
        for line in axes.lines:
            if line.get_linestyle() != "None":
                line.set_markevery([bool(n >= sizes[1]) for n in np.asarray(line.get_xdata())])
    _add_keys(figure, settings, "seconds", lineup)
    return figure


def _draw_panels(
    grid: Sequence[Axes],
    settings: Sequence[Panel],
    measure: str,
    lineup: Lineup,
    sizes: tuple[float, float] | None = None,
) -> None:
    """Draw a setting in each panel. The x axes span `sizes`, or else each panel's own runs."""
    everything = pd.concat([panel.runs for panel in settings])
    strips = []
    for axes, panel in zip(grid, settings, strict=True):
        axes.set_title(panel.title)
        log_axis(axes, "x", "jobs, $n$")
        first, last = sizes or panel.runs.n[panel.runs.status != "skipped"].agg(["min", "max"])
        margin = max((last / first) ** 0.04, 1.05 if sizes else 1.2)
        axes.set_xlim(first / margin, last * margin)
        strips.append(lay_out(panel.marks(measure), *axes.get_xlim()))
    for axes, panel, strip in zip(grid, settings, strips, strict=True):
        cost_axis(axes, measure, everything, strip=max(map(strip_height, strips)))
        if not in_first_column(axes):
            axes.set_ylabel("")
        draw_costs(axes, panel.runs, "n", measure, lineup)
        draw_strip(axes, strip, lineup)


def _add_keys(figure: Figure, settings: Sequence[Panel], measure: str, lineup: Lineup) -> None:
    keys = cost_keys(pd.concat([panel.runs for panel in settings]), measure, lineup)
    if marks := [mark for panel in settings for mark in panel.marks(measure)]:
        keys.append(mark_key(marks))
    add_legend(figure, keys)
