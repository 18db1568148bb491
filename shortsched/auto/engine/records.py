"""Records with named fields, which a kernel uses alike when compiled and when run on Python integers."""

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

# An array of one subclass of `Record`. `array[k].name` is a field, and `array["name"]` a column.
RecordArray = NDArray[Any]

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
    def array(cls, shape: int | tuple[int, int], width: type, **columns: Any) -> RecordArray:
        """Make an array of records with these columns, and 0 in the others."""
        array = np.zeros(shape, _dtype(cast(type, cls), width))
        for name, column in columns.items():
            array[name] = column
        return array

    @classmethod
    def one(cls, width: type, **fields: int) -> Self:
        """Make a single record."""
        array = cls.array(1, width, **fields)
        return cast(Self, (_Unpacked(array) if width is object else array)[0])


def bind(function: Callable[..., tuple[int, int]], arrays: Any, cursor: Record, limits: Limits) -> Step:
    """Give a kernel its NamedTuple of arrays and its cursor, so that it only needs a number of steps.

    The arrays are up to date after each outcome other than PAUSED and REFUTED.
    """
    if not any(array.dtype.hasobject for array in arrays):
        return partial(function, arrays, cursor)
    plain = arrays._make(_Unpacked(array) if array.dtype.names else array for array in arrays)

    def step(steps: int) -> tuple[int, int]:
        outcome, unused = for_width(function, object)(plain, cursor, steps)
        for array in plain:
            if outcome not in (PAUSED, REFUTED) and isinstance(array, _Unpacked):
                array.store(limits)
        return outcome, unused

    return step


class _Unpacked(dict[int, Any]):
    """An array whose records become plain objects on first use. Python reaches their fields far sooner."""

    def __init__(self, array: RecordArray) -> None:
        self._array, self._plain = array, _plain_class(array.dtype.names)

    def __len__(self) -> int:
        return len(self._array)

    def __missing__(self, index: int) -> Any:
        if index < 0:
            return self[index + len(self)]
        array = self._array
        row = self[index] = _Unpacked(array[index]) if array.ndim > 1 else self._plain(*array.item(index))
        return row

    def store(self, limits: Limits) -> None:
        """Write the records that were used back to the array."""
        fields = attrgetter(*self._array.dtype.names or ())
        for index, row in self.items():
            limits.check_time()
            if self._array.ndim > 1:
                row.store(limits)
            else:
                self._array[index] = fields(row)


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
