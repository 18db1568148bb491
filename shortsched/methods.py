"""`solve` and `certify`. Methods are imported late, since loading Numba takes a while."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from shortsched.certificate import Certificate
from shortsched.errors import InputError
from shortsched.exact import shown
from shortsched.frame.clock import untimed
from shortsched.frame.limits import Limits, OutOfTime
from shortsched.instance import Instance
from shortsched.result import Result
from shortsched.verifier import objective_of, to_placement

METHODS = ("auto", "short_ilp", "paper")


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = 1,
    progress: Callable[[Fraction, Fraction | None], None] | None = None,
) -> Result:
    """Minimise the instance's objective.

    Args:
        instance: The jobs and machines.
        method: "auto" takes every sound shortcut. "short_ilp" is the halving with full windows.
            "paper" runs the programs of Hermelin and Shabtay as printed, which give only a lower bound.
        time_limit: Seconds, after which the best schedule and bound so far are returned.
        memory_limit: GiB for tables. By default 8, or most of the free memory if that is less.
        gap: Stop once the schedule is proved to be within this share of the optimum.
        threads: How many threads fill the tables. With two or more, "auto" also improves its schedule on the
            second.
        progress: Called with the lower bound and the best objective as they close in.

    Raises:
        InputError: A setting is wrong.
        UnsupportedError: The method does not take this problem.
        LimitError: The tables would not fit. "auto" never raises it.
    """
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {shown(method)}")
    solver = _solver(method)  # Before the clock starts.
    limits = Limits(time_limit, memory_limit, threads)
    return solver(instance=instance, limits=limits, gap=gap, progress=progress)


def _solver(method: str) -> Callable[..., Result]:
    from shortsched.frame.search import run

    if method == "short_ilp":
        from shortsched.halving import short_ilp

        return partial(run, method, short_ilp)
    if method == "paper":
        from shortsched.paper import solve_as_printed

        return solve_as_printed
    from shortsched.auto import auto

    return partial(run, method, auto, may_interpret=True)


def certify(
    instance: Instance, result: Result, time_limit: float | None = None, *, memory_limit: float | None = None
) -> Certificate | None:
    """Job values that show, to a checker that trusts no solver, that no schedule is better than the result's.

    None if there is no schedule, or no such values are found: not every optimum has them. The search also
    gives up on Ctrl-C, and at its limits, which are those of `solve`.
    """
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("certify takes a shortsched.Instance, and a Result for it")
    limits = Limits(time_limit, memory_limit)
    if result.placement is None:
        return None
    with untimed():
        from shortsched.auto.configuration.certifying import find_certificate

    try:
        objective = objective_of(instance, to_placement(instance, result.placement), limits.check_time)
    except (OutOfTime, KeyboardInterrupt):
        return None
    return find_certificate(instance, objective, limits)


def warm_up() -> None:
    """Compile and load all kernels now, so that no later solve on machine integers waits for one.

    With an empty cache that takes a few minutes, and with a full one a few seconds.
    """
    from shortsched.rehearsal import REHEARSALS

    for rehearse in REHEARSALS.values():
        rehearse()
