"""Runs a kernel in parts: on several threads, with the clock checked in between, and its work counted."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from operator import length_hint
from typing import Any, TypeVar

from shortsched.errors import LimitError
from shortsched.frame.limits import Limits
from shortsched.result import Work

Part = TypeVar("Part")
Answer = TypeVar("Answer")

# Some milliseconds of work, in the unit of work.py.
PART_WORK = 2**31
# For a layer of fewer bytes, handing a part to another thread takes longer than doing it.
_SHARED_BYTES = 2**21
_PART_BYTES = 2**25


@dataclass(frozen=True)
class KernelRunner:
    limits: Limits
    work: Work
    most_work: float = math.inf

    def largest_unshared(self, entry_bytes: int) -> int:
        """The most entries of a layer that is made in one part."""
        return (_SHARED_BYTES if self.limits.threads > 1 else _PART_BYTES) // entry_bytes

    def parts(self, work: int) -> int:
        """Into how many parts to cut a large step."""
        return max(-(-work // PART_WORK), 4 * self.limits.threads if self.limits.threads > 1 else 1)

    def timed(self, call: Callable[[], Answer]) -> Answer:
        """Look at the clock, and make a call whose time is spent on tables."""
        self.limits.check_time()
        began = self.limits.clock()
        try:
            return call()
        finally:
            self.work.table_seconds += self.limits.clock() - began

    def run(self, step: Callable[[Part], Any], parts: Iterable[Part]) -> None:
        """Call `step` on each part."""
        waiting = iter(list(parts))

        def work_through() -> None:
            try:
                for part in waiting:
                    self.limits.check_time()
                    step(part)
            finally:
                # After an error or Ctrl-C, the other threads stop at their next part.
                deque(waiting, maxlen=0)

        def help_out() -> None:
            self.limits.clock.join()
            work_through()

        def share() -> None:
            others = range(min(self.limits.threads, length_hint(waiting)) - 1)
            futures = [_pool(self.limits.threads - 1, os.getpid()).submit(help_out) for _ in others]
            work_through()
            for future in futures:
                future.result()

        self.timed(share)

    def count(self, work: int) -> None:
        self.work.cells += int(work)
        if self.work.cells > self.most_work:
            raise LimitError("the tables take more work than they were given")

    def saw_table(self, cells: int) -> None:
        self.work.largest_table = max(self.work.largest_table, cells)


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool for each process, since a forked child inherits none of its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"shortsched-{process}")
