"""Load limits against their definition, at the edges of 62 and 63 bits."""

from itertools import product

import numpy as np
import pytest

from shortsched.frame.problem import Problem
from shortsched.frame.widths import integers

EDGES = [1, 7, 2**62 - 1, 2**62, 2**63 - 1, 2**63, 2**64 + 1]


def problem_with(paces, **fields):
    return Problem(counts=np.array([1, 1]), sizes=np.array([1, 2]), paces=paces, **fields)


@pytest.mark.parametrize("pace", EDGES)
def test_every_form_of_the_load_limit_is_the_most_load_that_ends_in_time(pace):
    for value, last_date, other_pace in product([-1, 0, *EDGES], EDGES, (3, pace)):
        dates = [0, last_date]
        problem = problem_with((pace, other_pace), releases=integers(dates))
        table = problem.load_limit_table(value, dates).tolist()
        assert problem.load_limit_table(value, problem.releases, [1, 0]).tolist() == table[::-1]
        assert problem.load_limit_table(value, dates, slice(1, 2)).tolist() == table[1:]
        for (machine, its_pace), (column, date) in product(enumerate(problem.paces), enumerate(dates)):
            limit, timing = table[machine][column], problem.timing(machine, date)
            assert date + limit * its_pace <= value < date + (limit + 1) * its_pace
            assert problem.load_limit(value, machine, date) == limit
            assert problem.load_limits(value, date)[machine] == limit
            assert problem.timings(date)[machine] == timing
            assert timing.load_limit(value) == limit
            assert timing.end_time(limit) == date + limit * its_pace


@pytest.mark.parametrize(("value", "dtype"), [(2**62 - 1, np.int64), (2**62, object)])
def test_the_table_is_in_words_only_while_two_entries_can_be_added(value, dtype):
    assert problem_with((1,)).load_limit_table(value, [0]).dtype == dtype


@pytest.mark.parametrize("due", EDGES)
def test_a_due_date_sets_the_load_limits_whatever_the_value(due):
    problem = problem_with((1, 3), weights=np.array([1, 1]), budget=2, due=due)
    assert problem.load_limits(2) == [due, due // 3]
    assert problem.load_limit(0, 1) == due // 3
    assert problem.load_limit_table(1, [0]).tolist() == [[due], [due // 3]]
