"""Tables of reachable vectors, and the steps from which the halving, the DPs and the FFT are all made.

An algorithm writes its `Steps`. A `DPRun` plans a window for every layer, makes the layers, and finds the
way back. A table holds one bit for each cell, or the least cost at which the cell is reached. It is not
public.
"""
