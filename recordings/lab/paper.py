"""Tables whose points somebody chose: along millimetres of paper, or unevenly in time."""

from pathlib import Path

import numpy as np

from processing.errors import InputError, located
from processing.lab.measures import factor_of
from processing.lab.records.pickups import ROWS
from processing.signals import ArraySource, Channel, Floats, Header
from processing.units import SECONDS
from recordings.files import first_bytes
from recordings.importers.formats.workbook import is_workbook, workbook_tables
from recordings.importers.opening import OpenedFile, ReadOptions, open_file, scaled_source
from recordings.importers.tables.cells import SECONDS_IN
from recordings.importers.tables.reader import read_text_table
from recordings.importers.tables.source import TableSource, channels_of
from recordings.importers.tables.table import Column, Table
from recordings.importers.tables.timing import NoTimeError, UnknownRateError

_MOST_CHOSEN = 5000  # rows that a person or a digitiser would pick
_MOST_ROWS = 1 << 21


def _table(path: Path, run: int | None) -> Table | None:
    try:
        if not is_workbook(first_bytes(path)):
            return read_text_table(path)
        with workbook_tables(path) as tables:
            return tables[(run or 1) - 1]() if 0 < (run or 1) <= len(tables) else None
    except InputError:
        return None


def _values(table: Table, column: Column) -> Floats:
    pages = table.pages[: _MOST_ROWS // table.page_rows + 1]
    return np.concatenate([table.read(page, column) for page in pages])


def _rises(values: Floats) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) > 1 and np.all(steps >= 0) and np.mean(steps > 0) > 0.9)


def open_traces(path: Path, options: ReadOptions) -> tuple[OpenedFile, str | None]:
    """A recording or a digitised record; and the unit of its axis, unless that is seconds."""
    opened, refusal = None, None
    try:
        opened = open_file(path, options)
    except InputError as error:
        refusal = error
    inner = getattr(opened and opened.source, "source", opened and opened.source)
    short = opened and isinstance(inner, TableSource) and opened.length <= _MOST_CHOSEN
    if (refusal or short) and not options.time_column and (table := _table(path, options.run)):
        with located(str(path)):
            if found := _digitised(table, options, opened, refusal):
                return found
    if refusal or opened is None:
        raise refusal or AssertionError
    return opened, None


def _digitised(
    table: Table, options: ReadOptions, opened: OpenedFile | None, refusal: InputError | None
) -> tuple[OpenedFile, str | None] | None:
    rising = [column for column in table.columns if _rises(_values(table, column))]
    first = next(iter(rising), table.columns[0])
    others, at = [column for column in table.columns if column != first], _values(table, first)
    steps = np.diff(at[placed := np.isfinite(at)])
    rises = bool(others and rising)
    lacks_time = isinstance(refusal, UnknownRateError)
    seconds = SECONDS[options.time_unit] if options.time_unit else SECONDS_IN.get(first.unit)
    if not rises:
        if not isinstance(refusal, NoTimeError):
            return None
        at, placed, others = (
            np.arange(len(at), dtype=float),
            np.full(len(at), True),
            [first, *others],
        )
        paper: str | None = ROWS
    elif seconds or (opened and not first.unit and not options.rate and np.mean(steps) < 0.015):
        if opened and np.std(steps) < 0.15 * np.mean(steps):
            return None
        at, paper = at * (seconds or 1.0), None
    elif (lacks_time and not first.unit) or (factor_of(first.unit, "length") and not options.rate):
        paper = first.unit
    else:
        return None
    samples = np.array([_values(table, column)[placed] for column in others])
    header = Header(placed.sum() / float(np.ptp(at[placed])), channels_of(others))
    source = scaled_source(ArraySource(header, samples, times=at[placed] - at[placed][0]), options)
    return OpenedFile(source, samples.shape[1], table.warnings), paper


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
