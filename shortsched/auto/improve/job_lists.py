"""The jobs on each machine as sorted lists, which the exchange kernel changes in place."""

from typing import NamedTuple

from shortsched.frame.compiled import inner
from shortsched.placement import Indices


class JobLists(NamedTuple):
    """Jobs, with a row for each machine or for each side of an exchange."""

    job_types: Indices  # The types in each row, ascending.
    copies: Indices  # Their copies.
    lengths: Indices  # How many types each row has.
    slots: Indices  # How many more jobs each row may take.


@inner
def fill_lists(held: JobLists, capacities: Indices, types: int, entries: Indices, links: Indices) -> None:
    """Fill the lists from a schedule's entries, type by type, so that each goes to the end of its row."""
    for i in range(len(capacities)):
        held.lengths[i], held.slots[i] = 0, capacities[i]
    # Each entry links to the next of its type. After them, each type links to its first.
    size = entries.shape[1]
    for job_type in range(types):
        links[size + job_type] = -1
    for entry in range(size):
        links[entry], links[size + entries[0, entry]] = links[size + entries[0, entry]], entry
    for job_type in range(types):
        entry = links[size + job_type]
        while entry >= 0:
            add_copies(held, entries[1, entry], job_type, entries[2, entry])
            entry = links[entry]


@inner
def add_copies(held: JobLists, i: int, job_type: int, copies: int) -> None:
    """Add copies to a machine, or take them away."""
    held.slots[i] -= copies
    position = length = held.lengths[i]
    while position > 0 and held.job_types[i, position - 1] >= job_type:
        position -= 1
    if position == length or held.job_types[i, position] != job_type:
        for k in range(length, position, -1):
            held.job_types[i, k], held.copies[i, k] = held.job_types[i, k - 1], held.copies[i, k - 1]
        held.job_types[i, position], held.copies[i, position], held.lengths[i] = job_type, 0, length + 1
    held.copies[i, position] += copies
    if held.copies[i, position] == 0:
        for k in range(position, length - 1):
            held.job_types[i, k], held.copies[i, k] = held.job_types[i, k + 1], held.copies[i, k + 1]
        held.lengths[i] = length - 1
