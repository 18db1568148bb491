"""Keeps a Ctrl-C from getting lost.

Python discards a KeyboardInterrupt that is raised in a destructor or in a callback from C, and the compiler
spends much of its time in both. Only the main thread receives signals, so in other threads this does nothing.
"""

# The wrappers in `signal` try to make an enum of each handler, which costs a small solve a tenth of its time.
import _signal as signal  # type: ignore[import-not-found]
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

Action = Callable[[], object]


@contextmanager
def _intercepted(handle: Callable[[Action], None]) -> Iterator[None]:
    """Within this, Ctrl-C calls `handle` with what it would otherwise have done."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or not callable(previous := signal.getsignal(signal.SIGINT)):
        yield
        return
    try:
        signal.signal(signal.SIGINT, lambda *received: handle(partial(previous, *received)))
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def on_interrupt(record: Action) -> Iterator[Action]:
    """Call `record` whenever Ctrl-C raises a KeyboardInterrupt.

    Once the block has called what this yields, Ctrl-C is only recorded, and the block goes on.
    """
    raises = True

    def stop_raising() -> None:
        nonlocal raises
        raises = False

    def handle(interrupt: Action) -> None:
        try:
            interrupt()
        except KeyboardInterrupt:
            record()
            if raises:
                raise

    with _intercepted(handle):
        yield stop_raising


@contextmanager
def interrupts_held() -> Iterator[Action]:
    """Ctrl-C takes effect at the end of the block, or earlier where the block calls what this yields."""
    held: list[Action] = []
    owner = threading.get_ident()

    def release() -> None:
        while held and threading.get_ident() == owner:
            held.pop()()

    try:
        with _intercepted(held.append):
            yield release
    finally:
        release()
