"""Makes every int64 result that wraps round raise instead. Numba's compiler must be off.

NumPy's scalars can be told to raise. Its arrays cannot, so the product's arrays are swapped for a subclass
that works each result out again in Python integers.
"""

import pkgutil
from importlib import import_module
from types import SimpleNamespace

import numpy as np

_MAY_WRAP = (np.add, np.subtract, np.multiply, np.matmul, np.left_shift, np.negative, np.power)
_PACED = ("STEPS_PER_CALL", "CHUNK_WORK", "_CHUNK_BYTES")


def _converted(value, convert):
    if type(value) in (tuple, list):
        return type(value)(_converted(item, convert) for item in value)
    return convert(value) if isinstance(value, np.ndarray | np.generic) else value


def _plain(value):
    return value.view(np.ndarray) if isinstance(value, Checked) else value


def _checked(value):
    return value.view(Checked) if type(value) is np.ndarray and value.dtype.kind == "i" else value


def _unbounded(value):
    return value.astype(object) if value.dtype.kind in "ib" else value.copy()


class Checked(np.ndarray):
    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        inputs = _converted(inputs, _plain)
        options = {name: _converted(value, _plain) for name, value in options.items()}
        apply, exact = getattr(ufunc, method), None
        if ufunc in _MAY_WRAP and method == "at":
            exact = _unbounded(inputs[0])
            apply(exact, inputs[1], *_converted(inputs[2:], _unbounded))
        elif ufunc in _MAY_WRAP and method != "reduceat" and options.get("where", True) is True:
            kept = {name: value for name, value in options.items() if name not in ("out", "dtype")}
            exact = apply(*_converted(inputs, _unbounded), **kept)
        result = apply(*inputs, **options)
        formed = np.asarray(inputs[0] if method == "at" else result)
        if exact is not None and formed.dtype.kind == "i" and (formed.astype(object) != exact).any():
            raise FloatingPointError(f"overflow in {ufunc.__name__}")
        return _converted(result, _checked)


def _checking(function):
    return lambda *arguments, **options: _converted(function(*arguments, **options), _checked)


def set_trap(packages):
    """From here on, the modules of these packages get checked arrays from NumPy."""
    np.seterr(over="raise")
    names = {name: getattr(np, name) for name in np.__all__ if name in vars(np)}
    makers = {name: f for name, f in names.items() if callable(f) and not isinstance(f, type | np.ufunc)}
    numpy = SimpleNamespace(**names | {name: _checking(function) for name, function in makers.items()})
    found = (
        m.name for name in packages for m in pkgutil.walk_packages(import_module(name).__path__, f"{name}.")
    )
    modules = [vars(import_module(name)) for name in found if not name.endswith("__main__")]
    assert all(any(name in names for names in modules) for name in _PACED), "a constant has been renamed"
    for names in modules:
        if names.get("np") is np:
            names["np"] = numpy
        # Interpreted kernels are far slower, and should still come back to the clock.
        names.update({name: names[name] // 256 for name in _PACED if name in names})
