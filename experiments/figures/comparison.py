"""The time after a change over the time before it, against n."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.lineup import Lineup
from experiments.analysis.wording import number
from experiments.figures.canvas import add_legend, log_axis, panels
from experiments.figures.style import INK, algorithm_keys

CAPTION = (
    "Time after over time before; below the line is faster. Points are geometric means over the instances "
    "that finished both times, and bars are 95% intervals."
)
# With two instances an interval can span decades, and would flatten everything else.
_MARGIN = 2.5


def ratio_against_n(parts: Sequence[tuple[str, pd.DataFrame]], lineup: Lineup) -> Figure:
    """A panel for each titled table of ratios by algorithm and n."""
    figure, grid = panels(len(parts))
    everything = pd.concat(table for _, table in parts)
    for axes, (title, table) in zip(grid, parts, strict=True):
        axes.set_title(title)
        log_axis(axes, "x", "jobs, $n$")
        log_axis(axes, "y", "after / before", number)
        axes.set_xlim(table.n.min() / 1.3, table.n.max() * 1.3)
        axes.set_ylim(min(everything.ratio.min(), 1) / _MARGIN, max(everything.ratio.max(), 1) * _MARGIN)
        axes.axhline(1, color=INK, linewidth=0.6)
        for name in lineup.in_order(table.algorithm):
            own, style = table[table.algorithm == name], lineup.style_of(name)
            axes.plot(own.n, own.ratio, **style.line())
            axes.vlines(own.n, own.low, own.high, color=style.color, linewidth=0.7, alpha=0.6)
    add_legend(figure, algorithm_keys(lineup, everything.algorithm))
    return figure
