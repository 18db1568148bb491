"""Adds slack types that turn a program's rows into equalities, and assigns the split lemma's classes."""

from dataclasses import dataclass

import numpy as np

from shortsched.frame.problem import date_classes
from shortsched.frame.widths import Integers
from shortsched.placement import Indices
from shortsched.tables.kernels.steps import Moves
from shortsched.tables.model.layout import Layout
from shortsched.tables.model.row_program import Row
from shortsched.tables.run.table import Window


@dataclass(frozen=True, eq=False)
class System:
    """A program with equalities. Its types are the job types, and then the slack types.

    Attributes:
        jobs: How many are job types.
        classes: Within a class, the options on any one machine form a chain: of two, one is at least
            the other in every row.
        totals: What each group of fixed sum adds up to, slack included.
        top: The window of level 0.
    """

    moves: Moves
    counts: Integers
    jobs: int
    classes: Indices
    totals: dict[tuple[str, int], int]
    top: Window


def with_slack(layout: Layout, lowest: int, highest: int) -> System:
    """Add the slack of the value `lowest`. It fits at any higher value too, so one pass serves the range."""
    program = layout.program
    rows, b = program.rows, program.b(lowest)
    counts, totals = program.counts.tolist(), dict(program.totals)
    filled: list[list[int]] = []
    for group, total in program.totals.items():
        filled.append([r for r, row in enumerate(rows) if row.group == group])
        counts.append(max(0, sum(b[r] for r in filled[-1]) - total))
        totals[group] += counts[-1]
    top = layout.window(lowest, highest, totals)
    for axis, r in enumerate(layout.row_of):
        if r is not None and rows[r].group not in totals:
            filled.append([r])
            counts.append(max(0, b[r]))
            top[0, axis] = counts[-1]

    # A unit of slack goes to any row of its group; or to its one row, or nowhere.
    jobs, job_options, _ = program.entries.shape
    choices = np.array([*program.choices.tolist(), *(max(2, len(members)) for members in filled)], np.int64)
    entries = np.zeros((len(counts), choices.max(initial=job_options), len(rows)), program.entries.dtype)
    entries[:jobs, :job_options], entries[:jobs, job_options:] = program.entries, program.entries[:, :1]
    for item_type, members in enumerate(filled, start=jobs):
        entries[item_type, np.arange(len(members)), members] = 1
        entries[item_type, choices[item_type] :] = entries[item_type, 0]

    problem = program.problem
    dates = date_classes(problem, problem.dates)[program.types]
    counts_jobs = any(row.quantity == "jobs" for row in rows)
    slack = [_slack_class(rows[members[0]], problem.dates, counts_jobs) for members in filled]
    classes = np.concatenate([dates, np.array(slack, dtype=np.int64)])
    return System(
        layout.moves(entries, choices), np.array(counts, dtype=top.dtype), jobs, classes, totals, top
    )


def _slack_class(row: Row, dates: list[int], counts_jobs: bool) -> int:
    """The class of a row's slack: that of the jobs wherever their options still form a chain with it.

    Such slack adds nothing to the split lemma's D. A spare unit of capacity is a job of size 0. A spare unit
    of load is below every job of its date that has a size, but neither below nor above a spare unit of
    capacity.
    """
    if row.quantity != "load":
        return 0
    return dates.index(row.date) + (len(dates) if counts_jobs else 0)
