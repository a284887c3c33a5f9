"""Where the table lies in a text file: its separator, first row, columns and headings."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from processing.errors import InputError
from recordings.importers.tables.cells import (
    DecimalMark,
    cell_at,
    decimal_mark,
    is_missing,
    is_value,
    name_and_unit,
    split,
)
from recordings.importers.tables.headings import find_headings
from recordings.importers.tables.settings import read_settings
from recordings.importers.tables.table import Column, Stated
from recordings.limits import LONGEST_LINE, ROW_PER_SAMPLE, long_line, require_few_channels

_SEPARATORS = (";", "\t", ",", "|", " ")
_FIRST_LINES, MOST_LINES = 400, 4000  # searched first, for speed; and if a preamble fills those
_MOST_CHARACTERS, _LEAST_LINES = 300_000, 60  # wide lines are slow to search, but some are needed
_SCORED_ROWS = 200  # enough to tell the separator; more only cost time
_SEVERAL = 1.5  # cells a row on average: halfway between one column and two
_BESIDE = 40  # rows, beside which an instrument may have written its settings
_MIN_FILLED = 0.3  # share of the rows in which a column has numbers; text has a few by chance
_MIN_DATA = 0.05  # share of the lines that are rows of numbers; prose has a few by chance
_MIN_ROUNDS, _MIN_NAMED_ROWS = 4, 12  # fewer rounds of channel names, or rows, show no pattern
_MIN_REPEATED = 0.7  # share of the rows; the first round (up to a quarter) repeats nothing


@dataclass(frozen=True)
class Layout:
    """The place and form of a table in a text.

    Attributes:
        separator: What stands between cells; a space means any run of blanks.
        mark: The decimal mark; None while no number has shown it.
        first_line: The line of the first row, from 0.
        width: The most cells in a row.
        columns: The columns that hold numbers.
        stated: What the settings around the table say about its time.
        is_labview: Whether it is an LVM file, whose header may come again.
    """

    separator: str
    mark: DecimalMark | None
    first_line: int
    width: int
    columns: tuple[Column, ...]
    stated: Stated
    is_labview: bool


def find_layout(lines: list[str], names: list[str]) -> Layout:
    """The layout of the table in these lines. ``names`` are its headings, if they are known."""
    if any(len(line) > LONGEST_LINE for line in lines):
        raise long_line()
    filled = [(number, line) for number, line in enumerate(lines) if line.strip(" \t,;")]
    sizes = itertools.accumulate(len(line) for _, line in filled)
    filled = filled[: max(sum(size < _MOST_CHARACTERS for size in sizes), _LEAST_LINES)]
    if len(filled) > _FIRST_LINES:
        with suppress(InputError):  # a long preamble may have hidden the table
            return _layout(dict(filled[:_FIRST_LINES]), names)
    return _layout(dict(filled[:MOST_LINES]), names)


def _layout(head: dict[int, str], names: list[str]) -> Layout:
    """Try each separator, and keep the one that finds the most numbers."""
    tables = {s: {n: split(line, s) for n, line in head.items()} for s in _SEPARATORS}
    separator = max(_SEPARATORS, key=lambda each: _score(list(tables[each].values())))
    if separator == "," and _one_column_of_decimal_commas(list(tables[","].values())):
        separator = ";"
    rows = {number: cells for number, cells in tables[separator].items() if cells}
    later = list(rows.values())[len(rows) // 2 :]
    is_labview = any(line.startswith("***End_of_Header***") for line in head.values())
    # LabVIEW's settings may outnumber the rows of a short table, so go by its rows of headings.
    headers = [n for n, line in head.items() if is_labview and line.startswith("X_Value")] or [-1]
    if is_labview and (below := sum(number > headers[-1] for number in rows)):
        separator = max(("\t", ","), key=head[max(headers[-1], min(head))].count)
        rows = {number: cells for number, cells in tables[separator].items() if cells}
        if below > 1:
            later = [cells for number, cells in rows.items() if number > headers[-1]]
    later = [cells for cells in later if any(map(is_value, cells))]
    values = Counter(i for cells in later for i, cell in enumerate(cells) if is_value(cell))
    positions = sorted(i for i, count in values.items() if count > _MIN_FILLED * len(later))
    _refuse_units_in_cells(later, positions)
    _refuse_a_row_per_channel(later, positions)
    require_few_channels(len(positions) - 1)
    data = [n for n, cells in rows.items() if n > headers[0] and _is_data(cells, positions)]
    data = [n for n in data if not _is_setting(rows[n], later, positions)]
    if len(data) < 2 or len(data) < _MIN_DATA * len(rows):
        raise InputError("it holds no table of numbers", ROW_PER_SAMPLE)
    first = _first_row(rows, data)
    for number in reversed([number for number in rows if number < first]):
        if not _is_bad_row(rows, number, positions) or _is_setting(rows[number], later, positions):
            break
        first = number
    body = [rows[number] for number in data if number >= first]
    mark = decimal_mark(cells[i] for cells in body for i in positions if i < len(cells))
    width = Counter(map(len, body)).most_common(1)[0][0]
    above = [number for number in rows if number < first]
    headings = [name_and_unit(names[i]) for i in positions if i < len(names)]
    if len(headings) < len(positions):
        headings = find_headings([head[number] for number in above], separator, positions, width)
    columns = [
        Column(position, *heading, any(":" in cell_at(cells, position) for cells in body))
        for position, heading in zip(positions, headings, strict=True)
    ]
    settings = [split(head[n], "\t") if separator == " " else rows[n] for n in above]
    beside = [each for cells in body[:_BESIDE] for each in _outside(cells, positions)]
    stated, columns = read_settings(settings + beside, columns)
    return Layout(separator, mark, first, max(map(len, body)), tuple(columns), stated, is_labview)


def _is_bad_row(rows: dict[int, list[str]], number: int, positions: list[int]) -> bool:
    """Whether a line just above the table is a row with a bad cell, and not a heading."""
    numeric = [is_value(cell_at(rows[number], position)) for position in positions]
    if not numeric[0] or number == min(rows):
        return False
    above = rows.get(number - 1, [])
    if len(above) == len(rows[number]) and not any(map(is_value, above)):  # it has a heading
        return sum(numeric) >= len(positions) / 2
    return sum(numeric) > len(positions) / 2


def _outside(cells: list[str], positions: list[int]) -> Iterator[list[str]]:
    """Each run of cells beside or between the table's columns, as a row with it alone."""
    for inside, run in itertools.groupby(range(len(cells)), positions.__contains__):
        if not inside:
            places = list(run)
            yield [""] * places[0] + [cells[place] for place in places]


