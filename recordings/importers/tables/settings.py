"""What an instrument wrote above or beside its table: the time step, and the channels' units."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from processing.channels.time_columns import SECONDS_IN
from processing.errors import InputError
from recordings.importers.tables.cells import cell_at, is_value, known_unit, number
from recordings.importers.tables.table import Column, Stated
from recordings.limits import LARGEST_STATED

Cells = list[str]

# Instruments give these in seconds; anybody else's "dt" must name its unit.
_INSTRUMENT_STEP = re.compile(
    r"increment|sampleinterval|deltax|tinc|xinc(rement)?|xinterval|hresolution"
)
_STEP = re.compile(r"dt|deltat(ime)?|timestep|(time)?interval|sampl(e|ing)(interval|period|time)")
_RATE = re.compile(r"fs|(sampl(e|ing)|scan|data)(rate|freq(uency)?)|samplespersecond|abtastrate")
_TIME_UNIT = re.compile(r"(horizontal|h|x)units?(label)?|xdimension")
_UNITS = re.compile(r"(vertical|v|y)units?(label)?")
_AMOUNT = re.compile(r"(?:\w+: ?)?([+-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\d\s]*)(?: .*)?")
_HERTZ = re.compile(r"([kMG]?)(?i:hz|hertz|sa?/s|sps)")
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_MOST_VALUES = 300  # cells after a key: a few more than a file may have channels
_LONGEST_LABEL = 24  # characters; a longer text is a remark, not a name or a unit
_SAME_STEP = 1.0001  # largest ratio of two channels' steps that rounding explains
_ROUNDED_STEP = 0.01  # relative; a step that is further from the stated rate is another setting
_BARE_RATE_UNITS = ("", "hz", "hertz", "s/s", "sa/s")
_ROWS_UNDER = 3  # in which a key's value may stand: its unit, or another setting, may come first


def _key(cell: str) -> tuple[str, str]:
    """A cell's letters and digits in lower case, and any unit in brackets."""
    unit = re.search(r"[(\[](.*?)[)\]]", cell)
    return re.sub(r"[(\[].*|[\W_]", "", cell).casefold(), unit[1].strip() if unit else ""


def _entries(rows: Sequence[Cells]) -> list[tuple[str, str, dict[int, str]]]:
    """Each (key, unit, values by position) that the cells could mean."""
    found = []
    for index, cells in enumerate(rows):
        below = rows[index + 1 : index + 1 + _ROWS_UNDER]
        for place, cell in enumerate(cells):
            key, joined, value = re.split(r" *([:=]) *|$", cell + " ", maxsplit=1)
            if joined and value.strip():
                found.append((*_key(key), {place: _whole(value.strip(), cells[place + 1 :])}))
            elif key.strip():
                after = {
                    n: _whole(each, cells[n + 1 :], grouped=False)
                    for n, each in enumerate(cells[: place + _MOST_VALUES])
                    if n > place and each
                }
                found.append((*_key(key), after))
                if _AMOUNT.fullmatch(next(iter(after.values()), "")):
                    continue
                if value := _number_under(cells, place, below):
                    found.append((*_key(key), {place: value}))
                elif not after and below and 0 < place < len(below[0]):
                    found.append((*_key(key), {place: below[0][place]}))
    return [entry for entry in found if entry[2]]


def _number_under(keys: Cells, place: int, below: Sequence[Cells]) -> str:
    """The number under a key, with the unit from any row between them; "" if there is none."""
    unit = ""
    for cells in below:
        cell = cell_at(cells, place + _shift(keys, cells))
        if is_value(cell):
            return f"{cell} {unit}".strip()
        if known_unit(cell) or _HERTZ.fullmatch(cell.strip("()[]")):
            unit = cell.strip("()[]")
        elif cell or cell_at(cells, 0):  # rows beside the table begin with an empty cell
            break
    return ""


def _shift(keys: Cells, cells: Cells) -> int:
    """By how many cells a row of units and then numbers stands too far right of its keys.

    A row that has a unit too many ends with the numbers all the same.
    """
    units = [cell for cell in cells[1:] if not is_value(cell)]
    if len(cells) > len(keys) and is_value(cells[-1]) and units and all(map(known_unit, units)):
        return len(cells) - len(keys)
    return 0


def _whole(value: str, following: Cells, grouped: bool = True) -> str:
    """A value with the thousands, or the unit, that a separator has cut off."""
    if not following or not re.fullmatch(r"[\d.,eE+-]+", value):
        return value
    rest = following[0]
    thousands = r"\d{3}(\.\d+)? ?\D*" if grouped else r"\d{3} ?\D+"
    if value.isdecimal() and re.fullmatch(thousands, rest):
        return value + rest
    return f"{value} {rest}" if known_unit(rest) in SECONDS_IN or _HERTZ.fullmatch(rest) else value


