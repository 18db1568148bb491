"""The forecast's laws, and its error on the runs that check it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.laws import FACTORS, LAW_COLUMNS, SPEEDUP_COLUMNS, fit_laws
from experiments.analysis.runs import groups
from experiments.analysis.wording import counted, extent, number
from experiments.figures.canvas import add_legend, log_axis, panels, paper_style, save
from experiments.figures.parameters import LABELS
from experiments.figures.style import INK, key, literal
from experiments.report.page import Section, write_page
from experiments.report.tables import ReportTable, write_csv
from experiments.studies.algorithms import OURS
from experiments.studies.table1.bounds import TABLE_1, THEORY
from experiments.studies.table1.forecasts import forecast_speedups
from experiments.studies.table1.law_table import law_table

_CASE = ["variant", "family", "m", "r_num", "p_max", "n", "seed"]
_ERRORS = {
    "our_work": f"Work of {OURS}",
    "their_work": "Work of the DP",
    "lead_in_work": "Lead in work",
    "lead_in_time": "Lead in time",
}
_COLORS, _MARKERS = ("#0072B2", "#D55E00", "#117733", "#882255", "#000000"), "osD^v"
_METHOD = (
    "Nothing in the laws is timed. A forecast sums the windows of one pass of each algorithm, and takes "
    "every sumset to be as cheap as on a full table. No constant is fitted to any run."
)


def draw(out: Path, rows: pd.DataFrame, about: Mapping[str, Any]) -> None:
    speedups = forecast_speedups(rows, ["forecast"])
    laws, errors = fit_laws(speedups, THEORY), forecast_errors(rows)
    write_csv(speedups[SPEEDUP_COLUMNS], out / "speedups.csv")
    write_csv(laws[LAW_COLUMNS], out / "laws.csv")
    write_csv(errors, out / "errors.csv")
    largest = speedups[
        (speedups.factor == max(FACTORS)) & (speedups.family == "uniform") & speedups.n.notna()
    ]
    caption = (
        f"Forecast, not measurement: the n from which {OURS} does a tenth of the DP's work, on uniform sizes."
    )
    with paper_style():
        pictures = [save(_figure(largest), out / "figures", "laws", caption)] if len(largest) else []
    sections = [Section("Laws", [*pictures, law_table(laws)]), Section("Error", [_error_table(errors)])]
    write_page(out, "Table 1, forecast", [*_findings(laws, errors), _METHOD], sections, about)


def forecast_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """For each instance that both algorithms finished, what was measured over what was forecast."""
    runs = rows.reindex(columns=[*_CASE, "part", "algorithm", "planned", "work_cells", "seconds"])
    runs = runs[(runs.part == "check") & runs.seconds.notna()].drop_duplicates([*_CASE, "algorithm"])
    both = runs[runs.algorithm == OURS].merge(runs[runs.algorithm != OURS], on=_CASE, suffixes=("", "_dp"))
    lead = both.planned_dp / both.planned
    return both[_CASE].assign(
        our_work=both.work_cells / both.planned,
        their_work=both.work_cells_dp / both.planned_dp,
        lead_in_work=both.work_cells_dp / both.work_cells / lead,
        lead_in_time=both.seconds_dp / both.seconds / lead,
    )


def _error_table(errors: pd.DataFrame) -> ReportTable:
    rows = [
        {"Variant": variant, "Instances": len(own)}
        | {name: extent(own[column]) for column, name in _ERRORS.items()}
        for variant, own in errors.groupby("variant")
    ]
    caption = "Measured over forecast, from the least to the greatest, on instances that the laws do not use."
    return ReportTable("errors", caption, pd.DataFrame(rows))


def _findings(laws: pd.DataFrame, errors: pd.DataFrame) -> list[str]:
    largest = laws[(laws.factor == max(FACTORS)) & (laws.family == "uniform")]
    findings = [
        f"Forecast for {variant}: a {max(FACTORS)}-fold lead on uniform sizes begins at an n that grows as "
        f"p_max to the power {extent(own.exponent, '{:.2f}'.format)}. Our bound gives "
        f"{extent(own.proven_exponent)}, and the paper's {extent(own.paper_exponent)}."
        for variant, own in largest.groupby("variant")
    ]
    if len(errors):
        work, time = errors.lead_in_work, errors.lead_in_time
        findings.append(
            f"On {counted(len(errors), 'instance')} that were run, the lead in counted work was "
            f"{extent(work)} times the forecast (median {number(work.median())}), and the lead in time "
            f"{extent(time)} times (median {number(time.median())})."
        )
    return findings


def _figure(speedups: pd.DataFrame) -> Figure:
    """A panel for each row, with a line for each m and r#."""
    variants = [variant for variant in TABLE_1 if variant in set(speedups.variant)]
    figure, grid = panels(len(variants), height=2.2, title=f"Forecast of the {max(FACTORS)}-fold lead")
    for axes, variant in zip(grid, variants, strict=True):
        own = speedups[speedups.variant == variant]
        axes.set_title(f"{TABLE_1[variant].notation}\nagainst {literal(TABLE_1[variant].job_by_job)}")
        log_axis(axes, "x", LABELS["p_max"])
        log_axis(axes, "y", "jobs, $n$")
        for where, line in groups(own.sort_values("p_max"), ["m", "r_num"]):
            axes.plot(line.p_max, line.n, **_look(where["m"]))
            if not np.isnan(where["r_num"]):
                end, label = (line.p_max.iloc[-1], line.n.iloc[-1]), f"$r_{{\\#}}$ = {where['r_num']:.0f}"
                axes.annotate(
                    label, end, (3, 0), textcoords="offset points", va="center", size="small", color=INK
                )
                axes.set_xlim(own.p_max.min() / 1.3, own.p_max.max() * 4)
    add_legend(figure, [key(f"$m$ = {m:.0f}", **_look(m)) for m in sorted(set(speedups.m))])
    return figure


def _look(m: float) -> dict[str, Any]:
    index = (int(m) - 2) % len(_COLORS)
    return {"color": _COLORS[index], "marker": _MARKERS[index], "linewidth": 1, "markersize": 2.6}
