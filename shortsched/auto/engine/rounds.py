"""Runs the stages in rounds, each with more effort than the one before."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from shortsched.auto.engine.stage import Stage
from shortsched.frame.problem import Problem
from shortsched.frame.search import Search

# A step takes some nanoseconds. The first round has at least as many as it takes to set the stages up.
_FIRST_EFFORT, _FIRST_EFFORT_PER_TYPE = 2**15, 16
_GROWTH = 4


def efforts(problem: Problem) -> Iterator[int]:
    """Yield the effort of each round, without end."""
    first = max(_FIRST_EFFORT, _FIRST_EFFORT_PER_TYPE * problem.types)
    return (first * _GROWTH**rounds for rounds in count())


def run_round(
    search: Search, stages: Sequence[Stage], effort: int, only: Callable[[Stage], bool] | None = None
) -> None:
    """Run the stages in order, or `only` some of them, until the search is finished."""
    for stage in filter(only, stages):
        search.limits.check_time()
        stage(search, effort, stages)
        if search.finished:
            return
