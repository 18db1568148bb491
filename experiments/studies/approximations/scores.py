"""What each approximation achieves beside its guarantee, and which exact program is the faster."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
import pandas as pd

from experiments.analysis.quality import scheduled
from experiments.analysis.runs import groups

THIN, SHORT = "thin", "short_ilp"
# From epsilon and m.
GUARANTEES: dict[str, Callable[[float, float], float]] = {
    "lpt": lambda _, m: 4 / 3 - 1 / (3 * m),
    "lst": lambda *_: 2,
    "fptas": lambda epsilon, _: 1 + epsilon,
    "eptas": lambda epsilon, _: 1 + epsilon,
}
_RATIOS = ["part", "algorithm", "epsilon", "instances", "finished", "seconds"]
_RATIOS += ["mean_ratio", "worst_ratio", "worst_proved", "guarantee", "optima_known"]


def _swept(runs: pd.DataFrame, key: str) -> "pd.Series[float]":
    """The value of a key that the series names."""
    return runs.series.str.extract(rf"\b{key}=(\S+)", expand=False).astype(float)


def ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each part that has an approximation, each algorithm in it, and each epsilon that it took.

    The ratios are over the best schedule, and for `worst_proved` over the algorithm's own bound. Schedules
    that were returned at the time limit count in the first, but not in the time or against the guarantee.
    """
    runs = runs.assign(part=runs.series.str.replace(r" ?\bepsilon=\S+", "", regex=True))
    runs = runs.assign(epsilon=_swept(runs, "epsilon").where(runs.algorithm.isin(["fptas", "eptas"])))
    instance = ["part", "variant", "family", "m", "p_max", "n", "seed", "instance"]
    runs["known"] = runs.groupby(instance, dropna=False).proved.transform("any")
    runs = runs[runs.part.isin(runs.part[runs.algorithm.isin(list(GUARANTEES))])]
    rows = []
    once = runs.sort_values("series").drop_duplicates([*instance, "algorithm", "epsilon"])
    for where, tried in groups(once, ["part", "algorithm", "epsilon"]):
        done = tried[tried.finished & tried.excess.notna()]
        proved = [
            Fraction(a) / (Fraction(b) or 1)
            for a, b in zip(done.objective, done.lower_bound, strict=True)
            if b
        ]
        guarantee = GUARANTEES.get(where["algorithm"], lambda *_: 1)(where["epsilon"], tried.m.max())
        seconds = np.exp(done.seconds.apply(np.log).mean())
        excess = scheduled(tried).excess
        measured = [1 + excess.mean(), 1 + excess.max(), float(max(proved, default=np.nan))]
        rows.append(
            [*where.values(), len(tried), len(done), seconds, *measured, guarantee, tried.known.sum()]
        )
    return pd.DataFrame(rows, columns=_RATIOS)


def thin_or_short(runs: pd.DataFrame) -> pd.DataFrame:
    """For each m, p_max and number of sizes, each one's geometric mean time, if it proved every instance."""
    runs = runs.assign(sizes=_swept(runs, "sizes"), log=np.log(runs.seconds.where(runs.proved)))
    runs = runs[runs.algorithm.isin([THIN, SHORT]) & (runs.sizes <= runs.p_max)]
    cells = runs.groupby(["m", "p_max", "sizes", "algorithm"])
    times = cells.log.mean().where(cells.proved.all()).apply(np.exp).unstack()
    return times.reindex(columns=[THIN, SHORT]).reset_index() if len(runs) else pd.DataFrame()
