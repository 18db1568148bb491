"""Chooses p_max and n for a sweep that sets neither, from the variant's `grids` or its `reach`."""

import math
from collections.abc import Set
from dataclasses import asdict
from typing import Any

from experiments.planning.config import Grid, VariantFile, conform
from shortsched import InputError

WITHOUT_REACH = [4, 16, 64]
PANELS = 4


_SIZES = ("p_max", "curve", "n", "n_min", "n_max", "n_step")


def ladder(first: int, last: int, step: float) -> list[int]:
    """The sizes from `first` up to `last`, each `step` times the one before, rounded."""
    sizes = (round(first * step**power) for power in range(int(math.log(last / first, step)) + 2))
    return sorted({n for n in sizes if n <= last})


def names_sizes(grid: Grid, given: Set[str]) -> bool:
    """Whether the command or its experiment has chosen p_max or n."""
    return any(key in given or getattr(grid, key) != getattr(Grid(), key) for key in _SIZES)


def with_default_grid(grid: Grid, variant: VariantFile, m: int, r_num: int) -> Grid:
    """The variant's own sizes, if it has some for this setting."""
    if m not in variant.grids or r_num != (variant.r_num or 1):
        return grid
    conform(Grid, variant.grids[m], f"grids.{m}")
    return conform(Grid, asdict(grid) | variant.grids[m])


def default_p_max(variant: str, reach: dict[int, Any], m: int, r_num: int) -> list[int]:
    """Up to four values, evenly spaced on a log scale, that end at the variant's reach."""
    if not reach:
        return WITHOUT_REACH
    by_dates = {machines: top if isinstance(top, list) else [top] for machines, top in reach.items()}
    if len(by_dates.get(m, [])) < r_num:
        raise InputError(_out_of_reach(variant, by_dates, m, r_num))
    top = by_dates[m][r_num - 1]
    if top <= PANELS:
        return list(range(1 if top < PANELS else 2, top + 1))
    bottom = max(2, top // 4 ** (PANELS - 1))
    return sorted({round(bottom * (top / bottom) ** (step / (PANELS - 1))) for step in range(PANELS)})


def _out_of_reach(variant: str, by_dates: dict[int, list[int]], m: int, r_num: int) -> str:
    setting = f"m={m} and r_num={r_num}" if r_num > 1 else f"m={m}"
    machines = [count for count, tops in by_dates.items() if len(tops) >= r_num]
    remedies = [f"m up to {max(machines)}"] if machines else []
    if m in by_dates:
        remedies.append(f"r_num up to {len(by_dates[m])}")
    remedies += ["algorithms=[auto,highs]", "a p_max of your own with a longer time_limit"]
    return (
        f"{variant} with {setting} is out of short_ilp's reach: its tables have so many dimensions that even "
        f"the smallest p_max takes too long. What would work: {'; or '.join(remedies)}"
    )
