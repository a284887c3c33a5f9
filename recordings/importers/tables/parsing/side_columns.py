"""The cells beside a table's columns of numbers: text, settings, and channels that begin late."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.signals import Floats, Samples
from recordings.importers.tables.cells import DecimalMark, decimal_mark, is_value, number
from recordings.importers.tables.spool import Spool
from recordings.limits import MOST_CHANNELS


class _Stretches:
    """A column of numbers that is given in stretches of rows. It is NaN between them."""

    def __init__(self) -> None:
        self._spool, self._spans = Spool(), list[range]()
        self.count = 0

    def add(self, first: int, values: Floats) -> None:
        if count := int(np.isfinite(values).sum()):
            self._spool.append(values)
            self._spans.append(range(first, first + len(values)))
            self.count += count

    def read(self, rows: range) -> Floats:
        values = np.full(len(rows), np.nan)
        for index, span in enumerate(self._spans):
            start, stop = max(span.start, rows.start), min(span.stop, rows.stop)
            if start < stop:
                part = self._spool[index][start - span.start : stop - span.start]
                values[start - rows.start : stop - rows.start] = part
        return values


class SideColumn:
    """A place in the rows where the first lines of the file showed no column of numbers.

    Only the whole file tells what it is, so its cells are kept until then.

    Attributes:
        numbers: The cells that are numbers.
        first_number: The row of the first of them.
        clock: Whether they are times of day.
        texts: How many cells are text.
        words: The different texts, each with its code, while they are few enough to be names.
        codes: The code of each row's text.
    """

    def __init__(self) -> None:
        self.numbers, self.codes = _Stretches(), _Stretches()
        self.first_number = self.texts = 0
        self.clock = False
        self.words: dict[str, int] = {}
        self._mark: DecimalMark | None = None

    def add_numbers(self, first: int, values: Floats) -> None:
        """Add the numbers of the rows from ``first`` on."""
        if not self.numbers.count:
            self.first_number = first + int(np.isfinite(values).argmax())
        self.numbers.add(first, values)

    def add_cells(
        self, first: int, cells: Sequence[str], choices: Samples, mark: DecimalMark | None
    ) -> None:
        """Add the rows from ``first`` on. ``choices`` gives each row's place among ``cells``."""
        self._mark = mark or self._mark
        if self._mark is None:
            with suppress(InputError):  # the cells may be settings, which follow no rule
                self._mark = decimal_mark(filter(is_value, cells))
        values, codes = np.full((2, len(cells)), np.nan)
        is_text = np.zeros(len(cells), bool)
        for place, cell in enumerate(cells):
            value = number(cell, self._mark or ".")
            if value is None or (self._mark is None and "," in cell):
                is_text[place], codes[place] = True, self._code(cell)
            else:
                values[place] = value
                self.clock |= ":" in cell
        self.texts += int(is_text[choices].sum())
        self.add_numbers(first, values[choices])
        self.codes.add(first, codes[choices])

    def _code(self, word: str) -> float:
        if len(self.words) > MOST_CHANNELS:
            return math.nan
        return self.words.setdefault(word, len(self.words))
