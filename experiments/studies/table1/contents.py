"""The report of Table 1: the law, the paper's claims, and our losses."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from experiments.analysis.laws import fit_laws
from experiments.analysis.runs import SETTING, groups
from experiments.figures.canvas import Picture
from experiments.figures.costs import MARKS
from experiments.figures.scaling import Panel, against_n
from experiments.report import cells
from experiments.report.cells import Record
from experiments.report.contents import Contents, sweep_contents, write_exponents
from experiments.report.findings import prediction, settled_starts
from experiments.report.gallery import Gallery
from experiments.report.page import Section
from experiments.report.tables import write_csv
from experiments.studies.algorithms import BUNDLED, OURS
from experiments.studies.table1 import conclusions, leads, measured
from experiments.studies.table1.bounds import THEORY, against_job_by_job, rivalries
from experiments.studies.table1.claims import claim_table
from experiments.studies.table1.forecasts import forecast_beside
from experiments.studies.table1.law_figure import law_figure, row_title
from experiments.studies.table1.law_table import law_table

_BRIEF = ["Variant", "Setting", "We predict", "Tie", "2-fold", "10-fold"]
# The headline has a panel for each row, at the m that the rows share as far as they can.
_USUAL_M = 3


def table1_contents(out: Path, gallery: Gallery) -> Contents:
    """Runs that compare no row of Table 1 get a sweep's report."""
    runs, crossovers, speedups = gallery.runs, gallery.crossovers, gallery.speedups
    shown = measured.shown_settings(speedups)
    if not shown:
        return sweep_contents(out, gallery)
    write_exponents(out, gallery)
    forecast, laws, by_n = forecast_beside(out), fit_laws(speedups, THEORY), leads.mean_leads(runs)
    table, claims = measured.measured_table(crossovers, speedups, forecast), claim_table(crossovers, runs)
    write_csv(table.cells, out / "table1.csv")
    ratios, on_grid = measured.bundled_ratios(by_n), crossovers[crossovers.curve == ""]
    findings = [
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
        cells.lead_table(speedups, gallery.viewpoint.lineup),
        cells.crossover_table("crossovers", on_grid, gallery.viewpoint),
        cells.crossover_table("curves", crossovers[crossovers.curve != ""], gallery.viewpoint),
    ]
    sections = [
        Section("The law", [_headline(gallery, shown, forecast), table, *_collapse(gallery, by_n)]),
        Section("The paper's claims", [claims, *_claims(gallery, by_n)]),
        Section("Stronger rivals", [*_rivals(gallery, by_n), measured.bundled_table(ratios)]),
        Section("Times", [_times(gallery, shown)]),
        Section("Bounds and fitted laws", [measured.bounds_table(), law_table(rivalries(laws))], folded=True),
        Section("Every setting", every_setting, folded=True),
    ]
    details = [
        *prediction(against_job_by_job(on_grid), THEORY, OURS),
        *settled_starts(runs),
        conclusions.limits(runs),
    ]
    caption = f"The n from which {OURS} stays ahead of the job-by-job DP. {cells.OVERHEAD_MARK}"
    brief = replace(table, caption=caption, cells=table.cells[_BRIEF].replace(r" \(.*\)", "", regex=True))
    return Contents("Table 1 of Hermelin and Shabtay, measured", findings, brief, sections, details)


def _headline(gallery: Gallery, shown: list[Record], forecast: pd.DataFrame) -> Picture:
    chosen: dict[str, Record] = {}
    for setting in shown:
        if setting["variant"] not in chosen or setting["m"] == _USUAL_M:
            chosen[setting["variant"]] = setting
    timed = gallery.speedups[gallery.speedups.basis == "time"]
    caption = (
        f"The n from which {OURS} is 2 and 10 times as fast as the job-by-job DP, with 95% intervals. The "
        f"solid lines are forecasts of work, for which nothing was run. {THEORY.caveat(OURS)}"
    )
    return gallery.save(law_figure(list(chosen.values()), timed, forecast), "headline", caption)


def _collapse(gallery: Gallery, by_n: pd.DataFrame) -> list[Picture]:
    own = against_job_by_job(by_n.query("variant == 'qm' and family == 'uniform' and series == ''"))
    caption = (
        f"The time of sahni over that of {OURS}. By the law, a panel's curves coincide. Overhead holds down "
        "those of small p_max."
    )
    return [gallery.save(leads.collapse_figure(own), "lead", caption)] if len(own) else []


def _claims(gallery: Gallery, by_n: pd.DataFrame) -> list[Picture]:
    own = rivalries(by_n.query("variant == 'qm' and curve != ''"))
    caption = f"The time of each classical algorithm over that of {OURS}, along the paper's two curves."
    return [gallery.save(leads.claims_figure(own), "claims", caption)] if len(own) else []


def _rivals(gallery: Gallery, by_n: pd.DataFrame) -> list[Picture]:
    own = by_n[by_n.series == "many_jobs"]
    settings = [setting for setting, _ in groups(own, SETTING)]
    caption = (
        f"The time of {BUNDLED} and of the practical solvers over that of {OURS}. Below the line, we lose. "
        "At the largest n, reading the jobs draws all ratios towards 1."
    )
    return [gallery.save(leads.rivals_figure(settings, own), "rivals", caption)] if settings else []


def _times(gallery: Gallery, shown: list[Record]) -> Picture:
    panels = []
    for setting in shown:
        whole = gallery.panel({name: setting[name] for name in SETTING}, row_title(setting))
        panels.append(Panel(whole.title, whole.runs, against_job_by_job(whole.crossovers)))
    caption = (
        f"Time against n at the settings of the table. {MARKS} A bar marks the tie with the job-by-job DP."
    )
    return gallery.save(against_n(panels, "seconds", gallery.viewpoint.palette), "time", caption)
