"""Tables whose points somebody chose: along millimetres of paper, or unevenly in time."""

from pathlib import Path

import numpy as np

from processing.channels.time_columns import SECONDS_IN
from processing.errors import InputError, located
from processing.lab.records.pickups import ROWS
from processing.lab.records.traces import MOST_SAMPLES
from processing.signals import ArraySource, Channel, Floats, Header
from processing.units import SECONDS, factor_of
from recordings.files import first_bytes
from recordings.importers.formats.workbook import is_workbook, workbook_tables
from recordings.importers.opening import OpenedFile, ReadOptions, open_file, scaled_source
from recordings.importers.tables.reader import read_text_table
from recordings.importers.tables.source import TableSource, channels_of
from recordings.importers.tables.table import Column, Table
from recordings.importers.tables.timing import NoTimeError, UnknownRateError

_MOST_CHOSEN = 5000  # rows that a person or a digitiser would pick
_RISING = 0.9  # of the steps along an axis; the others may repeat a place
_LONGEST_STEP = 0.015  # of an axis without a unit, to pass for seconds; mm of paper are coarser
_EVEN = 0.15  # the steps' spread over their mean, under which they are a clock's with jitter


def _table(path: Path, run: int | None) -> Table | None:
    try:
        if not is_workbook(first_bytes(path)):
            return read_text_table(path)
        with workbook_tables(path) as tables:
            return tables[(run or 1) - 1]() if 0 < (run or 1) <= len(tables) else None
    except InputError:
        return None


def _values(table: Table, column: Column) -> Floats:
    pages = table.pages[: MOST_SAMPLES // table.page_rows + 1]
    return np.concatenate([table.read(page, column) for page in pages])


def _rises(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) > 1 and np.all(steps >= 0) and np.mean(steps > 0) > _RISING)


def open_traces(path: Path, options: ReadOptions) -> tuple[OpenedFile, str | None]:
    """A recording or a digitised record; and the unit of its axis, unless that is seconds."""
    try:
        opened = open_file(path, options)
    except InputError as refusal:
        if found := _digitised(path, options, None, refusal):
            return found
        raise
    inner = getattr(opened.source, "source", opened.source)
    short = isinstance(inner, TableSource) and opened.length <= _MOST_CHOSEN
    if short and (found := _digitised(path, options, opened, None)):
        return found
    return opened, None


def _digitised(
    path: Path, options: ReadOptions, opened: OpenedFile | None, refusal: InputError | None
) -> tuple[OpenedFile, str | None] | None:
    """A table with its points at chosen places, or None if the file is no such table."""
    if options.time_column or not (table := _table(path, options.run)):
        return None
    with located(str(path)):
        return _along_axis(table, options, opened, refusal)


def _along_axis(
    table: Table, options: ReadOptions, opened: OpenedFile | None, refusal: InputError | None
) -> tuple[OpenedFile, str | None] | None:
    rising = [column for column in table.columns if _rises(_values(table, column))]
    first = next(iter(rising), table.columns[0])
    others, at = [column for column in table.columns if column != first], _values(table, first)
    steps = np.diff(at[placed := np.isfinite(at)])
    lacks_time = isinstance(refusal, UnknownRateError)
    seconds = SECONDS[options.time_unit] if options.time_unit else SECONDS_IN.get(first.unit)
    if not (others and rising):
        if not isinstance(refusal, NoTimeError):
            return None
        at, placed = np.arange(len(at), dtype=float), np.full(len(at), True)
        others = [first, *others]
        paper: str | None = ROWS
    elif seconds or (
        opened and not (first.unit or options.rate) and np.mean(steps) < _LONGEST_STEP
    ):
        if opened and np.std(steps) < _EVEN * np.mean(steps):
            return None
        at, paper = at * (seconds or 1.0), None
    elif (lacks_time and not first.unit) or (factor_of(first.unit, "length") and not options.rate):
        paper = first.unit
    else:
        return None
    samples = np.array([_values(table, column)[placed] for column in others])
    header = Header(placed.sum() / float(np.ptp(at[placed])), channels_of(others))
    source = scaled_source(ArraySource(header, samples, times=at[placed] - at[placed][0]), options)
    return OpenedFile(source, samples.shape[1], table.warnings, notes=tuple(table.notes)), paper


def read_columns(path: Path) -> list[tuple[Channel, Floats]]:
    """A small table as it stands, with no column taken for a clock."""
    with located(str(path)):
        first_bytes(path)
        if (table := _table(path, None)) is None:
            raise InputError("it holds no table of numbers", "Give a row per point, under headings")
        columns = [_values(table, column) for column in table.columns]
        if not (whole := np.isfinite(columns).all(axis=0)).all():
            raise InputError(
                f"line {table.line_of(int(whole.argmin()))} lacks a number", "Fill it in"
            )
    return list(zip(channels_of(list(table.columns)), columns, strict=True))
