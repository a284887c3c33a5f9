"""Named arrays, as MATLAB and NumPy save them, sorted into recordings."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from processing.errors import InputError
from recordings.formats.foreign import Tables
from recordings.limits import require_few_channels
from recordings.tables.cells import name_and_unit
from recordings.tables.table import Column, Stated, Table, table_of

_RATE = re.compile(r"fs|f_s|sr|rate|sampl(e|ing)_?(rate|freq(uency)?)(_hz)?")
_INTERVAL = re.compile(r"dt|ts|tinterval|sampl(e|ing)_?(interval|period)")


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
    stated = Stated(
        _interval({n: float(np.ravel(a[()])[0]) for n, a in real.items() if a.size == 1})
    )
    series = {name: each for name, each in real.items() if each.size > 1 and each.ndim <= 2}
    if not series:
        raise InputError(
            "it holds no matrix or vector of real numbers",
            "Save a plain matrix with a column per channel, not a table or an object",
        )
    longest = max(max(each.shape) for each in series.values())
    groups = []
    for length in sorted({max(each.shape) for each in series.values()}, reverse=True):
        alike = {name: each for name, each in series.items() if max(each.shape) == length}
        vectors = {name: each for name, each in alike.items() if _width(each) == 1}
        if length == longest or length > 16:  # a shorter one is a setting
            groups += [vectors | {n: a} for n, a in alike.items() if n not in vectors] or [vectors]
    return [partial(_table, group, stated) for group in groups]


def _interval(scalars: dict[str, float]) -> float | None:
    for name, value in scalars.items():
        key = name.rpartition(".")[2].casefold()
        if _RATE.fullmatch(key) and 0 < value < 1e15:
            return 1 / value
        if _INTERVAL.fullmatch(key) and 0 < value < 0.1:  # a larger one is hardly in seconds
            return value
    return None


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
