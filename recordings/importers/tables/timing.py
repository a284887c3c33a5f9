"""Which column of a table tells the time, in what unit, and which columns are signals."""

import re
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from processing.errors import InputError
from processing.signals import Floats
from processing.units import SECONDS, TimeUnit
from recordings.importers.tables.cells import SECONDS_IN, known_unit
from recordings.importers.tables.settings import spectrum_error
from recordings.importers.tables.table import Column, Table

_TIME_NAME = re.compile(
    r"t|x.axis|x.value|.*(?<![a-z])(time|timestamp|datetime|elapsed|zeit|temps|tiempo|tempo)(?![a-z]).*"
    r"|t[_ /].{1,3}s?"
)
_INTERVAL_NAME = re.compile(
    r".*(?<![a-z])(dt|delta.?(t|time)?|interval|sample.?time|δt)(?![a-z]).*"
)
_INDEX_NAME = re.compile(r"|#|i|n|x|no\.?|nr\.?|id|idx|index|row|samples?(.(no|number|index))?")
_SURELY_SECONDS = 0.015  # a step under this, in ms, would be faster than any balancing rig
_COUNTER_ENDS = (*(2.0**bits for bits in (8, 15, 16, 24, 31, 32)), 1e6)
_CLOCK_ENDS = (3600.0, 43_200.0, 86_400.0)
_IN_A_JOB = "a job file has keys of the same names"


class UnknownRateError(InputError):
    """A table does not tell how fast it was sampled."""


class NoTimeError(UnknownRateError):
    """No column of a table could be its time."""


@dataclass(frozen=True)
class TimeOptions:
    """What a user says of a table's time. ``time_column`` is a name, a number from 1, or none."""

    rate: float | None = None
    time_unit: TimeUnit | None = None
    time_column: str | int | None = None


@dataclass(frozen=True)
class Timing:
    """``column`` holds times in units of ``seconds``, or with ``summed`` the intervals.

    With a ``rate`` instead, it is at most a counter that shows where rows are missing.
    """

    signals: list[Column]
    column: Column | None
    seconds: float = 1.0
    summed: bool = False
    rate: float | None = None


def wraps(steps: Floats, before: Floats, usual: float, clock: bool) -> Floats:
    """What to add at each step, where a counter or the time of day began again from its start."""
    added, back = np.zeros(len(steps)), np.flatnonzero(steps < 0)
    for end in _CLOCK_ENDS if clock else _COUNTER_ENDS:
        forward = steps[back] + end
        fits = (
            (forward >= 0)
            & (forward <= min(max(50 * usual, clock), end / 2))
            & (before[back] < end + 3600 * clock)
        )
        added[back[fits & (added[back] == 0)]] = end
    return added


def usual_step(values: Floats) -> float:
    steps = np.diff(values[np.isfinite(values)])
    return float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0


def _steps(column: Column, values: Floats) -> Floats:
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    return steps + wraps(steps, values[:-1], usual_step(values), column.clock)


def _rises(steps: Floats) -> bool:
    """One step back is forgiven, which the first line of a log may cause."""
    back = np.sum(steps < 0) <= max(0.01 * len(steps), len(steps) > 20)
    return bool(back and np.sum(steps > 0) > max(0.002 * len(steps), 0.5 * min(len(steps), 3)))


def _counts(steps: Floats) -> bool:
    return len(steps) > 0 and bool(np.mean(steps == 1) > 0.9)


def _unit(column: Column) -> str:
    return "s" if column.clock else column.unit or known_unit(column.name) or ""


def _named_as_time(column: Column) -> bool:
    return _unit(column) in SECONDS_IN or bool(_TIME_NAME.fullmatch(column.name.casefold()))


def _named_as_index(column: Column) -> bool:
    return bool(_INDEX_NAME.fullmatch(column.name.casefold()))


def _is_interval(column: Column, values: Floats) -> bool:
    """Times from sample to sample are all positive and much alike. Unnamed ones must be more so."""
    values = values[np.isfinite(values)][1:]
    if (
        column.clock
        or len(values) < 2
        or not np.all(values >= 0)
        or not (usual := float(np.median(values)))
    ):
        return False
    if _INTERVAL_NAME.fullmatch(column.name.casefold()) or _unit(column) in SECONDS_IN:
        return bool(np.mean(np.abs(values / usual - 1) <= 1) > 0.9)
    nameless = not column.unit and re.fullmatch(r"(.*_\d+)?", column.name)
    return bool(nameless and np.mean(np.abs(values / usual - 1) < 0.1) > 0.97)


