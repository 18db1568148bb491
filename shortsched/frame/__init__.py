"""The base of every solver: the problem in integers, the state of a solve, and its limits."""
