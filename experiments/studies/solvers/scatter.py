"""auto against the better outside solver, one point for each instance."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.lineup import Lineup
from experiments.analysis.wording import TIMES, duration
from experiments.figures.canvas import add_legend, log_axis, panels
from experiments.figures.style import GREY, key, literal

CAPTION = (
    "Each instance's time for a proof. Below the diagonal auto is faster. Open points lie on the edge of "
    "the side that found no proof, and an instance that neither proved is in the corner."
)


def duel_scatter(cases: pd.DataFrame, time_limit: float, lineup: Lineup) -> Figure:
    """`cases` comes from `duel`."""
    times = cases[["outside", "auto"]]
    low, high = times.min().min() / 2, 1.3 * max(times.max().max(), time_limit)
    edge = high * (high / low) ** 0.04
    end = edge * edge / high
    figure, (axes,) = panels(1, height=3.1)
    log_axis(axes, "x", "the better outside solver", duration)
    log_axis(axes, "y", "auto", duration)
    axes.set(xlim=(low, end), ylim=(low, end))
    axes.fill(
        [low, high, high, end, end, low], [high, high, low, low, end, end], color="#EBEBEB", linewidth=0
    )
    axes.set_title("no proof by auto", color=GREY, size=6.5)
    beside = (1.015, 0.5, "no outside proof")
    axes.text(*beside, transform=axes.transAxes, rotation=-90, va="center", color=GREY, size=6.5)
    keys = []
    for factor, dashes, label in (
        (1, "-", "equal"),
        (10, "--", f"10{TIMES} as fast"),
        (100, ":", f"100{TIMES}"),
    ):
        if low * factor < high:
            axes.plot([low * factor, high], [low, high / factor], color=GREY, linewidth=0.7, linestyle=dashes)
            keys.append(key(label, color=GREY, linewidth=0.7, linestyle=dashes))
    for name, won in cases.groupby(cases.better.fillna("")):
        style = lineup.style_of(str(name) or "auto")
        both = won[["outside", "auto"]].notna().all(axis=1)
        for part, face in ((won[both], style.color), (won[~both], "none")):
            look = style.line(linestyle="none", markerfacecolor=face, alpha=0.75, markeredgewidth=0.5)
            axes.plot(part.outside.fillna(edge), part.auto.fillna(edge), **look)
        if name:
            keys.append(key(f"against {literal(name)}", **style.line(linestyle="none")))
    add_legend(figure, keys)
    return figure
