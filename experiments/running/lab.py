"""Gives a study that is no sweep the same limits, storage and resuming that a sweep has."""

import functools
from collections.abc import Callable
from typing import Any

from rich.console import Console

from experiments.records.fields import Fields
from experiments.records.store import Journal
from experiments.running.worker import Budget, Worker
from experiments.running.worker.child import timed


class Lab:
    """What a study measures with. `budget` holds the config's time_limit, memory_limit and threads."""

    def __init__(self, journal: Journal, worker: Worker, budget: Budget, console: Console) -> None:
        self.budget = budget
        self.console = console
        self._journal = journal
        self._worker = worker
        self._stored = journal.stored_rows()
        self._by_key: dict[tuple[str, ...], dict[str, Fields]] = {}

    def record(self, key: Fields, measure: Callable[[], Fields]) -> Fields:
        """The row with this key. Unless an earlier run stored it, it is measured and stored now."""
        names = tuple(key)
        if names not in self._by_key:
            self._by_key[names] = {repr([*map(row.get, names)]): row for row in reversed(self._stored)}
        if stored := self._by_key[names].get(repr([*key.values()])):
            return stored
        row = self._by_key[names][repr([*key.values()])] = key | measure()
        self._journal.add(row)
        return row

    def timed(self, function: Callable[..., Fields], *arguments: Any) -> Fields:
        """Call a module-level function in the worker, under the limits and without its compilation.

        To the function's fields it adds `seconds` and `peak_mb`. After a failure, `status` is timeout,
        memory, skipped or error, and there are no `seconds`.
        """
        return self._worker.run(_timed_call, function, arguments, self.budget)


def _timed_call(function: Callable[..., Fields], arguments: tuple[Any, ...], budget: Budget) -> Fields:
    fields, timing = timed(functools.partial(function, *arguments), budget)
    return timing | {"seconds": None} if "status" in timing else (fields or {}) | timing
