"""How a stage of `auto` says when it runs."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from shortsched.frame.problem import Feature, Problem
from shortsched.frame.search import Search

# Once a leading stage has started, a stage that yields gets its effort divided by this.
_YIELDED = 8


@dataclass(frozen=True, eq=False)
class Stage:
    """A function that raises the bound or improves the schedule, and the conditions under which it runs.

    Attributes:
        run: Takes the search and the *effort*, which is roughly the number of steps that it may spend.
        takes: The features that it handles. It passes over a problem with any other, such as a new one.
        needs: It passes over a problem that lacks one of these features.
        least_effort: It waits for a round that gives it this much effort, which pays for its set-up.
        suits: Any further condition, on the size of the problem or on the memory limit.
        leads: On the problems that it runs on, it mostly beats the stages that yield.
        yields: Its effort is cut once a leading stage has started.
        solves_subproblems: `run` also takes the stages with which to solve them.
        is_repeatable: It gives the same result on every processor, as `--shard` needs. So it calls no LP
            library, and leaves no sum of floats to BLAS.
        on_second_thread: With two threads it runs on the second, whose bounds are discarded.
    """

    run: Callable[..., None]
    takes: Collection[Feature]
    needs: Collection[Feature] = ()
    least_effort: Callable[[Problem], int] = lambda problem: 0
    suits: Callable[[Search], bool] = lambda search: True
    leads: bool = False
    yields: bool = False
    solves_subproblems: bool = False
    is_repeatable: bool = False
    on_second_thread: bool = False

    @property
    def name(self) -> str:
        return self.run.__name__

    def is_ready(self, search: Search, effort: int) -> bool:
        """Return whether the stage would run in a round of this effort."""
        problem = search.problem
        return (
            problem.features.issubset(self.takes)
            and problem.features.issuperset(self.needs)
            and self._share(search, effort) >= self.least_effort(problem)
            and self.suits(search)
        )

    def __call__(self, search: Search, effort: int, stages: Sequence["Stage"]) -> None:
        """Run the stage if it is ready. It solves any subproblems with `stages`."""
        if not self.is_ready(search, effort):
            return
        if self.leads:
            search.has_leading_stage = True
        if self.solves_subproblems:
            self.run(search, self._share(search, effort), stages)
        else:
            self.run(search, self._share(search, effort))

    def _share(self, search: Search, effort: int) -> int:
        return effort // _YIELDED if self.yields and search.has_leading_stage else effort


def stage(
    *,
    takes: Collection[Feature],
    needs: Collection[Feature] = (),
    least_effort: Callable[[Problem], int] = Stage.least_effort,
    suits: Callable[[Search], bool] = Stage.suits,
    **flags: Any,
) -> Callable[[Callable[..., None]], Stage]:
    """Return the decorator that declares a function as a `Stage`, whose attributes these are."""
    return partial(Stage, takes=takes, needs=needs, least_effort=least_effort, suits=suits, **flags)
