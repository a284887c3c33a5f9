"""The rows of a text table: by Arrow's parser where the text is spotless, else cell by cell."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.signals import Floats, Samples
from recordings.importers.tables.cells import (
    cell_at,
    decimal_mark,
    is_comment,
    is_end_of_row,
    is_value,
    number,
    split,
    tidy,
)
from recordings.importers.tables.notes import LineCount
from recordings.importers.tables.parsing import arrow
from recordings.importers.tables.parsing.completion import completed
from recordings.importers.tables.parsing.layout import Layout
from recordings.importers.tables.parsing.side_columns import SideColumn
from recordings.importers.tables.table import CORRECT_THE_CELL, Table
from recordings.limits import LONGEST_LINE, MOST_CHANNELS, long_line

_WORTH_ARROW = 1 << 17  # bytes; under it, the import takes longer than the slow way
_SMALL = 1 << 13  # bytes that are not worth halving again
_NEWLINE = ord("\n")
_SEGMENT_KEYS = {"X0": 0.0, "Time": 0.02}  # LabVIEW's, and the seconds by which each may be out
_JUDGED_CELLS = 32  # of a side column with many different cells, to tell numbers from text


class RowReader:
    """Fills a table from the pieces of text that follow its headings."""

    def __init__(self, layout: Layout, preamble: list[str], encoding: str) -> None:
        self.table = Table(layout.columns, layout.stated)
        self.table.row_noun, self.table.has_segments = "line", layout.is_labview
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
        self._sides: dict[int, SideColumn] = defaultdict(SideColumn)
        self._skipped, self._cut_off = LineCount(), LineCount()
        named = [position for position, (name, _) in layout.headings.items() if name]
        self._width = max(layout.width, max([*named, *self._positions]) + 1)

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

    def leave_out_last(self, line: bytes) -> None:
        """Note a last line that was cut off, and so was not fed."""
        self._cut_off.add(self._line, line.decode(self._encoding, "replace"))

    def finish(self, headings: Mapping[int, tuple[str, str]]) -> Table:
        """The whole table. ``headings`` are (name, unit) by position."""
        for key, slack in _SEGMENT_KEYS.items():
            if len(set((starts := self._segments[key]).values())) > 1:
                self.table.starts = [(row, seconds, slack) for row, seconds in starts.items()]
                break
        self.table.notes += self._skipped.notes("Skipped among or below the rows")
        self.table.notes += self._cut_off.notes("Left out because it is cut off")
        return completed(self.table, self._sides, self._layout, headings)

    def _add(self, values: list[Floats] | Floats, lines: Samples) -> None:
        if len(lines):
            self._rows_follow()
            self.table.add(values, lines)

    def _rows_follow(self) -> None:
        if self._problem:
            raise InputError(self._problem, CORRECT_THE_CELL)
        self.table.stray = self.table.stray or self._stray

    def _by_arrow(self, piece: bytes) -> bool:
        if self._layout.separator == " ":
            piece = arrow.squeezed(piece)
        cells = piece[: piece.find(b"\n")].count(self._layout.separator.encode()) + 1
        kinds = dict.fromkeys(self._positions, "numbers")
        for position in range(cells):
            if position < self._width or position in self._sides:
                kinds.setdefault(position, "anything")
            else:
                kinds[position] = "nothing"
        if not (arrays := self._parsed(piece, kinds)):
            return False
        columns = [arrays[position] for position in self._positions]
        ends = np.flatnonzero(np.frombuffer(piece, np.uint8) == _NEWLINE)
        lengths = np.diff(ends, prepend=-1, append=len(piece)) - 1
        lines = self._line + np.flatnonzero(lengths)
        # An open quote swallows lines; a comment can have numbers in the table's columns.
        commented = self._positions[0] > 0 and any(sign in piece for sign in (b"#", b"%", b"//"))
        odd_lines = len(lines) != len(columns[0]) or not lengths[0] or lengths.max() > LONGEST_LINE
        if odd_lines or commented:
            return False
        sides = {
            position: array
            for position, array in arrays.items()
            if kinds[position] == "anything" and not arrow.is_blank(array)
        }
        values = [arrow.as_floats(column) for column in columns]
        if all(column.null_count for column in columns):
            filled = np.any([arrow.is_filled(column) for column in columns], axis=0)
            if sides and not filled.all():  # a line with cells only beside the table is named
                return False
            values, lines = [each[filled] for each in values], lines[filled]
        for position, array in sides.items():
            self._add_side(position, array, piece)
        self._add(values, lines)
        self._line += len(ends)
        return True

    def _parsed(self, piece: bytes, kinds: Mapping[int, str]) -> dict[int, Any]:
        return arrow.parsed(piece, self._layout.separator, self._mark or ".", kinds)

    def _add_side(self, position: int, array: Any, piece: bytes) -> None:
        """Keep a side column's cells. Many different cells are too slow to read one by one."""
        side, different = self._sides[position], array.dictionary
        if len(different) > MOST_CHANNELS:
            judged = range(0, len(different), len(different) // _JUDGED_CELLS)
            if not any(is_value(self._text(different[n].as_py())) for n in judged):
                side.texts += len(array)
                return
            if numbers := self._parsed(piece, {position: "numbers"}):
                side.add_numbers(self.table.rows, arrow.as_floats(numbers[position]))
                return
        cells = [self._text(cell) for cell in different.to_pylist()]
        side.add_cells(self.table.rows, cells, arrow.choices_of(array), self._mark)

    def _text(self, cell: bytes) -> str:
        return tidy(cell.decode(self._encoding, "replace"))

    def _by_cell(self, piece: bytes) -> None:
        layout, found = self._layout, list[tuple[int, str, list[str], list[str]]]()
        lines = piece.decode(self._encoding, "replace").split("\n")
        for line_number, line in enumerate(lines, self._line):
            if len(line) > LONGEST_LINE:
                raise long_line()
            if not (cells := split(line.strip(" "), layout.separator)):
                continue
            if is_comment(line) or (line.strip() in self._preamble and not self._is_key(cells)):
                self._skipped.add(line_number, line)
            else:
                found.append(
                    (line_number, line, cells, [cell_at(cells, n) for n in self._positions])
                )
        self._line += len(lines) - 1
        if self._mark is None:
            self._mark = decimal_mark(t for *_, texts in found for t in texts if is_value(t))
        rows, kept = list[list[float]](), dict[int, list[str]]()
        for line_number, line, cells, texts in found:
            if self._is_key(cells):
                self._note_segment(cells, len(rows))
            elif any(texts) and (row := self._row(line_number, cells, texts)):
                self._rows_follow()
                rows.append(row)
                kept[line_number] = cells
                continue
            self._skipped.add(line_number, line)
        if rows:
            self._add_side_cells(list(kept.values()))
            self.table.add(np.array(rows).T, np.array(list(kept)))

    def _add_side_cells(self, rows: list[list[str]]) -> None:
        for position in sorted(set(range(max(map(len, rows)))).difference(self._positions)):
            cells = [self._side_cell(row, position) for row in rows]
            if any(cells):
                places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
                choices = np.array([places[cell] for cell in cells])
                self._sides[position].add_cells(self.table.rows, list(places), choices, self._mark)

    def _side_cell(self, cells: list[str], position: int) -> str:
        if position >= self._width and not is_value(cells[-1]):
            # A remark at the end of a row is one text, even with separators and numbers in it.
            return cells[-1] if position == self._width < len(cells) else ""
        return cell_at(cells, position)

    def _is_key(self, cells: list[str]) -> bool:
        """Whether a line belongs to a header that comes again."""
        if not cells or cells[0] not in self._keys:
            return False
        return cells[0] in _SEGMENT_KEYS or self._positions[0] == 0 or self._layout.is_labview

    def _row(self, line: int, cells: list[str], texts: list[str]) -> list[float] | None:
        layout, mark = self._layout, self._mark or "."
        row = [number(text, mark) for text in texts]
        if None in row:
            if is_end_of_row(cells, layout.example, self._positions):
                return [math.nan] * len(row)
            fault = f'line {line} has "{texts[row.index(None)][:30]}" in place of a number'
            if any(map(is_value, texts)):
                self._problem = self._problem or fault
            else:
                self._stray = self._stray or fault
        elif layout.separator == " " and len(cells) <= self._positions[-1]:
            return [math.nan] * len(row)  # between blanks, nothing tells which cell is missing
        else:
            return [each for each in row if each is not None]
        return None

    def _note_segment(self, cells: list[str], waiting: int = 0) -> None:
        if len(cells) > 1 and cells[0] in _SEGMENT_KEYS and is_value(cells[1]):
            seconds = number(cells[1].replace(",", "."), ".")
            self._segments[cells[0]][self.table.rows + waiting] = seconds or 0.0
