"""Sweeps `epsilon` and `sizes`, each of which sets the option of that name in an algorithm or family."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from experiments.cases import Recipe
from experiments.planning.config import Grid
from shortsched import InputError

OPTION_KEYS = ("epsilon", "sizes")
_MOST_SIZES = 10**6


def each_choice(grid: Grid) -> Iterator[Grid]:
    """Yield the grid once for each combination of these keys' values, in a series that names them."""
    given = {key: value for key in OPTION_KEYS if (value := getattr(grid, key)) is not None}
    for values in itertools.product(*(_checked(key, value) for key, value in given.items())):
        labels = [f"{key}={value}" for key, value in zip(given, values, strict=True)]
        series = " ".join(filter(None, [grid.series, *labels]))
        yield replace(grid, series=series, **dict(zip(given, values, strict=True)))  # type: ignore[arg-type]


def with_options(recipes: Sequence[Recipe], key: str, grid: Grid) -> list[Recipe]:
    """The recipes, of which those that have the option get the grid's value."""
    if (value := getattr(grid, key)) is None:
        return list(recipes)
    return [
        replace(each, options=each.options | {key: value}) if key in each.options else each
        for each in recipes
    ]


def _checked(key: str, value: Any) -> list[float]:
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError(f"{key} is an empty list")
    for each in values:
        if key == "sizes" and (type(each) is not int or not 1 <= each <= _MOST_SIZES):
            raise InputError(f"sizes must be a whole number from 1 to {_MOST_SIZES:,}, not {each!r}")
        if type(each) not in (int, float) or not 0 < each < math.inf:
            raise InputError(f"{key} must be a number above 0, not {each!r}")
    return list(dict.fromkeys(values))
