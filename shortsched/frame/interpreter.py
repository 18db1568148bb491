"""Runs short calls of kernels as plain Python, since a first small solve ends long before the compiler would.

Either way a kernel gives the same result, and neither that time nor the compiler's counts against a limit.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from shortsched.frame.clock import untimed

# A call cannot be left halfway. Python takes up to two microseconds for a step, so three seconds for these.
MOST_STEPS = 1_500_000


class _Interpreter:
    """A process that uses up either allowance is better off compiling."""

    seconds_left, solves_left = 3.0, 20

    def __init__(self) -> None:
        self._is_invited = ContextVar("is_invited", default=False)

    def retire(self) -> None:
        """Compile from now on, as whoever measures speed must."""
        self.solves_left = 0

    @contextmanager
    def invited(self) -> Iterator[None]:
        """Within this, the kernels of one solve may run here."""
        token = self._is_invited.set(self.solves_left > 0)
        self.solves_left -= 1
        try:
            yield
        finally:
            self._is_invited.reset(token)

    @property
    def is_willing(self) -> bool:
        return self._is_invited.get() and self.seconds_left > 0

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        began = time.perf_counter()
        try:
            # As when compiled, random numbers wrap round and floats overflow in silence.
            with untimed(), np.errstate(all="ignore"):
                return function(*arguments)
        finally:
            self.seconds_left -= time.perf_counter() - began


interpreter = _Interpreter()
