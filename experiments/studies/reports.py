"""Chooses the report function and the lineup for a folder of results."""

from collections.abc import Callable
from dataclasses import replace

from experiments.analysis.lineup import Lineup
from experiments.records.store import Records
from experiments.report.report import Report
from experiments.report.sweep import fill_sweep_report
from experiments.studies.algorithms import LINEUP, OURS, YARDSTICKS
from experiments.studies.approximations.report import fill_approximation_report
from experiments.studies.solvers.report import fill_solver_report
from experiments.studies.table1.bounds import THEORY
from experiments.studies.table1.report import fill_table1_report

LINEUP_WITH_THEORY = replace(LINEUP, theory=THEORY)
# The experiments with a report of their own: the algorithm that the report is about, and its report function.
# A key matches the start of an experiment's name, so that table1_quick is reported like table1.
_REPORTS = {
    "solvers": ("auto", fill_solver_report),
    "table1": (OURS, fill_table1_report),
    "approximations": (OURS, fill_approximation_report),
}


def lineup_for(records: Records, reference: str | None) -> Lineup:
    """The lineup for these records. Its reference is the first of the following that has runs.

    They are `reference`, the reference of the latest job, short_ilp, and the algorithms in the order given.
    The bounds of Table 1 predict only for short_ilp, so any other reference gets no theory.
    """
    ran = dict.fromkeys(row["algorithm"] for row in records.rows)
    # Older headers have only the config's list, which is empty for a variant's default.
    listed = [
        name
        for header in records.headers
        for name in header.get("algorithms") or _as_list(header["config"].get("algorithms"))
    ]
    candidates = (reference, records.headers[-1].get("reference"), OURS, *listed, *ran)
    chosen = next(str(name) for name in candidates if name in ran)
    if chosen == OURS:
        return LINEUP_WITH_THEORY
    return replace(LINEUP, reference=chosen, yardsticks=tuple(name for name in YARDSTICKS if name != chosen))


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def report_function_for(experiment: str | None, reference: str = OURS) -> Callable[[Report], None]:
    """The experiment's own report function, or the standard one if it has none that suits the reference."""
    for name, (subject, fill) in _REPORTS.items():
        if experiment and experiment.startswith(name) and reference in (subject, OURS):
            return fill
    return fill_sweep_report
