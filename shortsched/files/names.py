"""Escapes job names for terminals and spreadsheets, and matches them again when they are read back."""

import re
from collections.abc import Iterable

from shortsched.instance import Instance

# A spreadsheet runs a cell that begins with one of these signs, or drops the apostrophe. It may first take
# off spaces and quotes.
_FORMULA = r"""[ "]*[=+\-@']"""
# Where a spreadsheet splits at semicolons or tabs, it does not see the quotes that follow our commas. So a
# cell can also begin in the middle of a name.
_SPLIT = r"(?<=[;\t\r\n])"
_INNER_FORMULA = re.compile(f"{_SPLIT}(?={_FORMULA})")
_UNGUARDED = re.compile(rf"\A(?={_FORMULA}| *[\t\r\n])|{_SPLIT}(?={_FORMULA})")
_GUARD = re.compile(rf"\A'(?={_FORMULA}| *[\t\r\n])|{_SPLIT}'(?={_FORMULA})")


def printable(name: str) -> str:
    """Return the name on one line, with control characters spelt out so that no terminal obeys them."""
    if name.isprintable():
        return name
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(name.split()))


def as_text_cell(name: str) -> str:
    """Return the name as a CSV cell that a spreadsheet shows as text, and never runs as a formula."""
    return _UNGUARDED.sub("'", name.replace("\0", printable("\0")))


def from_text_cell(cell: str) -> str:
    """The text without the apostrophes that `as_text_cell` adds."""
    return _GUARD.sub("", cell)


def guarded_names(cells: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """The name that each cell stands for, if `as_text_cell` put an apostrophe in the middle of it.

    JSON, and the CSV of earlier releases, have no such apostrophes. A cell that is both one name as it is and
    another one guarded is read as the rest of the file is written.
    """
    at_risk = list(filter(_INNER_FORMULA.search, names))
    if not at_risk:
        return {}
    as_given = set(map(name_key, at_risk))
    guarded = {name_key(as_text_cell(name)): name for name in at_risk}
    keys = {cell: name_key(cell) for cell in cells if _INNER_FORMULA.search(cell)}
    if any(key in as_given and key not in guarded for key in keys.values()):
        guarded = {key: name for key, name in guarded.items() if key not in as_given}
    return {cell: guarded[key] for cell, key in keys.items() if key in guarded}


def name_key(name: str) -> str:
    """Return a form of the name that stays the same after a trip through a spreadsheet, CSV or a log."""
    return printable(" ".join(name.replace("\ufeff", "").split()).lstrip("' ").removesuffix(":"))


def has_namesakes(instance: Instance) -> bool:
    return instance.names is not None and len(set(map(name_key, instance.names))) < len(instance.names)
