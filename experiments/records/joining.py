"""Separates records that were timed under different conditions and then copied into one folder."""

from collections import defaultdict
from collections.abc import Sequence

from experiments.records.fields import Fields

_SETTING = ("variant", "family", "m", "series")


def keep_apart(jobs: Sequence[Sequence[Fields]]) -> list[Fields]:
    """The rows of these jobs, each given as its header and then its rows.

    Where jobs that one folder would have refused share a setting, `series` gains what they differ in.
    """
    groups: list[Fields] = []
    members = []
    for header, *rows in jobs:
        conditions = header["conditions"]
        agreeing = (index for index, group in enumerate(groups) if not _differences(group, conditions))
        if (group := next(agreeing, len(groups))) == len(groups):
            groups.append({})
        groups[group] |= conditions
        members += [(group, row) for row in rows]
    if len(groups) < 2:
        return [row for _, row in members]

    sharing = defaultdict(set)
    for group, row in members:
        sharing[tuple(map(row.get, _SETTING))].add(group)

    def labelled(group: int, row: Fields) -> Fields:
        sharers = sharing[tuple(map(row.get, _SETTING))]
        names = sorted({name for other in sharers for name in _differences(groups[group], groups[other])})
        labels = [f"{name.removeprefix('the ')}={groups[group][name]}" for name in names]
        return row | {"series": " ".join(filter(None, [row.get("series"), *labels]))} if labels else row

    return [labelled(group, row) for group, row in members]


def _differences(first: Fields, second: Fields) -> list[str]:
    return [name for name, value in first.items() if second.get(name, value) != value]
