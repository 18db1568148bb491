"""The strip under a panel's curves, with a bar and a label for each crossover."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from experiments.analysis.lineup import Lineup
from experiments.analysis.wording import number
from experiments.figures.style import INK, key

# The height of one row, as a share of the panel.
_ROW = 0.075
# The share of a panel's width that each character of a label may need.
_CHARACTER = 0.032

Side = Literal["left", "right", "above"]


class Mark(NamedTuple):
    baseline: str
    n: float
    low: float
    high: float
    by_overhead: bool

    @property
    def label(self) -> str:
        return f"$n$ ≈ {number(self.n)}" + (" ‡" if self.by_overhead else "")


class Placed(NamedTuple):
    """A mark cut to its panel, the row of its bar, and the side of the bar on which its label stands."""

    mark: Mark
    row: int
    side: Side

    @property
    def rows_used(self) -> int:
        """From the bottom of the panel. A label above its bar takes a row of its own."""
        return self.row + (2 if self.side == "above" else 1)


def lay_out(marks: Sequence[Mark], left: float, right: float) -> list[Placed]:
    """A row for each mark on an axis from `left` to `right`, so that labels face away from others' lines."""
    label_width = (right / left) ** (
        _CHARACTER * max((len(mark.label.replace("$", "")) for mark in marks), default=0)
    )
    rightwards = all(mark.high * label_width < right for mark in marks)
    placed: list[Placed] = []
    for mark in sorted(marks, key=lambda mark: mark.n, reverse=not rightwards):
        side: Side = "above"
        if not rightwards and mark.low > left * label_width:
            side = "left"
        elif mark.high * label_width < right:
            side = "right"
        cut = mark._replace(low=max(mark.low, left), high=min(mark.high, right))
        placed.append(Placed(cut, placed[-1].rows_used if placed else 0, side))
    return placed


def strip_height(strip: Sequence[Placed]) -> float:
    """The height of the strip, as a share of the panel."""
    return strip[-1].rows_used * _ROW if strip else 0


def draw_strip(axes: Axes, strip: Sequence[Placed], lineup: Lineup) -> None:
    along = axes.get_xaxis_transform()
    left, right = axes.get_xlim()
    for mark, row, side in strip:
        baseline, n, low, high, _ = mark
        color, height = lineup.style_of(baseline).color, (row + 0.65) * _ROW
        axes.axvline(n, ymin=height, color=color, linewidth=0.6, alpha=0.7, zorder=2)
        axes.plot(
            [low, high], [height] * 2, color=color, linewidth=2.4, solid_capstyle="butt", transform=along
        )
        axes.plot([n], [height], color=color, marker="|", markersize=6, markeredgewidth=1, transform=along)
        if side == "above":
            position, leftwards = (n, height + _ROW), n * n > left * right
        else:
            position, leftwards = (low if side == "left" else high, height), side == "left"
        axes.annotate(
            mark.label,
            position,
            xycoords=along,
            xytext=(-3 if leftwards else 3, 0),
            textcoords="offset points",
            ha="right" if leftwards else "left",
            va="center",
            fontsize="small",
            color=INK,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.3},
            annotation_clip=False,
            in_layout=False,
        )


def mark_key(marks: Sequence[Mark]) -> Line2D:
    """The legend entry for crossover marks."""
    note = " (‡ overhead decides)" if any(mark.by_overhead for mark in marks) else ""
    return key(f"crossover, with interval{note}", marker="|", markersize=6, linewidth=2, alpha=0.6)
