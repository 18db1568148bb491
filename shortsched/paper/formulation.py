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
    """Maximise Z = c.x + constant over natural x <= upper, subject to the rows of A and b.

    Attributes:
        jobs: For each of the paper's jobs 1 to n, its row in the instance. The rest are those of `Listing`.
    """

    jobs: tuple[int, ...]

    @property
    def solver(self) -> str:
        """The solver that the paper names: one for programs with upper bounds, and one for the rest."""
        bounded = any(bound is not None for bound in self.upper)
        return "eisenbrand_weismantel" if bounded else "jansen_rohwedder"

    def solve(
        self, method: str | None = None, *, time_limit: float | None = None, memory_limit: float | None = None
    ) -> Solution:
        """The greatest Z, by a method of `shortsched.ilp`. The paper accepts the makespan if Z >= 0."""
        try:
            return maximise(self, method or self.solver, Limits(time_limit, memory_limit))
        except OutOfTime:
            return Solution("unknown", method=method or self.solver)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write an LP or a free MPS file, as the name ends in .lp or .mps. Every digit is kept."""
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
