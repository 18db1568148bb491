"""A stage runs just when its declaration says so, and with the effort that it says."""

import pytest

from shortsched.auto.engine.rounds import run_round
from shortsched.auto.engine.stage import Stage
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature
from shortsched.frame.search import Search
from tests.shortsched.auto.staging import problem_of

DATES, CAPACITIES = Feature.RELEASE_DATES, Feature.CAPACITIES


def efforts_given(*declarations):
    """What each stage gets in two rounds of effort 800, on a problem with release dates."""
    given = [[] for _ in declarations]
    stages = [
        Stage(lambda search, effort, log=log: log.append(effort), **{"takes": {DATES}} | declaration)
        for log, declaration in zip(given, declarations, strict=True)
    ]
    search = Search(problem_of(times=[3, 4, 5], machines=2, release_dates=[0, 1, 2]), Limits())
    for _ in range(2):
        run_round(search, stages, 800)
    return given


@pytest.mark.parametrize(
    ("met", "unmet"),
    [
        ({"takes": {DATES, CAPACITIES}}, {"takes": {CAPACITIES}}),
        ({"needs": {DATES}}, {"takes": {DATES, CAPACITIES}, "needs": {CAPACITIES}}),
        ({"least_effort": lambda problem: 800}, {"least_effort": lambda problem: 801}),
        ({"suits": lambda search: True}, {"suits": lambda search: False}),
    ],
    ids=["takes", "needs", "least_effort", "suits"],
)
def test_a_stage_runs_only_if_its_condition_is_met(met, unmet):
    assert efforts_given(met, unmet) == [[800, 800], []]


def test_a_stage_that_yields_gets_an_eighth_once_the_leading_stage_has_started():
    assert efforts_given({"yields": True}, {}, {"leads": True}) == [[800, 100], [800, 800], [800, 800]]


def test_nothing_yields_to_a_leading_stage_that_has_not_started():
    assert efforts_given({"yields": True}, {"leads": True, "takes": ()}) == [[800, 800], []]


def test_the_least_effort_applies_to_the_eighth():
    assert efforts_given({"yields": True, "least_effort": lambda problem: 101}, {"leads": True})[0] == [800]
