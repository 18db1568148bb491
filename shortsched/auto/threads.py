"""A round on two threads, whose outcome does not depend on which is faster."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy

from shortsched.auto.rounds import Stage, run_round
from shortsched.frame.limits import OutOfTime
from shortsched.frame.search import Search

# Below this effort, starting a thread and sharing the interpreter cost more than they gain.
FIRST_SHARED_EFFORT = 2**19
# The stages aside then take about as long as the others.
_SHARE_ASIDE = 3


def run_round_on_two(search: Search, stages: Sequence[Stage], aside: Sequence[Stage], effort: int) -> None:
    """The stages `aside` work on a copy of the search. Its schedule counts only if the others leave a gap."""
    search.limits.fix_memory()
    twin = Search(search.problem, copy(search.limits), search.gap)
    twin.lower, twin.upper, twin.best, twin.kept = search.lower, search.upper, search.best, dict(search.kept)
    with ThreadPoolExecutor(1, initializer=search.limits.clock.join) as pool:
        work = pool.submit(run_round, twin, aside, _SHARE_ASIDE * effort)
        try:
            run_round(search, [stage for stage in stages if stage not in aside], effort)
            if not search.finished:
                work.result()
        finally:
            twin.limits.expire()
            with suppress(OutOfTime):
                work.result()
            if not search.finished and twin.best is not None and twin.upper < search.upper:
                search.offer(twin.best)
    search.kept |= twin.kept
