"""The kernels' random numbers, from a multiply-with-carry generator whose state is one integer.

A state starts between 1 and 2^60. The factor times 2^31, less 1, is a safe prime. The state stays below that
prime, and repeats after 2^60 draws.
"""

from shortsched.frame.compiled import inner
from shortsched.placement import Indices


@inner
def next_state(state: int) -> int:
    """Advance the generator. The last 31 bits of the new state are the draw."""
    return 1327146201 * (state & 2**31 - 1) + (state >> 31)


@inner
def fraction_of(state: int) -> float:
    """Return a state's draw as a number from 0 up to 1."""
    return float(state & 2**31 - 1) / 2**31


@inner
def uniform(random_state: Indices) -> float:
    """Advance the state in an array of one entry, and return a number from 0 up to 1."""
    random_state[0] = next_state(random_state[0])
    return fraction_of(random_state[0])
