"""Finds the n from which the reference leads by a factor, and fits the law n = c p_max^exponent to it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.crossing import student_quantile
from experiments.analysis.crossovers import MOST_OVERHEAD, races
from experiments.analysis.lineup import Lineup
from experiments.analysis.runs import SETTING, SHEET, groups
from experiments.analysis.theory import Theory
from experiments.records.table import SETTING_COLUMNS

# Below the tie two costs nearly coincide, so the sizes of these leads are far steadier than the tie.
FACTORS = (2, 10)
BASES = {"time": "seconds", "work": "work_cells"}
SPEEDUP_COLUMNS = [
    *SETTING_COLUMNS,
    *("baseline", "factor", "basis"),
    *("kind", "n", "n_low", "n_high", "n_compared", "seconds", "overhead_share"),
]
LAW_COLUMNS = [
    *("variant", "family", "m", "r_num", "w_max", "series", "baseline", "factor", "basis"),
    *(
        "exponent",
        "low",
        "high",
        "constant",
        "points",
        "p_low",
        "p_high",
        "paper_exponent",
        "proven_exponent",
    ),
]
FEWEST_POINTS = 3
# A bound's exponent is read from its predictions at these p_max, where its leading term is all that counts.
_FAR = (1e6, 1e7)


def find_speedups(runs: pd.DataFrame, lineup: Lineup, bases: Mapping[str, str] = BASES) -> pd.DataFrame:
    """A row for each setting, baseline, factor and basis. `bases` names the measure of each basis."""
    rows = []
    for race in races(runs[runs.curve == ""], lineup):
        for basis, measure in bases.items():
            for factor in FACTORS:
                if lead := race.crossing(measure, factor):
                    labels = {"baseline": race.baseline, "factor": factor, "basis": basis, "kind": lead.kind}
                    sizes = {"n": lead.n, "n_low": lead.low, "n_high": lead.high, "n_compared": lead.compared}
                    cost = race.cost_at(lead.n) if measure == "seconds" else {}
                    rows.append(race.setting | labels | sizes | cost)
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*SPEEDUP_COLUMNS, *SETTING])))


def fit_laws(speedups: pd.DataFrame, theory: Theory | None) -> pd.DataFrame:
    """A row wherever a lead was found at enough values of p_max. Leads that overhead decides are left out."""
    usable = (speedups.kind == "measured") & (speedups.p_max > 0) & ~(speedups.overhead_share > MOST_OVERHEAD)
    rows = []
    for where, points in groups(speedups[usable], [*SHEET, "w_max", "baseline", "factor", "basis"]):
        if len(points) >= FEWEST_POINTS:
            extent = {"points": len(points), "p_low": points.p_max.min(), "p_high": points.p_max.max()}
            rows.append(where | _fit(points) | extent | predicted_law_exponents(where, theory))
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*LAW_COLUMNS, *SHEET])))


def _fit(points: pd.DataFrame) -> dict[str, float]:
    """Least squares in logarithms. The interval is the wider of the scatter's and the points' own."""
    x, y = np.log(points.p_max.to_numpy(float)), np.log(points.n.to_numpy(float))
    exponent, intercept = np.polyfit(x, y, 1)
    weights, freedom = (x - x.mean()) / ((x - x.mean()) ** 2).sum(), len(x) - 2
    scatter = np.linalg.norm(y - intercept - exponent * x) / math.sqrt(freedom)
    by_scatter = student_quantile(freedom) * scatter * np.linalg.norm(weights)
    # An end that the data leave open says nothing, so the other stands for both.
    sides = np.abs(
        np.log(points[["n_low", "n_high"]].replace([1, np.inf], np.nan).to_numpy(float)) - y[:, None]
    )
    by_points = np.linalg.norm(weights * np.fmax(sides[:, 0], sides[:, 1]))
    error = float(np.fmax(by_scatter, by_points))
    return {
        "exponent": exponent,
        "low": exponent - error,
        "high": exponent + error,
        "constant": math.exp(intercept),
    }


def predicted_law_exponents(where: Mapping[Any, Any], theory: Theory | None) -> dict[str, float]:
    """The exponent of p_max in the crossover that the claimed bound predicts, and in the proven one's."""
    if theory is None:
        return {}
    near, far = np.log([theory.crossovers({**where, "p_max": p_max}, where["baseline"]) for p_max in _FAR])
    with np.errstate(invalid="ignore"):
        slopes = np.round((far - near) / math.log(_FAR[1] / _FAR[0]), 2)
    return {"paper_exponent": slopes[0], "proven_exponent": slopes[1]}
