"""One of the paper's programs, for one instance and one makespan."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shortsched.errors import InputError
from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits, OutOfTime
from shortsched.ilp.program import Program, unlimited
from shortsched.ilp.solver import Solution, solve_within
from shortsched.paper.listing import Listing
from shortsched.paper.writers import lp_lines, mps_lines


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Formulation(Listing):
    """One of the paper's integer programs, for one instance and one value of the objective.

    It maximises Z = c.x + constant over integers 0 <= x <= upper, subject to the rows of A and b. `formulate`
    makes it.

    Attributes:
        name: "ILP_0" to "ILP_6". ILP_0 and ILP_6 have no objective, so their Z is 0.
        A: The matrix, as an array of Python integers.
        senses: "=" or "<=" for each row. Only ILP_0 has inequalities.
        b: The right-hand side of each row.
        c: The coefficient of each variable in Z.
        constant: The constant term of Z.
        upper: The upper bound of each variable, or None where it has none.
        row_names: The name of each row.
        variable_names: The name of each variable. x_i_j places job j on machine i, both counted from 1, and
            machine 0 is rejection.
        jobs: For each of the paper's jobs 1 to n, the index of its listed job in the instance.
    """

    jobs: tuple[int, ...]

    @property
    def solver(self) -> str:
        """The method of `shortsched.ilp` that the paper names for this program.

        It is "eisenbrand_weismantel" if the program has upper bounds, and otherwise "jansen_rohwedder".
        """
        bounded = any(bound is not None for bound in self.upper)
        return "eisenbrand_weismantel" if bounded else "jansen_rohwedder"

    def solve(
        self, method: str | None = None, *, time_limit: float | None = None, memory_limit: float | None = None
    ) -> Solution:
        """Maximise Z. The paper accepts the makespan if the greatest Z is 0 or more.

        Args:
            method: One of `shortsched.ilp.METHODS`. The default is `solver`.
            time_limit: The seconds after which the status is "unknown".
            memory_limit: The GiB that tables may take, as in `shortsched.ilp.solve`.

        Returns:
            A `shortsched.ilp.Solution` whose objective is the greatest Z.

        Raises:
            InputError: An argument is wrong.
            UnsupportedError: The program has upper bounds, and the method takes none.
            LimitError: The tables would not fit, or there are too many variables for "lenstra".
        """
        try:
            return maximise(self, method or self.solver, Limits(time_limit, memory_limit))
        except OutOfTime:
            return Solution("unknown", method=method or self.solver)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the program to a file, with every digit of every number.

        Args:
            path: A name that ends in .lp for the CPLEX LP format, or in .mps for free MPS.

        Raises:
            InputError: The name has another ending.
        """
        file = Path(path)
        lines = {".lp": lp_lines, ".mps": mps_lines}.get(file.suffix.lower())
        if lines is None:
            raise InputError(f"the file name must end in .lp or .mps, but is {file.name!r}")
        with file.open("w", encoding="ascii") as stream:
            stream.writelines(f"{line}\n" for line in lines(self))

    def __repr__(self) -> str:
        return f"Formulation({self.name}, {len(self.row_names)} rows, {len(self.variable_names)} variables)"


def maximise(formulation: Formulation, method: str, limits: Limits) -> Solution:
    """`Formulation.solve` as a step of a longer run, whose limits it shares. Raises OutOfTime."""
    slack = np.diag([1] * len(formulation.b))[:, [sense == "<=" for sense in formulation.senses]]
    added = slack.shape[1]
    program = Program(
        np.hstack([formulation.A, unlimited(slack)]),
        formulation.b,
        unlimited([*(-gain for gain in time_checked(formulation.c, limits)), *[0] * added]),
        [*formulation.upper, *[None] * added],
    )
    solution = solve_within(program, method, limits)
    if solution.x is None or solution.objective is None:
        return solution
    return replace(
        solution, x=solution.x[: len(formulation.c)], objective=formulation.constant - solution.objective
    )
