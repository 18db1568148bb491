"""A run of `auto` whose schedule depends on the instance alone, so that each `--shard` finds the same one."""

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
    """Solve until the gap is met or a fixed effort is spent. A `stopped` result is not repeatable."""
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
    # Starting bounds that the time limit cut short give another schedule, so that counts as stopped.
    search.limits.check_time()
