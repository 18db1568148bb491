import csv
import math

import pandas as pd
import pytest

import experiments
from experiments.records.store import open_journal
from experiments.records.table import to_csv, to_table
from experiments.report.tables import write_csv

ROW = {"variant": "qm", "family": "uniform", "m": 2, "p_max": 9, "r_num": 1, "n": 4, "algorithm": "mine"}
ROW |= {"status": "feasible", "seconds": 0.5, "time_limit": 1}


def stored(folder, *rows, study=None):
    header = {"date": "2026", "conditions": {}, "optima": {}, "config": {"study": study}}
    with open_journal(folder, header) as journal:
        for seed, row in enumerate(rows):
            journal.add(ROW | {"seed": seed} | row)
    return folder


@pytest.mark.parametrize("study", [None, {"name": "errata"}])
def test_numbers_are_numeric_and_exact_text_has_a_twin(tmp_path, study):
    rows = [{"objective": "9", "lower_bound": "-7/2"}, {"objective": "10", "work_cells": 2**53 + 1}, {}]
    runs = experiments.load(stored(tmp_path, *rows, study=study)).runs
    assert [column for column in runs if pd.api.types.infer_dtype(runs[column]) != "string"] == list(
        runs.select_dtypes("number")
    )
    assert (runs.n.dtype, runs.work_cells[1]) == ("Int64", 2**53 + 1)
    assert list(runs.objective) == ["9", "10", ""]
    assert (runs.objective_float.max(), runs.lower_bound_float[0]) == (10, -3.5)
    assert math.isnan(runs.objective_float[2])


def test_numbers_past_the_machine_types_stay_exact(tmp_path):
    runs = experiments.load(stored(tmp_path, {"n": 2**63 + 1, "objective": str(10**399)}, {})).runs
    assert list(runs.n) == [2**63 + 1, 4]
    assert (runs.objective[0], runs.objective_float[0]) == (str(10**399), math.inf)


def test_text_is_no_formula_wherever_it_is_split_and_loads_as_it_was(tmp_path):
    names = ["x;=1+1", "x;'=1+1", "x\t@a", "x\n+1", 'x;"=1"', " =2", "'=3", "'a", "x;y", "NA"]
    (tmp_path / "text.csv").write_bytes(to_csv(to_table([ROW | {"series": name} for name in names])))
    write_csv(pd.DataFrame({"m": 2, "series": names}), tmp_path / "more.csv")
    results = experiments.load(stored(tmp_path, {}, study={"name": "errata"}))
    for table in ("text", "more"):
        assert list(getattr(results, table).series) == names
        for separator in ",;\t":
            with (tmp_path / f"{table}.csv").open(newline="") as file:
                cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
            assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []
