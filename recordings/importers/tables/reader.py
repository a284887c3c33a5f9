"""The table in a text."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from processing.errors import located
from recordings.importers.tables.cells import cell_at, name_and_unit, split
from recordings.importers.tables.parsing.layout import MOST_LINES, Layout, find_layout
from recordings.importers.tables.parsing.logs import Log, log_of
from recordings.importers.tables.parsing.wide_form import MOST_WIDE_LINES, turned
from recordings.importers.tables.rows import RowReader
from recordings.importers.tables.table import Table
from recordings.importers.tables.text import few_lines, pieces_of
from recordings.limits import LARGEST_WIDE_TABLE

_HEAD_LINES = 2 * MOST_LINES  # every other one may be empty
_LOG_LINES, _LOG_WIDTH = 400, 2000  # lines and characters; the patterns of a log are slow on more
_ALIKE = 20  # lines that must end alike for a last one that does not to count as cut off
_ENDING = 4000 * _ALIKE  # bytes that hold those lines, even with 256 channels


def read_text_table(path: Path) -> Table:
    """The table in a text file."""
    is_small = path.stat().st_size <= LARGEST_WIDE_TABLE
    if is_small and (pieces := turned(few_lines(path, MOST_WIDE_LINES))):
        return turned_table(pieces)
    return table_in(*pieces_of(path))


def turned_table(pieces: Iterator[bytes]) -> Table:
    """The table in the text that ``turned`` gives."""
    with located("with its rows turned into columns"):
        table = table_in(pieces, "utf-8")
    table.notes.insert(
        0, "Each long row was read as a column. A line number then counts the samples."
    )
    return table


def table_in(pieces: Iterator[bytes], encoding: str) -> Table:
    """The table in a text. Each of its ``pieces`` but the last ends with a whole line."""
    head = b"".join(itertools.islice(pieces, 2))
    raw_lines = head.split(b"\n", _HEAD_LINES)[:_HEAD_LINES]
    lines = [line.decode(encoding, "replace") for line in raw_lines]
    if log := log_of([line[:_LOG_WIDTH] for line in lines[:_LOG_LINES]]):
        lines = log.plain_lines(lines, [])
    layout = find_layout(lines, log.headings if log else [])
    if log:
        pieces, encoding = _plain_pieces(itertools.chain([head], pieces), encoding, log), "utf-8"
        head = next(pieces)
    body = itertools.chain([head.split(b"\n", layout.first_line)[-1]], pieces)
    rows = RowReader(layout, lines[: layout.first_line], encoding)
    before = b""
    for piece in body:
        if not piece.endswith(b"\n") and _is_cut_off(before + piece[-_ENDING:], layout):
            end = piece.rfind(b"\n") + 1
            rows.feed(piece[:end])
            rows.leave_out_last(piece[end:])
        else:
            rows.feed(piece)
        before = piece[-_ENDING:]
    if log and log.labels:
        return rows.finish(dict(enumerate(map(name_and_unit, log.headings))))
    return rows.finish(layout.headings)


def _plain_pieces(pieces: Iterator[bytes], encoding: str, log: Log) -> Iterator[bytes]:
    held: list[str] = []
    for piece in pieces:
        lines = piece.decode(encoding, "replace").split("\n")
        yield "\n".join(log.plain_lines(lines, held)).encode()


def _is_cut_off(ending: bytes, layout: Layout) -> bool:
    """Whether the last number has fewer decimals than the fixed format of those before it."""
    shapes, place = [], layout.columns[-1].position
    for line in ending.decode("ascii", "replace").split("\n")[-_ALIKE - 1 :]:
        cell = cell_at(split(line, layout.separator), place)
        shapes.append(len(re.sub(r"^[^.,]*", "", cell)))
    if not ending.rpartition(b"\n")[2].strip():
        return False
    return len(shapes) > _ALIKE and len(set(shapes[:-1])) == 1 and shapes[-1] < shapes[0]
