"""A schedule in sparse form, so that many jobs on many machines need no jobs-by-machines table."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]


class Placement(NamedTuple):
    """`copies[k]` copies of job (or job type) `rows[k]` run on `machines[k]`. Other copies are rejected."""

    rows: Indices
    machines: Indices
    copies: Indices

    @classmethod
    def from_dense(cls, allocation: NDArray[Any]) -> "Placement":
        """Make a placement from a rows-by-machines table of copies."""
        rows, machines = np.nonzero(allocation)
        return cls(rows, machines, allocation[rows, machines].astype(np.int64))

    def to_dense(self, rows: int, machines: int) -> Indices:
        """The rows-by-machines table of copies."""
        allocation = np.zeros((rows, machines), dtype=np.int64)
        np.add.at(allocation, (self.rows, self.machines), self.copies)
        return allocation


def sum_by(groups: Indices, values: NDArray[Any], count: int) -> NDArray[Any]:
    """The sum of `values` in each of `count` groups. Unlike np.bincount, it does not go through floats."""
    sums = np.zeros(count, dtype=values.dtype)
    np.add.at(sums, groups, values)
    return sums
