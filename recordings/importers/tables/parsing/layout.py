"""Where the table lies in a text file: its separator, first row, columns and headings."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from processing.errors import InputError
from recordings.importers.tables.cells import (
    SEPARATORS,
    DecimalMark,
    cell_at,
    decimal_mark,
    is_end_of_row,
    is_missing,
    is_value,
    name_and_unit,
    shape_of,
    split,
)
from recordings.importers.tables.parsing.headings import find_headings
from recordings.importers.tables.settings import read_settings
from recordings.importers.tables.table import Column, Stated
from recordings.limits import LONGEST_LINE, ROW_PER_SAMPLE, long_line, require_few_channels

_FIRST_LINES, MOST_LINES = 400, 4000  # searched first, for speed; and if a preamble fills those
_MOST_CHARACTERS, _LEAST_LINES = 300_000, 60  # wide lines are slow to search, but some are needed
_SCORED_ROWS = 200  # enough to tell the separator; more only cost time
_SEVERAL = 1.5  # cells a row on average: halfway between one column and two
_BESIDE = 40  # rows, beside which an instrument may have written its settings
_MIN_FILLED = 0.3  # share of the rows in which a column has numbers; text has a few by chance
_MIN_DATA = 0.05  # share of the lines that are rows of numbers; prose has a few by chance
_MIN_PARTIAL = 3  # rows with few numbers at the start; one or two may be settings
_MIN_ALIKE = 10  # rows that must be alike for a first line that is not to count as a header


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
        headings: (name, unit) by position, also where there is no column of numbers.
        settings: The cells above and beside the table.
        above: The lines above the table, by their numbers from 0.
        heading_lines: Those of them that give the headings.
        example: The cells of a usual row, as ``shape_of`` gives them.
    """

    separator: str
    mark: DecimalMark | None
    first_line: int
    width: int
    columns: tuple[Column, ...]
    stated: Stated
    is_labview: bool
    headings: dict[int, tuple[str, str]]
    settings: list[list[str]]
    above: dict[int, str]
    heading_lines: list[int]
    example: list[str]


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
    tables = {s: {n: split(line, s) for n, line in head.items()} for s in SEPARATORS}
    separator = max(
        SEPARATORS, key=lambda each: (_score(list(tables[each].values())), _ends_rows(head, each))
    )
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
    first = _with_partial_rows(rows, first, positions)
    no_heading = None
    if _is_header_of_numbers(head, rows, [n for n in data if n >= first], positions):
        no_heading, first = first, min(number for number in rows if number > first)
    body = [rows[number] for number in data if number >= first]
    mark = decimal_mark(cells[i] for cells in body for i in positions if i < len(cells))
    width = Counter(map(len, body)).most_common(1)[0][0]
    usual_rows = [cells for cells in body if len(cells) == width]
    example = [shape_of(cell) for cell in usual_rows[len(usual_rows) // 2]]
    above = [number for number in rows if number < first]
    if above and no_heading is None and _is_cut_row(rows[above[-1]], example, positions):
        no_heading = above[-1]
    headings, heading_lines = dict(enumerate(map(name_and_unit, names))), list[int]()
    if positions[-1] >= len(names):
        lines = {number: head[number] for number in above if number != no_heading}
        headings, heading_lines = find_headings(lines, separator, positions, width)
    columns = []
    for position in positions:
        is_clock = any(":" in cell_at(cells, position) for cells in body)
        columns.append(Column(position, *headings.get(position, ("", "")), is_clock))
    settings = [split(head[n], "\t") if separator == " " else rows[n] for n in above]
    settings += [each for cells in body[:_BESIDE] for each in _outside(cells, positions)]
    stated, columns = read_settings(settings, columns)
    return Layout(
        separator=separator,
        mark=mark,
        first_line=first,
        width=max(map(len, body)),
        columns=tuple(columns),
        stated=stated,
        is_labview=is_labview,
        headings=headings,
        settings=settings,
        above={number: head[number] for number in above},
        heading_lines=heading_lines,
        example=example,
    )


def _is_cut_row(cells: list[str], example: list[str], positions: list[int]) -> bool:
    """Whether the line above the table is the end of a row, and so no heading."""
    if not is_end_of_row(cells, example, positions):
        return False
    return is_value(cells[-1]) or shape_of(cells[-1]) == example[-1]


def _with_partial_rows(rows: dict[int, list[str]], first: int, positions: list[int]) -> int:
    """The first row, counting those in which most channels have not yet begun."""
    partial = []
    for number in reversed([number for number in rows if number < first]):
        cells = rows[number]
        if not is_value(cell_at(cells, positions[0])):
            break
        if not all(is_value(cell) or is_missing(cell) for cell in cells):
            break
        partial.append(number)
    if len(partial) < _MIN_PARTIAL:
        return first
    return partial[-1]


def _is_header_of_numbers(
    head: dict[int, str], rows: dict[int, list[str]], data: list[int], positions: list[int]
) -> bool:
    """Whether the first row is whole numbers, like a count and a rate, and more than a row has."""
    if len(data) <= _MIN_ALIKE:
        return False
    first, *others = (re.split(r"[,;|\s]+", head[number].strip(" \t,;")) for number in data)
    if not all(cell.strip('"').isdecimal() for cell in first):
        return False
    if len(positions) == 1 and len(first) == 2 == max(map(len, others)):
        # Among decimal commas, it has more digits than any sample, on both sides of the comma.
        pairs = [cells for cells in others if len(cells) == 2]
        longest = [max(len(cells[side].lstrip("+-")) for cells in pairs) for side in (0, 1)]
        is_longer = len(first[0]) > longest[0] and len(first[1]) > longest[1]
        return is_longer and len(rows[data[0]]) == 1
    if len(first) <= max(map(len, others)):
        return False
    if any(len(cells) >= len(first) for number, cells in rows.items() if number < data[0]):
        return False  # the further numbers are settings, under their keys
    has_decimals = any("." in cell for cells in others for cell in cells)
    return len(positions) == 1 or has_decimals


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


def _ends_rows(head: dict[int, str], separator: str) -> bool:
    """Whether most lines end with a separator, as when only the first column has begun."""
    ending = sum(line.endswith(separator) for line in head.values())
    return separator != " " and 2 * ending > len(head)


def _score(rows: list[list[str]]) -> tuple[float, bool]:
    """The share of the text that falls into numbers, and whether it takes several columns."""
    rows = rows[len(rows) // 2 :][-_SCORED_ROWS:]
    cells = [cell for row in rows for cell in row]
    numeric = sum(len(cell) for cell in cells if is_value(cell))
    return round(numeric / (sum(map(len, cells)) or 1), 2), len(cells) > _SEVERAL * len(rows)


def _one_column_of_decimal_commas(rows: list[list[str]]) -> bool:
    """Rows like ``0,25``: under a single heading, or with cells that no whole numbers have."""
    lines = [",".join(cells) for cells in rows[1:]]
    if not lines or not all(re.fullmatch(r"[+-]?\d+(,\d+)?", line) for line in lines):
        return False
    if len(rows[0]) == 1 and not is_value(rows[0][0]):
        return True
    has_minus_zero = any(line.startswith("-0,") for line in lines)
    return len(rows[0]) <= 2 and has_minus_zero and any(re.search(r",0\d", x) for x in lines)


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
