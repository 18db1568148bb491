import time
from dataclasses import replace

import pytest

from experiments.ablation import fields_of
from shortsched.auto.engine.threads import run_round_on_two
from shortsched.auto.improve.annealing import simulated_annealing
from shortsched.auto.searches.branch_and_bound import branch_and_bound
from tests.shortsched.auto.staging import EFFORT, problem_of, started


def delayed(stage, seconds):
    def late(search, effort):
        time.sleep(seconds)
        stage.run(search, effort)

    return replace(stage, run=late)


@pytest.mark.parametrize("n", [9, 80], ids=["settled by the bound's thread", "left open"])
def test_the_plan_does_not_depend_on_which_thread_is_faster(n):
    problem, plans = problem_of(**fields_of("unrelated", "narrow", 5, n, 1000, 0)), []
    for first, second in (0, 0.1), (0.1, 0):
        stages = [delayed(branch_and_bound, first), delayed(simulated_annealing, second)]
        search = started(problem)
        assert all(stage.is_ready(search, EFFORT) for stage in stages)
        run_round_on_two(search, stages, EFFORT)
        plans.append((search.lower, search.upper, [column.tolist() for column in search.best]))
    assert plans[0] == plans[1]
    assert plans[0][1] < started(problem).upper
