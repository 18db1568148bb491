"""Times algorithms along a curve of growing instances, and resumes from what is stored."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from experiments.cases import Case, Recipe
from experiments.records.fields import FAILED, NOT_MADE, Fields
from experiments.records.store import Journal, lock
from experiments.records.table import instance_key
from experiments.running.rounds import take_turns
from experiments.running.trends import Trends
from experiments.running.trial import find_start, make_instance
from experiments.running.worker import Budget, Worker


@dataclass(frozen=True)
class Curve:
    """The runs of one setting, which make one curve of time against n for each algorithm.

    Each step holds the instances of one size, and the sizes ascend.

    Attributes:
        skip_larger: An algorithm is skipped after a size at which half of its runs fail.
        leader: With `skip_larger`, an algorithm that is behind this one is skipped already where its trend
            passes the time limit, which saves waiting for its time-outs.
    """

    title: str
    series: str
    steps: list[list[Case]]
    algorithms: list[Recipe]
    budget: Budget
    repeats: int
    skip_larger: bool
    leader: str | None = None

    @property
    def runs(self) -> int:
        return sum(map(len, self.steps)) * len(self.algorithms)

    @property
    def is_ladder(self) -> bool:
        """Whether its steps grow in n, unlike the files of a folder."""
        return (
            self.steps[0][0].labels["n"] < self.steps[-1][0].labels["n"]
            and "instance" not in self.steps[0][0].labels
        )

    def labels(self, case: Case) -> Fields:
        return case.labels | {"series": self.series or None}


def run_curve(curve: Curve, journal: Journal, worker: Worker) -> Iterator[Fields]:
    """The row of each instance and algorithm. Those not yet stored are timed and stored first."""
    # A second sweep with the same curve waits here, and then finds the work done.
    with lock(journal.out, [curve.labels(curve.steps[0][0]), sorted(a.name for a in curve.algorithms)]):
        stored = {(instance_key(row), row["algorithm"]): row for row in journal.stored_rows()}
        skipped: dict[str, str] = {}
        trends = Trends()
        for step in curve.steps:
            n, failures = int(step[0].labels["n"]), Counter[str]()
            if curve.skip_larger and curve.leader:
                slow = trends.too_slow(n, curve.budget.time_limit, curve.leader)
                skipped = dict.fromkeys(slow, f"skipped, as its trend passes time_limit by n={n}") | skipped
            for case in step:
                for row in _complete(curve, case, stored, skipped, journal, worker):
                    failures[row["algorithm"]] += row["status"] in FAILED
                    trends.add(row)
                    yield row
            if curve.skip_larger:
                dropped = (name for name, count in failures.items() if 2 * count >= len(step))
                skipped |= dict.fromkeys(dropped, f"skipped after failing at n={n}")


def _complete(
    curve: Curve,
    case: Case,
    stored: dict[tuple[tuple[object, ...], str], Fields],
    skipped: dict[str, str],
    journal: Journal,
    worker: Worker,
) -> Iterator[Fields]:
    """The rows of one instance. `skipped` has the reason for each algorithm that is not to be run."""
    labels = curve.labels(case)

    def store(name: str, fields: Fields) -> Fields:
        limits = {"time_limit": curve.budget.time_limit, "threads": curve.budget.threads}
        journal.add(row := labels | {"algorithm": name} | limits | fields)
        return row

    to_time = []
    for algorithm in curve.algorithms:
        name = algorithm.name
        if row := stored.get((instance_key(labels), name)):
            yield row
        elif name in skipped:
            yield store(name, {"status": "skipped", "repeats": 0, "message": skipped[name]})
        else:
            to_time.append(algorithm)
    if not to_time:
        return
    made = worker.run(make_instance, case)
    if "status" in made:
        for algorithm in to_time:
            message = f"{NOT_MADE}: {made.get('message')}"
            yield store(algorithm.name, {"status": "skipped", "repeats": 0, "message": message})
        return
    if "status" not in (start := worker.run(find_start, case, curve.budget)):
        made |= start
    for name, fields in take_turns(case, to_time, curve.budget, curve.repeats, worker):
        yield store(name, fields | made)
