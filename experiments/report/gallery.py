"""Which figures a sweep gets, with their names and captions."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.quality import inexact
from experiments.analysis.runs import SHEET, describe, groups, matching, series_of
from experiments.figures import parameters, profiles, quality, winners
from experiments.figures.canvas import Picture, save
from experiments.figures.costs import MARKS
from experiments.figures.scaling import Panel, against_n, close_up_range, with_close_ups
from experiments.figures.style import setting_title
from experiments.report.viewpoint import Viewpoint

T = TypeVar("T")

MOST_PANELS = 9
# Less than a page or two of memory cannot be measured, and 0 has no place on a logarithmic axis.
LEAST_MIB = 0.1
_NOUNS = {"seconds": "time", "work_cells": "work", "peak_mb": "memory"}
_PARAMETERS = {"p_max": "p_max", "m": "m", "r_num": "r#", "sheet_w_max": "w_max"}


@dataclass
class Gallery:
    """Draws prepared runs into `folder`. Each method gives no pictures if the runs hold nothing for it."""

    folder: Path
    runs: pd.DataFrame
    viewpoint: Viewpoint
    crossovers: pd.DataFrame = field(default_factory=pd.DataFrame)
    speedups: pd.DataFrame = field(default_factory=pd.DataFrame)
    _names: set[str] = field(default_factory=set)

    def save(self, figure: Figure, name: str, caption: str) -> Picture:
        """Save under a safe file name that no other figure of this report has."""
        stem = re.sub(r"[^a-z0-9]+", "_", name.lower().replace(" = ", "").replace("#", "_num")).strip("_")[
            :100
        ]
        name, copy = stem, 1
        while name in self._names:
            copy += 1
            name = f"{stem}_{copy}"
        self._names.add(name)
        return save(figure, self.folder, name, caption)

    def panel(self, where: Mapping[str, Any], title: str) -> Panel:
        runs = matching(self.runs, where)
        runs = runs[runs.n > 0].assign(peak_mb=runs.peak_mb.clip(lower=LEAST_MIB))
        return Panel(title, runs, matching(self.crossovers, where))

    def _caption(self, measure: str) -> str:
        reference = self.viewpoint.lineup.reference
        bars = f"A bar marks where {reference} overtakes the algorithm of that colour, with its interval."
        ends = "A curve that ends early was about to hit a limit, or hit one."
        return {
            "seconds": f"Time against n. {MARKS} {ends} {bars}",
            "work_cells": f"Counted work against n, which is free of Python's overhead. {bars}",
            "peak_mb": f"Growth in resident memory against n, shown as {LEAST_MIB} MiB if it is less.",
        }[measure]

    def _drawable(self) -> pd.DataFrame:
        """The runs that have a place on a logarithmic axis of n."""
        return self.runs[(self.runs.status != "skipped") & (self.runs.n > 0)]

    def against_n(self, measure: str) -> list[Picture]:
        """A figure for each sheet, with a panel for each p_max."""
        noun, caption = _NOUNS[measure], self._caption(measure)
        pictures = []
        # A folder has a few files for each of many m, which would make a host of nearly empty figures.
        across = ["m", "p_max"] if (self.runs.instance != "").all() else ["p_max"]
        shared = [name for name in SHEET if name not in across]
        for sheet, runs in groups(self._drawable().query("curve == ''"), shared):
            if measure != "seconds" and runs[measure][runs.finished].isna().all():
                continue
            settings = [self.panel(sheet | own, setting_title(own)) for own, _ in groups(runs, across)]
            for page in pages(settings):
                palette, title = self.viewpoint.palette, setting_title(sheet)
                text = f"{describe(sheet)}. {caption}"
                if measure == "seconds" and (sizes := close_up_range(page, palette.lineup)):
                    figure = with_close_ups(page, sizes, palette, title)
                    text += " The lower row is a close-up of the shaded range."
                else:
                    figure = against_n(page, measure, palette, title)
                pictures.append(self.save(figure, f"{noun} {describe(sheet)}", text))
        return pictures

    def curves(self) -> list[Picture]:
        """A figure for each curve, with a panel for each sheet."""
        pictures = []
        for curve, runs in groups(self._drawable().query("curve != ''"), ["curve", "family"]):
            sheets = [
                self.panel(
                    sheet, setting_title({**sheet, "family": "", "series": series_of(sheet), "curve": ""})
                )
                for sheet, _ in groups(runs, SHEET)
            ]
            name, caption = (
                f"curve {curve['curve']} {curve['family']}",
                f"{describe(curve)}. {self._caption('seconds')}",
            )
            for page in pages(sheets):
                figure = against_n(page, "seconds", self.viewpoint.palette, setting_title(curve))
                pictures.append(self.save(figure, name, caption))
        return pictures

    def maps(self) -> list[Picture]:
        sheets = [
            self.panel(sheet, setting_title(sheet, lines=2))
            for sheet, runs in groups(self.runs[self.runs.p_max > 0], SHEET)
            if min(runs.p_max.nunique(), runs.n[runs.n > 0].nunique(), runs.algorithm.nunique()) > 1
            and runs.proved.any()
        ]
        theory = self.viewpoint.theory
        caption = winners.caption(self.viewpoint.lineup, theory)
        return [
            self.save(winners.winner_map(page, self.viewpoint.palette, theory), "fastest", caption)
            for page in pages(sheets)
        ]

    def against(self, parameter: str) -> list[Picture]:
        name = f"time against {parameter.removeprefix('sheet_')}"
        caption = (
            f"Time against {_PARAMETERS[parameter]} at a fixed n. {MARKS} "
            "An algorithm has no point where it hit a limit at a smaller n. A ring marks a time that is "
            "mostly overhead, and so says nothing about growth."
        )
        slices = parameters.slices(self.runs, parameter, self.viewpoint.lineup.reference)
        return [
            self.save(parameters.against_parameter(page, parameter, self.viewpoint.palette), name, caption)
            for page in pages(slices)
        ]

    def quality(self) -> list[Picture]:
        """A panel for each variant and family in which some schedule fell short or was not proved."""
        parts = [
            (setting_title(where), runs)
            for where, runs in groups(inexact(self.runs), ["variant", "family", "series"])
        ]
        return [
            self.save(quality.against_time(page, self.viewpoint.palette), "quality", quality.CAPTION)
            for page in pages(parts)
        ]

    def profiles(self) -> list[Picture]:
        """A panel for each variant. Not for a ladder of n, where the shares would only reflect the ladder."""
        parts = [
            (str(variant), runs)
            for variant, runs in self.runs[self.runs.curve == ""].groupby("variant")
            if runs.algorithm.nunique() > 1
            and runs.proved.any()
            and ((runs.instance != "").all() or runs.n.nunique() == 1)
        ]
        palette = self.viewpoint.palette
        return [
            self.save(profiles.performance_profiles(dict(page), palette), "profile", profiles.PROFILE_CAPTION)
            for page in pages(parts)
        ]


def pages(items: Sequence[T]) -> list[Sequence[T]]:
    """As few figures as will fit a printed page, about equally full, in whole rows of three."""
    count = math.ceil(len(items) / MOST_PANELS) or 1
    length = 3 * math.ceil(len(items) / count / 3) or 1
    return [items[start : start + length] for start in range(0, len(items), length)]
