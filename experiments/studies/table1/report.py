"""The report of Table 1: where short_ilp leads, whether the paper's claims hold, and where it loses."""

from dataclasses import replace

import pandas as pd

from experiments.analysis.laws import fit_laws
from experiments.analysis.runs import SETTING, groups
from experiments.figures.canvas import Picture
from experiments.figures.costs import MARKS
from experiments.figures.scaling import Panel, against_n
from experiments.report import cells, pictures
from experiments.report.cells import Record
from experiments.report.findings import prediction, settled_by_starting_bounds
from experiments.report.page import Section
from experiments.report.report import Report
from experiments.report.sweep import fill_sweep_report, write_exponents
from experiments.report.tables import write_csv
from experiments.studies.algorithms import BUNDLED, OURS
from experiments.studies.table1 import conclusions, leads, measured
from experiments.studies.table1.bounds import THEORY, against_job_by_job, rivalries
from experiments.studies.table1.claims import claim_table
from experiments.studies.table1.forecasts import forecast_beside
from experiments.studies.table1.law_figure import law_figure, row_title
from experiments.studies.table1.law_table import law_table

_BRIEF = ["Variant", "Setting", "We predict", "Tie", "2-fold", "10-fold"]
# The headline figure has a panel for each row, at the m that the rows share as far as they can.
_USUAL_M = 3


def fill_table1_report(report: Report) -> None:
    """Report Table 1 as measured. Runs that compare none of its rows get the standard report."""
    runs, crossovers, speedups = report.runs, report.crossovers, report.speedups
    shown = measured.shown_settings(speedups)
    if not shown:
        fill_sweep_report(report)
        return
    report.title = "Table 1 of Hermelin and Shabtay, measured"
    write_exponents(report)
    forecast, laws, by_n = forecast_beside(report.out), fit_laws(speedups, THEORY), leads.mean_leads(runs)
    table, claims = measured.measured_table(crossovers, speedups, forecast), claim_table(crossovers, runs)
    write_csv(table.cells, report.out / "table1.csv")
    ratios, on_grid = measured.bundled_ratios(by_n), crossovers[crossovers.curve == ""]
    report.findings = [
        conclusions.overtaking(crossovers, speedups),
        *conclusions.laws_found(laws),
        *conclusions.forecast_error(speedups, forecast),
        *conclusions.verdicts(claims),
        *conclusions.never_ahead(crossovers),
        *conclusions.against_bundled(by_n),
        *conclusions.against_solvers(crossovers, runs),
        *conclusions.tight_bounds(runs),
    ]
    every_setting = [
        cells.lead_table(speedups, report.lineup),
        cells.crossover_table("crossovers", on_grid, report.lineup),
        cells.crossover_table("curves", crossovers[crossovers.curve != ""], report.lineup),
    ]
    report.sections = [
        Section("The law", [_headline(report, shown, forecast), table, *_scaled_leads(report, by_n)]),
        Section("The paper's claims", [claims, *_claims(report, by_n)]),
        Section("Stronger rivals", [*_rivals(report, by_n), measured.bundled_table(ratios)]),
        Section("Times", [_times(report, shown)]),
        Section("Bounds and fitted laws", [measured.bounds_table(), law_table(rivalries(laws))], folded=True),
        Section("Every setting", every_setting, folded=True),
    ]
    report.details = [
        *prediction(against_job_by_job(on_grid), THEORY, OURS),
        *settled_by_starting_bounds(runs),
        conclusions.limits(runs),
    ]
    caption = f"The n from which {OURS} stays ahead of the job-by-job DP. {cells.OVERHEAD_MARK}"
    report.main_table = replace(
        table, caption=caption, cells=table.cells[_BRIEF].replace(r" \(.*\)", "", regex=True)
    )


def _headline(report: Report, shown: list[Record], forecast: pd.DataFrame) -> Picture:
    chosen: dict[str, Record] = {}
    for setting in shown:
        if setting["variant"] not in chosen or setting["m"] == _USUAL_M:
            chosen[setting["variant"]] = setting
    timed = report.speedups[report.speedups.basis == "time"]
    caption = (
        f"The n from which {OURS} is 2 and 10 times as fast as the job-by-job DP, with 95% intervals. The "
        f"solid lines are forecasts of work, for which nothing was run. {THEORY.caveat(OURS)}"
    )
    return report.save_figure(law_figure(list(chosen.values()), timed, forecast), "headline", caption)


def _scaled_leads(report: Report, by_n: pd.DataFrame) -> list[Picture]:
    own = against_job_by_job(by_n.query("variant == 'qm' and family == 'uniform' and series == ''"))
    caption = (
        f"The time of sahni over that of {OURS}. By the law, a panel's curves coincide. Overhead holds down "
        "those of small p_max."
    )
    return [report.save_figure(leads.scaled_lead_figure(own), "lead", caption)] if len(own) else []


def _claims(report: Report, by_n: pd.DataFrame) -> list[Picture]:
    own = rivalries(by_n.query("variant == 'qm' and curve != ''"))
    caption = f"The time of each classical algorithm over that of {OURS}, along the paper's two curves."
    return [report.save_figure(leads.claims_figure(own), "claims", caption)] if len(own) else []


def _rivals(report: Report, by_n: pd.DataFrame) -> list[Picture]:
    own = by_n[by_n.series == "many_jobs"]
    settings = [setting for setting, _ in groups(own, SETTING)]
    caption = (
        f"The time of {BUNDLED} and of the practical solvers over that of {OURS}. Below the line, we lose. "
        "At the largest n, reading the jobs draws all ratios towards 1."
    )
    return [report.save_figure(leads.rivals_figure(settings, own), "rivals", caption)] if settings else []


def _times(report: Report, shown: list[Record]) -> Picture:
    panels = []
    for setting in shown:
        whole = pictures.panel(report, {name: setting[name] for name in SETTING}, row_title(setting))
        panels.append(Panel(whole.title, whole.runs, against_job_by_job(whole.crossovers)))
    caption = (
        f"Time against n at the settings of the table. {MARKS} A bar marks the tie with the job-by-job DP."
    )
    return report.save_figure(against_n(panels, "seconds", report.lineup), "time", caption)
