"""The order of calls, the ladder of sizes and the cross-check, with a scripted worker."""

import pytest

from experiments.cases import GeneratedCase, Recipe
from experiments.records.store import Records, open_journal, read_records
from experiments.records.table import judged_rows, to_table
from experiments.running.sweep import Curve, run_curve
from experiments.running.trial import run_trial
from experiments.running.worker import Budget


class ScriptedWorker:
    def __init__(self, answer):
        self.answer, self.calls = answer, []

    def run(self, task, case, *arguments):
        if task is not run_trial:
            return {}
        self.calls.append(arguments[0].name)
        return {"status": "optimal", "seconds": 0.001, "peak_mb": 0} | self.answer(case, len(self.calls))


def sweep(out, worker, names="a", sizes=(4,), seeds=1, repeats=1, leader=None):
    recipe = Recipe("x", "x:x")
    steps = [[GeneratedCase(recipe, recipe, 2, 5, 1, None, (1,), n, s) for s in range(seeds)] for n in sizes]
    curve = Curve(
        "", "", steps, [Recipe(name, "x:x") for name in names], Budget(1, 1, 1), repeats, True, leader
    )
    with open_journal(out, {"date": "2026", "conditions": {}}) as journal:
        return list(run_curve(curve, journal, worker))


def test_algorithms_take_turns_in_a_rotating_order(tmp_path):
    worker = ScriptedWorker(lambda case, call: {})
    sweep(tmp_path, worker, names="abc", repeats=3)
    assert "".join(worker.calls[:6]) == "abcbca"
    assert sorted(worker.calls[6:]) == ["a", "b", "c"]


@pytest.mark.parametrize(("times", "median"), [([0.001, 0.009, 0.002], 0.002), ([0.2], 0.2)])
def test_only_short_runs_are_repeated_and_the_median_is_kept(tmp_path, times, median):
    (row,) = sweep(tmp_path, ScriptedWorker(lambda case, call: {"seconds": times[call - 1]}), repeats=3)
    assert (row["seconds"], row["repeats"]) == (median, len(times))


@pytest.mark.parametrize(
    ("status", "on_tables", "share"),
    [("optimal", [0.0005, 0.001, 0.008], 0.75), ("optimal", [0, 0, 0], None), ("timeout", [0.001], None)],
)
def test_the_overhead_is_from_the_medians_of_the_same_calls(tmp_path, status, on_tables, share):
    def answer(case, call):
        return {
            "status": status,
            "seconds": [0.002, 0.004, 0.009][call - 1],
            "table_seconds": on_tables[call - 1],
        }

    sweep(tmp_path, ScriptedWorker(answer), repeats=3)
    shares = to_table(read_records(tmp_path).rows).overhead_share
    assert list(shares.dropna()) == ([] if share is None else [share])


def test_an_algorithm_is_dropped_once_half_the_seeds_fail_also_on_resume(tmp_path):
    worker = ScriptedWorker(lambda case, call: {"status": "timeout"} if case.seed < case.n else {})
    sweep(tmp_path, worker, sizes=(1, 2), seeds=3)
    statuses = [row["status"][0] for row in sweep(tmp_path, worker, sizes=(1, 2, 3), seeds=3)]
    assert "".join(statuses) == "too" + "tto" + "sss"
    assert len(worker.calls) == 6


@pytest.mark.parametrize(
    ("leader", "seconds", "statuses"),
    [
        ("a", [0.01, 0.1, 0.5, 2], "ooos"),
        (None, [0.01, 0.1, 0.5, 2], "ooot"),
        ("b", [0.01, 0.1, 0.5, 2], "ooot"),
        ("a", [0.01, 0.01, 0.5, 0.5], "oooo"),
        ("a", [1e-6, 1e-4, 0.04, 2], "ooot"),
    ],
    ids=["steady growth", "no leader", "the leader itself", "one slow size", "still ahead"],
)
def test_a_rival_is_skipped_where_its_trend_passes_the_limit(tmp_path, leader, seconds, statuses):
    def answer(case, call):
        took = 0.05 if worker.calls[-1] == "a" else seconds[case.n.bit_length() - 1]
        return {"seconds": took} if took < 1 else {"status": "timeout"}

    worker = ScriptedWorker(answer)
    sweep(tmp_path, worker, names="ab", sizes=(1, 2, 4), leader=leader)
    rows = sweep(tmp_path, worker, names="ab", sizes=(1, 2, 4, 8), leader=leader)
    assert "".join(row["status"][0] for row in rows if row["algorithm"] == "b") == statuses
    assert worker.calls.count("a") == 4


@pytest.mark.parametrize(
    ("claim", "optimum", "status"),
    [
        ({"status": "optimal", "objective": "7/2", "lower_bound": "7/2"}, None, "optimal"),
        ({"status": "optimal", "objective": "4", "lower_bound": "4"}, None, "wrong"),
        ({"status": "feasible", "objective": "4", "lower_bound": "3"}, None, "feasible"),
        ({"status": "timeout", "lower_bound": "4"}, None, "wrong"),
        ({"status": "infeasible"}, None, "wrong"),
        ({"status": "optimal", "objective": "7/2", "lower_bound": "7/2"}, "3", "wrong"),
        ({"status": "optimal", "objective": "7/2", "lower_bound": "7/2"}, "5", "optimal"),
    ],
)
def test_a_claim_is_held_against_every_schedule(claim, optimum, status):
    stopped = {"algorithm": "b", "status": "timeout", "objective": "7/2", "lower_bound": "0"}
    rows = [{"instance": "f", "m": 2} | row for row in (claim | {"algorithm": "a"}, stopped)]
    judged = judged_rows(Records([{"optima": {"f m=2": optimum}}], rows + rows))
    assert [row["status"] for row in judged] == [status, "timeout"]
    assert ("supposed optimum" in judged[1].get("message", "")) == (optimum == "5")


@pytest.mark.parametrize(
    ("objectives", "optimum", "excesses"),
    [
        (["4", "5"], None, [0, 0.25]),
        (["5", "6"], "4", [0.25, 0.5]),
        (["-4", "-3"], None, [0, 0.25]),
        (["0", "3"], None, [0, None]),
    ],
)
def test_the_excess_is_over_the_best_verified_or_known_objective(objectives, optimum, excesses):
    rows = [
        {"instance": "f", "m": 2, "algorithm": value, "status": "feasible", "objective": value}
        for value in objectives
    ]
    judged = judged_rows(Records([{"optima": {"f m=2": optimum}}], rows))
    assert [row.get("excess") for row in judged] == excesses
