"""Taking a table through its steps, and finding the way back without keeping every layer."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from shortsched.errors import LimitError
from shortsched.frame.widths import Integers
from shortsched.placement import Indices
from shortsched.tables.kernels import add_kernels, backtracking_kernels, forward_kernels, stretch_kernels
from shortsched.tables.kernels.backtracking_kernels import Targets
from shortsched.tables.kernels.layers import Cells
from shortsched.tables.kernels.steps import ADD, SUMSET, Steps
from shortsched.tables.run import checkpoints
from shortsched.tables.run.plan import DPPlan, plan
from shortsched.tables.run.runner import PART_WORK, KernelRunner
from shortsched.tables.run.sumset import Way, by_transform, square
from shortsched.tables.run.table import Table, empty_of, hull

# Layers that together take no more bytes than this are all kept, and the way back is read off them.
_KEPT_BYTES = 2**20
# Otherwise it makes layers again, within what can reach its targets. They take at most this many of the
# largest.
_LAYERS_ON_THE_WAY_BACK = 2
_NO_CUTS = np.empty((0, 2, 0), np.int64)

# Given a square's row of `vectors`, the steps that add all copies of the table that it squares.
Again = Callable[[int], Steps]


class DPRun:
    """Makes the layers of a plan. `table` is the last.

    `spare` is memory that the passage may use. Fresh memory takes longer to get than a layer takes to make.
    """

    def __init__(
        self,
        planned: DPPlan,
        runner: KernelRunner,
        again: Again | None = None,
        *,
        spare: Cells | None = None,
        goes_back: bool = True,
    ) -> None:
        self._plan, self._runner, self._again = planned, runner, again
        steps, extent, kind = planned.steps, planned.extent, planned.cell_type
        # Only planning reads the cuts. As Python integers, they would have the kernels compiled once more.
        self._kernel_steps = steps._replace(cuts=_NO_CUTS)
        self._space = space = planned.start.space
        runner.limits.reserve(planned.least_bytes)
        runner.saw_table(int(extent.most_cells))
        _, frames, sizes, firsts = planned.geometry(runner.limits)

        keeps_all = extent.entries * kind.itemsize <= _KEPT_BYTES or len(steps.kinds) <= 2
        self._is_kept, offsets, working, total = checkpoints.place_layers(
            steps.operations, sizes, keeps_all, goes_back
        )
        on_the_way_back = _LAYERS_ON_THE_WAY_BACK * int(extent.most_entries) * (goes_back and not keeps_all)
        self._bytes = (total + on_the_way_back) * kind.itemsize
        runner.limits.reserve(self._bytes)
        arena = (
            spare
            if spare is not None and spare.dtype == kind and len(spare) >= total
            else np.empty(total, kind)
        )
        start = planned.start.held_in(kind).cells
        self._chain = forward_kernels.Chain(start, arena, offsets, sizes, frames, firsts, space.sum_of_axis)
        self._working, self._empty = arena[:working], empty_of(start)
        # Squares that were dear to make, by layer, so that the way back need not make them again.
        self._dear: dict[int, Table] = {}
        self._run()
        self.table = self._layer(len(steps.kinds))

    def choices_for(self, point: Integers, types: int) -> Indices:
        """The copies of each of the job types that take each option, on a way to one cell of `table`."""
        steps = self._plan.steps
        chosen = np.zeros((max(1, types), steps.options.shape[1]), dtype=np.int64)
        # Before the first job there is only slack, which may be in more copies than a word holds.
        first_job = checkpoints.first_job(steps.operations, steps.kinds, steps.copies)
        self._undo(point[None, :], np.ones(1, dtype=np.int64), chosen, first_job)
        return chosen[:types]

    def _undo(
        self, points: Integers, amounts: Indices, chosen: Indices, first: int = 0
    ) -> tuple[Integers, Indices]:
        """For cells of `table`, the cells of layer `first` that they come from, and their amounts."""
        steps, end = self._plan.steps, len(self._plan.steps.kinds)
        while end > first:
            begin = checkpoints.same_from(self._is_kept, end - 1)
            if self._is_kept[begin]:
                begin = max(begin, first)
                targets = Targets(np.asarray(points - self._corner(end), np.int64), amounts)
                trace = partial(
                    backtracking_kernels.trace,
                    self._chain,
                    self._kernel_steps,
                    begin,
                    end,
                    targets,
                    chosen,
                    self._empty,
                )
                points, amounts = self._runner.timed(trace)
                points = points + self._corner(begin)
            else:
                begin -= begin not in self._dear
                table = self._dear.pop(begin, None) or self._layer(begin)
                cone = plan(table, steps.between(begin, end), hull(points), self._runner.limits)
                assert cone is not None
                dp_run = DPRun(cone, self._runner, self._again, spare=self._working)
                points, amounts = dp_run._undo(points, amounts, chosen, max(0, first - begin))
            end = begin
        return points, amounts

    def _corner(self, layer: int) -> Integers:
        return np.asarray(self._plan.windows[layer, 0] - self._chain.frames[layer, 0])

    def _layer(self, layer: int) -> Table:
        chain = self._chain
        cells = chain.start if layer == 0 else chain.arena[chain.offsets[layer] :][: chain.sizes[layer]]
        return Table(self._space, self._corner(layer), chain.frames[layer], cells)

    def _run(self) -> None:
        steps, runner, step = self._kernel_steps, self._runner, 0
        largest = runner.largest_unshared(self._chain.arena.itemsize)
        while step < len(steps.kinds):
            advance = partial(
                forward_kernels.advance, self._chain, steps, step, largest, PART_WORK, self._empty
            )
            step, work, needs_help = runner.timed(advance)
            runner.count(work)
            if needs_help:
                self._take_in_parts(step)
                step += 1

    def _take_in_parts(self, step: int) -> None:
        steps, old, new = self._plan.steps, self._layer(step), self._layer(step + 1)
        operation, kind, first = steps.operations[step], steps.kinds[step], self._chain.firsts[step]
        if operation == SUMSET:
            self._square(step, old, new)
            return
        work = forward_kernels.work_of(steps, step, new.layer, self._empty)
        if operation == ADD:
            self._make(
                add_kernels.add_copy, old, new, first, steps.options[kind, : steps.choices[kind]], work
            )
        else:
            self._make(stretch_kernels.stretch, old, new, first, steps.vectors[kind], work)

    def _make(
        self, make: Callable[..., None], old: Table, new: Table, first: Indices, moves: Indices, work: int
    ) -> None:
        self._runner.count(work)
        parts = self._runner.parts(work)
        self._runner.run(partial(make, old.layer, new.layer, first, moves, self._empty, parts), range(parts))

    def _square(self, step: int, old: Table, new: Table) -> None:
        level = self._plan.steps.kinds[step]
        is_kept = self._is_kept[step + 1]
        ways = self._other_ways(old, new, level, self._working if self._is_kept[step] and is_kept else None)
        made = square(old, new, self._plan.steps.vectors[level], self._runner, ways)
        if made is None:
            return
        # Its window may be narrower, and its cells wider. So it is added to nothing, which copies it.
        first, nothing = made.relative(new.corner), np.zeros_like(new.frame[:1])
        self._make(
            add_kernels.add_copy, made.held_in(new.cells.dtype), new, first, nothing, 8 * new.cells.nbytes
        )
        if not is_kept and self._runner.limits.fits(self._bytes + 2 * made.cells.nbytes):
            self._dear[step + 1] = replace(new, cells=new.cells.copy())
            self._bytes += new.cells.nbytes

    def _other_ways(self, old: Table, new: Table, level: int, spare: Cells | None) -> Iterator[Way]:
        """To square a table whose pairs are dear: by a transform, or by adding all its copies once more."""
        limits = self._runner.limits
        if not self._space.has_costs:
            yield from by_transform(old, new, self._runner, self._bytes)
        if self._again is not None:
            with suppress(LimitError):
                once_more = plan(old, self._again(level), new.window, limits, reorders=True)
                if once_more is not None and limits.fits(self._bytes + 2 * once_more.least_bytes):
                    yield Way(once_more.work, partial(last_table, once_more, self._runner, spare))


def last_table(planned: DPPlan, runner: KernelRunner, spare: Cells | None = None) -> Table:
    """Where a plan ends, for those who need no way back."""
    return DPRun(planned, runner, spare=spare, goes_back=False).table
