import pytest

from shortsched import LimitError
from shortsched.tables.run.table import cost_type


def test_cells_are_wide_enough_for_their_costs():
    assert [cost_type(top).itemsize for top in (4095, 4096, 2**28 - 1, 2**28, 2**59)] == [2, 4, 4, 8, 8]
    with pytest.raises(LimitError, match="2\\^60"):
        cost_type(2**60)
