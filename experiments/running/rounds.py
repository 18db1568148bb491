"""Times the algorithms on one instance. They take turns, and short runs are repeated."""

import statistics
from collections.abc import Iterator

from experiments.cases import Case, Recipe
from experiments.records.fields import FINISHED, Fields
from experiments.running.trial import run_trial
from experiments.running.worker import Budget, Worker

# A run is repeated until its calls add up to this.
ENOUGH_SECONDS = 0.05


def take_turns(
    case: Case, algorithms: list[Recipe], budget: Budget, repeats: int, worker: Worker
) -> Iterator[tuple[str, Fields]]:
    """Time in rounds whose order rotates, so that drift in the machine's speed favours no algorithm."""
    trials: dict[str, list[Fields]] = {algorithm.name: [] for algorithm in algorithms}
    turn = case.labels["seed"]
    while waiting := [algorithm for algorithm in algorithms if algorithm.name in trials]:
        start = turn % len(waiting)
        for algorithm in waiting[start:] + waiting[:start]:
            done = trials[algorithm.name]
            done.append(worker.run(run_trial, case, algorithm, budget, not done))
            if (
                done[-1]["status"] not in FINISHED
                or len(done) >= repeats
                or sum(trial["seconds"] for trial in done) >= ENOUGH_SECONDS
            ):
                yield algorithm.name, _summary(trials.pop(algorithm.name))
        turn += 1


def _summary(trials: list[Fields]) -> Fields:
    last = trials[-1] | {"repeats": len(trials)}
    if last["status"] not in FINISHED:
        return last | {"seconds": None, "table_seconds": None}

    def median(name: str) -> float:
        return float(f"{statistics.median(trial.get(name, 0) for trial in trials):.4g}")

    times = {"seconds": median("seconds"), "table_seconds": median("table_seconds") or None}
    return last | times | {"peak_mb": max(trial["peak_mb"] for trial in trials)}
