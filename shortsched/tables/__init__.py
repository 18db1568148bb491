"""Dynamic programs over tables of reachable vectors: the halving, the classical DPs and the FFT share them.

An algorithm lists its `Steps`. A `DPPlan` gives every layer a window. A `DPRun` computes the layers, and
backtracks to recover the schedule. A table holds one bit for each cell, or the least cost at which the cell
is reached. This package is not public.
"""
