"""A table once all its rows are read: late channels join it, and other columns are named."""

from collections.abc import Mapping

from processing.errors import InputError
from recordings.importers.tables.notes import LineCount, left_out
from recordings.importers.tables.parsing.headings import find_headings
from recordings.importers.tables.parsing.layout import Layout
from recordings.importers.tables.parsing.long_form import by_channel
from recordings.importers.tables.parsing.side_columns import SideColumn
from recordings.importers.tables.settings import read_settings
from recordings.importers.tables.table import CORRECT_THE_CELL, Column, Table

_LONGEST_FOOTER = 5  # rows; more rows with a further number are a column, and no sums or means


def completed(
    table: Table,
    sides: Mapping[int, SideColumn],
    layout: Layout,
    headings: Mapping[int, tuple[str, str]],
) -> Table:
    """The table with those side columns that have a number in at least half of its rows."""
    heading_lines = layout.heading_lines
    further = [p for p in sides if p >= layout.width and sides[p].numbers.count > _LONGEST_FOOTER]
    if layout.separator == " " and further:  # between blanks, headings are known by their count
        positions = [*(column.position for column in table.columns), *further]
        headings, heading_lines = find_headings(layout.above, " ", positions, max(further) + 1)
    table.notes[:0] = _preamble_notes(layout.above, heading_lines)
    named = {position for position, (name, _) in headings.items() if name}
    others = named.union(sides) - {column.position for column in table.columns}
    late, sparse, texts = list[Column](), list[Column](), dict[Column, SideColumn]()
    rows = table.rows
    for position in sorted(others):
        side = sides.get(position) or SideColumn()
        column = _headed(Column(position, clock=side.clock), headings)
        count = side.numbers.count
        if count > 1 and 2 * count >= table.rows:
            late.append(column)
        elif count and position >= layout.width and position not in named:
            if side.first_number + count < table.rows:
                line = table.line_of(side.first_number)
                cause = f"line {line} has more numbers than the table has columns"
                raise InputError(cause, CORRECT_THE_CELL)
            if count > _LONGEST_FOOTER:
                sparse.append(column)
            else:
                rows = min(rows, side.first_number)
        elif 2 * side.texts >= table.rows:
            texts[column] = side
        elif count or side.texts or position in named:
            sparse.append(column)
    if rows < table.rows:
        line = table.line_of(rows)
        table.notes.append(f"Skipped for having too many numbers: line {line} and all after it.")
    if late or further or rows < table.rows:
        columns = sorted([*table.columns, *late], key=lambda column: column.position)
        # The settings may give the late columns' names and units too.
        _, columns = read_settings(layout.settings, [_headed(each, headings) for each in columns])
        table = _rebuilt(table, rows, columns, sides)
    table, used = by_channel(table, texts)
    table.notes += left_out("as text", [each.label for each in texts if each not in used])
    table.notes += left_out("as settings or mostly empty", [each.label for each in sparse])
    return table


def _preamble_notes(above: Mapping[int, str], heading_lines: list[int]) -> list[str]:
    preamble = LineCount()
    for number, line in above.items():
        if number not in heading_lines:
            preamble.add(number + 1, line)
    return preamble.notes("Not read as samples, above the table")


def _headed(column: Column, headings: Mapping[int, tuple[str, str]]) -> Column:
    return Column(column.position, *headings.get(column.position, ("", "")), column.clock)


def _rebuilt(
    table: Table, rows: int, columns: list[Column], sides: Mapping[int, SideColumn]
) -> Table:
    """The first ``rows`` of these columns, each from the table or from beside it."""
    whole = table.with_columns(columns)
    inside = {column.position: column for column in table.columns}
    for page in table.pages:
        span = range(page * table.page_rows, min((page + 1) * table.page_rows, rows))
        values = []
        for column in columns:
            if column.position in inside:
                values.append(table.read(page, inside[column.position])[: len(span)])
            else:
                values.append(sides[column.position].numbers.read(span))
        whole.add(values, table.read(page, None)[: len(span)])
    return whole
