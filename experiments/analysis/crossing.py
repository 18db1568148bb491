"""Finds the n from which one algorithm stays ahead of another, with a bootstrap confidence interval.

A lead is log(baseline's cost / our cost) on one instance. A run that hit a limit leaves only a
range for it, so every lead is a pair (least, most), equal when both runs finished.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
CrossoverKind = Literal["measured", "bracketed", "always_faster", "not_reached"]

CONFIDENCE = 0.95
REPLICATES = 2000
# The spread at a size is pooled with that of this many sizes on either side.
NEIGHBOURS = 2
# How far past the data, as a factor in n, a trend is followed.
FURTHEST_EXTRAPOLATION = 32


@dataclass(frozen=True)
class Crossing:
    """What the leads say about the crossover.

    Attributes:
        low, high: The interval; 1 and infinity where the data leave it open.
        confidence: NaN without repeated instances. The interval is then the sizes on either side.
        compared: The largest size at which one side is known to be ahead.
        last_lead: The least mean lead there, or the most if it is negative.
        last_is_bound: A run at that size hit a limit.
        extrapolated: Where the last trend would cross, if the crossover was not reached.
        ahead_before: We were also ahead at some size before the last one at which we were behind.
    """

    kind: CrossoverKind
    n: float = math.nan
    low: float = math.nan
    high: float = math.nan
    confidence: float = math.nan
    compared: float = math.nan
    last_lead: float = math.nan
    last_is_bound: bool = False
    extrapolated: float = math.nan
    ahead_before: bool = False


def student_quantile(freedom: int) -> float:
    """The half-width of a 95% interval in standard errors, by Student's t distribution."""
    return float(special.stdtrit(freedom, (1 + CONFIDENCE) / 2))


def find_crossing(n: Floats, least: Floats, most: Floats) -> Crossing:
    """The size from which the mean lead stays positive. The arrays have an entry for each instance."""
    sizes, index, counts = np.unique(n, return_inverse=True, return_counts=True)
    floor, ceiling = (np.bincount(index, lead, len(sizes)) / counts for lead in (least, most))
    ahead, behind = floor > 0, ceiling <= 0
    if not (ahead | behind).any():
        return Crossing("not_reached")
    # Past the last size with a known winner both sides are out of reach, and nothing can be said.
    end = np.flatnonzero(ahead | behind)[-1] + 1
    errors = _bootstrap_errors(np.where(least == most, least, np.nan)[index < end], index[index < end])
    sizes, floor, ceiling, ahead, behind = sizes[:end], floor[:end], ceiling[:end], ahead[:end], behind[:end]
    exact = floor == ceiling

    def interval(shift: Floats, usable: Flags) -> tuple[float, float]:
        tail = (1 - CONFIDENCE) / 2
        early = _last_crossings(sizes, ceiling + shift, usable, late=False)
        late = _last_crossings(sizes, floor + shift, usable, late=True)
        return float(np.quantile(early, tail, method="lower")), float(
            np.quantile(late, 1 - tail, method="higher")
        )

    unshifted = np.zeros((1, end))
    first, last = interval(unshifted, exact)
    low, high = interval(unshifted, np.zeros_like(exact)) if errors is None else interval(errors, exact)
    low, high = min(low, first), max(high, last)

    kind: CrossoverKind
    estimate = extrapolated = math.nan
    if behind[-1]:
        kind, high = "not_reached", math.nan
        extrapolated = _extrapolate(sizes[exact], floor[exact], sizes[-1])
    elif ahead.all():
        kind, low = "always_faster", math.nan
    else:
        kind, estimate = "measured" if first == last else "bracketed", math.sqrt(first * last)
    return Crossing(
        kind,
        estimate,
        low,
        high,
        confidence=math.nan if errors is None else CONFIDENCE,
        compared=sizes[-1],
        last_lead=floor[-1] if ahead[-1] else ceiling[-1],
        last_is_bound=not exact[-1],
        extrapolated=extrapolated,
        ahead_before=bool((np.logical_or.accumulate(ahead) & behind).any()),
    )


def _last_crossings(sizes: Floats, curves: Floats, exact: Flags, *, late: bool) -> Floats:
    """For each curve, where it last rises through 0, on a straight line in log n.

    Next to a size that is not exact there is no line to follow, so the answer is the late or the
    early end of that step. The steps before the first size and after the last are treated in the same way.
    """
    edges = np.concatenate([[1.0], sizes, [math.inf]])
    exact = np.pad(exact, 1)
    curves = np.pad(curves, ((0, 0), (1, 1)), constant_values=(-1, 1))
    step = len(edges) - 1 - np.argmax(curves[:, ::-1] <= 0, axis=1)
    crossings: Floats = edges[step + 1 if late else step]
    rows = np.flatnonzero(exact[step] & exact[step + 1])
    step = step[rows]
    before, after = curves[rows, step], curves[rows, step + 1]
    crossings[rows] = edges[step] * (edges[step + 1] / edges[step]) ** (before / (before - after))
    return crossings


def _bootstrap_errors(leads: Floats, index: NDArray[np.intp]) -> Floats | None:
    """Replicates of (true mean lead - observed mean lead) at each size. None if no size has two leads.

    `index` numbers each lead's size, and a censored lead is NaN: it varies like the others, but
    says nothing about the spread.

    Resampling three instances among themselves gives intervals that are far too short. So the
    instances' residuals are put on one scale and resampled across sizes, and each replicate is
    studentised by its own estimate of the spread, which lets in the doubt about that spread.
    """
    sizes, known = np.arange(index.max() + 1), ~np.isnan(leads)
    member = np.equal.outer(index, sizes).astype(float)
    seen = member[known].sum(axis=0)
    freedom = np.maximum(seen - 1, 0)
    if not freedom.any():
        return None
    distance = np.abs(np.subtract.outer(sizes, sizes))
    reach = np.maximum(distance[:, freedom > 0].min(axis=1), NEIGHBOURS)
    near = distance <= reach[:, None]
    pooling = near / (near @ freedom)[:, None]

    def residuals_and_spread(values: Floats) -> tuple[Floats, Floats]:
        values = values[..., known]
        residuals = values - (values @ member[known] / np.maximum(seen, 1))[..., index[known]]
        return residuals, np.sqrt(residuals**2 @ member[known] @ pooling.T)

    residuals, spread = residuals_and_spread(leads)
    # A residual is smaller than the error behind it, as the mean was taken from the same few leads.
    scale = (spread * np.sqrt(freedom / np.maximum(seen, 1)))[index[known]]
    pool = residuals[scale > 1e-12] / scale[scale > 1e-12]
    if not len(pool):
        return np.zeros((1, len(sizes)))
    redrawn = np.random.default_rng(0).choice(np.concatenate([pool, -pool]), (REPLICATES, len(leads)))
    means = redrawn @ member / member.sum(axis=0)
    return np.asarray(means * spread / np.maximum(residuals_and_spread(redrawn)[1], 1e-3))


def _extrapolate(sizes: Floats, leads: Floats, beyond: float) -> float:
    """Where the trend of the last three sizes reaches 0, if it rises steadily and gets there soon."""
    sizes, leads = sizes[-3:], leads[-3:]
    if len(sizes) < 3 or (np.diff(leads) <= 0).any():
        return math.nan
    slope, intercept = np.polyfit(np.log(sizes / beyond), leads, 1)
    further = -intercept / slope
    return beyond * math.exp(further) if 0 < further < math.log(FURTHEST_EXTRAPOLATION) else math.nan
