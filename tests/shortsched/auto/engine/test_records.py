from typing import NamedTuple

import numpy as np
import pytest

from shortsched.auto.engine.decisions import FOUND, PAUSED
from shortsched.auto.engine.records import Record, bind
from shortsched.frame.compiled import kernel
from shortsched.frame.limits import Limits


class Box(Record):
    size: int
    uses: int


class Shelves(NamedTuple):
    boxes: np.ndarray


def double_the_last(shelves, cursor, steps):
    shelves.boxes[1][-1].size *= 2
    cursor.uses += len(shelves.boxes[0])
    return FOUND if steps == 0 else PAUSED, steps


@pytest.mark.parametrize(("width", "size"), [(np.int64, 5), (object, 10**30)])
def test_a_kernel_changes_tables_and_cursor_in_place(width, size):
    shelves, cursor = Shelves(Box.array((2, 3), width, size=size)), Box.one(width, uses=1)
    step = bind(kernel(double_the_last), shelves, cursor, Limits())
    assert [step(1), step(0)] == [(PAUSED, 1), (FOUND, 0)]
    assert shelves.boxes["size"].tolist() == [[size] * 3, [size, size, 4 * size]]
    assert (shelves.boxes[0, 0].size, cursor.uses) == (size, 7)
