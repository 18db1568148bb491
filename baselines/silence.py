"""Keeps what a library prints from C off standard output."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock


class _Redirection:
    """The process has one descriptor 1. The first thread to come redirects it, and the last puts it back."""

    def __init__(self) -> None:
        self._lock, self._users = Lock(), set[object]()
        self._original: int | None = None

    @contextmanager
    def held(self) -> Iterator[None]:
        user = object()
        try:
            with self._lock:
                self._users.add(user)
                if self._original is None:
                    self._redirect()
            yield
        finally:
            with self._lock:
                self._users.discard(user)
                if not self._users:
                    self._restore()

    def forget_other_threads(self) -> None:
        """A forked child has none of the threads that would restore standard output."""
        self._lock, self._users = Lock(), set()
        self._restore()

    def _redirect(self) -> None:
        with suppress(OSError):  # There may be no standard output.
            self._original = os.dup(1)
            _flush_c_streams()
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 1)

    def _restore(self) -> None:
        if (original := self._original) is not None:
            _flush_c_streams()
            os.dup2(original, 1)
            self._original = None
            os.close(original)


def _flush_c_streams() -> None:
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


_redirection = _Redirection()
without_stdout = _redirection.held
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_redirection.forget_other_threads)
