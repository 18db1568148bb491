"""From a table with a row for each job to the fields of an `Instance`."""

from collections.abc import Mapping
from typing import Any

from shortsched.errors import InputError
from shortsched.exact import shown
from shortsched.files.cells.table import COMMENT, CellTable, listed
from shortsched.files.columns.headings import ColumnRoles
from shortsched.files.columns.roles import columns_in_use
from shortsched.files.columns.times import TimeColumns
from shortsched.files.source import Source
from shortsched.files.totals.dropping import drop_by_layout, drop_remarks, drop_sums
from shortsched.files.units import Units


def table_fields(
    source: Source,
    table: CellTable,
    given: Mapping[str, Any],
    *,
    are_tests: bool = False,
    has_header: bool = True,
) -> tuple[dict[str, Any], Units]:
    """`given` holds the caller's fields. Eligibility stays a `Column`. Among tests, no row is a total."""
    layout = columns_in_use(source, table, given)
    roles = layout.roles
    before = table.cells[roles["name"]] if "name" in roles else []
    if not are_tests:
        drop_by_layout(source, table, layout)
        drop_remarks(source, table, layout)
    if not table.lines:
        raise InputError("there are no jobs under the header")
    numbers = TimeColumns(
        source, table, layout, are_times=has_header and "time" not in source.settings.columns
    )
    times = None if are_tests else drop_sums(source, table, layout, numbers)

    if len(before) > len(table.lines):
        kept = set(table.cells[roles["name"]])
        source.left_out = [name for name in before if name not in kept and not COMMENT.match(name)]

    fields: dict[str, Any] = {}
    if layout.machines:
        fields["machine_names"] = list(layout.machines)
        fields["times"], fields["runnable"] = numbers.time_table()
    else:
        fields["times"] = (
            numbers.read(roles["time"]) if times is None or "" in table.cells[roles["time"]] else times
        )
    if "name" in roles:
        fields["names"] = [name or f"J{job}" for job, name in enumerate(table.cells[roles["name"]], 1)]
    if "eligible" in roles:
        fields["eligible"] = table.column(roles["eligible"])
    if "group" in roles:
        fields["groups"] = table.cells[roles["group"]]
    for role, field, blank in (
        ("count", "counts", 1),
        ("release", "release_dates", 0),
        ("weight", "weights", None),
        ("due", "due_dates", None),
    ):
        if role in roles:
            fields[field], column = numbers.read(roles[role], blank), table.column(roles[role])
            if "" in column.cells:
                source.notes.append(column.remark(column.cells.index(""), f"is empty; empty means {blank}"))
    if "count" in roles and fields["counts"].denominator != 1:
        row = next(row for row, count in enumerate(fields["counts"]) if count.denominator != 1)
        raise table.column(roles["count"]).error(row, "is not a whole number")
    source.origin = source.origin or _columns_read(table, layout)
    return fields, numbers.units


def _columns_read(table: CellTable, layout: ColumnRoles) -> str:
    roles = {index: role for role, index in layout.roles.items()} | dict.fromkeys(
        layout.machines.values(), "time"
    )
    named = [
        shown(heading) + f" ({role})" * (role not in heading.casefold())
        for heading, role in ((table.header[index], roles[index]) for index in sorted(roles))
    ]
    return f"the column{'s' * (len(named) > 1)} {listed(named)}"
