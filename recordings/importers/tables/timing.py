"""Choosing the time column of a table, its unit, and the columns that are signals."""

from dataclasses import dataclass, replace

import numpy as np

from processing.channels import time_columns
from processing.channels.time_columns import SECONDS_IN, mean_step
from processing.errors import InputError
from processing.units import SECONDS, TimeUnit
from recordings.importers.tables.candidates import RATE_BAND, Candidate
from recordings.importers.tables.notes import left_out
from recordings.importers.tables.settings import spectrum_error
from recordings.importers.tables.table import Column, Table

_IN_A_JOB = "a job file has keys of the same names"
_CLOCK, _COUNTER = "as a clock that is not used", "as a count of the rows"
_INTERVALS = "as the time from row to row"
_INTERVAL_TOLERANCE = 0.03  # of a given rate; narrow, so that a quiet sensor seldom fits by chance
_TERMINAL_TOLERANCE = 0.1  # of the duration; a terminal stamps its lines late and in bursts
_MIN_UNNAMED_TICKS = 0.02  # of the rows; a slow tach also seems to rise, but ticks less often
_MIN_ONE_WAY = 0.6  # net share of steps in one direction: four in five, which no vibration has
_SPREADSHEET_DAYS = (36_000, 60_000)  # the years 1998 to 2064
_MAX_STEP_IN_DAYS = 1e-6  # 86 ms; a larger step is more likely in another unit
_UNIX_SECONDS = (1.3e9, 2.2e9)  # the years 2011 to 2039


class UnknownRateError(InputError):
    """A table does not tell how fast it was sampled."""


class NoTimeError(UnknownRateError):
    """No column of a table could be its time."""


@dataclass(frozen=True)
class TimeOptions:
    """What a user says about a table's time.

    Attributes:
        rate: The sample rate in Hz, for a table without time.
        time_unit: The unit of the time column.
        time_column: Its name, its number from 1, or "none".
    """

    rate: float | None = None
    time_unit: TimeUnit | None = None
    time_column: str | int | None = None


@dataclass(frozen=True)
class Timing:
    """How a table's rows are timed.

    Attributes:
        signals: The columns that hold samples.
        column: The time. With a ``rate``, it is at most a counter that shows missing rows.
        seconds: The seconds in one unit of ``column``.
        summed: Whether ``column`` holds the intervals between samples, which must be added up.
        rate: The sample rate in Hz, if no column gives it.
        notes: Sentences that name the columns that are not signals.
    """

    signals: list[Column]
    column: Column | None
    seconds: float = 1.0
    summed: bool = False
    rate: float | None = None
    notes: tuple[str, ...] = ()


def find_timing(table: Table, options: TimeOptions) -> Timing:
    """The timing of a table, judged from its first page of rows."""
    rate = options.rate
    if not rate and table.stated.interval:
        rate = 1 / table.stated.interval
    if table.stated.only_signals and options.time_column is None:
        return _timed_by_rate(list(table.columns), None, rate)
    columns = [Candidate(table, column) for column in table.columns]
    if table.columns[0].unit.casefold() in ("hz", "khz") and columns[0].rises:
        raise spectrum_error()

    seconds = None
    if options.time_column is not None:
        time = _chosen(columns, str(options.time_column))
    else:
        time = _time_column(columns, bool(table.stated.interval), rate)
        time = time or _interval_column(columns, options.time_unit, rate)
        if time:
            time, seconds = _device_clock(time, columns) or (time, _date_unit(time))
            _require_one_time(time, columns)
    roles = {each: _role(each, time, rate) for each in columns if each is not time}
    signals = [each.column for each, role in roles.items() if not role]
    if not signals:
        remedy = " ".join([*table.notes, "Export the channels with the time"])
        raise InputError("the table has no column but the time", remedy)
    notes = []
    for kind in dict.fromkeys(filter(None, roles.values())):
        notes += left_out(kind, [each.column.label for each in roles if roles[each] == kind])
    if time is None:
        if not rate and columns[0].rises and not roles[columns[0]]:
            raise NoTimeError(
                f"it states no rate, and {table.columns[0].label} is not known as a time",
                "If that is the time, give --time-column 1 and --time-unit; else give the "
                f"sample rate with --rate; {_IN_A_JOB}",
            )
        counters = (each.column for each, role in roles.items() if role and each.counts_rows)
        return replace(_timed_by_rate(signals, next(counters, None), rate), notes=tuple(notes))

    summed = time.holds_intervals
    if options.time_column is not None and not time.named_as_time:
        summed = not time.rises and not np.any(time.values < 0)
    if options.time_unit or not seconds:
        seconds = _seconds_per_unit(time, summed, options.time_unit, table.stated.time_unit, rate)
    if seconds:
        return Timing(signals, time.column, seconds, summed, notes=tuple(notes))
    notes += left_out("because the rate gives the time", [time.column.label])
    return Timing(signals, None if summed else time.column, rate=rate, notes=tuple(notes))


