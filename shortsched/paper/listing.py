"""A program with a name for every row and variable: all that a file of it holds."""

from dataclasses import dataclass

from shortsched.frame.widths import Integers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Listing:
    """Maximise Z = c.x + constant over integers 0 <= x <= upper, subject to the rows of A and b.

    `Formulation`, the public subclass, describes the fields.
    """

    name: str
    A: Integers
    senses: tuple[str, ...]
    b: Integers
    c: Integers
    constant: int
    upper: tuple[int | None, ...]
    row_names: tuple[str, ...]
    variable_names: tuple[str, ...]
