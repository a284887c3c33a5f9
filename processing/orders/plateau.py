"""The steady part of a run that begins with a run-up, or ends in a coast."""

import numpy as np

from processing.signals import Floats

_SMOOTHED = 5  # turns, so that a tach's jitter does not count
_BANDS = (0.002, 0.005, 0.012, 0.03, 0.06)  # ranges of speed that may pass for steady, best first
_LEAST_TURNS, _LEAST_SHARE = 12, 0.08  # a shorter plateau is only the start of a run-down
_LEAVES, _LEAST_CHANGE = 2.5, 0.025  # times its band, and share of the speed: more than drift
# A plateau lasts so many times as long as the coast takes to cross the same band. The crest of a
# speed that swings gives 5. If the speed falls only a little, it must be surer still.
_FLATTER, _FLATTER_IF_SLIGHT, _SLIGHT = 7, 14, 0.12
_SECOND_PLATEAU = 0.5  # of its turns: with so many at another speed, there is no one steady part
_NEARLY_AS_LONG = 0.7  # a wider band must give a far longer plateau to be worth its drift


def steady_part(rpm: Floats) -> slice:
    """The rows at one speed, if the others are a run-up or a coast; else all rows."""
    whole = slice(0, len(rpm))
    if len(rpm) <= _LEAST_TURNS:
        return whole
    level = np.log(np.convolve(rpm, np.ones(_SMOOTHED) / _SMOOTHED, mode="valid"))
    if np.ptp(level) < _LEAST_CHANGE:
        return whole
    found = [part for band in _BANDS if (part := _plateau(level, band))]
    if not found:
        return whole
    longest = max(end - first for first, end in found)
    first, end = next(part for part in found if part[1] - part[0] > _NEARLY_AS_LONG * longest)
    return slice(first + _SMOOTHED - 1 if first else 0, end if end < len(level) else len(rpm))


def _plateau(level: Floats, band: float) -> tuple[int, int] | None:
    """The first row and the end of a stretch within ``band``, if the rest leaves it steeply."""
    first, end = _longest_within(level, band)
    count = end - first
    if count < max(_LEAST_TURNS, _LEAST_SHARE * len(level)):
        return None
    usual, knees = float(np.median(level[first:end])), []
    for rest in (level[:first][::-1], level[end:]):
        if not len(rest):
            knees.append(0)
            continue
        away = usual - rest
        if away[-1] < max(_LEAVES * band, _LEAST_CHANGE):
            return None
        # The first turns of the coast are still within the band, and must go too.
        knee = int(np.argmax(away > 2 * band)) + 1
        crossing = knee - int(np.argmax(away > band)) - 1
        flatter = _FLATTER if away[-1] > _SLIGHT else _FLATTER_IF_SLIGHT
        other = _longest_within(rest, band)
        if flatter * crossing > count or other[1] - other[0] > _SECOND_PLATEAU * count:
            return None
        knees.append(knee)
    if not any(knees) or count - sum(knees) < _LEAST_TURNS:
        return None
    return first + knees[0], end - knees[1]


def _longest_within(level: Floats, band: float) -> tuple[int, int]:
    """The first row and the end of the longest unbroken stretch near the commonest speed."""
    ranked = np.sort(level)
    counts = np.searchsorted(ranked, ranked + band) - np.arange(len(ranked))
    lowest = ranked[counts.argmax()]
    inside = np.pad((level >= lowest) & (level <= lowest + band), 1)
    starts, ends = np.flatnonzero(np.diff(inside)).reshape(-1, 2).T
    best = int((ends - starts).argmax())
    return int(starts[best]), int(ends[best])
