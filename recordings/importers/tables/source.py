"""A table as a source. A row with an empty cell becomes a gap."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.rounding import significant
from processing.signals import Block, Channel, Floats, Header, Samples, kept_blocks
from recordings.importers.tables import stamps as row_times
from recordings.importers.tables.clock import read_clock
from recordings.importers.tables.notes import LineCount
from recordings.importers.tables.spool import Spool
from recordings.importers.tables.table import CORRECT_THE_CELL, Column, Table
from recordings.importers.tables.timing import TimeOptions, Timing, find_timing
from recordings.limits import require_few_channels


class TableSource:
    """The signals of a table as a source.

    Attributes:
        length: The number of complete rows.
        first_time: The seconds of the first of them on the file's clock; 0 without a time column.
        notes: Sentences that name what was passed over.
    """

    def __init__(self, table: Table, options: TimeOptions) -> None:
        if table.rows < 2:
            raise InputError("it holds fewer than two samples", "Record or export it again")
        self._table, timing = table, find_timing(table, options)
        self._signals = timing.signals
        require_few_channels(len(self._signals))
        if table.stray and timing.column is None:  # nothing would tell if it stands for a sample
            raise InputError(table.stray, CORRECT_THE_CELL)
        self._stamps = Spool()
        self.first_time = 0.0
        self.notes = (*table.notes, *timing.notes)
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
        incomplete, spoiled = LineCount(), LineCount()
        for page, (stamps, is_spoiled) in zip(table.pages, self._times(timing), strict=True):
            for column in filled:
                present = np.abs(table.read(page, column)) < row_times.OVERRANGE
                filled[column] += int(present.sum())
                stamps[~present] = np.nan
            kept = np.isfinite(stamps)
            if origin is None and kept.any():
                origin = stamps[kept.argmax()]
            self._stamps.append((stamps - (origin or 0)) * timing.seconds)
            counts.append(int(kept.sum()))
            for count, rows in ((spoiled, is_spoiled), (incomplete, ~kept & ~is_spoiled)):
                if rows.any():
                    line = table.line_of(page * table.page_rows + int(rows.argmax()))
                    count.add(line, count=int(rows.sum()))
        if sum(counts) < max(2, table.rows // 2):
            emptiest = min(filled, key=filled.__getitem__)
            raise InputError(
                f"column {emptiest.name or emptiest.position + 1} is empty in most rows",
                "Delete that column, or export all channels at one rate",
            )
        if timing.rate is None and not timing.summed:
            self.first_time = float((origin or 0) * timing.seconds)
        lacking = [column.label for column, count in filled.items() if count < table.rows]
        missing = "Lost because a number is missing or out of range"
        if len(lacking) == 1:
            missing += f" in {lacking[0]}"
        self.notes += (
            *incomplete.notes(missing, table.row_noun),
            *spoiled.notes("Lost because the time is cut off or out of order", table.row_noun),
        )
        return counts

    def _times(self, timing: Timing) -> Iterator[tuple[Floats, Samples]]:
        """Page by page: the rows' times in the time column's unit, and which are spoiled."""
        table, column = self._table, timing.column
        if column is None:
            pages = row_times.row_numbers(table, timing.rate or 1.0)
        elif timing.summed:
            pages = row_times.summed(table, column)
        elif step := row_times.segment_step(table, column):
            first = table.read(0, column)[0]
            numbers = row_times.row_numbers(table, 1 / (step * timing.seconds))
            pages = (first + step * each for each in numbers)
            joined = "They were joined by the start times in their headers."
            if not table.starts:
                joined = "They were joined without a pause, as the file gives none."
            self.notes += (f"The time starts again in each segment. {joined}",)
        else:
            return row_times.unwrapped(table, column)
        return ((times, np.zeros(len(times), bool)) for times in pages)


def channels_of(signals: list[Column]) -> tuple[Channel, ...]:
    """A channel for each column. A name that is missing or repeated gets the channel's number."""
    names, channels = [column.name for column in signals], []
    for number, column in enumerate(signals, 1):
        name = column.name
        if not name or names.count(name) > 1:
            name = f"{name or 'ch'}{number}"
        channels.append(Channel(name, column.unit))
    return tuple(channels)
