"""The Universal File Format's datasets 58 and 58b. Time histories of one clock are a recording."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from processing.channels.time_columns import SECONDS_IN
from processing.errors import InputError
from processing.extras import import_extra
from recordings.importers.formats.foreign import Tables, reading, with_notes
from recordings.importers.tables.cells import known_unit
from recordings.importers.tables.notes import counted, left_out
from recordings.importers.tables.table import Column, Stated, Table, table_of

_START = re.compile(
    rb"(\xef\xbb\xbf)?\s*? {4}-1 *\r?\n(?= {0,5}\d)[ \d]{6}[b ]?.*\n[\s\S]{0,900}?[A-Za-z]"
)
_KINDS = {
    2: "an auto spectrum",
    3: "a cross spectrum",
    4: "a frequency response",
    6: "a coherence",
    9: "a power spectral density",
    12: "a spectrum",
}
_GENERAL, _TIME_RESPONSE, _TIME, _FREQUENCY = 0, 1, 17, 18
_REAL_TYPES = (2, 4)  # single and double precision
_CLOCK_KEYS = ("num_pts", "abscissa_spacing", "abscissa_inc", "abscissa_min")
_ENDING = 200  # bytes; the last line, and any padding after it

Dataset = dict[str, Any]


def is_uff(head: bytes) -> bool:
    """Whether a file's first bytes are those of a UFF dataset."""
    return bool(_START.match(head))


def _is_time_history(each: Dataset) -> bool:
    kind, axis = each["func_type"], each["abscissa_spec_data_type"]
    if axis == _FREQUENCY or known_unit(each["abscissa_axis_units_lab"]) == "Hz":
        return False
    over_time = kind == _TIME_RESPONSE or (kind == _GENERAL and axis in (0, _TIME))
    return over_time and each["ord_data_type"] in _REAL_TYPES


@contextmanager
def uff_tables(path: Path) -> Iterator[Tables]:
    """The recordings in a UFF file."""
    library = import_extra("pyuff", "uff")
    with reading("UFF file"):
        file = library.UFF(str(path))
        numbers = [n for n, kind in enumerate(file.get_set_types()) if kind == 58]
        headers = {n: file.read_sets(n, header_only=True) for n in numbers}
        with path.open("rb") as raw:
            raw.seek(max(path.stat().st_size - _ENDING, 0))
            if not raw.read().rstrip(b" \r\n\0\x1a").endswith(b"-1"):
                raise ValueError("its last dataset has no end")
        groups: dict[object, list[int]] = {}
        for number, each in headers.items():
            if _is_time_history(each):
                groups.setdefault(tuple(each[key] for key in _CLOCK_KEYS), []).append(number)
        if not groups:
            kinds = [_kind_of(each) for each in headers.values()]
            raise InputError(
                f"it holds {kinds[0] if kinds else 'no dataset 58'}, and no time history",
                "Export the time signals as dataset 58",
            )
        tables: Tables = [partial(_table, file, group) for group in groups.values()]
        yield with_notes(tables, left_out("as part of no recording", _others(file, headers)))


def _others(file: Any, headers: dict[int, Dataset]) -> list[str]:
    """How many datasets there are of each kind that is no time history."""
    kinds: Counter[str] = Counter()
    for number, kind in enumerate(file.get_set_types()):
        if number not in headers:
            kinds[f"of type {kind}"] += 1
        elif not _is_time_history(headers[number]):
            kinds[f"with {_kind_of(headers[number])}"] += 1
    return [f"{counted(count, 'dataset')} {kind}" for kind, count in kinds.items()]


def _kind_of(each: Dataset) -> str:
    return _KINDS.get(each["func_type"], "another kind of function")


def _text(each: Dataset, key: str) -> str:
    return "" if each[key].strip().upper() == "NONE" else str(each[key]).strip()


def _table(file: Any, numbers: list[int]) -> Table:
    sets = [file.read_sets(number) for number in numbers]
    first, count = sets[0], sets[0]["num_pts"]
    if any(len(each["data"]) < count for each in sets):
        raise ValueError("a dataset has fewer values than it states")
    units = [_text(each, "ordinate_axis_units_lab") for each in sets]
    columns = [
        Column(n, _text(each, "id1") or _text(each, "rsp_ent_name"), known_unit(unit) or unit)
        for n, (each, unit) in enumerate(zip(sets, units, strict=True), 1)
    ]
    arrays = [each["data"][:count] for each in sets]
    unit = known_unit(_text(first, "abscissa_axis_units_lab") or "s") or ""
    if first["abscissa_spacing"]:
        step = first["abscissa_inc"] * SECONDS_IN.get(unit, 0)
        stated = Stated(_unrounded(step) if step > 0 else None, only_signals=True)
        return table_of(columns, arrays, stated)
    if not all(np.array_equal(each["x"], first["x"]) for each in sets):
        raise InputError("its channels were sampled at different times", "Export them at one rate")
    return table_of([Column(0, "time", unit), *columns], [first["x"][:count], *arrays], Stated())


def _unrounded(step: float) -> float:
    """The step of a whole rate, if one rounds to the six digits that the format keeps."""
    rate = round(1 / step)
    return 1 / rate if rate and f"{1 / rate:.5e}" == f"{step:.5e}" else step
