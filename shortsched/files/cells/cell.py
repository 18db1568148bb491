"""Cells are texts. These say what else a file knows of one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from shortsched.errors import InputError
from shortsched.exact import shown


class Typed(str):
    """A number that the file stores as a number, so that its point is a decimal point in any locale."""


class Measured(str):
    """A number whose unit stands apart: in its cell's format, or in another column."""

    number: str
    unit: str

    @classmethod
    def of(cls, number: str, unit: str) -> "Measured":
        measured = cls(number)
        measured.number, measured.unit = number, unit
        return measured

    def with_unit(self) -> str:
        return type(self.number)(f"{self} {self.unit}")


class Summed(Typed):
    """A formula that adds up other cells of its own column."""


class Continued(Typed):
    """The value of a merged cell, in a row below its first."""


class Column(NamedTuple):
    """Cells without stray spaces. `place` says where the cell with an index is, such as "line 7"."""

    label: str
    cells: Sequence[str]
    place: Callable[[int], str]

    def remark(self, index: int, words: str) -> str:
        value = f" {shown(self.cells[index])}" if self.cells[index] else ""
        return f"{self.place(index)}: {self.label}{value} {words}"

    def error(self, index: int, fault: str) -> InputError:
        return InputError(self.remark(index, fault))
