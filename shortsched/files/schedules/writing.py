"""Writes a result as JSON or CSV."""

import csv
import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from shortsched.files.names import as_text_cell, has_namesakes
from shortsched.files.reader import Jobs
from shortsched.files.schedules.atomic import replacing
from shortsched.files.units import Units, exact_text
from shortsched.result import Result
from shortsched.timeline import lanes

FORMAT_VERSION = 1
SCHEDULE_SUFFIXES = (".csv", ".json")
# With more jobs than this, the copies of a job that run back to back share an entry.
MOST_COPIES_LISTED = 100_000


def save_schedule(path: Path, result: Result, jobs: Jobs, extras: Mapping[str, Any]) -> None:
    """Save the schedule as JSON or CSV, as the suffix says. Only JSON gets the `extras`."""
    as_json = path.suffix.lower() == ".json"
    names = (*(result.instance.names or ()), *result.instance.machine_names)
    # Without the byte-order mark, Excel garbles all but ASCII.
    encoding = "utf-8" if as_json or all(map(str.isascii, names)) else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", -1, encoding, "backslashreplace", newline="") as file:
        if as_json:
            write_json(file, result, jobs, extras)
        else:
            _write_csv(file, result, jobs.units)


def write_json(file: TextIO, result: Result, jobs: Jobs, extras: Mapping[str, Any]) -> None:
    """Write one object, with a line for each entry of the schedule. Times are exact, as text."""
    summary = {
        "format_version": FORMAT_VERSION,
        "status": result.status,
        "objective": None if result.objective is None else str(result.objective),
        "lower_bound": str(result.lower_bound),
        "gap": None if result.gap is None else float(result.gap),
        "stopped": result.stopped,
        "method": result.method,
        "proof": result.proof,
        "unit": jobs.units.name or None,
        "notes": jobs.notes,
        **extras,
    }
    file.write("{\n" + "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in summary.items()))
    file.write('  "schedule": [')
    keys, comma = _keys(result), ""
    for entry in _entries(result, exact_text):
        file.write(f"{comma}\n    {json.dumps({key: entry[key] for key in keys})}")
        comma = ","
    file.write("\n  ]\n}\n")


def _write_csv(file: TextIO, result: Result, units: Units) -> None:
    writer = csv.writer(file)
    writer.writerow(keys := _keys(result))
    for entry in _entries(result, units.cell):
        entry |= {"job": as_text_cell(entry["job"]), "machine": as_text_cell(entry["machine"] or "")}
        writer.writerow([entry[key] for key in keys])


def _is_grouped(result: Result) -> bool:
    return result.instance.counts is not None and result.instance.n > MOST_COPIES_LISTED


def _keys(result: Result) -> list[str]:
    optional = {"copies": _is_grouped(result), "position": has_namesakes(result.instance)}
    return ["job", "machine", "start", "end", *(key for key, needed in optional.items() if needed)]


def _entries(result: Result, write: Callable[[int, int], str]) -> Iterator[dict[str, Any]]:
    """Yield the entries machine by machine in running order, and then the rejected jobs."""
    if result.placement is None or result.rejected is None:
        return
    instance, grouped = result.instance, _is_grouped(result)

    def entry(job: int, copies: int, *values: str | None) -> dict[str, Any]:
        placed = dict(zip(("machine", "start", "end"), values, strict=True))
        return {"job": instance.job_name(job), "copies": copies, "position": job + 1, **placed}

    for lane in lanes(instance, result.placement):
        machine, denominator = instance.machine_names[lane.machine], lane.ends.denominator
        columns = (lane.jobs, lane.copies, lane.starts.scaled, lane.ends.scaled)
        for job, copies, start, end in zip(*(column.tolist() for column in columns), strict=True):
            parts = 1 if grouped else copies
            step = (end - start) // parts
            for part in range(parts):
                begin = start + part * step
                yield entry(job, copies, machine, write(begin, denominator), write(begin + step, denominator))
    for job in np.flatnonzero(result.rejected).tolist():
        copies = int(result.rejected[job])
        for _ in range(1 if grouped else copies):
            yield entry(job, copies, None, None, None)
