import pytest

from experiments.analysis.quality import quality_table
from experiments.analysis.runs import prepare
from experiments.records.store import Records
from experiments.records.table import instance_numbers, judged_rows, to_table
from experiments.report.findings import standings
from experiments.studies.approximations.scores import ratios

SETTING = {"variant": "qm", "family": "uniform", "m": 3, "p_max": 1000, "n": 12, "seed": 0, "time_limit": 2}


def run(algorithm, objective, status="feasible", **fields):
    found = {"algorithm": algorithm, "objective": str(objective), "status": status, "seconds": 0.5}
    return SETTING | found | fields


def prepared(*rows):
    rows = judged_rows(Records([{"optima": {}}], list(rows)))
    return prepare(to_table(rows).assign(instance_number=instance_numbers(rows))).sort_index()


@pytest.mark.parametrize(
    ("first", "second", "excess"),
    [
        ({"series": "epsilon=0.05", "fingerprint": "a"}, {"series": "epsilon=2", "fingerprint": "a"}, 0.18),
        ({"series": "sizes=2", "fingerprint": "a"}, {"series": "sizes=4", "fingerprint": "a"}, 0.18),
        ({"series": "sizes=2", "fingerprint": "a"}, {"series": "sizes=4", "fingerprint": "b"}, 0),
        ({"series": "threads=1", "fingerprint": "a"}, {"series": "threads=2", "fingerprint": "b"}, 0),
        ({"series": "mine epsilon=0.05"}, {"series": "mine epsilon=2"}, 0.18),
        ({"fingerprint": "a"}, {"series": "threads=2"}, 0.18),
        ({"series": "speeds=1"}, {"series": "speeds=2"}, 0),
    ],
)
def test_the_best_is_that_of_all_runs_on_the_same_instance(first, second, excess):
    runs = prepared(run("fptas", 100, **first), run("fptas", 118, **second))
    assert list(runs.excess) == [0, excess]
    assert runs.instance_number.nunique() == (1 if excess else 2)


def test_a_schedule_refutes_a_proof_of_another_series():
    runs = prepared(
        run("exact", 101, "optimal", lower_bound="101", series="threads=2", fingerprint="a"),
        run("exact", 100, "optimal", lower_bound="100", series="threads=1", fingerprint="a"),
    )
    assert list(runs.status) == ["wrong", "optimal"]


def test_an_instance_counts_once_and_its_proof_serves_every_series():
    runs = prepared(
        run("fptas", 100, "optimal", series="epsilon=0.05"), run("fptas", 118, series="epsilon=2")
    )
    assert standings(runs).startswith(
        "Of 1 instance, fptas (epsilon=0.05) proved 1 and fptas (epsilon=2) proved 0."
    )
    assert list(quality_table(runs).best_proved) == [1, 1]


def test_schedules_returned_at_the_time_limit_count():
    runs = prepared(
        *(run("quick", 100, "optimal", seed=seed) for seed in range(3)),
        run("slow", 100, "optimal", seed=0),
        run("slow", 103, "timeout", seed=1),
        SETTING | {"algorithm": "slow", "status": "timeout", "seed": 2},
    )
    slow = quality_table(runs).set_index("algorithm").loc["slow"]
    assert (slow.instances, slow.schedules, slow.at_time_limit, slow.at_best) == (3, 2, 1, 1)
    assert (slow.mean_excess, slow.worst_excess, slow.seconds) == pytest.approx((0.015, 0.03, 1))


@pytest.mark.parametrize(("start", "rows"), [("103", 0), ("104", 2)])
def test_a_stopped_run_calls_for_the_table_only_with_a_schedule_of_its_own(start, rows):
    runs = prepared(run("quick", 100, "optimal"), run("slow", 103, "timeout", start_upper=start))
    assert len(quality_table(runs)) == rows


def test_the_study_of_approximations_counts_stopped_schedules_too():
    runs = prepared(run("lpt", 100, lower_bound="90"), run("auto", 103, "timeout"))
    auto = ratios(runs).set_index("algorithm").loc["auto"]
    assert (auto.finished, auto.mean_ratio, auto.worst_ratio) == pytest.approx((0, 1.03, 1.03))
