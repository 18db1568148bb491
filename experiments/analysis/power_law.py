"""The exponent of a power law, from costs that carry overhead, noise and timeouts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from experiments.analysis.crossing import Flags, Floats, student_quantile

# Lower-order terms bend the curve at small sizes, so only the largest ones set the exponent.
FITTED_SIZES = 4
# A constant and a power can be told apart only if two sizes cost this many times the smallest.
LEAST_GROWTH = 2
# Overhead that is left in must be below this share of the fitted costs to go unmentioned.
NEGLIGIBLE_SHARE = 0.1
_LEAST_SPREAD = 1e-3


@dataclass(frozen=True)
class PowerLaw:
    """cost = overhead + c x^exponent.

    Attributes:
        low, high: The 95% interval; NaN if there are too few runs for one.
        start, stop: The range of x that sets the exponent.
        bent: Overhead may be a good part of the costs and could not be taken out, so the exponent
            is a plain slope that may be too small.
        censored: How many of the fitted runs are lower bounds.
    """

    exponent: float
    low: float
    high: float
    start: float
    stop: float
    bent: bool
    censored: int


def fit_power_law(x: ArrayLike, costs: ArrayLike, censored: ArrayLike) -> PowerLaw | None:
    """Fit by maximum likelihood with log-normal noise. None without exact costs at two values of x.

    A censored cost is a lower bound, and enters by the probability of exceeding it.
    """
    x, y, censored = np.asarray(x, float), np.log(np.asarray(costs, float)), np.asarray(censored, bool)
    sizes = np.unique(x[~censored])
    if len(sizes) < 2:
        return None
    start = sizes[-FITTED_SIZES:][0]
    first, at_start, *last = (y[x == size].mean() for size in (sizes[0], start, *sizes[-2:]))
    log_x, y, top = np.log(x / sizes[-1]), y - first, x >= start

    # Overhead lifts the smallest size above the line through the largest ones, so that size joins the
    # fit to pin it down. If it lies below the line, growth has slowed, and it would only tilt the line.
    line = np.polyfit(log_x[top & ~censored], y[top & ~censored], 1)
    lifted = start == sizes[0] or np.polyval(line, math.log(sizes[0] / sizes[-1])) < 0
    anchored = top | (x == sizes[0])
    separable = (anchored & ~censored).sum() > 3 and min(last) - first >= math.log(LEAST_GROWTH)
    with_overhead = bool(lifted and separable)

    used = anchored if with_overhead else top
    exponent, error = _maximise(log_x[used], y[used], censored[used], with_overhead)
    bent = not with_overhead and first - at_start > math.log(NEGLIGIBLE_SHARE)
    interval = exponent - error, exponent + error
    return PowerLaw(exponent, *interval, start, x.max(), bool(bent), int(censored[used].sum()))


def _model(parameters: Floats, log_x: Floats) -> tuple[Floats, Floats]:
    """Log cost and its derivatives, for (log c, exponent) or (log c, exponent, overhead)."""
    power = np.exp(np.clip(parameters[0] + parameters[1] * log_x, -200, 200))
    total = power + parameters[2:].sum()
    slopes = np.column_stack([power, power * log_x, np.ones_like(power)]) / total[:, None]
    return np.log(total), slopes[:, : len(parameters)]


def _hazard(z: Floats) -> Floats:
    """The hazard rate of the standard normal distribution: its density at z over its tail beyond z."""
    return np.asarray(math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)))


def _maximise(log_x: Floats, y: Floats, censored: Flags, with_overhead: bool) -> tuple[float, float]:
    """The likeliest exponent, and half the width of its interval."""
    count = 3 if with_overhead else 2
    freedom = int((~censored).sum()) - count

    def cost(point: Floats) -> tuple[float, Floats]:
        mean, slopes = _model(point[:-1], log_x)
        spread = math.exp(point[-1])
        z = (y - mean) / spread
        pull = np.where(censored, _hazard(z), z)
        # Counting degrees of freedom, not runs, keeps the spread of a small sample unbiased.
        value = np.where(censored, -special.log_ndtr(-z), z**2 / 2).sum() + max(freedom, 1) * point[-1]
        return value, np.append(-pull @ slopes / spread, max(freedom, 1) - pull @ z)

    slope, intercept = np.polyfit(log_x[~censored], y[~censored], 1)
    # Without overhead or timeouts, least squares is already the answer and the search ends at once.
    scatter = np.linalg.norm((y - intercept - slope * log_x)[~censored]) / math.sqrt(max(freedom, 1))
    start_spread = 1 if with_overhead or censored.any() else max(float(scatter), _LEAST_SPREAD)
    guess = [*(intercept, slope, 0.5)[:count], math.log(start_spread)]
    limits = [*((None, None), (None, None), (0, None))[:count], (math.log(_LEAST_SPREAD), 5)]
    best = optimize.minimize(cost, guess, jac=True, method="L-BFGS-B", bounds=limits).x
    parameters, spread = best[:-1], math.exp(best[-1])
    if freedom < 1:
        return float(parameters[1]), math.nan
    mean, slopes = _model(parameters, log_x)
    z = (y - mean) / spread
    weights = np.where(censored, _hazard(z) * (_hazard(z) - z), 1)
    # Only the part of the exponent's effect that the other parameters cannot mimic tells about it.
    slopes *= np.sqrt(weights)[:, None]
    own, others = slopes[:, 1], np.delete(slopes, 1, axis=1)
    others /= np.linalg.norm(others, axis=0)
    information = float(np.linalg.norm(own - others @ np.linalg.lstsq(others, own)[0]))
    quantile = student_quantile(freedom)
    return float(parameters[1]), quantile * spread / information if information else math.inf
