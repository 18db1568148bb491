"""Exact solvers for short integer programs: few rows, small entries, and any right-hand side.

`solve` minimises c.x over non-negative integers x with Ax = b. It returns a `Solution`, and `METHODS` lists
the algorithms that it can use.

>>> from shortsched import ilp
>>> ilp.solve([[3, 5]], [22], c=[1, 1])
Solution(status='optimal', x=[4, 2], objective=6, method='papadimitriou')
"""

from shortsched.ilp.solver import METHODS, Solution, solve

__all__ = ["METHODS", "Solution", "solve"]
