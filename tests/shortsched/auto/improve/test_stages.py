"""The stages that improve the schedule keep working on wide numbers, and keep to the clock."""

import random

import numpy as np
import pytest

from shortsched.auto.improve.annealing import simulated_annealing
from shortsched.auto.improve.idle_machines import use_idle_machines
from shortsched.auto.improve.local_search import local_search, pairwise_exchange
from shortsched.auto.improve.slack import MAX_SLACK, slack_by_date
from shortsched.auto.stages import STAGES
from shortsched.frame.limits import Limits, OutOfTime
from shortsched.frame.search import Search
from shortsched.placement import Placement
from tests.shortsched.start.searches import CountedLimits, problem_of


def all_on_the_first(**fields):
    search = Search(problem_of(**fields), Limits())
    types = search.problem.types
    search.offer(Placement(np.arange(types), np.zeros(types, np.int64), search.problem.counts))
    return search


@pytest.mark.parametrize("top", [99, 2**53, 2**58, 2**63, 10**390], ids=int.bit_length)
@pytest.mark.parametrize("stage", [pairwise_exchange, local_search, simulated_annealing])
def test_an_uneven_schedule_becomes_even_at_any_width(stage, top):
    rng = random.Random(top)
    times, weights = ([rng.randint(top // 2, top) for _ in range(12)] for _ in "tw")
    search = all_on_the_first(times=times, machines=3, weights=weights, rejection_budget=top // 2)
    search.prove(search.upper // 3, "the total load")
    stage(search, 2**16, STAGES)
    assert search.upper < search.lower * 106 // 100


@pytest.mark.parametrize("size", [3, 2**51, 2**200], ids=int.bit_length)
def test_exchanges_move_load_that_is_past_a_word(size):
    search = all_on_the_first(times=[size, size + 1], counts=[5 * 10**17] * 2, machines=2)
    before = search.upper
    search.prove(before // 2, "the total load")
    pairwise_exchange(search, 2**14, STAGES)
    assert search.upper < before


@pytest.mark.parametrize("stage", [local_search, simulated_annealing])
def test_a_stage_that_gains_little_at_a_time_ends_and_checks_the_time_limit(stage):
    fields = {"times": [2**52, 2**52 + 1], "counts": [2**40] * 2, "machines": 2}
    search = all_on_the_first(**fields, weights=[1, 1], rejection_budget=1)
    before, search.limits = search.upper, CountedLimits(1000)
    stage(search, 2**12, STAGES)
    assert search.upper < before
    search.limits = CountedLimits(9)
    with pytest.raises(OutOfTime):
        stage(search, 2**12, STAGES)


def test_slack_is_rounded_down_and_cut_off():
    search = all_on_the_first(times=[3, 4], speeds=[1, 2**70], release_dates=[0, 2])
    value = 5 * search.problem.paces[0]
    assert slack_by_date(search.problem, search.best, value, 0, Limits()).tolist() == [
        [-2, -1],
        [MAX_SLACK] * 2,
    ]
    assert slack_by_date(search.problem, search.best, value, 68, Limits()).tolist() == [[-1, -1], [20, 12]]


def test_slack_of_many_wide_dates_checks_the_time_limit():
    search = all_on_the_first(times=[1] * 500, speeds=range(2**50, 2**50 + 40), release_dates=range(500))
    with pytest.raises(OutOfTime):
        slack_by_date(search.problem, search.best, search.upper, 0, CountedLimits(0))


@pytest.mark.parametrize(
    ("fields", "held"),
    [
        ({"times": [1, 2], "counts": [2, 1], "machines": 5}, [1, 1, 1, 0, 0]),
        ({"times": [1, 2, 3], "speeds": [1, 2, 1]}, [2, 0, 1]),
        ({"times": [1, 2, 3], "capacities": [3, 0, 1]}, [2, 0, 1]),
        ({"times": [1, 2, 3], "machines": 4, "eligible": [[0, 1], [0], [0, 3]]}, [1, 1, 0, 1]),
        ({"times": [[2**70, 2**70 + 1, 2**70]] * 3}, [2, 0, 1]),
    ],
)
def test_idle_machines_get_the_jobs_that_suit_them(fields, held):
    search = all_on_the_first(**fields)
    search.limits = CountedLimits(0)
    use_idle_machines(search)
    assert search.best.to_dense(search.problem.types, len(held)).sum(axis=0).tolist() == held