def _timed_by_rate(signals: list[Column], counter: Column | None, rate: float | None) -> Timing:
    if not rate:
        raise NoTimeError(
            "it has no time column, and states no rate",
            f"Give the sample rate with --rate, or name the time with --time-column; {_IN_A_JOB}",
        )
    return Timing(signals, counter, rate=rate)


def _role(column: Candidate, time: Candidate | None, rate: float | None) -> str:
    """Why a column other than the time is no signal; "" if it is one."""
    if column.is_time_of_day:
        return _CLOCK
    if time and np.array_equal(column.values, time.values, equal_nan=True):
        return _CLOCK
    if column.named_as_time and column.rises:
        if column.is_surely_time or (time and column.keeps_pace_with(time)):
            return _CLOCK
        if time is None and not column.is_bare_symbol:
            return _CLOCK
    if column.is_row_counter:
        return _COUNTER
    if column.is_named_interval:
        if column.is_surely_time or (time and column.holds_steps_of(time)):
            return _INTERVALS
        if time is None and rate and column.lasts(1 / rate):
            return _INTERVALS
    return ""


def _chosen(columns: list[Candidate], wanted: str) -> Candidate | None:
    if wanted.casefold() == "none":
        return None
    for column in columns:
        if column.name.casefold() == wanted.casefold():
            return column
    if wanted.isdecimal() and 1 <= int(wanted) <= len(columns):
        return columns[int(wanted) - 1]
    listed = ", ".join(f"{c.number} ({c.name})" if c.name else str(c.number) for c in columns)
    raise InputError(f'it has no column "{wanted}"', f"Give none, or one of: {listed}")


def _time_column(
    columns: list[Candidate], step_is_stated: bool, rate: float | None
) -> Candidate | None:
    """A column with the name or unit of a time; else one of the first two, if it only rises."""
    named = [each for each in columns if each.named_as_time and not _belies(each, rate)]
    named.sort(key=lambda each: (each.is_bare_symbol, not each.is_surely_time))
    if rising := [column for column in named if column.rises]:
        best = rising[0]
        clocks = [c for c in rising if c is best or c.is_surely_time or c.keeps_pace_with(best)]
        return min(clocks, key=lambda column: column.is_time_of_day)  # a device's clock is finer
    for column in named:
        if abs(np.sum(np.sign(column.steps))) > _MIN_ONE_WAY * len(column.steps):
            return column  # reading its clock will say what is wrong with it
    for each in columns[:2]:
        if len(columns) == 1 or each.column.unit or each.is_bare_symbol or not each.rises:
            break
        if np.mean(each.steps > 0) < _MIN_UNNAMED_TICKS:
            break
        if not each.counts_rows:
            return each if each.named_as_index or not step_is_stated else None
        time_follows = each.number == 1 and len(columns) > 2 and columns[1].rises
        if not (time_follows or step_is_stated or (each.name and each.named_as_index)):
            return each
    return None


def _belies(column: Candidate, rate: float | None) -> bool:
    """Whether a column like "s" would, as the time, contradict the rate that is known."""
    if not (rate and column.is_bare_symbol and column.unit):
        return False
    low, high = RATE_BAND
    return not low < mean_step(column.steps) * SECONDS_IN[column.unit] * rate < high