def find_timing(table: Table, options: TimeOptions) -> Timing:
    """From the first page of rows."""
    stated = table.stated
    rate = options.rate or (stated.interval and 1 / stated.interval)
    if stated.only_signals and options.time_column is None:
        return Timing(list(table.columns), None, rate=rate or _no_time())
    values = {column: table.read(0, column) for column in table.columns}
    steps = {column: _steps(column, each) for column, each in values.items()}
    if table.columns[0].unit.casefold() in ("hz", "khz") and _rises(steps[table.columns[0]]):
        raise spectrum_error()
    intervals = [c for c, each in values.items() if not _rises(steps[c]) and _is_interval(c, each)]
    named = [
        c for c in intervals if _named_as_time(c) or _INTERVAL_NAME.fullmatch(c.name.casefold())
    ]

    if options.time_column is not None:
        time = _chosen(table, str(options.time_column))
    elif not (time := _time_column(steps, bool(stated.interval))):
        time = _interval_column(named, intervals, values, options, rate)
    own_unit = None
    if time and options.time_column is None:
        time, own_unit = _device_clock(time, steps) or (time, _by_date(time, values, steps))
        _require_one_time(time, values, steps)
    counters = [c for c in steps if c != time and _is_counter(c, steps[c], c == table.columns[0])]
    counters += [
        c for c in values if time and np.array_equal(values[c], values[time], equal_nan=True)
    ]
    signals = [c for c in table.columns if c != time and c not in counters + named]
    if not signals:
        raise InputError("the table has no column but the time", "Export the channels with it")
    if time is None:
        counter = next((c for c in counters if _counts(steps[c])), None)
        return Timing(signals, counter, rate=rate or _no_time())
    summed = time in intervals
    if options.time_column is not None and not _named_as_time(time):
        summed = not _rises(steps[time]) and not np.any(values[time] < 0)
    step = _mean_step(values[time] if summed else steps[time])
    seconds = (None if options.time_unit else own_unit) or _seconds(
        time, step, _counts(steps[time]), options.time_unit, stated.time_unit, rate, summed
    )
    return (
        Timing(signals, time, seconds, summed)
        if seconds
        else Timing(signals, None if summed else time, rate=rate)
    )


def _device_clock(time: Column, steps: dict[Column, Floats]) -> tuple[Column, float] | None:
    """A bare counter that keeps pace with a terminal's stamps, and the seconds in its unit."""
    clock = next((column for column in steps if column.clock), None)
    if clock is None or (time != clock and _unit(time)):
        return None
    for column, own in steps.items():
        if column.clock or column.unit or not _rises(own) or _counts(own) or not own.sum() > 0:
            continue
        for factor in SECONDS.values():
            if abs(own.sum() * factor - steps[clock].sum()) < 0.1 * steps[clock].sum():
                return column, factor
    return None


def _by_date(
    time: Column, values: dict[Column, Floats], steps: dict[Column, Floats]
) -> float | None:
    """The unit of bare numbers that are dates: a spreadsheet's days, or time since 1970."""
    known = values[time][np.isfinite(values[time])]
    if _unit(time) or not len(known):
        return None
    if 36_000 < known[0] < 60_000 and 0 < _mean_step(steps[time]) < 1e-6:
        return 86_400.0
    return next((unit for unit in (1e-3, 1e-6, 1e-9) if 1.3e9 < known[0] * unit < 2.2e9), None)


def _require_one_time(
    time: Column, values: dict[Column, Floats], steps: dict[Column, Floats]
) -> None:
    """Channels that each bring their own time can share rows only if the times agree."""
    columns = list(values)
    for place, other in enumerate(columns[:-1]):
        alike = _named_as_time(other) and _unit(other) == _unit(time) and _rises(steps[other])
        if alike and place > columns.index(time) + 1 and other.clock == time.clock:
            apart = np.abs(values[other] - values[time])
            if np.mean(apart > 0.5 * usual_step(values[time])) > 0.5:
                raise InputError(
                    f"columns {columns.index(time) + 1} and {place + 1} give different times",
                    "Export the channels with one time, or each recording on its own; "
                    "--time-column takes one time for all",
                )


