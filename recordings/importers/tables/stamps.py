"""The times of a table's rows: unwrapped, joined across segments, and without spoiled stamps."""

import math
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from processing.channels.time_columns import usual_step, wrap_offsets
from processing.signals import Floats, Samples
from recordings.importers.tables.table import Column, Table

OVERRANGE = 9e37  # which scopes write for a sample that is off the screen
_FIRST_ROWS = 20  # enough to give the step of a jittered clock at the start of a log
_CUT_RATIO = 1.1  # a stamp that lacks its first digit is more than a tenth too small
# A stamp is spoiled if it is out of order by more than so many steps, and so many times the
# jitter. Two rows that were swapped, and a noisy clock, stay within that.
_SPOILED_STEPS, _SPOILED_JITTERS = 1.5, 4
# A segment is late only beyond the rounding of its start (samples) and of the rate (share).
_START_ROUNDING, _RATE_ROUNDING = 1.5, 1e-3
_LABVIEW_ROUNDING = 1e-6  # s; it writes times with six decimals


def spoiled(stamps: Floats, column: Column, is_first: bool, is_last: bool) -> Samples:
    """Which stamps do not fit between their neighbours, as when a line has lost its beginning.

    ``is_first`` and ``is_last`` say whether the table begins, and ends, with these stamps.
    """
    found = np.zeros(len(stamps), bool)
    known = np.abs(stamps) < OVERRANGE
    values = stamps[known]
    if len(values) < _FIRST_ROWS:
        return found
    steps, bad = np.diff(values), np.zeros(len(values), bool)
    if np.any(steps < 0):
        usual = usual_step(values)
        jitter = np.percentile(np.abs(steps - np.median(steps)), 80)
        margin = _SPOILED_STEPS * usual + _SPOILED_JITTERS * jitter
        before, middle, after = values[:-2], values[1:-1], values[2:]
        bad[1:-1] = (before <= after) & ((middle < before - margin) | (middle > after + margin))
        falls = steps + wrap_offsets(values, usual, column.clock) < -margin
        bad[0] = is_first and falls[0] and not bad[1]
        bad[-1] = is_last and falls[-1] and not bad[-2]
    if is_first and not bad[1:_FIRST_ROWS].any():
        bad[0] |= _lacks_first_digits(values, column)
    found[known] = bad
    return found


def _lacks_first_digits(stamps: Floats, column: Column) -> bool:
    """Whether a log was opened in the middle of a line, so that its first time is too small."""
    first, second = stamps[:2]
    step = np.diff(stamps[1:_FIRST_ROWS]).mean()
    if not (step > 0 and 0 <= first < second / _CUT_RATIO - _FIRST_ROWS * step):
        return False
    if not column.name or column.clock:
        return True
    # Under a heading, the first row may be whole and a gap may follow it. So its digits must be
    # the last ones of the time that was due.
    next_digit = 10.0 ** math.ceil(math.log10(first + step))
    if first == 0:  # many recordings begin with it, so more digits must fit
        next_digit *= 100
    return bool(abs(math.remainder(second - step - first, next_digit)) < step)


def unwrapped(table: Table, column: Column) -> Iterator[tuple[Floats, Samples]]:
    """Page by page: a column's times, and which of them are spoiled. Those are NaN."""
    usual, carried = usual_step(table.read(0, column)), 0.0
    last = behind = np.empty(0)
    pages = chain((table.read(page, column) for page in table.pages), [np.empty(0)])
    for values, ahead in pairwise(pages):
        around = np.concatenate((behind, values, ahead[:_FIRST_ROWS]))
        bad = spoiled(around, column, not len(behind), not len(ahead))[len(behind) :][: len(values)]
        behind = values[-_FIRST_ROWS:].copy()
        known = (np.abs(values) < OVERRANGE) & ~bad
        if known.any():
            joined = np.concatenate((last, values[known]))
            added = wrap_offsets(joined, usual, column.clock)
            total = carried + np.append(0, np.cumsum(added))[len(last) :]
            values[known] += total
            carried, last = total[-1], joined[-1:]
        values[~known] = np.nan
        yield values, bad


def summed(table: Table, column: Column) -> Iterator[Floats]:
    """Page by page: the times that a column of intervals adds up to."""
    head, carried = table.read(0, column), 0.0
    for page in table.pages:
        values = table.read(page, column)
        known = np.abs(values) < OVERRANGE
        values = carried + np.cumsum(np.where(known, values, np.nanmedian(head)))
        carried = values[-1]
        yield values


def row_numbers(table: Table, rate: float) -> Iterator[Floats]:
    """The rows' sample numbers, page by page. A pause between segments leaves numbers out."""
    places, lost = [0], [0.0]
    for (before, began, _), (row, seconds, slack) in pairwise(table.starts):
        late = (seconds - began) * rate - (row - before)
        if late > _START_ROUNDING + slack * rate + _RATE_ROUNDING * (row - before):
            places.append(row)
            lost.append(lost[-1] + round(late))
    for page in table.pages:
        rows = np.arange(page * table.page_rows, min((page + 1) * table.page_rows, table.rows))
        yield rows + np.array(lost)[np.searchsorted(places, rows, side="right") - 1]


def segment_step(table: Table, column: Column) -> float | None:
    """The step of an even time that starts again in each segment; None for any other time."""
    head = table.read(0, column)
    usual = usual_step(head)
    if not table.has_segments or not usual:
        return None
    restarts, last = 0, np.empty(0)
    for page in table.pages:
        values = np.concatenate((last, table.read(page, column)))
        steps, last = np.diff(values), values[-1:]
        is_restart = (steps < 0) & (np.abs(values[1:] - head[0]) < usual / 2)
        if not np.all(is_restart | (np.abs(steps - usual) < usual / 2)):
            return None
        restarts += int(is_restart.sum())
    if not restarts:
        return None
    count = int(np.argmax(np.append(np.diff(head), -1) < 0))  # the steps of the first segment
    step, stated = float(head[count] - head[0]) / max(count, 1), table.stated.interval
    if stated and abs(stated - step) * count <= _LABVIEW_ROUNDING:
        return stated
    return step or None
