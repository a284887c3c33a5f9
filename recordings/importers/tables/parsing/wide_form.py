"""Tables of a few long rows, each of which is a channel."""

import csv
from collections.abc import Iterator
from itertools import islice, zip_longest

from processing.errors import InputError
from recordings.importers.tables.cells import SEPARATORS, is_missing, is_value, tidy
from recordings.limits import MOST_CHANNELS, ROW_PER_SAMPLE

MOST_WIDE_LINES = 2 * MOST_CHANNELS  # leaves room for empty lines and a preamble
_MIN_SAMPLES = 32  # in a row; a shorter row may well be one sample of each channel
_MIN_ASPECT = 4  # times more cells in a row than rows; no recording of samples is so flat
_MOST_LABELS = 3  # cells before a row's numbers: a name, a unit and a remark
_JUDGED_CELLS, _JUDGED_CHARACTERS = 200, 8000  # enough to tell numbers from text
_MIN_NUMBERS = 0.3  # share of the judged cells; low, so that bad cells are refused by name
_LENGTH_TOLERANCE = 0.01  # channels that were logged together may stop a few samples apart
_PIECE = 20_000  # rows that are turned into text at a time, to spare memory


def turned(lines: list[str]) -> Iterator[bytes] | None:
    """The table with a column per channel, in pieces of UTF-8; None if it has that already."""
    lines = [line for line in lines if line.strip()]
    longest = max(lines, key=len, default="")[:_JUDGED_CHARACTERS]
    separator = next((each for each in SEPARATORS if _is_channel(_cells(longest, each))), None)
    if separator is None:
        return None
    rows = [_cells(line, separator) for line in lines]
    channels = [row for row in rows if len(row) >= _MIN_SAMPLES]
    settings = [row for row in rows if 0 < len(row) < _MIN_SAMPLES]
    if not channels or not all(map(_is_channel, channels)):
        return None
    lengths = sorted(map(len, channels))
    short_rows = sum(is_value(row[0].strip()) for row in settings)
    if lengths[-1] < _MIN_ASPECT * len(channels) or short_rows > 1:
        return None
    if lengths[0] < (1 - _LENGTH_TOLERANCE) * lengths[-1] - 1:
        raise InputError(
            f"it has a row per channel, and the rows have from {lengths[0]} to {lengths[-1]} cells",
            f"Export all channels at one rate and length. {ROW_PER_SAMPLE}",
        )
    return _pieces(settings, channels)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # one cell is far too long
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _is_channel(cells: list[str]) -> bool:
    judged = [tidy(cell) for cell in cells[_MOST_LABELS:_JUDGED_CELLS]]
    numbers = sum(is_value(cell) or is_missing(cell) for cell in judged)
    return len(cells) >= _MIN_SAMPLES and numbers > _MIN_NUMBERS * len(judged)


def _pieces(settings: list[list[str]], channels: list[list[str]]) -> Iterator[bytes]:
    yield "".join("\t".join(row) + "\n" for row in settings).encode(errors="replace")
    rows = zip_longest(*channels, fillvalue="")
    while some := list(islice(rows, _PIECE)):
        yield "".join("\t".join(row) + "\n" for row in some).encode(errors="replace")
