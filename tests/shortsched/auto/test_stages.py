"""Each stage alone. In a whole run a good schedule could hide an unsound bound."""

import pytest

from shortsched import halving
from shortsched.auto.bounds.counting import MAX_ODD_JOBS, divisors
from shortsched.auto.stages import STAGES
from shortsched.frame import widths
from shortsched.frame.problem import Feature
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
    "two_machine_knapsack": lambda p: p.m == 2 and p.features == {Feature.UNRELATED},
    "rejection_knapsack": lambda p: Feature.REJECTION in p.features,
    "dated_rejection_knapsack": lambda p: (
        p.features >= {Feature.REJECTION, Feature.RELEASE_DATES}
        and not p.unrelated
        and p.n < MANY
        and p.totals_fit_words
    ),
    "pairwise_exchange": can_trade,
    "pigeonhole_bound": all_jobs_run,
    "divisor_bound": lambda p: all_jobs_run(p) and any(divisors(p.sizes, p.counts, MAX_ODD_JOBS)),
    "remaining_work_bound": lambda p: all_jobs_run(p) and Feature.RELEASE_DATES in p.features,
    "exact_cover": is_identical_with_few_equal_jobs,
    "bin_completion": all_jobs_run,
    "local_search": can_trade,
    "bottleneck_bound": lambda p: all_jobs_run(p) and p.features,
    "rejection_enumeration": lambda p: Feature.REJECTION in p.features and not p.unrelated,
    "simulated_annealing": is_beyond_trades,
    "branch_and_bound": lambda p: p.features,
    "column_generation": lambda p: not p.unrelated and p.n <= 40 * p.m and p.totals_fit_words,
    "lagrangian_branch_and_bound": lambda p: p.features and p.n <= 2000 and p.totals_fit_words,
    "lattice_search": lambda p: p.n >= 4 * p.types * p.m,
    "dynamic_programming": lambda p: table_work(p) <= 2**29,
}
# These may search in vain and report nothing. That they read the clock then shows that they ran.
MAY_FIND_NOTHING = ("simulated_annealing", "column_generation", "bottleneck_bound")
# Many copies may take these more than one round.
MAY_LEAVE_COPIES_OPEN = ("lagrangian_branch_and_bound", "lattice_search")
# These have no form on Python integers.
NEED_WORDS = ("dated_rejection_knapsack", "column_generation", "lagrangian_branch_and_bound")

each_stage = pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.__name__)


def may_run_out_of_steps(name, problem):
    """Before it decides any value: among very many jobs, or on tables that take most of a round."""
    return problem.n >= MANY or (name == "dynamic_programming" and table_work(problem) > 2**26)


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
    assert bool(check(stage, cases.sizes_past_int64())) != (
        stage.__name__ in (*NEED_WORDS, "dynamic_programming")
    )


@each_stage
def test_ticks_past_int64(stage):
    assert check(stage, cases.ticks_past_int64())


@each_stage
def test_one_huge_entry(stage):
    # A huge entry makes the machines unequal, or the jobs too many for a list of their sets.
    assert bool(check(stage, cases.one_huge_entry())) != (stage.__name__ == "exact_cover")


@each_stage
def test_python_integers_alone(stage, monkeypatch):
    monkeypatch.setattr(widths, "WORD_LIMIT", 0)
    assert bool(check(stage, cases.on_python_integers())) != (stage.__name__ in NEED_WORDS)
