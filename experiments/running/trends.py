"""Extrapolates each algorithm's times, to skip those that would run out of time at the next n."""

import itertools
import math
from collections import defaultdict
from statistics import fmean

from experiments.records.fields import FINISHED, Fields

# A trend is taken from this many sizes, so that one slow size does not end a curve.
_SIZES = 3


class Trends:
    """The times of each algorithm along one curve, whose sizes ascend."""

    def __init__(self) -> None:
        self._log_seconds: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))

    def add(self, row: Fields) -> None:
        if row["status"] in FINISHED and row.get("seconds"):
            self._log_seconds[row["algorithm"]][row["n"]].append(math.log(row["seconds"]))

    def too_slow(self, n: int, time_limit: float, leader: str) -> list[str]:
        """The algorithms that were behind `leader` at their last size, and would pass the limit at n.

        The trend is a power of n, with the least exponent of the last steps.
        """
        names = []
        leading = self._log_seconds[leader]
        for name, by_size in self._log_seconds.items():
            points = [(size, fmean(logs)) for size, logs in by_size.items()][-_SIZES:]
            if len(points) < _SIZES:
                continue
            exponent = min(
                (after - before) / math.log(large / small)
                for (small, before), (large, after) in itertools.pairwise(points)
            )
            size, last = points[-1]
            behind = size in leading and last > fmean(leading[size])
            if behind and last + exponent * math.log(n / size) > math.log(time_limit):
                names.append(name)
        return names
