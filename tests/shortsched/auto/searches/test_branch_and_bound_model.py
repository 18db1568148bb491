import numpy as np
import pytest

from experiments.ablation import fields_of
from shortsched.auto.engine.decisions import Budget
from shortsched.auto.searches.branch_and_bound_model import AssignmentModel
from shortsched.frame.limits import Limits
from shortsched.start.prices import Prices
from tests.shortsched.auto.staging import CountedLimits, problem_of


def arrays_of(problem, limits):
    prices = Prices(problem.dates[:1], [[2, 3, 3]], [0, 1, 1], 5)
    arrays = AssignmentModel(problem, problem.horizon, problem.dates, prices, limits).arrays(
        Budget(1, Limits())
    )[0]
    return arrays.options, arrays.rows


@pytest.mark.parametrize("mix", ["capacities dates", "unrelated capacities rejection"])
def test_chunks_change_nothing_but_the_checks_of_the_time_limit(mix, monkeypatch):
    problem, limits = problem_of(**fields_of(mix, "uniform", 3, 30, 1000, 0)), CountedLimits()
    whole = arrays_of(problem, Limits())
    monkeypatch.setattr("shortsched.frame.chunks.CHUNK_STEPS", 1)
    assert [table.tolist() for table in arrays_of(problem, limits)] == [table.tolist() for table in whole]
    assert limits.checks >= 4 * problem.types


def test_the_future_of_a_row_is_all_that_its_options_could_take():
    fields = fields_of("capacities rejection", "uniform", 3, 20, 1000, 0) | {"release_dates": list(range(20))}
    options, rows = arrays_of(problem_of(**fields), Limits())
    future = np.zeros(len(rows), dtype=np.int64)
    for option in options:
        future[option.first_row : option.stop_row] += option.use * option.count
        future[option.slot_row] += option.count * (option.slot_row >= 0)
    assert rows["future"].tolist() == future.tolist()
