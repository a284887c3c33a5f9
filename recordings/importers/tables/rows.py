"""The rows of a text table: by Arrow's parser where the text is spotless, else cell by cell."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.signals import Floats, Samples
from recordings.importers.tables.cells import (
    cell_at,
    decimal_mark,
    is_comment,
    is_value,
    number,
    split,
)
from recordings.importers.tables.layout import Layout
from recordings.importers.tables.table import Table
from recordings.limits import LONGEST_LINE, long_line

_WORTH_ARROW = 1 << 17  # bytes; under it, the import takes longer than the slow way
_SMALL = 1 << 13  # bytes that are not worth halving again
_NEWLINE, _BLANK = b"\n "
_SEGMENT_KEYS = {"X0": 0.0, "Time": 0.02}  # LabVIEW's, and the seconds by which each may be out


class RowReader:
    """Fills a table from the pieces of text that follow its headings."""

    def __init__(self, layout: Layout, preamble: list[str], encoding: str) -> None:
        self.table = Table(layout.columns, layout.stated)
        self._layout, self._encoding, self._line = layout, encoding, layout.first_line + 1
        self._positions = [column.position for column in layout.columns]
        self._mark = layout.mark
        rows = [split(line, layout.separator) for line in preamble]
        # Headings that come again are passed over, but never a line that could be a sample.
        self._preamble = {
            line.strip()
            for line, cells in zip(preamble, rows, strict=True)
            if any(number(cell_at(cells, n), self._mark or ".") is None for n in self._positions)
        }
        self._keys = {cells[0] for cells in rows if cells and cells[0] and not is_value(cells[0])}
        self._segments: dict[str, dict[int, float]] = {key: {} for key in _SEGMENT_KEYS}
        for cells in rows:
            self._note_segment(cells)
        self._problem = self._stray = ""  # after the last row, either is a footer
        self._is_large = False

    def feed(self, piece: bytes) -> None:
        self._is_large |= len(piece) > _WORTH_ARROW
        if not self._is_large or any(column.clock for column in self._layout.columns):
            self._by_cell(piece)
        elif not self._by_arrow(piece):
            middle = piece.find(b"\n", len(piece) // 2) + 1
            if len(piece) > _SMALL and 0 < middle < len(piece):
                self.feed(piece[:middle])
                self.feed(piece[middle:])
            else:
                self._by_cell(piece)

    def finish(self) -> Table:
        for key, slack in _SEGMENT_KEYS.items():
            if len(set((starts := self._segments[key]).values())) > 1:
                self.table.starts = [(row, seconds, slack) for row, seconds in starts.items()]
                break
        return self.table

    def _add(self, values: list[Floats] | Floats, lines: Samples) -> None:
        if len(lines):
            self._rows_follow()
            self.table.add(values, lines)

    def _rows_follow(self) -> None:
        if self._problem:
            raise InputError(self._problem, "Correct or empty that cell, or delete the line")
        self.table.stray = self.table.stray or self._stray

    def _by_arrow(self, piece: bytes) -> bool:
        import pyarrow

        if self._layout.separator == " ":
            piece = _squeezed(piece)
        with suppress(pyarrow.ArrowException):
            return self._take(self._parsed(piece), piece)
        return False

    def _parsed(self, piece: bytes) -> Any:
        import pyarrow
        from pyarrow import csv

        layout = self._layout
        cells = piece[: piece.find(b"\n")].count(layout.separator.encode()) + 1
        beyond = range(max(layout.width, max(self._positions) + 1), cells)
        # Cells beyond the table must be empty, which their type sees to.
        types = {f"f{n}": pyarrow.float64() for n in self._positions}
        types |= {f"f{n}": pyarrow.null() for n in beyond}
        return csv.read_csv(
            pyarrow.py_buffer(piece),
            csv.ReadOptions(
                autogenerate_column_names=True, use_threads=False, block_size=len(piece) + 1
            ),
            csv.ParseOptions(delimiter=layout.separator),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[""],
                decimal_point=self._mark or ".",
            ),
            memory_pool=pyarrow.system_memory_pool(),
        )

    def _take(self, parsed: Any, piece: bytes) -> bool:
        ends = np.flatnonzero(np.frombuffer(piece, np.uint8) == _NEWLINE)
        lengths = np.diff(ends, prepend=-1, append=len(piece)) - 1
        lines = self._line + np.flatnonzero(lengths)
        # An open quote swallows lines; a comment can have numbers in the table's columns.
        commented = self._positions[0] > 0 and any(sign in piece for sign in (b"#", b"%", b"//"))
        odd_lines = len(lines) != parsed.num_rows or not lengths[0] or lengths.max() > LONGEST_LINE
        if odd_lines or commented:
            return False
        columns = parsed.columns[: len(self._positions)]
        values = [_as_floats(column) for column in columns]
        if all(column.null_count for column in columns):
            filled = np.any([column.is_valid().to_pylist() for column in columns], axis=0)
            values, lines = [each[filled] for each in values], lines[filled]
        self._add(values, lines)
        self._line += len(ends)
        return True

    def _by_cell(self, piece: bytes) -> None:
        layout, found = self._layout, list[tuple[int, list[str], list[str]]]()
        lines = piece.decode(self._encoding, "replace").split("\n")
        for line_number, line in enumerate(lines, self._line):
            if len(line) > LONGEST_LINE:
                raise long_line()
            if not is_comment(line):
                cells = split(line.strip(" "), layout.separator)
                if line.strip() not in self._preamble or self._is_key(cells):
                    found.append((line_number, cells, [cell_at(cells, n) for n in self._positions]))
        self._line += len(lines) - 1
        if self._mark is None:
            self._mark = decimal_mark(t for _, _, texts in found for t in texts if is_value(t))
        rows, kept = list[list[float]](), list[int]()
        for line_number, cells, texts in found:
            if self._is_key(cells):
                self._note_segment(cells, len(rows))
            elif any(texts) and (row := self._row(line_number, cells, texts)):
                self._rows_follow()
                rows.append(row)
                kept.append(line_number)
        if rows:
            self.table.add(np.array(rows).T, np.array(kept))

    def _is_key(self, cells: list[str]) -> bool:
        """Whether a line belongs to a header that comes again."""
        if not cells or cells[0] not in self._keys:
            return False
        return cells[0] in _SEGMENT_KEYS or self._positions[0] == 0 or self._layout.is_labview

    def _row(self, line: int, cells: list[str], texts: list[str]) -> list[float] | None:
        layout, mark = self._layout, self._mark or "."
        row = [number(text, mark) for text in texts]
        if None in row:
            fault = f'line {line} has "{texts[row.index(None)][:30]}" in place of a number'
            if any(map(is_value, texts)):
                self._problem = self._problem or fault
            else:
                self._stray = self._stray or fault
        elif len(cells) > layout.width and is_value(cells[-1]):
            fault = f"line {line} has more numbers than the table has columns"
            self._problem = self._problem or fault
        elif layout.separator == " " and len(cells) <= self._positions[-1]:
            return [math.nan] * len(row)  # between blanks, nothing tells which cell is missing
        else:
            return [each for each in row if each is not None]
        return None

    def _note_segment(self, cells: list[str], waiting: int = 0) -> None:
        if len(cells) > 1 and cells[0] in _SEGMENT_KEYS and is_value(cells[1]):
            seconds = number(cells[1].replace(",", "."), ".")
            self._segments[cells[0]][self.table.rows + waiting] = seconds or 0.0


def _as_floats(column: Any) -> Floats:
    """An Arrow column as an array. Arrow's own conversion would import pandas, if installed."""
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    valid, data = array.buffers()
    values = np.frombuffer(data, float, len(array), 8 * array.offset)
    if not array.null_count:
        return values
    bits = np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")
    return np.where(bits[array.offset :][: len(array)], values, np.nan)


def _squeezed(piece: bytes) -> bytes:
    """One blank between cells, and none at either end of a line."""
    text = np.frombuffer(piece.replace(b"\t", b" "), np.uint8)
    blank = text == _BLANK
    after_gap = np.concatenate(([True], (blank | (text == _NEWLINE))[:-1]))
    return bytes(text[~(blank & after_gap)]).replace(b" \n", b"\n")
