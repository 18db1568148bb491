"""Warms up, solves many kinds of instance, and prints as JSON what was loaded late or never."""

import json
import pickle
import pkgutil
import sys
from contextlib import suppress
from functools import partial
from importlib import import_module

import numpy as np

import baselines
import shortsched
from experiments.ablation import MIXES, fields_of
from shortsched.frame.compiled import KERNELS
from shortsched.tables.run.runner import KernelRunner
from tests.differential.draws import draw

BASELINES = ("bundled", "eptas", "fft", "fptas", "horowitz_sahni", "lawler", "lpt", "sahni", "thin", "zhang")
SOLVERS = [
    *(partial(shortsched.solve, method=method) for method in ("auto", "short_ilp", "paper")),
    *(getattr(baselines, name) for name in BASELINES),
]


def as_users_hold_it(values, turn):
    """Numba has a type for each dtype and memory layout, and for arrays that are read-only."""
    array = np.array(values, [np.int64, np.int32, np.uint16][turn % 3], order="F")
    array = array.repeat(2, axis=0)[::2] if turn % 2 else array
    array.flags.writeable = False
    return array


def instances(count):
    for turn, mix in enumerate([*MIXES, "copies", "unrelated copies"]):
        fields = fields_of(mix, "narrow", 3, 9, 30, 0)
        fields.setdefault("counts", [1] * 9)
        for key in fields.keys() & {"times", "weights", "release_dates", "due_dates"}:
            fields[key] = as_users_hold_it(fields[key], turn)
        fields["counts"] = as_users_hold_it(fields["counts"], 3 * turn)
        yield pickle.loads(pickle.dumps(shortsched.Instance(**fields), protocol=4 + turn % 2))
    # The windows of `lawler` then need Python integers, although its tables do not.
    yield shortsched.Instance(times=[2**60, 2**60 + 1], machines=1)
    yield from (shortsched.Instance(**draw(seed)) for seed in range(count))


def signatures():
    return {
        f"{kernel.py_func.__module__}.{kernel.py_func.__name__}": set(map(str, kernel.signatures))
        for kernel in KERNELS
    }


def main(count):
    for package in (shortsched, baselines):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.startswith(("shortsched.__main__", "shortsched.files", "shortsched.cli")):
                import_module(module.name)
    shortsched.warm_up()
    before, proved = signatures(), 0
    largest_unshared = KernelRunner.largest_unshared
    for turn, instance in enumerate(instances(count)):
        # Large tables call other kernels from Python than small ones do.
        KernelRunner.largest_unshared = largest_unshared if turn % 3 else lambda *_: 0
        for solver in SOLVERS:
            with suppress(shortsched.UnsupportedError, shortsched.LimitError):
                result = solver(instance, time_limit=0.03, memory_limit=0.1)
                proved += result.status == "optimal"
                if result.method == "auto":
                    shortsched.certify(instance, result, time_limit=0.03)
    late = {name: sorted(now - before[name]) for name, now in signatures().items() if now != before[name]}
    print(
        json.dumps({"late": late, "never": [name for name in before if not before[name]], "proved": proved})
    )


if __name__ == "__main__":
    main(int(sys.argv[1]))