def _mean_step(steps: Floats) -> float:
    """Without the first, which may be from a line that was cut."""
    steps = steps[np.isfinite(steps)]
    return abs(float(np.mean(steps[len(steps) > 20 :]))) if len(steps) else 0.0


def _no_time() -> NoReturn:
    raise NoTimeError(
        "it has no time column, and states no rate",
        f"Give the sample rate with --rate, or name the time with --time-column; {_IN_A_JOB}",
    )


def _chosen(table: Table, wanted: str) -> Column | None:
    if wanted.casefold() == "none":
        return None
    names = [column.name.casefold() for column in table.columns]
    if wanted.casefold() in names:
        return table.columns[names.index(wanted.casefold())]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return table.columns[int(wanted) - 1]
    listed = ", ".join(
        f"{n} ({c.name})" if c.name else str(n) for n, c in enumerate(table.columns, 1)
    )
    raise InputError(f'it has no column "{wanted}"', f"Give none, or one of: {listed}")


def _time_column(steps: dict[Column, Floats], step_is_stated: bool) -> Column | None:
    """A column named or measured as time; else a first column that only ever rises."""
    named = [column for column in steps if _named_as_time(column)]
    if rising := [column for column in named if _rises(steps[column])]:
        return min(rising, key=lambda column: column.clock)
    for column in named:
        if abs(np.sum(np.sign(steps[column]))) > 0.6 * len(steps[column]):
            return column  # and its clock will say what is wrong with it
    for index, (column, own) in enumerate(list(steps.items())[:2]):
        if not _rises(own) or np.mean(own > 0) < 0.02 or len(steps) == 1 or column.unit:
            break
        if not _counts(own):
            return column if _named_as_index(column) or not step_is_stated else None
        following = _rises(list(steps.values())[1]) and index == 0 and len(steps) > 2
        if not (following or step_is_stated or (column.name and _named_as_index(column))):
            return column
    return None


def _interval_column(
    named: list[Column],
    intervals: list[Column],
    values: dict[Column, Floats],
    options: TimeOptions,
    rate: float | None,
) -> Column | None:
    """A quiet sensor in counts looks like intervals too, so an unnamed column needs a reason."""
    if named:
        return named[0]
    if rate:
        last, own = next(reversed(values.items()))
        factors = [SECONDS[options.time_unit]] if options.time_unit else [1e-6] * (len(values) > 2)
        near = (np.mean(np.abs(own * factor * rate - 1) < 0.03) > 0.97 for factor in factors)
        return last if last in intervals and any(near) else None
    if len(intervals) > 1 and options.time_unit:
        numbers = " and ".join(str(list(values).index(column) + 1) for column in intervals)
        raise UnknownRateError(
            f"columns {numbers} could each be the time from sample to sample",
            f"Choose one with --time-column, or give --rate; {_IN_A_JOB}",
        )
    return next(reversed(intervals), None)


def _is_counter(column: Column, steps: Floats, first: bool) -> bool:
    """Row numbers and second clocks are no signals."""
    if column.clock or (_named_as_time(column) and _rises(steps)):
        return True
    return _counts(steps) and (first or _named_as_index(column))


def _seconds(
    column: Column,
    step: float,
    counts: bool,
    given: TimeUnit | None,
    stated: str,
    rate: float | None,
    summed: bool,
) -> float | None:
    """Seconds per unit of the column; None if only the rate can tell."""
    own = _unit(column)
    if column.clock:
        return 1.0
    if unit := given or (own if own in SECONDS_IN else "" if own or counts else stated):
        return SECONDS_IN.get(unit)
    if rate is not None:
        fits = [factor for factor in SECONDS.values() if abs(step * factor * rate - 1) < 0.2]
        return fits[0] if fits and not counts else None
    if step < _SURELY_SECONDS and not own:
        return 1.0
    name = column.name or f"column {column.position + 1}"
    cause = f"the time ({name}) steps by {step:.4g} and names no unit that rotorlab knows"
    if summed:
        cause = (
            f"it has no time, but {name}, near {step:.4g}, may hold the interval between samples"
        )
    raise UnknownRateError(
        cause, f"Give --time-unit s, ms or us, or else the sample rate with --rate; {_IN_A_JOB}"
    )
