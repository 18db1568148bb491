"""What the worker and its parent tell each other."""

import math
from typing import NamedTuple

MIB = 2**20
GIB = 2**30
# The variable that names a folder for the worker's files, which its parent removes.
SCRATCH = "SHORTSCHED_SCRATCH"


class Budget(NamedTuple):
    """What one run may use, in seconds, GiB and threads."""

    time_limit: float
    memory_limit: float
    threads: int


class Watch(NamedTuple):
    """Asks to be killed after `seconds` of silence, or once `growth` bytes above `resident` are in use."""

    seconds: float
    resident: int = 0
    growth: float = math.inf


class Compiling(NamedTuple):
    """Says that the compiling of a kernel began, or that it ended."""

    began: bool


# For making and verifying instances, which no limit covers.
UNTIMED = Watch(seconds=3600)
