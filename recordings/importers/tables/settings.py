"""What an instrument wrote above or beside its table: the time step, and the channels' units."""

import re
from collections.abc import Sequence
from dataclasses import replace

from processing.errors import InputError
from processing.time_columns import SECONDS_IN
from recordings.importers.tables.cells import known_unit, number
from recordings.importers.tables.table import Column, Stated

Cells = list[str]

# Instruments give these in seconds; anybody else's "dt" must name its unit.
_INSTRUMENT_STEP = re.compile(
    r"increment|sampleinterval|deltax|tinc|xinc(rement)?|xinterval|hresolution"
)
_STEP = re.compile(r"dt|deltat|timestep|(time)?interval|sampl(e|ing)(interval|period|time)")
_RATE = re.compile(r"fs|(sampl(e|ing)|scan|data)(rate|freq(uency)?)|samplespersecond|abtastrate")
_TIME_UNIT = re.compile(r"(horizontal|h|x)units?(label)?|xdimension")
_UNITS = re.compile(r"(vertical|v|y)units?(label)?")
_AMOUNT = re.compile(r"(?:\w+: ?)?([+-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\d\s]*)(?: .*)?")
_HERTZ = re.compile(r"([kMG]?)(?i:hz|sa?/s|sps)")
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}


def _key(cell: str) -> tuple[str, str]:
    """Its bare letters, and any unit in brackets."""
    unit = re.search(r"[(\[](.*?)[)\]]", cell)
    return re.sub(r"[(\[].*|[\W_]", "", cell).casefold(), unit[1].strip() if unit else ""


def _entries(rows: Sequence[Cells]) -> list[tuple[str, str, dict[int, str]]]:
    """Each (key, unit, values by position) that the cells could mean."""
    found = []
    for cells, below in zip(rows, [*rows[1:], []], strict=False):
        for place, cell in enumerate(cells):
            key, joined, value = re.split(r" *([:=]) *|$", cell + " ", maxsplit=1)
            if joined and value.strip():
                found.append((*_key(key), {place: _whole(value.strip(), cells[place + 1 :])}))
            elif key.strip():
                after = {
                    n: _whole(each, cells[n + 1 :], grouped=False)
                    for n, each in enumerate(cells[: place + 300])
                    if n > place and each
                }
                found.append((*_key(key), after))
                if not after and 0 < place < len(below):  # Rigol puts it under its key
                    found.append((*_key(key), {place: below[place]}))
    return [entry for entry in found if entry[2]]


def _whole(value: str, following: Cells, grouped: bool = True) -> str:
    """With the thousands, or the unit, that a separator has cut off."""
    if not following or not re.fullmatch(r"[\d.,eE+-]+", value):
        return value
    rest = following[0]
    if value.isdecimal() and re.fullmatch(
        r"\d{3}(\.\d+)?" + r" ?\D*" if grouped else r"\d{3} ?\D+", rest
    ):
        return value + rest
    return f"{value} {rest}" if known_unit(rest) in SECONDS_IN or _HERTZ.fullmatch(rest) else value


def _interval(key: str, key_unit: str, text: str) -> float | None:
    if not (match := _AMOUNT.fullmatch(re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", text))):
        return None
    readings, unit = {number(match[1], mark) for mark in (".", ",")} - {None}, match[2] or key_unit
    if "," in match[1] and len(readings) > 1:  # like 1,000
        return None
    value = number(match[1], ".") or number(match[1], ",")
    if not value or not 1e-15 < value < 1e15:
        return None
    if re.fullmatch(r"[1-9]\d?\.\d{3}", match[1]) and unit.casefold() in ("", "hz", "s/s", "sa/s"):
        return None  # the point may mark thousands
    if (hertz := _HERTZ.fullmatch(unit)) and (_RATE.fullmatch(key) or key == "rate"):
        return 1 / (value * _PREFIXES[hertz[1]])
    if _RATE.fullmatch(key) and not unit:
        return 1 / value
    if _INSTRUMENT_STEP.fullmatch(key) and not unit and (value < 1 or key == "deltax"):
        return _unrounded(value) if key == "deltax" else value
    if (_INSTRUMENT_STEP.fullmatch(key) or _STEP.fullmatch(key)) and (
        known := known_unit(unit)
    ) in SECONDS_IN:
        return value * SECONDS_IN[known or "s"]
    return None


def _unrounded(step: float) -> float:
    """LabVIEW keeps six decimals, too few for the rates of NI's vibration modules."""
    rates = (top / n for top in (51_200, 102_400) for n in range(1, 32))
    meant = [rate for rate in rates if rate.is_integer() and round(1 / rate, 6) == step]
    return 1 / meant[0] if meant and not round(1 / step, 6).is_integer() else step


def read_settings(rows: Sequence[Cells], columns: Sequence[Column]) -> tuple[Stated, list[Column]]:
    """``rows`` are the cells that are no part of the table; those that are, are left empty."""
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
    columns = _given(_given(list(columns), "unit", units), "name", names)
    return Stated(next(iter(intervals), None), time_unit), columns


def spectrum_error() -> InputError:
    return InputError("it is a spectrum, not a time history", "Export the waveform instead")


def _require_one_step(steps: list[float]) -> None:
    if max(steps) > 1.0001 * min(steps):
        raise InputError("its channels have different rates", "Export those of one rate")


def _spread(values: dict[int, str]) -> dict[int, str]:
    """Several channels in one cell, like ``CH1:V CH2:V``."""
    ((place, text),) = values.items()
    return dict(enumerate(text.split(), place)) if text.count(":") > 1 else values


def _given(columns: list[Column], field: str, values: dict[int, str]) -> list[Column]:
    """A value above a column is that column's; one beside a table is for its last column."""
    positions = [column.position for column in columns]
    for place, text in values.items():
        text = text.rpartition(":")[2].strip()
        block = [p for p in positions if p >= place]
        end = next((p for p in block if p + 1 not in positions), None)
        if end is None or len(text) > 24:
            continue
        index = positions.index(place if place in positions else end)
        column = columns[index]
        if field == "name":
            columns[index] = replace(column, name=column.name or text)
        elif not column.unit or not known_unit(column.unit):
            unit = known_unit(text) or text
            own = f" ({column.unit})" * bool(column.unit and column.unit != unit)
            columns[index] = replace(column, name=column.name + own, unit=unit)
    return columns
