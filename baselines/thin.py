"""The thin integer program, with a variable for each job type and machine, by Lenstra's algorithm."""

from shortsched.frame.bisection import search_from_lower_bound
from shortsched.frame.limits import Limits
from shortsched.frame.search import Search, run
from shortsched.instance import Instance
from shortsched.placement import Placement
from shortsched.result import Result
from shortsched.start import starting_bounds


def thin(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int = 1,
) -> Result:
    """2^O(N^2) for N pairs of type and machine, and polynomial in the digits of the times and the counts.

    After Lenstra (1983), in the form of Aardal, Hurkens and Lenstra (2000). It takes every variant and mix.

    Raises:
        LimitError: The pairs and the rows are more than 120.

    >>> thin(Instance(times=[10**9 + 7, 10**9 - 63], counts=[10**6, 10**6 + 1], machines=2)).objective
    Fraction(1000000936999937, 1)
    """
    from shortsched.ilp.thin_program import schedule_within

    limits = Limits(time_limit, memory_limit, threads)

    def algorithm(search: Search) -> None:
        def probe(value: int, _: int) -> Placement | None:
            return schedule_within(search.problem, value, limits, lambda _: limits.check_time())

        starting_bounds(search)
        search_from_lower_bound(search, probe, 0, "the lattice search of thin", always=True)

    return run("thin", algorithm, instance, limits)
