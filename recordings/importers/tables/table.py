"""Columns of numbers from a file of any format, before anything is known of their time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.errors import Caution
from processing.signals import Floats, Samples
from recordings.importers.tables.notes import quoted
from recordings.importers.tables.spool import Spool
from recordings.limits import require_few_channels

_PAGE_CELLS, _PAGE_ROWS = 1 << 20, 1 << 16  # a page takes 8 MB at most
CORRECT_THE_CELL = "Correct or empty that cell, or delete the line"


@dataclass(frozen=True)
class Column:
    """A column of a table.

    Attributes:
        position: Its place among the cells of a row, from 0.
        name: Its heading, or "".
        unit: The symbol of its unit, or "".
        clock: Whether it holds times of day, which are read as seconds.
    """

    position: int
    name: str = ""
    unit: str = ""
    clock: bool = False

    @property
    def label(self) -> str:
        """How a message names it."""
        if self.name:
            return f"column {self.position + 1} ({quoted(self.name)})"
        return f"column {self.position + 1}"


@dataclass(frozen=True)
class Stated:
    """What a file says of its time outside the columns: seconds a row, and the time's unit.

    With ``only_signals``, its format rules out a column of time.
    """

    interval: float | None = None
    time_unit: str = ""
    only_signals: bool = False


class Table:
    """Columns of numbers. Rows are added in any amounts, and read back in pages.

    An empty cell is NaN.

    Attributes:
        stray: Describes the first line of text that stood between rows, if any.
        starts: For each segment of the file: its first row, its start in seconds, and the
            seconds by which that may be wrong.
        has_segments: Whether its format lets the time start again in each segment.
        row_noun: What a row is in the file, for messages.
        notes: Sentences that name what the reader has passed over.
    """

    def __init__(self, columns: Sequence[Column], stated: Stated) -> None:
        require_few_channels(len(columns) - 1)
        self.columns, self.stated = tuple(columns), stated
        self.rows = 0
        self.stray = ""
        self.starts: list[tuple[int, float, float]] = []
        self.has_segments = False
        self.row_noun = "row"
        self.warnings: tuple[Caution, ...] = ()
        self.notes: list[str] = []
        self.page_rows = min(_PAGE_CELLS // (len(columns) + 1), _PAGE_ROWS)
        self._page = np.empty((len(columns) + 1, self.page_rows))
        self._spool = Spool()

    def with_columns(self, columns: Sequence[Column]) -> "Table":
        """A table from the same file, with other columns and no rows yet."""
        other = Table(columns, self.stated)
        other.stray, other.starts, other.has_segments = self.stray, self.starts, self.has_segments
        other.row_noun, other.warnings, other.notes = self.row_noun, self.warnings, self.notes
        return other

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

    def read_all(self, column: Column | None) -> Floats:
        """One column of all pages, in memory."""
        return np.concatenate([self.read(page, column) for page in self.pages])

    def line_of(self, row: int) -> int:
        return int(self.read(row // self.page_rows, None)[row % self.page_rows])


def table_of(columns: Sequence[Column], arrays: Sequence[Samples], stated: Stated) -> Table:
    """A table of equally long arrays, or of anything sliced like them. They are read by pages."""
    table, length = Table(columns, stated), len(arrays[0])
    for first in range(0, length, table.page_rows):
        span = slice(first, min(first + table.page_rows, length))
        table.add([np.asarray(each[span]).ravel() for each in arrays])
    return table
