"""A user's matplotlib style file, which is applied over ours."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib

from shortsched import InputError

_CURRENT = ContextVar[Mapping[str, Any]]("house_style")


class _RaiseOnWarning(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        raise ValueError(record.getMessage().strip().splitlines()[0])


def read_style(path: Path) -> dict[str, Any]:
    """The settings of a style file. matplotlib only logs an unknown key, which here is an error."""
    if not path.is_file():
        raise InputError(f"style must be a matplotlib style file, but {path} is no file")
    log, complaints = logging.getLogger("matplotlib"), _RaiseOnWarning(logging.WARNING)
    log.addHandler(complaints)
    try:
        # As an absolute path, so that it is never taken for an address.
        style = dict(matplotlib.rc_params_from_file(path.resolve(), True, use_default_template=False))
    except (ValueError, KeyError) as error:
        raise InputError(f"style {path}: {str(error).splitlines()[0]}") from None
    finally:
        log.removeHandler(complaints)
    if style.get("text.usetex"):
        raise InputError(f"style {path}: text.usetex would read labels as LaTeX; use mathtext.fontset: cm")
    return {str(key): value for key, value in style.items()}


@contextmanager
def house_style(style: Mapping[str, Any]) -> Iterator[None]:
    """Every figure that is made inside this gets these settings."""
    token = _CURRENT.set(style)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def current_style() -> Mapping[str, Any]:
    return _CURRENT.get({})
