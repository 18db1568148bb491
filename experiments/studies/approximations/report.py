"""The report on the approximation algorithms, and on the methods thin and short_ilp against each other."""

import pandas as pd

from experiments.analysis.wording import counted, duration
from experiments.report.cells import records
from experiments.report.page import Section
from experiments.report.report import Report
from experiments.report.sweep import fill_sweep_report
from experiments.report.tables import ReportTable, write_csv
from experiments.studies.approximations import figures
from experiments.studies.approximations.scores import GUARANTEES, SHORT, THIN, ratios, thin_or_short

# Guarantees are floats here, and the ratios are rounded.
_SLACK = 1e-9


def fill_approximation_report(report: Report) -> None:
    """Write ratios.csv and thin_or_short.csv. Runs without an approximation get a sweep's report."""
    runs, lineup = report.runs, report.lineup
    scores = ratios(runs)
    if not (done := scores[scores.finished > 0]).algorithm.isin(list(GUARANTEES)).any():
        fill_sweep_report(report)
        return
    write_csv(scores, report.out / "ratios.csv")
    pictures = [
        report.save_figure(figures.cost_of_exactness(done, lineup), "cost", figures.COST_CAPTION),
        report.save_figure(figures.beside_guarantees(done, lineup), "guarantees", figures.RATIO_CAPTION),
    ]
    report.title = "Approximations, and thin programs"
    report.findings = _ratio_findings(done)
    report.main_table = _ratio_table(scores)
    report.sections = [Section("Quality against time", [*pictures, report.main_table])]
    report.covers_quality = True
    if len(cells := thin_or_short(runs)):
        write_csv(cells, report.out / "thin_or_short.csv")
        figure = figures.thin_map(cells, runs.time_limit[runs.algorithm == THIN].max(), lineup)
        picture = report.save_figure(figure, "thin or short", figures.MAP_CAPTION)
        report.sections.append(Section("Thin or short", [picture]))
        report.findings.append(_map_finding(cells))


def _ratio_table(scores: pd.DataFrame) -> ReportTable:
    names = {"mean_ratio": "Mean", "worst_ratio": "Worst", "worst_proved": "Proved", "guarantee": "Guarantee"}
    rows = [
        {
            "Part": row["part"],
            "Algorithm": figures.label(row),
            "Done": f"{row['finished']} of {row['instances']}",
            "Time": duration(row["seconds"]),
            **{name: "" if pd.isna(row[column]) else f"{row[column]:.3f}" for column, name in names.items()},
        }
        for row in records(scores)
    ]
    caption = "The makespan over the best one, and at worst over the bound that the algorithm itself proved."
    return ReportTable("ratios", caption, pd.DataFrame(rows))


def _ratio_findings(scores: pd.DataFrame) -> list[str]:
    own = scores[scores.algorithm.isin(list(GUARANTEES))]
    missed = own[own.worst_proved > own.guarantee + _SLACK]
    kept = f"{own.finished.sum():,} approximate schedules kept their guarantee against their own bound."
    parts = scores.groupby("part")[["optima_known", "instances"]].max().sum()
    return [
        f"{', '.join(map(figures.label, records(missed)))} missed the guarantee."
        if len(missed)
        else f"All {kept}",
        f"The best schedule is proved optimal on {parts.optima_known} of "
        f"{counted(parts.instances, 'instance')}.",
    ]


def _map_finding(cells: pd.DataFrame) -> str:
    thin, short = (cells[name].fillna(float("inf")) for name in (THIN, SHORT))
    return (
        f"Of {counted(len(cells), 'setting')} of m, p_max and the number of sizes, {THIN} is the faster in "
        f"{(thin < short).sum()} and {SHORT} in {(short < thin).sum()}; neither finishes "
        f"{(thin == short).sum()}."
    )
