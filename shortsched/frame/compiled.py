"""The one way in which kernels are compiled."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

from shortsched.frame.clock import untimed
from shortsched.frame.interpreter import MOST_STEPS, interpreter
from shortsched.frame.interrupts import interrupts_held

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba's dispatchers for all kernels that have been imported.
KERNELS: list[Any] = []


class _Listener(event.Listener):  # type: ignore[misc]
    """Calls a function at the start of each of Numba's events of some kind, and perhaps one at its end."""

    def __init__(self, at_start: Callable[[], object], at_end: Callable[[], object] = lambda: None) -> None:
        self._at_start, self._at_end = at_start, at_end

    def on_start(self, _: Any) -> None:
        self._at_start()

    def on_end(self, _: Any) -> None:
        self._at_end()


def _has_numba_internals() -> bool:
    """Whether this version of Numba has all that we use beyond its documented interface."""
    try:
        from numba.core.cpu import CPUTargetOptions

        import shortsched.frame.kernel_cache  # noqa: F401
    except (ImportError, AttributeError):
        return False
    probe = numba.njit(lambda: None)
    has_options = all(hasattr(CPUTargetOptions, name) for name in ("_nrt", "no_cfunc_wrapper"))
    return has_options and hasattr(probe, "_cache") and hasattr(probe, "_compile_for_args")


def _pause_clocks_for_any_compilation() -> None:
    """Numba compiles under one lock, and a kernel's callees inside its own compilation."""
    pauses: list[ExitStack] = []

    def pause() -> None:
        pauses.append(ExitStack())
        pauses[-1].enter_context(untimed())

    event.register("numba:compile", _Listener(pause, lambda: pauses.pop().close()))


_USES_NUMBA_INTERNALS = _has_numba_internals()
_INNER: dict[str, Any] = {"error_model": "numpy", "forceinline": True}
if _USES_NUMBA_INTERNALS:
    _INNER |= {"no_cfunc_wrapper": True, "_nrt": False}
else:
    _pause_clocks_for_any_compilation()


def kernel(function: Function) -> Function:
    """Compile with Numba on first use. The kernel releases the GIL, so plain threads run it in parallel.

    Its docstring states the largest value that it forms, from which its caller gets the width of its arrays.
    `warm_up` must reach it with each signature that a solve can.
    """
    return _compiled(function, None)


def interpretable_kernel(most_steps: Callable[..., Any]) -> Callable[[Function], Function]:
    """A `kernel` that Python may run, to spare a small solve the compiler. It may call no other kernel.

    `most_steps` bounds the length of one call. It is given the arguments that its parameters name. A step is
    a few operations on entries of arrays, or one on a field of a record, which Python is slow to reach.
    """
    return partial(_compiled, most_steps=most_steps)


def _compiled(function: Function, most_steps: Callable[..., Any] | None) -> Function:
    if not _USES_NUMBA_INTERNALS:
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    from shortsched.frame.kernel_cache import KernelCache

    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    KERNELS.append(compiled)
    compile_for, cache = compiled._compile_for_args, None
    with suppress(Exception):  # There is no folder for a cache, or Numba builds its own in another way.
        compiled._cache = cache = KernelCache(function)

    def code_for(*arguments: Any) -> Any:
        """Numba asks this what to call while it has no code for such arguments."""
        if (
            most_steps is not None
            and interpreter.is_willing
            and not (cache is not None and cache.has_code())
            and _call_by_names(most_steps, function, arguments) <= MOST_STEPS
        ):
            return partial(interpreter.call, function)
        # Between two passes of the compiler, a KeyboardInterrupt is not discarded and leaves nothing broken.
        with (
            interrupts_held() as release,
            untimed(),
            event.install_listener("numba:run_pass", _Listener(release)),
        ):
            return compile_for(*arguments)

    compiled._compile_for_args = code_for
    return cast(Function, compiled)


def _call_by_names(callee: Callable[..., Any], function: Callable[..., Any], arguments: Any) -> Any:
    """Call `callee` with those of `function`'s arguments that it has parameters for."""
    given = inspect.signature(function).bind(*arguments).arguments
    return callee(*(given[name] for name in inspect.signature(callee).parameters))


def is_all_cached() -> bool:
    """Whether the cache holds all that this process has compiled or loaded."""
    return _USES_NUMBA_INTERNALS and all(
        hasattr(compiled._cache, "holds") and compiled._cache.holds(signature)
        for compiled in KERNELS
        for signature in compiled.signatures
    )


def on_compilation(action: Callable[[], object]) -> AbstractContextManager[None]:
    """Within this, `action` is called whenever the compiler starts on a function. Loading does not count."""
    return cast(AbstractContextManager[None], event.install_listener("numba:compile", _Listener(action)))


def inner(function: Function) -> Function:
    """A step or a rule of kernels, compiled into them.

    Python runs it as it is written, so it takes Python integers too, and a test can call it. It may not
    allocate or return an array, which spares it the counting of references on every array of a record.
    """
    return cast(Function, register_jitable(**_INNER)(function))


def none_or_else(
    if_none: Callable[..., Any], otherwise: Callable[..., Any], *, allocates: bool = False
) -> Any:
    """One of two inner functions, by whether the first argument is None. Only that one is compiled."""

    def either(*arguments: Any) -> Any:
        return (if_none if arguments[0] is None else otherwise)(*arguments)

    def choose(*argument_types: Any) -> Any:
        return if_none if isinstance(argument_types[0], numba.types.NoneType) else otherwise

    options = _INNER | {"_nrt": True} if allocates and _USES_NUMBA_INTERNALS else _INNER
    overload(either, jit_options=options, strict=False)(choose)
    return either


def for_width(function: Function, width: Any) -> Function:
    """The kernel, or for Python integers the function that it was compiled from."""
    return getattr(function, "py_func", function) if np.dtype(width) == object else function


def trailing_zeros(word: Any) -> int:
    """The position of a word's lowest set bit. In a kernel it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1


@intrinsic  # type: ignore[untyped-decorator]
def _count_trailing_zeros(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.types.boolean, False))

    return word(word), generate


@overload(trailing_zeros, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _compiled_trailing_zeros(word: Any) -> Any:
    def count(word: Any) -> Any:
        return np.int64(_count_trailing_zeros(word))

    return count
