"""Fits the exponents of n and of p_max in each algorithm's cost, beside the claimed and the proven ones."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.power_law import fit_power_law
from experiments.analysis.runs import SETTING, SHEET, at_least, groups
from experiments.analysis.theory import Theory
from experiments.records.table import SETTING_COLUMNS

COLUMNS = [
    *SETTING_COLUMNS,
    *("n", "algorithm"),
    *("parameter", "measure", "exponent", "low", "high", "claimed", "proven"),
    *("start", "stop", "bent", "censored"),
]


def fit_exponents(runs: pd.DataFrame, theory: Theory | None = None) -> pd.DataFrame:
    """Fit the exponent of n in each setting and that of p_max in each sheet, both in time and in work."""
    runs = runs[(runs.n > 0) & (runs.p_max != 0)]
    rows: list[dict[str, Any]] = []
    for where, table in groups(runs, [*SETTING, "algorithm"]):
        rows += _fits(where, table, "n", theory)
    for where, table in groups(runs[runs.p_max.notna()], [*SHEET, "algorithm"]):
        n = widest_size(table, "p_max")
        rows += _fits({**where, "n": n}, table[table.n == n], "p_max", theory)
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*COLUMNS, *SETTING])))


def widest_size(runs: pd.DataFrame, parameter: str) -> float:
    """The largest n at which the most pairs of algorithm and value of `parameter` have a finished run."""
    reach = runs[runs.finished].drop_duplicates(["n", "algorithm", parameter]).n.value_counts()
    return float(reach.index[reach == reach.max()].max()) if len(reach) else math.nan


def _fits(
    where: dict[str, Any], table: pd.DataFrame, parameter: str, theory: Theory | None
) -> Iterator[dict[str, Any]]:
    claimed = proven = math.nan
    if theory and not where["curve"]:
        claimed, proven = theory.exponents(where, where["algorithm"], parameter)
    x, censored = table[parameter].to_numpy(), ~table.finished.to_numpy()
    for measure in ("seconds", "work_cells"):
        costs = at_least(table, measure).to_numpy()
        known = ~np.isnan(costs)
        fit = fit_power_law(x[known], costs[known], censored[known])
        if fit is not None:
            labels = {"parameter": parameter, "measure": measure, "claimed": claimed, "proven": proven}
            yield where | labels | vars(fit)
