"""Measures how often the 95% intervals contain the true value, on simulated timings where it is known.

Run it as `python -m experiments.analysis.coverage [TRIALS]`.
"""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.crossing import Flags, Floats, find_crossing
from experiments.analysis.power_law import fit_power_law

SIZES = np.array([2.0**power for power in range(2, 15)])
P_VALUES = np.array([4.0, 8.0, 16.0])
OUR_EXPONENT = 0.5


class Timings(NamedTuple):
    x: Floats
    seconds: Floats
    timed_out: Flags


@dataclass(frozen=True)
class Scenario:
    """We take overhead + c n^0.5 and the baseline overhead + c' n^exponent, each times random noise.

    Attributes:
        noise: The standard deviation of a log time.
        headroom: The time limit, as a multiple of the time at the crossover.
        overhead: As a share of that time.
        heavy_tails: The noise follows Student's t with 4 degrees of freedom.
        fanning: The noise grows threefold from the smallest size to the largest.
    """

    seeds: int = 3
    noise: float = 0.25
    exponent: float = 2.0
    headroom: float = 100.0
    overhead: float = 0.02
    heavy_tails: bool = False
    fanning: bool = False

    def timings(self, x: Floats, exponent: float, unit: float, random: np.random.Generator) -> Timings:
        """Runs that take about overhead + (x / unit)^exponent. As in a sweep, x stops at the time limit."""
        shape = (len(x), self.seeds)
        noise = random.standard_t(4, shape) / math.sqrt(2) if self.heavy_tails else random.normal(size=shape)
        if self.fanning:
            noise *= np.linspace(0.5, 1.5, len(x))[:, None]
        times = (self.overhead + (x[:, None] / unit) ** exponent) * np.exp(self.noise * noise)
        late = times > self.headroom
        hopeless = late.mean(axis=1) >= 0.5
        ran = np.cumsum(hopeless) <= hopeless
        return Timings(
            np.repeat(x[ran], self.seeds), times[ran].clip(max=self.headroom).ravel(), late[ran].ravel()
        )


SCENARIOS = {
    "3 seeds": Scenario(),
    "2 seeds": Scenario(seeds=2),
    "5 seeds": Scenario(seeds=5),
    "twice the noise": Scenario(noise=0.5),
    "heavy tails": Scenario(heavy_tails=True),
    "noise grows with n": Scenario(fanning=True),
    "steep baseline": Scenario(exponent=5.0, headroom=1000),
    "large overhead": Scenario(overhead=0.3),
    "timeouts at the crossover": Scenario(headroom=3.0),
}


def coverage(scenario: Scenario, trials: int) -> dict[str, float]:
    """The share of seeded trials in which each interval holds the truth, and the share of brackets."""
    random = np.random.default_rng(0)
    outcomes = pd.DataFrame(_trial(scenario, random) for _ in range(trials))
    return {str(name): share for name, share in outcomes.mean().items()}


def _trial(scenario: Scenario, random: np.random.Generator) -> dict[str, bool]:
    truth = 2 ** random.uniform(6, 9)
    ours = scenario.timings(SIZES, OUR_EXPONENT, truth, random)
    theirs = scenario.timings(SIZES, scenario.exponent, truth, random)
    both = min(len(ours.x), len(theirs.x))
    lead = np.log(theirs.seconds[:both] / ours.seconds[:both])
    least, most = (
        np.where(ours.timed_out[:both], -np.inf, lead),
        np.where(theirs.timed_out[:both], np.inf, lead),
    )
    crossing = find_crossing(ours.x[:both], least, most)

    def holds_exponent(timings: Timings) -> bool:
        fit = fit_power_law(*timings)
        return fit is not None and fit.low <= scenario.exponent <= fit.high

    # The largest p_max comes close enough to the limit for some of its runs to time out.
    unit = P_VALUES[-1] / (0.8 * scenario.headroom) ** (1 / scenario.exponent)
    return {
        # A crossover that was not reached has only one end, and the other is NaN.
        "crossover": not (truth < crossing.low or truth > crossing.high),
        "exponent of n": holds_exponent(theirs),
        "exponent of p_max": holds_exponent(scenario.timings(P_VALUES, scenario.exponent, unit, random)),
        "bracketed": crossing.kind == "bracketed",
    }


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    shares = pd.DataFrame({name: coverage(scenario, count) for name, scenario in SCENARIOS.items()})
    print(shares.T.to_string(float_format="{:.1%}".format))
