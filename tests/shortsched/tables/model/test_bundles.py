import itertools

import numpy as np
import pytest

from shortsched.tables.model.bundles import singles_of


def ways_to_spread(bundles, bins):
    ways = {(0,) * bins}
    for copies in bundles:
        ways = {(*way[:i], way[i] + copies, *way[i + 1 :]) for way in ways for i in range(bins)}
    return ways


@pytest.mark.parametrize(("count", "bins"), list(itertools.product([*range(1, 8), 16, 21], [2, 3, 4])))
def test_bundles_lose_no_way_to_spread_the_copies(count, bins):
    def bundles(singles):
        kept = singles_of(np.array([count]), np.array([singles]))[:, 0].tolist()
        return [2**level for level, number in enumerate(kept) for _ in range(number)]

    assert ways_to_spread(bundles(bins), bins) == ways_to_spread([1] * count, bins)
    if count >= bins and (count - bins) % 2 == 0:
        assert ways_to_spread(bundles(bins - 1), bins) != ways_to_spread([1] * count, bins)
