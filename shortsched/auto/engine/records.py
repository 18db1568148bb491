"""Named state for kernels, which reads the same compiled and when Python runs it on Python integers."""

from collections.abc import Callable
from dataclasses import make_dataclass
from functools import cache, partial
from inspect import get_annotations
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.engine.decisions import PAUSED, REFUTED, Step
from shortsched.frame.compiled import for_width
from shortsched.frame.limits import Limits

# An array of one kind of `Record`. `table[k].name` is a field, and `table["name"]` a column.
Table = NDArray[Any]

# NumPy lets a dtype's scalars be a subclass of np.void, but its type stubs do not.
if TYPE_CHECKING:
    _Scalar = object
else:
    _Scalar = np.void


class Record(_Scalar):
    """A row of integers, which a subclass names by annotating them. Kernels take it by reference.

    Unlike with np.record, a field may have a name that NumPy uses too, such as `size`.
    """

    def __init_subclass__(cls) -> None:
        for name in get_annotations(cls):
            setattr(cls, name, _field(name))

    @classmethod
    def table(cls, shape: int | tuple[int, int], width: type, **columns: Any) -> Table:
        """Records with these columns, and 0 in the others."""
        table = np.zeros(shape, _dtype(cast(type, cls), width))
        for name, column in columns.items():
            table[name] = column
        return table

    @classmethod
    def one(cls, width: type, **fields: int) -> Self:
        """A record on its own."""
        table = cls.table(1, width, **fields)
        return cast(Self, (_Unpacked(table) if width is object else table)[0])


def bind(function: Callable[..., tuple[int, int]], tables: Any, cursor: Record, limits: Limits) -> Step:
    """A kernel with its NamedTuple of tables and its cursor, ready to be given steps.

    The tables are up to date after each outcome other than PAUSED and REFUTED.
    """
    if not any(table.dtype.hasobject for table in tables):
        return partial(function, tables, cursor)
    plain = tables._make(_Unpacked(table) if table.dtype.names else table for table in tables)

    def step(steps: int) -> tuple[int, int]:
        outcome, unused = for_width(function, object)(plain, cursor, steps)
        for table in plain:
            if outcome not in (PAUSED, REFUTED) and isinstance(table, _Unpacked):
                table.store(limits)
        return outcome, unused

    return step


class _Unpacked(dict[int, Any]):
    """A table whose records become plain objects on first use. Python reaches their fields far sooner."""

    def __init__(self, table: Table) -> None:
        self._table, self._plain = table, _plain_class(table.dtype.names)

    def __len__(self) -> int:
        return len(self._table)

    def __missing__(self, index: int) -> Any:
        if index < 0:
            return self[index + len(self)]
        table = self._table
        row = self[index] = _Unpacked(table[index]) if table.ndim > 1 else self._plain(*table.item(index))
        return row

    def store(self, limits: Limits) -> None:
        """Write the records that were used back to the table."""
        fields = attrgetter(*self._table.dtype.names or ())
        for index, row in self.items():
            limits.check_time()
            if self._table.ndim > 1:
                row.store(limits)
            else:
                self._table[index] = fields(row)


def _field(name: str) -> property:
    def store(record: Any, value: int) -> None:
        record[name] = value

    return property(itemgetter(name), store)


@cache
def _dtype(record: type, width: type) -> np.dtype[Any]:
    return np.dtype((record, [(name, width) for name in get_annotations(record)]), align=True)


@cache
def _plain_class(fields: tuple[str, ...]) -> type:
    return make_dataclass("Plain", fields, slots=True)
