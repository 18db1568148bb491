"""Time against p_max, m, r# or w_max, at a fixed n."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.exponents import widest_size
from experiments.analysis.lineup import Lineup
from experiments.analysis.runs import SHEET, groups
from experiments.figures.canvas import add_legend, panels, value_axis
from experiments.figures.costs import cost_axis, cost_keys, draw_costs
from experiments.figures.style import GREY, key, setting_title

LABELS = {
    "p_max": r"largest job, $p_{\max}$",
    "m": "machines, $m$",
    "r_num": r"release dates, $r_{\#}$",
    "sheet_w_max": r"largest weight, $w_{\max}$",
}
_FAR_APART = 16
_RING: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markersize": 7, "linestyle": "none"}
Slice = tuple[str, pd.DataFrame]


def slices(runs: pd.DataFrame, parameter: str, reference: str) -> list[Slice]:
    """The titles and runs of the panels: groups that differ in `parameter` alone.

    Its rivals may reach only small n, where the reference algorithm does not yet show its true cost,
    so a group is cut where the most runs finished, and again where the most of the reference's did.
    """
    found = []
    others = [name for name in (*SHEET, "p_max") if name != parameter]
    for where, table in groups(runs[(runs[parameter] > 0) & (runs.curve == "")], others):
        if table[parameter].nunique() < 2:
            continue
        small, large = (widest_size(part, parameter) for part in (table, table[table.algorithm == reference]))
        cuts = [small, large] if large >= _FAR_APART * small else [small]
        for n, shown in table[table.n.isin(cuts) & (table.status != "skipped")].groupby("n"):
            if shown[parameter].nunique() > 1:
                found.append((setting_title({**where, "n": n}, lines=2), shown))
    # Other sweeps share a value or two by chance, and would add many panels that show little.
    most = max((shown[parameter].nunique() for _, shown in found), default=0)
    return [(title, shown) for title, shown in found if shown[parameter].nunique() >= min(most, 3)]


def against_parameter(chosen: Sequence[Slice], parameter: str, lineup: Lineup) -> Figure:
    figure, grid = panels(len(chosen))
    ringed = False
    for axes, (title, runs) in zip(grid, chosen, strict=True):
        axes.set_title(title)
        # The bounds are powers of p_max and w_max, and exponential in m and r#.
        value_axis(axes, runs[parameter], LABELS[parameter], log=parameter.endswith("_max"))
        cost_axis(axes, "seconds", runs)
        draw_costs(axes, runs, parameter, "seconds", lineup)
        points = runs.assign(log=np.log(runs.seconds)).groupby([parameter, "algorithm"], as_index=False)
        idle = points[["log", "overhead_share"]].mean().query("overhead_share > 0.5")
        axes.plot(idle[parameter], np.exp(idle.log), color=GREY, **_RING)
        ringed |= not idle.empty
    keys = cost_keys(pd.concat([runs for _, runs in chosen]), "seconds", lineup)
    if ringed:
        keys.append(key("mostly overhead", color=GREY, **_RING))
    add_legend(figure, keys)
    return figure
