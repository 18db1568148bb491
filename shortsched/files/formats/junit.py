"""Reads JUnit XML, with a job for each test case, from one file or from many."""

import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from shortsched.errors import InputError
from shortsched.files.cells.table import CellTable, listed
from shortsched.files.source import MAX_BYTES, FilePath, Source, check_row_count

Paths = Sequence[FilePath]


def report_files(paths: Paths) -> list[FilePath]:
    """List the files, replacing each folder by its XML files. A file that is named twice counts once."""
    found: dict[object, FilePath] = {}
    for path in paths:
        inside = (
            sorted(file for file in Path(path).rglob("*.[xX][mM][lL]") if file.is_file())
            if os.path.isdir(path)
            else [path]
        )
        if not inside:
            raise InputError("cannot be read: it is a folder, and holds no JUnit XML files")
        found |= {os.path.realpath(file): file for file in inside}
    if not found:
        raise InputError("no file is given")
    return list(found.values())


def junit_table(source: Source, others: Paths = ()) -> CellTable:
    """Return the test cases of the source, followed by those of the `others`."""
    names: list[str] = []
    times, files, empty, size = [], [], [], 0
    for path in (None, *others):
        report = source if path is None else Source(path, source.settings)
        if (size := size + len(report.data)) > MAX_BYTES:
            raise InputError(f"the files are larger than {MAX_BYTES // 2**20} MiB together, the limit")
        before = len(names)
        for case in _test_cases(report, f"{report.name} " if others else ""):
            names.append(_test_name(case))
            times.append(case.get("time", "").strip())
            if source.settings.group_by == "file":
                files.append(case.get("file") or _module_of(case))
        check_row_count(len(names))
        if len(names) == before:
            empty.append(report.name)
    if not names:
        raise InputError("there is no testcase element, so this is no JUnit report")
    if empty:
        source.notes.append(f"there are no test cases in {listed(empty)}")
    if untimed := times.count(""):
        source.notes.append(f"{untimed:,} of the test cases have no time, and count as 0")
    source.origin = "the test cases of " + (
        f"{len(others) + 1:,} JUnit reports" if others else "a JUnit report"
    )
    header, cells = ["name", "time (s)"], [names, [time or "0" for time in times]]
    if files and all(files):
        header, cells = [*header, "file"], [*cells, files]
    return CellTable(header, cells, range(1, len(names) + 1), ",", "test case", names_rows=True)


def _test_cases(report: Source, which: str) -> Iterator[Mapping[str, str]]:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        for _, element in ElementTree.iterparse(io.BytesIO(report.data.lstrip(b" \t\r\n"))):
            if element.tag.rpartition("}")[2] == "testcase":
                yield dict(element.attrib)
            element.clear()
    except DefusedXmlException:
        raise InputError(f"the XML {which}declares entities, which are not read") from None
    except (SyntaxError, ValueError, LookupError) as error:
        raise InputError(f"the file {which}is not JUnit XML: {error}") from None


def _module_of(case: Mapping[str, str]) -> str:
    """Derive a test's file from its class name. pytest appends the class to the module; Java does not."""
    within = case.get("classname", "")
    module = re.match(r"(?:[^.]+\.)*?(?:test_\w+|\w+_test)(?=\.[A-Z]|$)", within)
    return module[0] if module else within


def _test_name(case: Mapping[str, str]) -> str:
    """Return pytest's own name for a test if the report gives its file, and otherwise class::name."""
    name, within, file = (case.get(key, "").strip() for key in ("name", "classname", "file"))
    module = file.removesuffix(".py").replace("\\", ".").replace("/", ".")
    if file.endswith(".py") and f"{within}.".startswith(f"{module}."):
        return "::".join(filter(None, [file, *within[len(module) :].split("."), name]))
    return "::".join(filter(None, ["" if within == name else within, name]))
