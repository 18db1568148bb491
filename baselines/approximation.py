"""What the approximation algorithms share: their accuracy, and the times of unrelated machines."""

from fractions import Fraction
from typing import Any

import numpy as np

from shortsched.errors import InputError, UnsupportedError
from shortsched.exact import shown, to_fraction
from shortsched.frame.chunks import entry_bytes
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers, integers
from shortsched.placement import Placement

# The features that only change a job's time on a machine.
UNRELATED = (Feature.UNRELATED, Feature.ELIGIBILITY)


def to_epsilon(value: Any) -> Fraction:
    if (epsilon := to_fraction(value, "epsilon")) <= 0:
        raise InputError(f"epsilon must be above 0, not {shown(value)}")
    return epsilon


def require_makespan(problem: Problem) -> None:
    """A common date only shifts the objective, but a ratio does not survive that."""
    if problem.offset:
        raise UnsupportedError("a ratio is guaranteed for the makespan, not for lateness; auto takes that")


def start_unrelated(search: Search) -> Integers | None:
    """Put each job where it is quickest. That is within m times the bound that it gives.

    Returns the ticks of each type on each machine, past the horizon where it may not run; None if it may run
    nowhere.
    """
    require_makespan(problem := search.problem)
    if not problem.allowed_table.any(axis=1).all():
        search.prove_infeasible("a job has no machine")
        return None
    widest = max(problem.horizon + 1, *problem.paces)
    search.limits.reserve(8 * problem.types * problem.m * entry_bytes(widest))
    times = np.where(
        problem.allowed_table,
        problem.size_table * integers(problem.paces, widest),
        integers([problem.horizon + 1], widest),
    )
    least = times.min(axis=1)
    search.prove(int(least.max()), "the longest job")
    search.prove(-(-int(least @ problem.counts) // problem.m), "the total of the least times")
    search.offer(Placement(np.arange(problem.types), times.argmin(axis=1), problem.counts))
    return times


def require_identical(problem: Problem, name: str) -> None:
    require_makespan(problem)
    if not problem.has_equal_speeds:
        raise UnsupportedError(f"{name}'s guarantee needs identical machines; lst and fptas take speeds")
