"""Counts which algorithm proves which instances, and how each algorithm's runs ended."""

import pandas as pd

from experiments.analysis.lineup import Lineup


def proof_times(runs: pd.DataFrame) -> pd.DataFrame:
    """The seconds to a proof, with a row for each instance and a column for each algorithm. NaN for none."""
    return runs.assign(proof=runs.seconds.where(runs.proved)).pivot(
        index="case", columns="algorithm", values="proof"
    )


def outcomes(runs: pd.DataFrame, lineup: Lineup) -> pd.DataFrame:
    """The number of runs, with a row for each algorithm and a column for each status."""
    return pd.crosstab(runs.algorithm, runs.status).loc[lineup.in_order(runs.algorithm)]
