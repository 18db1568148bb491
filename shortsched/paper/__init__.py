"""The programs of Hermelin and Shabtay, *Fast Makespan Minimization via Short ILPs*, as printed.

`formulate` builds one of the paper's integer programs as a `Formulation`, which can be solved or written to a
file. ILP_1 to ILP_5 accept makespans that no schedule has, so the least makespan that they accept is only a
lower bound.

>>> from shortsched import Instance, paper
>>> paper.formulate(Instance(times=[1, 2, 2, 2], machines=2), 3).solve().objective
180
"""

from shortsched.paper.formulation import Formulation
from shortsched.paper.programs import formulate
from shortsched.paper.threshold import solve_as_printed

__all__ = ["Formulation", "formulate", "solve_as_printed"]
