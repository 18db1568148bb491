"""A round on two threads, whose outcome does not depend on which is faster."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy

from shortsched.auto.engine.rounds import run_round
from shortsched.auto.engine.stage import Stage
from shortsched.frame.limits import OutOfTime
from shortsched.frame.search import Search

# Below this effort, starting a thread and sharing the interpreter cost more than they gain.
FIRST_SHARED_EFFORT = 2**19
# With this multiple of the effort, the stages of the second thread take about as long as the others.
_SECOND_THREAD_SHARE = 3


def run_round_on_two(search: Search, stages: Sequence[Stage], effort: int) -> None:
    """The second thread works on a copy of the search. Its schedule counts only if the first leaves a gap."""
    search.limits.fix_memory()
    twin = Search(search.problem, copy(search.limits), search.gap)
    twin.lower, twin.upper, twin.best, twin.kept = search.lower, search.upper, search.best, dict(search.kept)
    twin.has_leading_stage = search.has_leading_stage
    with ThreadPoolExecutor(1, initializer=search.limits.clock.join) as pool:
        work = pool.submit(
            run_round, twin, stages, _SECOND_THREAD_SHARE * effort, lambda stage: stage.on_second_thread
        )
        try:
            run_round(search, stages, effort, lambda stage: not stage.on_second_thread)
            if not search.finished:
                work.result()
        finally:
            twin.limits.expire()
            with suppress(OutOfTime):
                work.result()
            if not search.finished and twin.best is not None and twin.upper < search.upper:
                search.offer(twin.best)
    search.kept |= twin.kept
