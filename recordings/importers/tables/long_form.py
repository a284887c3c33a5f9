"""Tables in which a column names the channel that each row belongs to."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.signals import Floats, Samples
from processing.time_columns import ColumnClues, usual_step
from recordings.importers.tables.cells import known_unit, name_and_unit
from recordings.importers.tables.notes import left_out
from recordings.importers.tables.side_columns import SideColumn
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
_MIN_SHARED = 0.5  # of all times, that each channel must exceed; at half, its rate is another
_MAX_SKEW = 0.51  # steps between the channels of a round: a half, and the rounding of the stamps


def by_channel(table: Table, texts: Mapping[Column, SideColumn]) -> tuple[Table, list[Column]]:
    """The table with a column per channel, and the columns of text that were used for that."""
    if table.rows < _MIN_ROWS or not (key := _named_key(table, texts) or _numbered_key(table)):
        return table, []
    column, codes, names = key
    groups = [np.flatnonzero(codes == code) for code in range(len(names))]
    numbers = {each: table.read_all(each) for each in table.columns if each != column}
    counters = [each for each, values in numbers.items() if np.all(np.diff(values) == 1)]
    axes = [each for each, values in numbers.items() if _is_axis(each, values[groups[0]])]
    counters = [each for each in counters if each in axes and not _is_time(each, numbers[each])]
    axes = [each for each in axes if each not in counters]
    measured = [each for each in numbers if each not in (*counters, *axes)]
    if not measured:
        return table, []
    times = next((numbers[each] for each in axes), None)
    rows = _rows_by_time(groups, times)
    if rows is None:
        rows = _rows_in_order(groups, codes, times, column)
    first = np.where(rows < 0, table.rows, rows).min(axis=0)  # a row that each sample has

    used = [column, *(each for each in texts if _UNIT_HEADING.fullmatch(each.name))]
    columns, values = list(axes), [numbers[each][first] for each in axes]
    for word, group, places in zip(names, groups, rows, strict=True):
        name, unit = name_and_unit(word)
        for each in used[1:]:
            unit = unit or _unit_at(texts[each], int(group[0]))
        for each in measured:
            full_name = name if len(measured) == 1 else f"{name} {each.name}".strip()
            columns.append(Column(0, full_name, unit or each.unit))
            values.append(np.where(places < 0, np.nan, numbers[each][places]))
    wide = table.with_columns([replace(each, position=n) for n, each in enumerate(columns)])
    wide.add(values, table.read_all(None)[first])
    wide.notes.append(f"The rows were sorted into {len(names)} channels by {column.label}.")
    if times is not None and np.any((times[rows] != times[first]) & (rows >= 0)):
        wide.notes.append("The channels' times differ a little. The earliest was used for all.")
    wide.notes += left_out("as a count of the rows", [each.label for each in counters])
    if unused := table.rows - int(np.sum(rows >= 0)):
        wide.notes.append(f"Rows left out because they name no channel, or stand alone: {unused}.")
    return wide, used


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


def _is_axis(column: Column, values: Floats) -> bool:
    """Whether a column times or counts the samples, judged by one channel's rows."""
    clues = _clues(column, values)
    return clues.rises and (column.clock or clues.named_as_time or clues.named_as_index)


def _rows_by_time(groups: list[Samples], times: Floats | None) -> Samples | None:
    """Each channel's row at each time, or -1; None unless the channels share their times."""
    if times is None or not all(np.all(np.diff(times[group]) > 0) for group in groups):
        return None
    shared = np.unique(times[np.concatenate(groups)])
    if min(map(len, groups)) <= _MIN_SHARED * len(shared) + 1:
        return None
    rows = np.full((len(groups), len(shared)), -1)
    for places, group in zip(rows, groups, strict=True):
        places[np.searchsorted(shared, times[group])] = group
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
        raise InputError(
            f"{key.label} names several channels, and they do not have the same sample times",
            ROW_PER_SAMPLE,
        )
    return rows


def _unit_at(units: SideColumn, row: int) -> str:
    (code,) = units.codes.read(range(row, row + 1))
    if np.isnan(code):
        return ""
    word = list(units.words)[int(code)]
    return known_unit(word) or word
