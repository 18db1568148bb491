"""A plan that depends on the instance alone, so that separate machines can each work it out."""

from fractions import Fraction
from itertools import takewhile

from shortsched.auto.engine.rounds import efforts, run_round
from shortsched.auto.improve.idle_machines import use_idle_machines
from shortsched.auto.stages import STAGES
from shortsched.frame.limits import Limits
from shortsched.frame.search import Progress, Search, run
from shortsched.instance import Instance
from shortsched.result import Result
from shortsched.start import starting_bounds

_LAST_EFFORT = 2**23
# Which stages run depends on the memory limit, so that is fixed too.
_MEMORY_GIB = 1
_GAP = Fraction(1, 1000)


def solve_repeatably(
    instance: Instance, time_limit: float, gap: Fraction | None, progress: Progress | None = None
) -> Result:
    """Stops within the gap, or after counted work. Only a result that is not `stopped` is repeatable."""
    limits = Limits(time_limit, _MEMORY_GIB)
    return run(
        "auto",
        _counted_rounds,
        instance,
        limits,
        gap=_GAP if gap is None else gap,
        progress=progress,
        may_interpret=True,
    )


def _counted_rounds(search: Search) -> None:
    starting_bounds(search)
    stages = [stage for stage in STAGES if stage.is_repeatable]
    for effort in takewhile(_LAST_EFFORT.__ge__, efforts(search.problem)):
        if not search.finished:
            run_round(search, stages, effort)
    use_idle_machines(search)
    # Once the time is up, the start hurries, and gives another schedule.
    search.limits.check_time()
