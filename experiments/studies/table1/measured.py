"""The paper's Table 1, measured: a line for each row, and one for its race with the DP over bundles."""

import math

import numpy as np
import pandas as pd

from experiments.analysis.crossovers import FOUND
from experiments.analysis.laws import FACTORS
from experiments.analysis.runs import SETTING, describe, groups, matching
from experiments.analysis.wording import extent, number, size
from experiments.report.cells import (
    OVERHEAD_MARK,
    Record,
    crossover_text,
    lead_text,
    records,
    time_and_overhead,
)
from experiments.report.tables import ReportTable
from experiments.studies.algorithms import BUNDLED, OURS
from experiments.studies.table1.bounds import TABLE_1, THEORY, against_job_by_job
from experiments.studies.table1.law_figure import LAW_KEYS

_BOUNDS = ("Previous, as printed", "Previous, corrected", "The paper's new bound", "Our proven bound")


def shown_settings(speedups: pd.DataFrame) -> list[Record]:
    """For each variant, m and r#: uniform sizes if they ran, at the largest p_max that has the most leads."""
    timed = against_job_by_job(speedups[(speedups.basis == "time") & speedups.n_compared.notna()])
    settings = (
        timed.assign(found=timed.kind.isin(FOUND)).groupby([*SETTING, "baseline"], dropna=False).found.sum()
    )
    ranked = settings.reset_index().assign(
        usual=lambda table: (table.family == "uniform") & (table.series == "")
    )
    best = ranked.sort_values(["usual", "found", "p_max"]).drop_duplicates(
        ["variant", "m", "r_num"], keep="last"
    )
    best = best[best.usual | ~best.variant.isin(best.variant[best.usual])].sort_values(["m", "r_num"])
    return [
        row
        for variant in TABLE_1
        for row in records(best.loc[best.variant == variant, [*SETTING, "baseline"]])
    ]


def measured_table(crossovers: pd.DataFrame, speedups: pd.DataFrame, forecast: pd.DataFrame) -> ReportTable:
    lines = []
    for setting in shown_settings(speedups):
        (tie,) = records(matching(crossovers, setting))
        line = {
            "Variant": setting["variant"],
            "Against": setting["baseline"],
            "Setting": describe({name: setting[name] for name in ("m", "r_num", "p_max")}),
            "Paper predicts": number(tie["n_predicted"]),
            "We predict": number(tie["n_proven"]),
            "Tie": crossover_text(tie),
        }
        for lead in records(matching(speedups, {**setting, "basis": "time"})):
            line[f"{lead['factor']}-fold"] = lead_text(lead)
        last = {
            "Time and overhead there": time_and_overhead(lead),
            "Forecast": number(forecast_at(forecast, lead)),
        }
        lines.append(line | last)
    caption = (
        f"The n from which {OURS} stays faster than the job-by-job DP, and {FACTORS[0]} and {FACTORS[1]} "
        f"times as fast, with 95% intervals. The last columns are of the {FACTORS[1]}-fold lead; the "
        f"forecast is of work, not time. {THEORY.caveat(OURS)} {OVERHEAD_MARK}"
    )
    return ReportTable("table1", caption, pd.DataFrame(lines))


def forecast_at(forecast: pd.DataFrame, lead: Record) -> float:
    """The forecast's n for a row of the speedups, between its own values of p_max. NaN outside them."""
    line = matching(forecast, {name: lead[name] for name in (*LAW_KEYS, "factor")}).dropna(subset="n")
    if line.empty:
        return math.nan
    x, y = np.log(line.sort_values("p_max")[["p_max", "n"]].to_numpy(float)).T
    return math.exp(np.interp(math.log(lead["p_max"]), x, y, math.nan, math.nan))


def bounds_table() -> ReportTable:
    lines = [
        {"Variant": variant, "Baseline": name}
        | dict(
            zip(
                _BOUNDS,
                (bound.formula for bound in (row.as_printed(name), own, row.paper, row.proven)),
                strict=True,
            )
        )
        for variant, row in TABLE_1.items()
        for name, own in row.baselines.items()
    ]
    caption = "Worst-case bounds, without logarithms. p is p_max and w is w_max."
    return ReportTable("table1_bounds", caption, pd.DataFrame(lines), _BOUNDS)


def bundled_ratios(leads: pd.DataFrame) -> pd.DataFrame:
    """The leads over the DP on bundles, in the settings that reach the largest n."""
    own = leads[(leads.baseline == BUNDLED) & (leads.curve == "")]
    return own[own.series == "many_jobs"]


def bundled_table(ratios: pd.DataFrame) -> ReportTable:
    lines = [
        {
            "Setting": describe({**where, "series": ""}),
            "n": extent(own.n, size),
            "In time": extent(own.time) + ("" if own.exact.all() else " or more"),
            "In work": extent(own.work.dropna()) if own.work.notna().any() else "",
        }
        for where, own in groups(ratios, SETTING)
    ]
    caption = (
        f"The cost of {BUNDLED} over that of {OURS}, from its least to its greatest over these n. Below 1, "
        "we lose. Only the settings that reach the largest n are here. The findings cover them all."
    )
    return ReportTable("bundled", caption, pd.DataFrame(lines))
