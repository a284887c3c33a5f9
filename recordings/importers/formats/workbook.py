"""Spreadsheets: xlsx, xls and ods. Each sheet with a table of numbers is a recording."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from processing.errors import InputError
from recordings.importers.formats.foreign import Tables, reading, with_notes
from recordings.importers.tables.notes import left_out, quoted
from recordings.importers.tables.parsing.layout import MOST_LINES, find_layout
from recordings.importers.tables.parsing.wide_form import MOST_WIDE_LINES, turned
from recordings.importers.tables.reader import table_in, turned_table
from recordings.limits import MOST_SHEET_CELLS

_PIECE = 20_000  # rows that are turned into text at a time, to spare memory
_BYTES_A_CELL = 30  # in a sheet's XML, at the least


def is_workbook(head: bytes) -> bool:
    """Whether a file's first bytes are those of a zip archive (xlsx, ods) or an xls file."""
    return head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


@contextmanager
def workbook_sheets(path: Path) -> Iterator[list[Any]]:
    """All sheets of a spreadsheet."""
    from python_calamine import CalamineWorkbook, PasswordError

    with reading("spreadsheet"), path.open("rb") as file:
        if file.read(2) == b"PK":
            _require_small_workbook(path)
        file.seek(0)
        try:
            book = CalamineWorkbook.from_filelike(file)
        except PasswordError:
            raise InputError("it is locked by a password", "Save a copy without one") from None
        with book:
            yield [book.get_sheet_by_name(name) for name in book.sheet_names]


@contextmanager
def workbook_tables(path: Path) -> Iterator[Tables]:
    """The recordings in a spreadsheet."""
    with workbook_sheets(path) as sheets:
        tables: Tables = []
        problems, unused = [], []
        for sheet in sheets:
            head = list(islice(lines_of(sheet), MOST_LINES))
            try:
                if len(head) <= MOST_WIDE_LINES and (pieces := turned(head)):
                    tables.append(partial(turned_table, pieces))
                else:
                    find_layout(head, [])
                    tables.append(partial(table_in, _pieces(sheet), "utf-8"))
            except InputError as error:
                problems.append(error)
                if head:
                    unused.append(f"sheet {quoted(sheet.name)} ({error.cause})")
        if not tables:
            raise problems[0] if problems else ValueError("it has no sheet")
        yield with_notes(tables, left_out("as part of no recording", unused))


def lines_of(sheet: Any) -> Iterator[str]:
    """A sheet's rows as text, with tabs between the cells."""
    return ("\t".join(map(_text, row)) for row in (sheet.iter_rows() if sheet.end else ()))


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(int(cell))
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return re.sub(r'[\t\r\n"]', " ", str(cell))


def _pieces(sheet: Any) -> Iterator[bytes]:
    lines = lines_of(sheet)
    while some := list(islice(lines, _PIECE)):
        yield ("\n".join(some) + "\n").encode(errors="replace")


def _require_small_workbook(path: Path) -> None:
    """Refuse a vast sheet. It would be read into a full rectangle, however few cells are filled."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
            raise InputError(
                "it is a zip archive, but no spreadsheet", "Unpack it, and open a file in it"
            )
        cells = sum(each.file_size for each in archive.infolist()) // (2 * _BYTES_A_CELL)
        for name in (name for name in names if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name)):
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d+)"', sheet.read(4096))
            if corner:
                width = sum((c - 64) * 26**n for n, c in enumerate(reversed(corner[1])))
                cells = max(cells, width * int(corner[2]))
    if cells > MOST_SHEET_CELLS:
        raise InputError(
            f"a sheet spans more than {MOST_SHEET_CELLS} cells",
            "Delete what is not needed, or save it as CSV",
        )
