"""Runs a command, and turns whatever ends it into a message and an exit status."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from shortsched.cli.arguments import build_parser
from shortsched.cli.commands import solve_file, verify_file
from shortsched.cli.compiling import compile_kernels
from shortsched.cli.summary import say
from shortsched.errors import InputError, LimitError, UnsupportedError


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Return 0 with a (valid) schedule, 1 without one, and 2 for bad input."""
    if argv is None:
        # The process is ours. Collecting garbage among Numba's objects would take a third of a short run.
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    try:
        if arguments.command == "compile":
            status = compile_kernels()
        else:
            status = solve_file(arguments) if arguments.command == "solve" else verify_file(arguments)
        sys.stdout.flush()
    except (InputError, UnsupportedError) as error:
        say("error", error)
        return 2
    except (LimitError, MemoryError) as error:
        say("error", str(error) or "out of memory")
        return 1
    except KeyboardInterrupt:
        say("error", "interrupted")
        return 130
    except OSError as error:
        # Python would try the same output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 141
        say("error", error)
        return 2
    return status
