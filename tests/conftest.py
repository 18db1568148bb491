import os
import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# The tests run side by side, where threads of BLAS only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure():
    from shortsched.frame.interpreter import interpreter

    interpreter.retire()
    # A shell ignores Ctrl-C in what it starts in the background, and some tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
