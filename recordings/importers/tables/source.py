"""A table as a source. A row with an empty cell becomes a gap."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from processing.errors import InputError
from processing.rounding import significant
from processing.signals import Block, Channel, Floats, Header, Samples, kept_blocks
from processing.time_columns import usual_step, wrap_offsets
from recordings.importers.tables.clock import read_clock
from recordings.importers.tables.spool import Spool
from recordings.importers.tables.table import Column, Table
from recordings.importers.tables.timing import TimeOptions, Timing, find_timing
from recordings.limits import require_few_channels

_OVERRANGE = 9e37  # which scopes write for a sample that is off the screen
_FIRST_ROWS = 20  # enough to give the step of a jittered clock at the start of a log
_CUT_RATIO = 1.1  # a stamp that lacks its first digit is more than a tenth too small
# A segment is late only beyond the rounding of its start (samples) and of the rate (share).
_START_ROUNDING, _RATE_ROUNDING = 1.5, 1e-3


class TableSource:
    """The signals of a table as a source. ``length`` is the number of complete rows."""

    def __init__(self, table: Table, options: TimeOptions) -> None:
        if table.rows < 2:
            raise InputError("it holds fewer than two samples", "Record or export it again")
        self._table, timing = table, find_timing(table, options)
        self._signals = timing.signals
        require_few_channels(len(self._signals))
        if table.stray and timing.column is None:  # nothing would tell if it stands for a sample
            raise InputError(table.stray, "Correct or empty that cell, or delete the line")
        self._stamps = Spool()
        self._before = np.cumsum([0, *self._stamp(timing)])  # complete rows before each page
        self.length = int(self._before[-1])
        clock = read_clock(self._complete, self.length, table.line_of)
        if timing.rate is not None:
            clock = replace(clock, rate=significant(timing.rate, 12), uneven=False, knots=None)
        self._clock = clock
        self.header = Header(clock.rate, channels_of(self._signals))

    def blocks(self) -> Iterator[Block]:
        return self.blocks_from(0)

    def blocks_from(self, first: int) -> Iterator[Block]:
        for page in self._table.pages:
            done, end = self._before[page : page + 2].tolist()
            if end == done or self._clock.indices(end - 1, 1)[0] < first:
                continue
            stamps, indices = self._stamps[page], self._clock.indices(done, end - done)
            samples = np.array([self._table.read(page, column) for column in self._signals])
            if end - done < len(stamps):
                samples, stamps = samples[:, np.isfinite(stamps)], stamps[np.isfinite(stamps)]
            times, at = self._clock.times(indices, stamps), 0
            expected = self._clock.indices(done - 1, 1)[0] + 1 if done else 0
            for block in kept_blocks(samples, indices, expected):
                begin, at = at, at + block.end - block.start
                yield block if times is None else replace(block, times=times[begin:at])

    def _complete(self) -> Iterator[tuple[Samples, Floats]]:
        for page in self._table.pages:
            stamps, first = self._stamps[page], page * self._table.page_rows
            if self._before[page + 1] - self._before[page] == len(stamps):
                yield np.arange(first, first + len(stamps)), stamps
            else:
                kept = np.flatnonzero(np.isfinite(stamps))
                yield first + kept, stamps[kept]

    def _stamp(self, timing: Timing) -> list[int]:
        """Spool each row's time, or NaN for a row with an empty cell. Gives the count a page."""
        table, counts, origin = self._table, [], None
        filled = dict.fromkeys([*self._signals, *filter(None, [timing.column])], 0)
        for page, stamps in zip(table.pages, _times(table, timing), strict=True):
            for column in filled:
                present = np.abs(table.read(page, column)) < _OVERRANGE
                filled[column] += int(present.sum())
                stamps[~present] = np.nan
            kept = np.isfinite(stamps)
            if origin is None and kept.any():
                origin = stamps[kept.argmax()]
            self._stamps.append((stamps - (origin or 0)) * timing.seconds)
            counts.append(int(kept.sum()))
        if sum(counts) < max(2, table.rows // 2):
            emptiest = min(filled, key=filled.__getitem__)
            raise InputError(
                f"column {emptiest.name or emptiest.position + 1} is empty in most rows",
                "Delete that column, or export all channels at one rate",
            )
        return counts


def _times(table: Table, timing: Timing) -> Iterator[Floats]:
    """The rows' times, page by page, in the time column's unit, and without any wrapping round."""
    column = timing.column
    if column is None:
        yield from _row_numbers(table, timing.rate or 1.0)
        return
    head = table.read(0, column)
    usual, carried, last = usual_step(head), 0.0, np.empty(0)
    for page in table.pages:
        values = table.read(page, column)
        known = np.abs(values) < _OVERRANGE
        if timing.summed:
            values = carried + np.cumsum(np.where(known, values, np.nanmedian(head)))
            carried = values[-1]
        elif known.any():
            if page == 0 and not column.name and _starts_mid_line(values):
                known[0] = False
            joined = np.concatenate((last, values[known]))
            added = wrap_offsets(joined, usual, column.clock)
            total = carried + np.append(0, np.cumsum(added))[len(last) :]
            values[known] += total
            values[~known], carried, last = np.nan, total[-1], joined[-1:]
        yield values


def _starts_mid_line(stamps: Floats) -> bool:
    """Whether a log was opened in the middle of a line, so that its first time lacks digits."""
    if len(stamps) < _FIRST_ROWS or not np.all(np.isfinite(stamps[:_FIRST_ROWS])):
        return False
    step = np.diff(stamps[1:_FIRST_ROWS]).mean()
    return bool(step > 0 and 0 <= stamps[0] < stamps[1] / _CUT_RATIO - _FIRST_ROWS * step)


def _row_numbers(table: Table, rate: float) -> Iterator[Floats]:
    """The rows' sample numbers, page by page. A pause between segments leaves numbers out."""
    places, lost = [0], [0.0]
    for (before, began, _), (row, seconds, slack) in pairwise(table.starts):
        late = (seconds - began) * rate - (row - before)
        if late > _START_ROUNDING + slack * rate + _RATE_ROUNDING * (row - before):
            places.append(row)
            lost.append(lost[-1] + round(late))
    for page in table.pages:
        rows = np.arange(page * table.page_rows, min((page + 1) * table.page_rows, table.rows))
        yield rows + np.array(lost)[np.searchsorted(places, rows, side="right") - 1]


def channels_of(signals: list[Column]) -> tuple[Channel, ...]:
    """A channel for each column. A name that is missing or repeated gets the channel's number."""
    names, channels = [column.name for column in signals], []
    for number, column in enumerate(signals, 1):
        name = column.name
        if not name or names.count(name) > 1:
            name = f"{name or 'ch'}{number}"
        channels.append(Channel(name, column.unit))
    return tuple(channels)
