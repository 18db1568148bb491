import numpy as np
import pytest

from experiments.ablation import fields_of
from shortsched.auto.engine.decisions import Budget
from shortsched.auto.searches.bin_completion import _width, bin_completion, fill_machines, fits_bin_completion
from shortsched.auto.stages import STAGES
from shortsched.frame.limits import Limits, OutOfTime
from tests.shortsched.auto.staging import EFFORT, CountedLimits, after, problem_of, started


def test_stays_on_words_while_the_total_load_fits_one():
    problem = problem_of(times=[2**60, 2**60 - 1, 2**60 - 2, 3], counts=[1, 1, 1, 200], machines=2)
    assert _width(problem) is np.int64
    assert after(bin_completion, problem).lower == 2**61 - 3


def test_python_integers_get_fewer_types():
    times = list(range(1, 2**14 + 2))
    assert fits_bin_completion(problem_of(times=times, machines=2), Limits())
    assert fits_bin_completion(problem_of(times=[*times[2:], 2**62], machines=2), Limits())
    assert not fits_bin_completion(problem_of(times=[*times[1:], 2**62], machines=2), Limits())


@pytest.mark.parametrize("mix", ["dates", "capacities eligibility"])
def test_set_up_goes_in_chunks(mix, monkeypatch):
    problem = problem_of(**fields_of(mix, "uniform", 3, 12, 1000, 0))
    bin_completion(search := started(problem), EFFORT, STAGES)
    assert search.finished
    best = search.upper
    monkeypatch.setattr("shortsched.frame.chunks.CHUNK_STEPS", 1)
    assert fill_machines(problem, best - 1, Budget(2**20, Limits())) is None
    assert problem.value_of(fill_machines(problem, best, Budget(2**20, Limits()))) == best
    with pytest.raises(OutOfTime):
        fill_machines(problem, best, Budget(2**20, CountedLimits(problem.types)))


def test_a_billion_tiny_jobs_are_not_put_back_one_by_one():
    problem = problem_of(
        times=[1, *(k * 10**10 for k in (9, 8, 7, 6, 5))], counts=[10**9] + [1] * 5, machines=3
    )
    assert fill_machines(problem, 13 * 10**10 - 1, Budget(1000, Limits())) is None
    assert problem.value_of(fill_machines(problem, 13 * 10**10, Budget(1000, Limits()))) == 13 * 10**10
