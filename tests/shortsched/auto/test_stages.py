"""Each stage alone. In a whole run a good schedule could hide an unsound bound."""

import pytest

from shortsched import halving
from shortsched.auto.bounds.counting import MAX_ODD_JOBS, divisors
from shortsched.auto.packing import can_pack
from shortsched.auto.stages import STAGES
from shortsched.frame import widths
from tests.shortsched.auto import cases
from tests.shortsched.auto.staging import effort_for, started

MANY = 10**6


def all_jobs_run(problem):
    return not problem.unrelated and problem.weights is None


def can_trade(problem):
    return not problem.unrelated and problem.due is None


def is_identical_with_few_equal_jobs(problem):
    return not problem.features and len(set(problem.paces)) == 1 and problem.types >= 0.75 * problem.n


def is_beyond_trades(problem):
    features = problem.features
    return len(features) > 1 or len(problem.dates) > 2 or features - {"capacities", "release dates"}


def table_work(problem):
    search = started(problem)
    return min(halving.bundles_work(search), halving.halving_work(search))


# The small problems that each stage is meant to take. It must pass over all others.
TAKES = {
    "split_between_two": lambda p: p.m == 2 and p.features == {"unrelated machines"},
    "choose_rejections": lambda p: "rejection" in p.features,
    "reject_by_date": lambda p: (
        p.features >= {"rejection", "release dates"} and not p.unrelated and p.n < MANY and can_pack(p)
    ),
    "level_loads": can_trade,
    "count_jobs": all_jobs_run,
    "count_residues": lambda p: all_jobs_run(p) and any(divisors(p.sizes, p.counts, MAX_ODD_JOBS)),
    "count_late_work": lambda p: all_jobs_run(p) and "release dates" in p.features,
    "cover_jobs": is_identical_with_few_equal_jobs,
    "complete_machines": all_jobs_run,
    "wander": can_trade,
    "solve_bottlenecks": lambda p: all_jobs_run(p) and p.features,
    "try_rejections": lambda p: "rejection" in p.features and not p.unrelated,
    "anneal": is_beyond_trades,
    "branch_on_jobs": lambda p: p.features,
    "price_configurations": lambda p: not p.unrelated and p.n <= 40 * p.m and can_pack(p),
    "branch_on_values": lambda p: p.features and p.n <= 2000 and can_pack(p),
    "search_lattice": lambda p: p.n >= 4 * p.types * p.m,
    "halve": lambda p: table_work(p) <= 2**29,
}
# These may search in vain and report nothing. That they read the clock then shows that they ran.
MAY_FIND_NOTHING = ("anneal", "price_configurations", "solve_bottlenecks")
# Many copies may take these more than one round.
MAY_LEAVE_COPIES_OPEN = ("branch_on_values", "search_lattice")
# These have no form on Python integers.
NEED_WORDS = ("reject_by_date", "price_configurations", "branch_on_values")

each_stage = pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.__name__)


def may_run_out_of_steps(name, problem):
    """Before it decides any value: among very many jobs, or on tables that take most of a round."""
    return problem.n >= MANY or (name == "halve" and table_work(problem) > 2**26)


def check(stage, all_cases):
    """The stage runs on just the cases that it takes, never passes the optimum, and improves on some start.

    An exact search also reaches the optimum. Returns how many cases the stage took.
    """
    name, is_exact, taken, improved = stage.__name__, ".searches." in stage.__module__, 0, 0
    for label, problem, optimum in all_cases:
        search = started(problem)
        start = search.lower, search.upper
        assert not search.finished, label
        stage(search, effort_for(stage))
        assert search.lower <= optimum <= search.upper, label
        if TAKES[name](problem):
            is_hard = may_run_out_of_steps(name, problem)
            may_be_silent = is_hard or name in MAY_FIND_NOTHING
            assert search.reports or (may_be_silent and search.limits.looks), f"idle on {label}"
            may_stay_open = is_hard or (name in MAY_LEAVE_COPIES_OPEN and problem.n > 9)
            assert search.finished or may_stay_open or not is_exact, f"left {label} open"
            taken, improved = taken + 1, improved + ((search.lower, search.upper) != start)
        else:
            assert not search.reports, f"took {label}"
    assert improved or not taken
    return taken


@each_stage
def test_small_numbers(stage):
    pytest.importorskip("ortools")
    assert check(stage, cases.small())


@each_stage
def test_sizes_past_int64(stage):
    assert bool(check(stage, cases.sizes_past_int64())) != (stage.__name__ in (*NEED_WORDS, "halve"))


@each_stage
def test_ticks_past_int64(stage):
    assert check(stage, cases.ticks_past_int64())


@each_stage
def test_one_huge_entry(stage):
    # A huge entry makes the machines unequal, or the jobs too many for a list of their sets.
    assert bool(check(stage, cases.one_huge_entry())) != (stage.__name__ == "cover_jobs")


@each_stage
def test_python_integers_alone(stage, monkeypatch):
    monkeypatch.setattr(widths, "WORD_LIMIT", 0)
    assert bool(check(stage, cases.on_python_integers())) != (stage.__name__ in NEED_WORDS)
