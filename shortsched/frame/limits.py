"""The time, memory and threads that one run may use."""

import math
import sys
from numbers import Real
from typing import Any

from shortsched.errors import InputError, LimitError
from shortsched.exact import shown, to_whole
from shortsched.frame.clock import Clock, untimed

GIB = 2**30
DEFAULT_MEMORY_GIB = 8
MAX_THREADS = 1024
# Asking the system for its free memory takes longer than filling a table this small.
_ALWAYS_AVAILABLE = 2**24


class OutOfTime(Exception):
    """Unwinds an algorithm at its time limit. It never reaches a user."""


class Limits:
    """The limits of one run, whose clock starts now. `time_limit` is in seconds, `memory_limit` in GiB."""

    def __init__(
        self, time_limit: float | None = None, memory_limit: float | None = None, threads: int | None = 1
    ) -> None:
        seconds = math.inf if time_limit is None else not_negative(time_limit, "time_limit")
        self.clock = Clock()
        self._deadline = self.clock() + seconds
        self.is_interrupted = False
        self._memory: float | None = None
        if memory_limit is not None:
            # No array is larger, so every index into a table that fits is a machine word.
            self._memory = min(not_negative(memory_limit, "memory_limit") * GIB, sys.maxsize)
        self.threads = 1 if threads is None else to_whole(threads, "threads")
        if not 1 <= self.threads <= MAX_THREADS:
            raise InputError(f"threads must be from 1 to {MAX_THREADS}, not {shown(threads)}")

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - self.clock())

    def expire(self) -> None:
        """End the time now. Another thread may call it."""
        self._deadline = -math.inf

    def interrupt(self) -> None:
        """Record a Ctrl-C, so that the run ends even if its KeyboardInterrupt is discarded."""
        self.is_interrupted = True
        self.expire()

    def check_time(self) -> None:
        """Raise OutOfTime once the time is up."""
        if self.clock() >= self._deadline:
            raise OutOfTime

    @property
    def memory_bytes(self) -> float:
        """The limit as given; by default 8 GiB, or most of the free memory if that is less."""
        if self._memory is None:
            with untimed():  # Small solves are spared loading psutil.
                from shortsched.frame.memory import free_bytes

            self._memory = min(DEFAULT_MEMORY_GIB * GIB, 0.8 * free_bytes())
        return self._memory

    def fix_memory(self) -> None:
        """Measure the free memory now, so that it does not depend on what another thread holds later."""
        self._memory = self.memory_bytes

    def fits(self, size: int) -> bool:
        """Whether tables of `size` bytes are within the limit."""
        return (self._memory is None and size <= _ALWAYS_AVAILABLE) or size <= self.memory_bytes

    def reserve(self, size: int, advice: str = 'method "auto" takes any size') -> None:
        """Raise LimitError, with the estimate, unless tables of `size` bytes are within the limit."""
        if not self.fits(size):
            needed = f"{size / GIB:.3g}" if size < 10**300 else f"10^{math.log10(size) - 9:.0f}"
            raise LimitError(
                f"the tables need about {needed} GiB, but memory_limit is "
                f"{self.memory_bytes / GIB:.3g} GiB; {advice}"
            )


def not_negative(value: Any, field: str) -> float:
    """Read a setting that must be a number, 0 or more."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or value != value:
        raise InputError(f"{field} must be a number, 0 or more, not {shown(value)}")
    return float(value) if value < 10**300 else math.inf
