"""Columns of numbers from a file of any format, before anything is known of their time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from processing.errors import Caution
from processing.signals import Floats, Samples
from recordings.importers.tables.spool import Spool
from recordings.limits import require_few_channels

_PAGE_CELLS, _PAGE_ROWS = 1 << 20, 1 << 16


@dataclass(frozen=True)
class Column:
    """``name`` is empty without a heading. ``clock`` marks times of day, read as seconds."""

    position: int
    name: str = ""
    unit: str = ""
    clock: bool = False


@dataclass(frozen=True)
class Stated:
    """What a file says of its time outside the columns: seconds a row, and the time's unit.

    With ``only_signals``, its format rules out a column of time.
    """

    interval: float | None = None
    time_unit: str = ""
    only_signals: bool = False


class Table:
    """Rows are added in any amounts, and read back in pages. An empty cell is NaN.

    ``stray`` tells of the first line of text that stood between rows. ``starts`` are the rows at
    which the file began a new segment, with the seconds that it gave and how far they may be out.
    """

    def __init__(self, columns: Sequence[Column], stated: Stated) -> None:
        require_few_channels(len(columns) - 1)
        self.columns, self.stated = tuple(columns), stated
        self.rows = 0
        self.stray = ""
        self.starts: list[tuple[int, float, float]] = []
        self.warnings: tuple[Caution, ...] = ()
        self.page_rows = min(_PAGE_CELLS // (len(columns) + 1), _PAGE_ROWS)
        self._page = np.empty((len(columns) + 1, self.page_rows))
        self._spool = Spool()

    def add(self, values: Sequence[Samples] | Samples, lines: Samples | None = None) -> None:
        """``values`` has an array per column; ``lines`` are the rows' numbers in the file."""
        count, done = len(values[0]), 0
        lines = self.rows + 1 + np.arange(count) if lines is None else lines
        while done < count:
            at = self.rows % self.page_rows
            step = min(count - done, self.page_rows - at)
            for target, column in zip(self._page, [*values, lines], strict=True):
                target[at : at + step] = column[done : done + step]
            done, self.rows = done + step, self.rows + step
            if at + step == self.page_rows:
                for column in self._page:
                    self._spool.append(column)

    @property
    def pages(self) -> range:
        return range(-(-self.rows // self.page_rows))

    def read(self, page: int, column: Column | None) -> Floats:
        """One column of a page; for None, its line numbers."""
        index = len(self.columns) if column is None else self.columns.index(column)
        if page < self.rows // self.page_rows:
            return self._spool[page * len(self._page) + index]
        return self._page[index, : self.rows % self.page_rows].copy()

    def line_of(self, row: int) -> int:
        return int(self.read(row // self.page_rows, None)[row % self.page_rows])


def table_of(columns: Sequence[Column], arrays: Sequence[Samples], stated: Stated) -> Table:
    """From arrays of one length, or anything that is sliced like them. They are read piecemeal."""
    table = Table(columns, stated)
    for span in _spans(len(arrays[0]), table.page_rows):
        table.add([np.asarray(each[span]).ravel() for each in arrays])
    return table


def _spans(length: int, size: int) -> Iterator[slice]:
    return (slice(first, min(first + size, length)) for first in range(0, length, size))
