"""CSV that a spreadsheet opens as it is meant."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from recordings.files import replacing

Cell = str | float | None


def guarded(text: str) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe, which keeps it text.

    Where the list separator is a semicolon, a cell also begins after each of those.

    >>> guarded("=1+1"), guarded("a;@b"), guarded("x-1")
    ("'=1+1", "a;'@b", 'x-1')
    """
    return re.sub(r"(^|;)(?= *[-=+@])", r"\1'", " ".join(text.split()))


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """Rows as CSV. Text outside ASCII gets a byte-order mark, which Excel needs for UTF-8."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """Write rows to a CSV file, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_bytes(csv_bytes(rows))
