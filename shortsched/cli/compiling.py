"""`shortsched compile`, and the note that another command gives when it has to compile."""

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache

from shortsched.cli.summary import say

_NOTE = (
    "note: compiling kernels for the first time; this is cached, and is not part of the time limit. "
    "`shortsched compile` does it ahead"
)


def compiling_announced(
    show: Callable[[str], None] = lambda line: print(line, file=sys.stderr),
) -> AbstractContextManager[None]:
    """Return a context in which the first compilation shows a note."""
    from shortsched.frame.compiled import on_compilation

    return on_compilation(cache(lambda: show(_NOTE)))


def compile_kernels() -> int:
    """Do what `warm_up` does, with a line for each rehearsal. Return 1 if the cache did not keep it all."""
    from shortsched.frame.compiled import is_all_cached
    from shortsched.rehearsal import REHEARSALS

    print("Compiling the kernels. With an empty cache this takes a few minutes.", flush=True)
    for number, (name, rehearse) in enumerate(REHEARSALS.items(), 1):
        began = time.perf_counter()
        rehearse()
        print(f"{number}/{len(REHEARSALS)}  {name}: {time.perf_counter() - began:.1f} s", flush=True)
    if not is_all_cached():
        say(
            "error", "the cache did not keep the kernels; set NUMBA_CACHE_DIR to a writable folder with space"
        )
        return 1
    print("All kernels are in the cache.")
    return 0
