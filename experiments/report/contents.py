"""What a report says, and what a sweep's report says unless its study knows better."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from experiments.analysis import exponents as exponent_analysis
from experiments.analysis.runs import tell_apart
from experiments.figures.canvas import Picture
from experiments.report import cells
from experiments.report.findings import in_work, prediction, settled_starts, sweep_findings
from experiments.report.gallery import Gallery
from experiments.report.page import Section
from experiments.report.tables import Table, write_csv
from experiments.report.terminal import closing_table

# A section with more pictures, or a table with more rows, starts folded.
_OPEN_PICTURES = 4
_OPEN_ROWS = 30


@dataclass(frozen=True)
class Contents:
    """A report, less the cautions and the outcomes that every report gets. The terminal shows `table`."""

    title: str
    findings: list[str]
    table: Table
    sections: list[Section]
    details: Sequence[str] = ()  # Findings that only the page gives.
    covers_quality: bool = False  # Then the page gets no section on it beside these.


def sweep_contents(out: Path, gallery: Gallery) -> Contents:
    runs, crossovers, viewpoint = gallery.runs, gallery.crossovers, gallery.viewpoint
    shared = tell_apart(runs.drop_duplicates("case"))[0] if len(runs) else ""
    return Contents(
        f"Sweep of {shared}" if shared else "Sweep",
        sweep_findings(runs, crossovers, viewpoint),
        closing_table(crossovers, gallery.speedups, viewpoint)
        if len(crossovers)
        else cells.outcome_table(runs, viewpoint.lineup),
        _sweep_sections(gallery, write_exponents(out, gallery)),
        settled_starts(runs),
    )


def write_exponents(out: Path, gallery: Gallery) -> pd.DataFrame:
    """Fit the exponents, and write exponents.csv."""
    exponents = exponent_analysis.fit_exponents(gallery.runs, gallery.viewpoint.theory)
    write_csv(exponents[exponent_analysis.COLUMNS], out / "exponents.csv")
    return exponents


def _sweep_sections(gallery: Gallery, exponents: pd.DataFrame) -> list[Section]:
    crossovers, viewpoint = gallery.crossovers, gallery.viewpoint
    reference = viewpoint.lineup.reference
    predicted = prediction(crossovers, viewpoint.theory, reference)
    on_grid = cells.crossover_table("crossovers", crossovers[crossovers.curve == ""], viewpoint)
    on_curves = cells.crossover_table("curves", crossovers[crossovers.curve != ""], viewpoint)
    fitted = [cells.exponent_table(exponents, parameter, viewpoint.theory) for parameter in ("n", "p_max")]
    parameters = [
        picture for name in ("p_max", "m", "r_num", "sheet_w_max") for picture in gallery.against(name)
    ]
    return [
        _section("Time against n", gallery.against_n("seconds")),
        _section("Crossovers", predicted, on_grid, cells.lead_table(gallery.speedups, viewpoint.lineup)),
        _section("The fastest algorithm", gallery.maps()),
        _section("When p_max grows with n", gallery.curves(), on_curves),
        _section("Other parameters", parameters),
        _section("Exponents", [], *fitted),
        _section("Counted work", [*in_work(crossovers, reference), *gallery.against_n("work_cells")]),
        _section("Memory", gallery.against_n("peak_mb")),
        _section("Profiles", gallery.profiles()),
    ]


def _section(heading: str, blocks: Sequence[str | Picture], *tables: Table) -> Section:
    pictures = sum(isinstance(block, Picture) for block in blocks)
    long = pictures > _OPEN_PICTURES or any(len(table.cells) > _OPEN_ROWS for table in tables)
    return Section(heading, [*blocks, *tables], folded=long)
