"""Turns that a knock or a misplaced pulse has spoiled."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.orders.turns import Turns
from processing.signals import Complexes, Flags, Floats

_LEAST_ROWS = 8  # fewer do not show what is usual
_TIMING_ROWS = 9  # for a running median, which a fault of up to four rows does not move
# A turn may differ from the last by this share, by a 0/1 tach's two samples, or by this many
# median deviations. Normal jitter passes 7 of those twice in a million turns.
_UNEVEN, _UNEVEN_SAMPLES, _UNEVEN_MEDIANS = 0.015, 2.1, 7
_TREND = 0.15  # of a turn's change, that its neighbours must share; near standstill it grows fast
_KNOCK = 4  # times the usual variance beside 1x: twice the RMS
_HARMLESS_KNOCK = 0.02  # of the amplitude^2: a fifth of the RMS of 1x
_KNOCK_ROWS = 41  # for a running median: far longer than a knock rings
_LEAST_WIDTHS = 3  # in a shorter run, a running median would be mostly its padded ends
_FAR_MEDIANS = 4.5  # normal noise passes so many median distances once in a million turns
_FAR_SHARE = 0.1  # of the vector; a turn that is nearer does the mean no harm
_SORTED_AT_ONCE = 2048  # windows of a running median, which bounds the memory
_PASSES = 3  # each finds the centre anew, without the turns that the last set aside


def running_median(values: Floats, width: int) -> Floats:
    """The median of the ``width`` values around each one. The width is odd."""
    padded = np.pad(values, width // 2, mode="symmetric")
    windows, medians = sliding_window_view(padded, width), np.empty(len(values))
    for first in range(0, len(values), _SORTED_AT_ONCE):
        part = slice(first, first + _SORTED_AT_ONCE)
        medians[part] = np.sort(windows[part], axis=1)[:, width // 2]
    return medians


def evenly_timed(turns: Turns) -> Flags:
    """False where a turn is much longer or shorter than its neighbours, as when samples vanish."""
    periods = np.diff(turns.times, axis=1)
    sample = periods.sum(axis=1) / (turns.marks[:, 2] - turns.marks[:, 0])
    skew = (periods[:, 1] - periods[:, 0]) / periods[:, 0]
    usual = running_median(skew, _TIMING_ROWS)
    odd = np.abs(skew - usual) - np.abs(usual)
    jitter = _UNEVEN_MEDIANS * np.median(np.abs(skew - usual))
    allowed = np.maximum(_UNEVEN + _UNEVEN_SAMPLES * sample / periods[:, 0], jitter)
    # Near standstill every turn is much longer than the last. A fault goes one way, then back.
    joined = turns.marks[1:, 0] == turns.marks[:-1, 1]
    alike = np.pad(np.where(joined, skew[1:] * skew[:-1], np.nan), 1, constant_values=np.nan)
    trend = np.fmin(alike[:-1], alike[1:]) > _TREND * skew**2
    regular: Flags = (odd <= allowed) | trend
    return regular if regular.sum() >= 2 else np.ones_like(regular)


def knocked(beside_1x: Floats, vectors: Complexes, width: int = _KNOCK_ROWS) -> Flags:
    """True where there is far more beside 1x than in the rows around, and enough to matter."""
    if len(beside_1x) < _LEAST_ROWS:
        return np.zeros(len(beside_1x), dtype=bool)
    is_long = len(beside_1x) > _LEAST_WIDTHS * width
    usual = running_median(beside_1x, width) if is_long else np.median(beside_1x)
    amplitude = np.minimum(np.abs(vectors), np.median(np.abs(vectors)))
    return np.asarray(beside_1x > _KNOCK * usual + _HARMLESS_KNOCK * amplitude**2)


def far_outside(vectors: Complexes) -> Flags:
    """True for vectors far outside the cloud that the others form."""
    outside = np.zeros(len(vectors), dtype=bool)
    if len(vectors) < _LEAST_ROWS:
        return outside
    for _ in range(_PASSES):
        inside = vectors[~outside]
        centre = complex(np.median(inside.real), np.median(inside.imag))
        distance = np.abs(vectors - centre)
        usual = float(np.median(distance[~outside]))
        outside = distance > max(_FAR_MEDIANS * usual, _FAR_SHARE * abs(centre))
    return outside
