"""Named arrays, as MATLAB and NumPy save them, sorted into recordings."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from processing.channels.time_columns import SECONDS_IN
from processing.errors import InputError
from recordings.importers.formats.foreign import Tables, with_notes
from recordings.importers.tables.cells import name_and_unit
from recordings.importers.tables.notes import left_out, quoted
from recordings.importers.tables.table import Column, Stated, Table, table_of
from recordings.limits import LARGEST_STATED, require_few_channels

_RATE = re.compile(r"(?:fs|f_s|sr|rate|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))(?:_?(k?)hz)?")
_INTERVAL = re.compile(
    r"(?:dt|ts|tinterval|xinc|sampl(?:e|ing)_?(?:interval|period))(?:_(s|ms|us|ns))?"
)
_LONGEST_SETTING = 16  # values; so short an array beside a longer one is a setting, like gains
_LONGEST_BARE_STEP = 0.1  # a larger step without a unit is hardly in seconds


class _Strip:
    """One channel of an array, or of an HDF5 dataset, read only as it is sliced."""

    def __init__(self, array: Any, channel: int) -> None:
        self._array, self._channel = array, channel

    def __len__(self) -> int:
        return int(max(self._array.shape))

    def __getitem__(self, span: slice) -> Any:
        shape = self._array.shape
        if len(shape) == 1:
            return self._array[span]
        return self._array[(span, self._channel) if shape[0] >= shape[1] else (self._channel, span)]


def _width(array: Any) -> int:
    return int(array.size // max(array.shape))


def recordings_among(arrays: dict[str, Any]) -> Tables:
    """Each matrix is a recording, with the vectors of its length; other vectors go by length.

    A matrix's longer side is its time. The longest recording comes first.
    """
    real = {name: each for name, each in arrays.items() if each.dtype.kind in "biuf" and each.size}
    scalars = {n: float(np.ravel(a[()])[0]) for n, a in real.items() if a.size == 1}
    series = {name: each for name, each in real.items() if each.size > 1 and each.ndim <= 2}
    if not series:
        raise InputError(
            "it holds no matrix or vector of real numbers",
            "Save a plain matrix with a column per channel, not a table or an object",
        )
    longest = max(max(each.shape) for each in series.values())
    steps = {name: _interval(name, scalars) for name in series}
    kinds = {name: (max(each.shape), steps[name][0]) for name, each in series.items()}
    tables: Tables = []
    used: set[str] = set()
    for length, step in sorted(dict.fromkeys(kinds.values()), key=lambda kind: -kind[0]):
        alike = {name: each for name, each in series.items() if kinds[name] == (length, step)}
        vectors = {name: each for name, each in alike.items() if _width(each) == 1}
        if length == longest or length > _LONGEST_SETTING:
            groups = [vectors | {n: a} for n, a in alike.items() if n not in vectors] or [vectors]
            tables += [partial(_table, group, Stated(step)) for group in groups]
            used.update(alike, (steps[name][1] for name in alike))
    unused = [quoted(name) for name in arrays if name not in used]
    return with_notes(tables, left_out("as part of no recording", unused))


def _interval(array: str, scalars: dict[str, float]) -> tuple[float | None, str]:
    """An array's step in seconds, and the scalar that gives it, by the name of a rate or a step.

    One in the array's own struct goes first. A bare "rate" goes last: it may be the shaft's.
    """
    struct = array.rpartition(".")[0]
    parts = [(*name.rpartition(".")[::2], name) for name in scalars]
    for _, key, name in sorted(parts, key=lambda p: (p[0] != struct, p[1].casefold() == "rate")):
        value = scalars[name]
        if (rate := _RATE.fullmatch(key.casefold())) and 0 < value < LARGEST_STATED:
            return 1 / value / (1000 if rate[1] else 1), name
        step = _INTERVAL.fullmatch(key.casefold())
        if step and 0 < value < (LARGEST_STATED if step[1] else _LONGEST_BARE_STEP):
            return value * SECONDS_IN[step[1] or "s"], name
    return None, ""


def _table(group: dict[str, Any], stated: Stated) -> Table:
    require_few_channels(sum(map(_width, group.values())) - 1)
    headings, strips = list[tuple[str, str]](), list[Any]()
    for name, array in group.items():
        for channel in range(width := _width(array)):
            headings.append(name_and_unit(name.rpartition(".")[2]) if width == 1 else ("", ""))
            strips.append(_Strip(array, channel))
    if len(headings) == 1:
        stated = replace(stated, only_signals=True)
    return table_of([Column(n, *each) for n, each in enumerate(headings)], strips, stated)