def _is_setting(cells: list[str], later: list[list[str]], positions: list[int]) -> bool:
    """Whether a row is a key and its values, above a table with an empty first column (LVM)."""
    if positions[0] != 1 or not cells[0]:
        return False
    return sum(bool(row[0]) for row in later) < len(later) / 2


def _refuse_units_in_cells(rows: list[list[str]], positions: list[int]) -> None:
    """Such a column would pass for text, and be left out without a word."""
    for position, cell in enumerate(rows[0] if rows else []):
        match = re.fullmatch(r"([+-]?[\d.,]+) ?([^\d\s]\S{0,4})", cell)
        if match and is_value(match[1]) and position not in positions:
            others = {cell_at(row, position) for row in rows}
            if len(others) > 2 and all(other.endswith(match[2]) for other in others - {""}):
                raise InputError(
                    f'column {position + 1} has a unit in each cell, like "{cell}"',
                    "Move the unit into the heading, in brackets",
                )


def _refuse_a_row_per_channel(rows: list[list[str]], positions: list[int]) -> None:
    """Where a column of names goes round and round, the samples of several channels take turns."""
    if len(rows) < _MIN_NAMED_ROWS:
        return
    for position in range(max(positions, default=0)):
        names = [cell_at(row, position) for row in rows]
        kinds = len(set(names))
        named = position not in positions and all(names) and 1 < kinds <= len(rows) / _MIN_ROUNDS
        pairs = zip(names, names[kinds:], strict=False)
        if named and sum(a == b for a, b in pairs) > _MIN_REPEATED * len(rows):
            raise InputError(
                f"column {position + 1} names another channel in each row", ROW_PER_SAMPLE
            )


def _score(rows: list[list[str]]) -> tuple[float, bool]:
    """The share of the text that falls into numbers, and whether it takes several columns."""
    rows = rows[len(rows) // 2 :][-_SCORED_ROWS:]
    cells = [cell for row in rows for cell in row]
    numeric = sum(len(cell) for cell in cells if is_value(cell))
    return round(numeric / (sum(map(len, cells)) or 1), 2), len(cells) > _SEVERAL * len(rows)


def _one_column_of_decimal_commas(rows: list[list[str]]) -> bool:
    """A single heading over rows like ``0,25``."""
    return (
        len(rows) > 1
        and len(rows[0]) == 1
        and not is_value(rows[0][0])
        and all(re.fullmatch(r"[+-]?\d+(,\d+)?", ",".join(cells)) for cells in rows[1:])
    )


def _is_data(cells: list[str], positions: list[int]) -> bool:
    chosen = [cells[position] for position in positions if position < len(cells)]
    numbers = sum(map(is_value, chosen))
    missing = sum(map(is_missing, chosen))
    return 2 * numbers >= len(positions) > 0 and numbers + missing == len(chosen)


def _first_row(rows: dict[int, list[str]], data: list[int]) -> int:
    """The first data row that another follows: a lone one is a setting in a preamble."""
    known = set(data)
    pairs = itertools.pairwise(rows)
    return next((one for one, other in pairs if one in known and other in known), data[0])
