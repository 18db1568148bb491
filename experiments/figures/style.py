"""One colour-blind-safe look for each algorithm, and the marks that all figures share."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from matplotlib.lines import Line2D

from experiments.analysis.lineup import Lineup
from experiments.analysis.runs import describe, series_of

INK = "#222222"
GREY = "#777777"
LONGEST_LABEL = 32


@dataclass(frozen=True)
class Style:
    """The marker and the dashes tell algorithms apart in black and white too."""

    color: str
    marker: str
    linestyle: str = "-"
    linewidth: float = 1.1
    zorder: float = 3

    def line(self, **overrides: Any) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        return {**vars(self), **overrides}


_SPARE_COLORS = ("#332288", "#CC6677", "#009E73", "#6699CC", "#225555", "#EE3377", "#666633")
_SPARE_MARKERS = ("<", ">", "H", "8", "X")
_SPARE_DASHES = ("-", "--", "-.")

TIMEOUT: dict[str, Any] = {"marker": "^", "markerfacecolor": "white", "markersize": 5, "linestyle": "none"}
MEMORY: dict[str, Any] = {"marker": "x", "markersize": 4.5, "markeredgewidth": 1.1, "linestyle": "none"}

_SYMBOLS = {
    r"\b([mn]) =": r"$\1$ =",
    r"([pw])_max": r"$\1_{\\max}$",
    "r#": r"$r_{\\#}$",
    r"n\^\((.*?)\)": r"$n^{\1}$",
}


@dataclass(frozen=True)
class Palette:
    """The order in which algorithms are drawn, and the styles that some of them are given."""

    lineup: Lineup
    styles: Mapping[str, Style]

    def style_of(self, algorithm: str) -> Style:
        """Any other algorithm gets its style from its name, so that it is the same in every sweep."""
        if algorithm in self.styles:
            return self.styles[algorithm]
        code = zlib.crc32(algorithm.encode())
        color, marker, dashes = (
            choices[code % len(choices)] for choices in (_SPARE_COLORS, _SPARE_MARKERS, _SPARE_DASHES)
        )
        return Style(color, marker, dashes)

    def legend(self, algorithms: Iterable[str], *, explained: bool = False, **look: Any) -> list[Line2D]:
        """Their legend entries, in order. If `explained`, they have their glosses."""
        glosses = self.lineup.glosses if explained else {}
        return [
            key(
                self.lineup.introduce(name) if name in glosses else literal(name),
                **self.style_of(name).line(**look),
            )
            for name in self.lineup.in_order(algorithms)
        ]


def literal(text: object) -> str:
    """A user's text as a label: on one line, of bounded length, and never read as mathematics."""
    line = " ".join(str(text).split())
    if len(line) > LONGEST_LABEL:
        line = f"{line[: LONGEST_LABEL - 11]}…{line[-10:]}"
    return line.replace("$", r"\$")


def setting_title(setting: Mapping[Any, Any], *, lines: int = 1) -> str:
    """The names of a setting and then its numbers, on one line or two."""
    texts = {"variant": setting.get("variant"), "family": setting.get("family"), "series": series_of(setting)}
    names = ", ".join(literal(text) for text in texts.values() if text)
    numbers = describe({**setting, **dict.fromkeys(texts, "")})
    for plain, typeset in _SYMBOLS.items():
        numbers = re.sub(plain, typeset, numbers)
    return (", " if lines == 1 else "\n").join(part for part in (names, numbers) if part)


def key(label: str, **look: Any) -> Line2D:
    """A legend entry."""
    return Line2D([], [], **{"color": INK, **look}, label=label)
