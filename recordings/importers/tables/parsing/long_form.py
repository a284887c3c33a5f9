"""Tables in which a column names the channel that each row belongs to."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from processing.channels.time_columns import ColumnClues, usual_step
from processing.errors import InputError
from processing.signals import Floats, Samples
from recordings.importers.tables.cells import known_unit, name_and_unit
from recordings.importers.tables.notes import counted, left_out
from recordings.importers.tables.parsing.side_columns import SideColumn
from recordings.importers.tables.table import Column, Table
from recordings.limits import MOST_CHANNELS, ROW_PER_SAMPLE

_CHANNEL_HEADING = re.compile(
    r"(?i)(ch|chan|channel|kanal|canal|kanaal|канал|通道|sensor|variable|axis)"
    r"([ _]?(id|name|no\.?|nr\.?|number))?"
)
# These may also head a state, like "high" and "low", or the stages of one recording.
_LOOSE_HEADING = re.compile(r"(?i)(signal|series|quantity|parameter|tag|name)([ _]?(id|name))?")
_UNIT_HEADING = re.compile(r"(?i)units?|einheit")
_MIN_ROUNDS, _MIN_ROWS = 4, 12  # fewer rounds of channel names, or rows, show no pattern
_MIN_REPEATED = 0.7  # share of the rows that repeat the round before; lost lines spoil some
_MIN_SHARED = 0.5  # of all times; if the channels share no more, one has another rate
_MAX_SKEW = 0.51  # steps between the channels of a round: a half, and the rounding of the stamps


def by_channel(table: Table, texts: Mapping[Column, SideColumn]) -> tuple[Table, list[Column]]:
    """The table with a column per channel, and the columns of text that were used for that."""
    if table.rows < _MIN_ROWS or not (found := _named_key(table, texts) or _numbered_key(table)):
        return table, []
    key, codes, names = found
    groups = [np.flatnonzero(codes == code) for code in range(len(names))]
    numbers = {column: table.read_all(column) for column in table.columns if column != key}
    axes, counters, measured = _sorted_columns(numbers, groups[0])
    if not measured:
        return table, []
    times = None
    if axes:
        times = numbers[axes[0]]
        groups = [group[np.isfinite(times[group])] for group in groups]
    if min(map(len, groups)) < _MIN_ROUNDS:
        raise _different_times(key)
    rows = _rows_by_time(groups, times)
    if rows is None:
        rows = _rows_in_order(groups, codes, times, key)
    first = np.where(rows < 0, table.rows, rows).min(axis=0)  # each sample's first row

    unit_columns = [column for column in texts if _UNIT_HEADING.fullmatch(column.name)]
    columns, values = list(axes), [numbers[axis][first] for axis in axes]
    for word, group, places in zip(names, groups, rows, strict=True):
        name, unit = name_and_unit(word)
        for column in unit_columns:
            unit = unit or _unit_at(texts[column], int(group[0]))
        for column in measured:
            full_name = name if len(measured) == 1 else f"{name} {column.name}".strip()
            columns.append(Column(0, full_name, unit or column.unit))
            values.append(np.where(places < 0, np.nan, numbers[column][places]))
    wide = table.with_columns([replace(each, position=n) for n, each in enumerate(columns)])
    wide.add(values, table.read_all(None)[first])

    wide.notes.append(f"The rows were sorted into {len(names)} channels by {key.label}.")
    if times is not None and np.any((times[rows] != times[first]) & (rows >= 0)):
        wide.notes.append("The channels' times differ a little. The first was used for all.")
    wide.notes += left_out("as a count of the rows", [column.label for column in counters])
    if unused := table.rows - int(np.sum(rows >= 0)):
        wide.notes.append(f"Left out as part of no whole sample: {counted(unused, 'line')}.")
    return wide, [key, *unit_columns]


def _sorted_columns(
    numbers: Mapping[Column, Floats], rows: Samples
) -> tuple[list[Column], list[Column], list[Column]]:
    """The columns that time or count the samples, those that count the rows, and the others.

    ``rows`` are those of one channel.
    """
    axes, counters, measured = [], [], []
    for column, values in numbers.items():
        clues = _clues(column, values[rows])
        if clues.rises and (column.clock or clues.named_as_time):
            axes.append(column)
        elif not (clues.rises and clues.named_as_index):
            measured.append(column)
        elif np.all(np.diff(values) == 1):
            counters.append(column)
        else:
            axes.append(column)
    return axes, counters, measured


def _named_key(
    table: Table, texts: Mapping[Column, SideColumn]
) -> tuple[Column, Floats, list[str]] | None:
    """A column of text that names channels, its code in each row, and the name for each code."""
    for column in sorted(texts, key=lambda each: not _CHANNEL_HEADING.fullmatch(each.name)):
        words = list(texts[column].words)
        if not 1 < len(words) <= MOST_CHANNELS or _UNIT_HEADING.fullmatch(column.name):
            continue
        codes, kinds = _common(texts[column].codes.read(range(table.rows)))
        if len(kinds) < 2:
            continue
        is_key = _takes_turns(codes, len(kinds))
        if not is_key and _CHANNEL_HEADING.fullmatch(column.name):
            # Names that only follow one another, on one clock, are stages of one recording.
            is_key = not _is_in_blocks(codes, len(kinds)) or not _has_one_clock(table)
        elif not is_key and _LOOSE_HEADING.fullmatch(column.name):
            is_key = _has_one_clock(table) is False and _is_in_blocks(codes, len(kinds))
        if is_key:
            return column, codes, [words[kind] for kind in kinds]
    return None


def _numbered_key(table: Table) -> tuple[Column, Floats, list[str]] | None:
    """The same for a column of channel numbers. Its heading may also be that of a signal."""
    for column in table.columns:
        if not _CHANNEL_HEADING.fullmatch(column.name) or column.unit:
            continue
        head = np.unique(table.read(0, column))
        if len(head) > MOST_CHANNELS or np.any(head != np.round(head)):
            continue
        codes, kinds = _common(table.read_all(column))
        if not 1 < len(kinds) <= MOST_CHANNELS:
            continue
        starts_again = _has_one_clock(table) is False and _is_in_blocks(codes, len(kinds))
        if starts_again or _takes_turns(codes, len(kinds)):
            return column, codes, [f"ch{kind}" for kind in kinds]
    return None


def _common(keys: Floats) -> tuple[Floats, list[int]]:
    """Codes from 0 for the keys that come again and again, and those keys. A cut name is rare."""
    kinds, counts = np.unique(keys[np.isfinite(keys)], return_counts=True)
    kinds = kinds[counts >= _MIN_ROUNDS]
    codes = np.where(np.isin(keys, kinds), np.searchsorted(kinds, keys), np.nan)
    return codes, [int(kind) for kind in kinds]


def _takes_turns(codes: Floats, kinds: int) -> bool:
    """Whether the rows go round and round through the channels."""
    repeats, changes = codes[kinds:] == codes[:-kinds], codes[1:] != codes[:-1]
    return bool(min(repeats.mean(), changes.mean()) > _MIN_REPEATED)


def _is_in_blocks(codes: Floats, kinds: int) -> bool:
    """Whether all rows of one channel come before those of the next."""
    return bool(np.count_nonzero(np.diff(codes[np.isfinite(codes)])) == kinds - 1)


def _has_one_clock(table: Table) -> bool | None:
    """Whether the time goes on through all rows; None if the table has no time."""
    for column in table.columns:
        if _is_time(column, table.read(0, column)):
            return not np.any(_clues(column, table.read_all(column)).steps < 0)
    return None


def _clues(column: Column, values: Floats) -> ColumnClues:
    unit = column.unit or known_unit(column.name) or ""
    return ColumnClues(column.name, unit, values, column.clock)


def _is_time(column: Column, values: Floats) -> bool:
    return column.clock or _clues(column, values).named_as_time


def _rows_by_time(groups: list[Samples], times: Floats | None) -> Samples | None:
    """Each channel's row at each time, or -1; None unless the channels share their times."""
    if times is None or not all(np.all(np.diff(times[group]) > 0) for group in groups):
        return None
    shared = np.unique(times[np.concatenate(groups)])
    rows = np.full((len(groups), len(shared)), -1)
    for places, group in zip(rows, groups, strict=True):
        places[np.searchsorted(shared, times[group])] = group
    if np.all(rows >= 0, axis=0).sum() <= _MIN_SHARED * len(shared) + 1:
        return None
    return rows


def _rows_in_order(
    groups: list[Samples], codes: Floats, times: Floats | None, key: Column
) -> Samples:
    """Each channel's rows, where the n-th of one was sampled with the n-th of the others."""
    kinds, lengths = len(groups), [len(group) for group in groups]
    rows = np.array([group[: min(lengths)] for group in groups])
    is_regular = bool(np.all(np.diff(rows) == kinds)) and max(lengths) - min(lengths) <= 1
    is_regular |= len(set(lengths)) == 1 and _is_in_blocks(codes, kinds)
    if is_regular and times is not None:
        skew = np.median(np.ptp(times[rows], axis=0))
        is_regular = bool(skew <= _MAX_SKEW * usual_step(times[rows[0]]))
    if not is_regular:
        raise _different_times(key)
    return rows


def _different_times(key: Column) -> InputError:
    cause = f"{key.label} names several channels, and they do not have the same sample times"
    return InputError(cause, ROW_PER_SAMPLE)


def _unit_at(units: SideColumn, row: int) -> str:
    (code,) = units.codes.read(range(row, row + 1))
    if np.isnan(code):
        return ""
    word = list(units.words)[int(code)]
    return known_unit(word) or word