def _interval(key: str, key_unit: str, text: str) -> float | None:
    if not (match := _AMOUNT.fullmatch(re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", text))):
        return None
    readings, unit = {number(match[1], mark) for mark in (".", ",")} - {None}, match[2] or key_unit
    if "," in match[1] and len(readings) > 1:  # like 1,000
        return None
    value = number(match[1], ".") or number(match[1], ",")
    if not value or not 1 / LARGEST_STATED < value < LARGEST_STATED:
        return None
    if re.fullmatch(r"[1-9]\d?\.\d{3}", match[1]) and unit.casefold() in _BARE_RATE_UNITS:
        return None  # the point may mark thousands
    if (hertz := _HERTZ.fullmatch(unit)) and (_RATE.fullmatch(key) or key == "rate"):
        return 1 / (value * _PREFIXES[hertz[1]])
    if _RATE.fullmatch(key) and not unit:
        return 1 / value
    if _INSTRUMENT_STEP.fullmatch(key) and not unit and (value < 1 or key == "deltax"):
        return _unrounded(value) if key == "deltax" else value
    seconds = SECONDS_IN.get(known_unit(unit) or "")
    if seconds and (_INSTRUMENT_STEP.fullmatch(key) or _STEP.fullmatch(key)):
        return value * seconds
    return None


def _unrounded(step: float) -> float:
    """The true step of an NI vibration module, which LabVIEW has rounded to six decimals."""
    rates = (top / n for top in (51_200, 102_400) for n in range(1, 32))
    meant = [rate for rate in rates if rate.is_integer() and round(1 / rate, 6) == step]
    return 1 / meant[0] if meant and not round(1 / step, 6).is_integer() else step


def read_settings(rows: Sequence[Cells], columns: Sequence[Column]) -> tuple[Stated, list[Column]]:
    """What the settings say about the time, and the columns with the names and units they give.

    ``rows`` are the cells around the table. The table's own cells are empty in them.
    """
    intervals, time_unit = list[float](), ""
    units, names = dict[int, str](), dict[int, str]()
    for key, unit, values in _entries(rows):
        first = next(iter(values.values()))
        if interval := _interval(key, unit, first):
            intervals.append(interval)
            if key == "deltax":  # LabVIEW gives one for each channel
                intervals += filter(None, (_interval(key, unit, each) for each in values.values()))
                _require_one_step(intervals[-len(values) :])
        elif _TIME_UNIT.fullmatch(key):
            word = {"time": "s", "frequency": "Hz"}.get(first.casefold())
            time_unit = time_unit or word or known_unit(first) or ""
        elif _UNITS.fullmatch(key) and not units.keys() & values.keys():
            units |= values if len(values) > 1 or " " not in first else _spread(values)
        elif key == "tracename" or (key == "source" and len(values) == 1):
            names |= values
    if time_unit == "Hz":
        raise spectrum_error()
    columns = list(columns)
    for index, text in _by_column(columns, units):
        columns[index] = _with_unit(columns[index], known_unit(text) or text)
    for index, text in _by_column(columns, names):
        columns[index] = replace(columns[index], name=columns[index].name or text)
    return Stated(_most_exact(intervals), time_unit), columns


def _most_exact(intervals: list[float]) -> float | None:
    """The first step that is stated; or a later one, if the first is only that one rounded."""
    if not intervals:
        return None
    first = intervals[0]
    decimals = next((n for n in range(16) if math.isclose(round(first, n), first)), 16)
    for other in intervals[1:]:
        is_near = math.isclose(other, first, rel_tol=_ROUNDED_STEP)
        if is_near and math.isclose(round(other, decimals), first):
            return other
    return first


def spectrum_error() -> InputError:
    """The error for a file that goes by frequency."""
    return InputError("it is a spectrum, not a time history", "Export the waveform instead")


def _require_one_step(steps: list[float]) -> None:
    if max(steps) > _SAME_STEP * min(steps):
        raise InputError("its channels have different rates", "Export those of one rate")


def _spread(values: dict[int, str]) -> dict[int, str]:
    """Several channels in one cell, like ``CH1:V CH2:V``."""
    ((place, text),) = values.items()
    return dict(enumerate(text.split(), place)) if text.count(":") > 1 else values


def _by_column(columns: list[Column], values: dict[int, str]) -> Iterator[tuple[int, str]]:
    """Each value with its column's index: the column under it, or the last of a table beside it."""
    positions = [column.position for column in columns]
    for place, text in values.items():
        text = text.rpartition(":")[2].strip()
        end = next((p for p in positions if p >= place and p + 1 not in positions), None)
        if end is not None and len(text) <= _LONGEST_LABEL:
            yield positions.index(place if place in positions else end), text


def _with_unit(column: Column, unit: str) -> Column:
    if known_unit(column.unit):
        return column
    if column.unit and column.unit != unit:  # what the heading had in brackets was no unit
        return replace(column, name=f"{column.name} ({column.unit})", unit=unit)
    return replace(column, unit=unit)
