"""Parses JSON and JSON lines without losing a key or a digit, and turns records into a table."""

import json
import re
from collections.abc import Iterator
from typing import Any, cast

from shortsched.errors import InputError
from shortsched.exact import shown
from shortsched.files.cells.cell import Typed
from shortsched.files.cells.table import MAX_CELLS, CellTable
from shortsched.files.source import Source, check_column_count, check_row_count

MAX_DEPTH = 32
_NOT_BLANK = re.compile(r"\S")


class Members(tuple[tuple[str, Any], ...]):
    """A JSON object as pairs of a key and a value. A dict would lose all but the last of a repeated key."""

    def as_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in self:
            if (name := key.strip().lower()) in found:
                raise InputError(f"the key {shown(key)} is given twice")
            found[name] = value
        return found


class Lines(list[Any]):
    """The values of a file that has one on each line."""


def parse_json(source: Source) -> Any:
    """Parse the file. Objects become `Members`, and decimals stay as they are written."""
    too_deep = f"the JSON is nested more than {MAX_DEPTH} deep, the limit"
    text = source.text
    # Refuse too many rows before parsing: some list or object has at least the mean length.
    check_row_count(text.count(",") // (text.count("[") + text.count("{") or 1))
    try:
        values = Lines(_documents(text))
    except json.JSONDecodeError as error:
        near = shown(text[error.pos : error.pos + 20])
        raise InputError(f"line {error.lineno} is not valid JSON at {near}: {error.msg}") from None
    except RecursionError:
        raise InputError(too_deep) from None
    except ValueError:
        raise InputError("a number in the file has too many digits") from None
    document = values[0] if len(values) == 1 and source.suffix not in (".jsonl", ".ndjson") else values
    level = [document] if isinstance(document, list | Members) else []
    for _ in range(MAX_DEPTH):
        level = [value for item in level for value in values_of(item) if type(value) in (list, Members)]
    if level:
        raise InputError(too_deep)
    return document


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=Members, parse_float=Typed, parse_constant=Typed)
    end = 0
    while start := _NOT_BLANK.search(text, end):
        value, end = decoder.raw_decode(text, start.start())
        yield value


def values_of(container: list[Any] | Members) -> list[Any]:
    return container if isinstance(container, list) else [value for _, value in container]


def flattened(record: Members) -> Members:
    """Return the record with the members of each object in it under keys such as call.duration."""
    for _, value in record:
        if type(value) is Members:
            break
    else:
        return record
    inside = (
        [(f"{key}.{part}", inner) for part, inner in value] if isinstance(value, Members) else [(key, value)]
        for key, value in record
    )
    return Members(member for members in inside for member in members)


def records_table(records: list[Any]) -> CellTable:
    """Turn a list of objects into a table with a column for each key."""
    check_row_count(len(records))
    columns: dict[str, list[str]] = {}
    headings: dict[str, str] = {}
    # Records mostly have the keys of the one before.
    keys: tuple[str, ...] = ()
    targets: list[list[str]] = []
    for index, given in enumerate(records):
        if not isinstance(given, Members):
            raise InputError(f"entry {index + 1} must be an object, not {shown(given)}")
        own, values = zip(*record, strict=True) if (record := flattened(given)) else ((), ())
        if own != keys:
            keys, plain_keys = own, record.as_dict()
            for key, heading in zip(plain_keys, keys, strict=True):
                if key not in columns:
                    check_column_count(len(columns))
                    if len(columns) * len(records) > MAX_CELLS // 10:
                        raise InputError(f"the records have more than {MAX_CELLS // 10:,} cells, the limit")
                    columns[key], headings[key] = [""] * len(records), heading.strip()
            targets = [columns[key] for key in plain_keys]
        for cells, value in zip(targets, values, strict=True):
            cells[index] = to_cell(value)
    return CellTable([*headings.values()], [*columns.values()], range(1, len(records) + 1), ",", "entry")


def to_cell(value: Any) -> str:
    if (value_type := type(value)) is Typed:
        return cast(str, value)
    if value_type is list:
        return "; ".join(map(to_cell, value)) + ";"
    return "{...}" if value_type is Members else "" if value is None else str(value).strip()
