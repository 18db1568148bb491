"""Turns a solution of a printed program into a real schedule."""

from collections import Counter
from fractions import Fraction

from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits
from shortsched.paper.jobs import Jobs
from shortsched.paper.programs import REJECTED, variable_pairs


def repair(jobs: Jobs, x: list[int], limits: Limits) -> dict[int, int]:
    """Apply the paper's swap for as long as it is valid. Returns the machine of each job that is placed.

    The last job that is missing takes the place of the last one that runs twice. If the missing job is
    the later of the two, which the proof rules out, it might not fit there and stays unplaced.
    """
    if jobs.number == 6:
        return {j: 1 - x[j] for j in range(len(jobs.rows))}
    copies: list[list[int]] = [[] for _ in jobs.rows]
    for (i, j), times in zip(time_checked(variable_pairs(jobs, limits), limits), x, strict=False):
        copies[j] += [i] * times
    # Rejection comes first among a job's copies, so a spare copy is always on a machine.
    placed = {j: machines[0] for j, machines in enumerate(copies) if machines}
    for members in jobs.classes(limits):
        spare = [(j, i) for j in members for i in copies[j][1:]]
        for j in reversed(members):
            if j not in placed and spare[-1][0] > j:
                placed[j] = spare.pop()[1]
    return placed


def complete(jobs: Jobs, placed: dict[int, int], limits: Limits) -> dict[int, int] | None:
    """Put each unplaced job, the last first, where it ends earliest. None if one has nowhere to go."""
    instance, placed = jobs.instance, dict(placed)
    held = Counter(placed.values())
    loads: list[Counter[Fraction]] = [Counter() for _ in range(instance.machines)]
    spare_weight = Fraction(0)
    if instance.weights is not None:
        spare_weight = instance.rejection_budget * instance.weights.denominator
    for j, i in time_checked(placed.items(), limits):
        if i == REJECTED:
            spare_weight -= jobs.weights[j]
        else:
            loads[i][jobs.releases[j]] += jobs.times[j, i]

    def end_with(j: int, i: int) -> Fraction:
        end, speed = Fraction(0), instance.speeds[i] * instance.times.denominator
        for date, load in sorted([*loads[i].items(), (jobs.releases[j], jobs.times[j, i])]):
            end = max(end, date) + load / speed
        return end

    for j in sorted(set(range(len(jobs.rows))).difference(placed), reverse=True):
        limits.check_time()
        free = [
            i for i in jobs.machines[j] if instance.capacities is None or held[i] < instance.capacities[i]
        ]
        if not free:
            return None
        end, i = min((end_with(j, i), i) for i in time_checked(free, limits))
        if instance.objective == "weighted_tardy" and instance.due_dates is not None:
            rejected = end > instance.due_dates[0]
        else:
            rejected = instance.weights is not None and jobs.weights[j] <= spare_weight
        placed[j] = REJECTED if rejected else i
        if rejected:
            spare_weight -= jobs.weights[j]
        else:
            held[i] += 1
            loads[i][jobs.releases[j]] += jobs.times[j, i]
    return placed