def _interval_column(
    columns: list[Candidate], unit: TimeUnit | None, rate: float | None
) -> Candidate | None:
    """The column of times from sample to sample.

    A quiet sensor in counts looks like one too, so an unnamed column needs more evidence.
    """
    for column in columns:
        if column.is_named_interval and (column.is_surely_time or not rate):
            return column
        if column.is_named_interval and rate and column.lasts(1 / rate):
            return column
    if rate:
        last = columns[-1]
        if not last.holds_intervals or (unit is None and len(columns) <= 2):
            return None
        errors = np.abs(last.values * SECONDS[unit or "us"] * rate - 1)
        return last if np.mean(errors < _INTERVAL_TOLERANCE) > time_columns.NEARLY_ALL else None
    intervals = [column for column in columns if column.holds_intervals]
    if len(intervals) > 1 and unit:
        numbers = " and ".join(str(column.number) for column in intervals)
        raise UnknownRateError(
            f"columns {numbers} could each be the time from sample to sample",
            f"Choose one with --time-column, or give --rate; {_IN_A_JOB}",
        )
    return intervals[-1] if intervals else None


def _device_clock(time: Candidate, columns: list[Candidate]) -> tuple[Candidate, float] | None:
    """A bare counter that keeps pace with a terminal's stamps, and the seconds in its unit."""
    terminal = next((column for column in columns if column.is_time_of_day), None)
    if terminal is None or (time is not terminal and time.unit):
        return None
    duration = terminal.steps.sum()
    for each in columns:
        if each.rises and not (each.is_time_of_day or each.column.unit or each.counts_rows):
            for seconds in SECONDS.values():
                if abs(each.steps.sum() * seconds - duration) < _TERMINAL_TOLERANCE * duration:
                    return each, seconds
    return None


def _date_unit(time: Candidate) -> float | None:
    """Seconds per unit of bare numbers that are dates: a spreadsheet's days, or time since 1970."""
    if time.unit or not len(time.known):
        return None
    first, (low, high) = time.known[0], _SPREADSHEET_DAYS
    if low < first < high and 0 < mean_step(time.steps) < _MAX_STEP_IN_DAYS:
        return 86_400.0
    start, end = _UNIX_SECONDS
    return next((unit for unit in (1e-3, 1e-6, 1e-9) if start < first * unit < end), None)


def _require_one_time(time: Candidate, columns: list[Candidate]) -> None:
    """Refuse channels that each bring their own time, unless the times agree."""
    for other in columns[time.number + 1 : -1]:  # such a time has a channel on each side
        same_kind = (other.unit, other.is_time_of_day) == (time.unit, time.is_time_of_day)
        if same_kind and other.rises and _role(other, time, None) == _CLOCK:
            apart = np.abs(other.values - time.values)
            if np.mean(apart > 0.5 * time_columns.usual_step(time.values)) > 0.5:
                raise InputError(
                    f"columns {time.number} and {other.number} give different times",
                    "Export the channels with one time, or each recording on its own; "
                    "--time-column takes one time for all",
                )


def _seconds_per_unit(
    time: Candidate, summed: bool, given: TimeUnit | None, stated: str, rate: float | None
) -> float | None:
    """Seconds per unit of the time column; None if only the rate can time the rows.

    ``given`` is the user's unit, and ``stated`` the one in the file's settings.
    """
    if time.is_time_of_day:
        return 1.0
    if given or time.unit in SECONDS_IN:
        return SECONDS_IN[given or time.unit]
    if stated and not time.unit and not time.counts_rows:
        return SECONDS_IN.get(stated)
    step = mean_step(time.values if summed else time.steps)
    if rate is not None:
        unit = time_columns.unit_for_rate(step, rate, RATE_BAND)
        return SECONDS[unit] if unit and not time.counts_rows else None
    if step < time_columns.SURELY_SECONDS and not time.unit:
        return 1.0
    name = time.name or f"column {time.column.position + 1}"
    cause = f"the time ({name}) steps by {step:.4g} and names no unit that rotorlab knows"
    if summed:
        cause = (
            f"it has no time, but {name}, near {step:.4g}, may hold the interval between samples"
        )
    raise UnknownRateError(
        cause, f"Give --time-unit s, ms or us, or else the sample rate with --rate; {_IN_A_JOB}"
    )
