"""The clock of time limits. It stands still while code is compiled or loaded."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from weakref import WeakSet


class Clock:
    """It is paused by `untimed` in the thread that made it and in those that join it, and in no other."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        # The seconds left out, and the reading at which the clock stands still if it does. They are one
        # attribute so that another thread reads them together.
        self._state: tuple[float, float | None] = 0.0, None
        self.join()

    def __call__(self) -> float:
        left_out, stopped_at = self._state
        return time.perf_counter() - left_out if stopped_at is None else stopped_at

    def join(self) -> None:
        """For a thread that helps with this clock's solve."""
        _thread.clocks.add(self)

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            self._pauses += 1
            self._state = 0.0, self()
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if self._pauses == 0:
                    self._state = time.perf_counter() - self(), None


class _Thread(threading.local):
    def __init__(self) -> None:
        self.clocks: WeakSet[Clock] = WeakSet()


_thread = _Thread()


@contextmanager
def untimed() -> Iterator[None]:
    """What happens within counts against no time limit of this thread."""
    with ExitStack() as pauses:
        for clock in list(_thread.clocks):
            pauses.enter_context(clock.paused())
        yield
