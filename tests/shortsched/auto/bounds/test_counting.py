import pytest

from shortsched.auto.bounds.counting import divisible_load, divisor_bound, pigeonhole_bound
from shortsched.auto.engine.subproblems import most_jobs
from shortsched.frame.limits import OutOfTime
from tests.shortsched.auto.staging import CountedLimits, after, problem_of


def test_two_of_four_jobs_share_one_of_three_machines():
    problem = problem_of(times=[10, 11, 12, 13], machines=3)
    assert problem.objective(after(pigeonhole_bound, problem).lower) == 21


def test_loads_are_multiples_of_ten_but_for_one():
    problem = problem_of(times=[10, 30, 1], counts=[51, 50, 1], machines=4)
    assert problem.objective(after(divisor_bound, problem).lower) == 510


def test_loops_over_machines_check_the_time_limit():
    load_limits = list(range(50, 100))
    with pytest.raises(OutOfTime):
        most_jobs(problem_of(times=[3, 4], machines=50), load_limits, CountedLimits(49))
    with pytest.raises(OutOfTime):
        divisible_load(load_limits, 10, [1, 2], CountedLimits(49))
