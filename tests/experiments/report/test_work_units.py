"""Work that was counted in different units is never compared or pooled."""

import io

import pandas as pd
import pytest
from rich.console import Console

from experiments.outputs import ReportOptions, write_outputs
from experiments.records.store import open_journal, read_records
from tests.experiments.analysis.synthetic import sweep
from tests.experiments.command import ROOT
from tests.experiments.conftest import check_layout
from tests.experiments.report.test_report import COSTS

SIZES = [16, 32, 64, 128, 256, 512]


def old_runs():
    """Their work would cross elsewhere and grow faster, and some timeouts would hide the winner."""
    runs = sweep(COSTS, sizes=SIZES, work_unit=None)
    runs["seed"] += 3
    runs.loc[runs.algorithm == "woeginger", "work_cells"] *= runs.n
    runs.loc[runs.seed == 3, ["status", "seconds"]] = "timeout", None
    return runs


@pytest.fixture
def redraw(tmp_path, monkeypatch):
    """Stores each table of runs as a job. Returns what is printed, and the greatest work that is drawn."""
    drawn = []

    def save(figure, folder, name, caption):
        if name.startswith("work"):
            drawn.extend(y for line in figure.axes[0].lines for y in line.get_ydata() if y > 1)
        return check_layout(figure, folder, name, caption)

    def run(*jobs):
        header = read_records(ROOT / "results" / "solvers").headers[0] | {"experiment": None}
        for job in jobs:
            with open_journal(tmp_path, header) as journal:
                for _, row in job.iterrows():
                    journal.add(row.dropna().to_dict())
        console = Console(file=io.StringIO(), width=400)
        write_outputs(tmp_path, ReportOptions(None, {}), console)
        return console.file.getvalue(), max(drawn)

    monkeypatch.setattr("experiments.report.report.save", save)
    return run


def test_a_mixed_folder_uses_the_new_unit_alone(redraw, tmp_path):
    old, new = old_runs(), sweep(COSTS, sizes=SIZES)
    printed, most_drawn = redraw(old, new)

    assert "Counted work leaves out 36 runs" in printed and "today's unit" not in printed
    assert most_drawn == pytest.approx(new.work_cells.max())
    row = pd.read_csv(tmp_path / "crossovers.csv").iloc[0]
    assert (row.work_kind, row.work_cross) == ("measured", pytest.approx(100))
    fits = pd.read_csv(tmp_path / "exponents.csv").query(
        "measure == 'work_cells' and algorithm == 'woeginger'"
    )
    assert list(fits.exponent) == pytest.approx([2], abs=0.01)
    stored = pd.read_csv(tmp_path / "runs.csv")
    assert sorted(stored.work_cells[stored.work_unit.isna()]) == pytest.approx(sorted(old.work_cells))
    assert stored.overhead_share.isna().all()


def test_an_old_folder_keeps_its_work_and_says_what_it_is(redraw):
    old = sweep(COSTS, sizes=SIZES, work_unit=None)
    printed, most_drawn = redraw(old)
    assert "do not count work in today's unit" in printed and "leaves out" not in printed
    assert most_drawn == pytest.approx(old.work_cells.max())
