"""Which rows of a recording without a tach show the rotor at its steady speed."""

import numpy as np

from processing.orders.outliers import running_median
from processing.orders.plateau import steady_part
from processing.orders.turns import Turns
from processing.rounding import TINY
from processing.signals import Complexes, Flags, Floats

_KNOCK = 3.5  # times the usual size in the band: more than a beat or noise reaches
_SMOOTHED = 9  # rows, for a level that a knock does not move
_RUNNING, _LOUD_PERCENTILE = 0.4, 85  # under this share of the loud level, the rotor is not there
_SETTLED, _SETTLED_SPREAD = 0.08, 4  # an end differs by this share, and so many median deviations
_LEAKED = 0.1  # of the square of 1x: off the stated speed, so much may seem to lie beside it
_LEVEL_ROWS = 21  # for the level of all other vibration, which is noisier
_SAME_LEVEL, _QUIETER = 0.05, 0.15  # logarithms of the RMS: 2.5 % and 8 % of the speed, at most
_LEAST_AT_LEVEL, _LASTING = 40, 0.15  # rows, and share of all: a resonance is passed sooner


def running(vectors: Complexes, beside_1x: Floats) -> Flags:
    """False for the rows of a knock, and for those before the rotor comes and after it has gone."""
    sizes = np.abs(vectors)
    size = np.linalg.norm(sizes / (np.mean(sizes, axis=0) + TINY), axis=1)
    level = running_median(size, _SMOOTHED)
    loud = np.flatnonzero(level >= _RUNNING * np.percentile(level, _LOUD_PERCENTILE))
    kept = np.zeros(len(size), dtype=bool)
    kept[loud[0] : loud[-1] + 1] = True
    floor = _LEAKED * np.mean(sizes**2, axis=0)
    if (at_speed := kept & _at_full_level(beside_1x + floor)).sum() >= _LEAST_AT_LEVEL:
        kept = at_speed
    knocks = size > _KNOCK * np.median(size[kept])
    return np.asarray(kept & (np.convolve(knocks, np.ones(3))[1:-1] == 0))


def _at_full_level(beside_1x: Floats) -> Flags:
    """False for a start and a stop, as the rest of the vibration shows them.

    A weak 1x cannot show them itself, and there the other orders sweep through its band.
    """
    power = np.mean(beside_1x / (beside_1x.mean(axis=0) + TINY), axis=1)
    level = np.log(running_median(power, _LEVEL_ROWS) + TINY) / 2
    ranked = np.sort(level)
    counts = np.searchsorted(ranked, level + _SAME_LEVEL) - np.searchsorted(
        ranked, level - _SAME_LEVEL
    )
    lasting = counts >= max(_LEAST_AT_LEVEL, _LASTING * len(level))
    kept = np.ones(len(level), dtype=bool)
    if not lasting.any():
        return kept
    # Standstill may last longer than the run, so the louder level counts for more.
    usual = level[np.argmax(lasting * counts * np.exp(2 * level))]
    first, last = np.flatnonzero(np.abs(level - usual) <= _SAME_LEVEL)[[0, -1]]
    quiet = np.percentile(level[first : last + 1], 10) - _QUIETER
    kept[:first] = level[:_LEVEL_ROWS].min() > quiet
    kept[last + 1 :] = level[-_LEVEL_ROWS:].min() > quiet
    return kept


def steady_rows(turns: Turns) -> slice:
    """The rows between a run-up and a coast. Those show in the speed, or in the line's size."""
    steady = steady_part(turns.rpm)
    along = turns.vectors[steady].real
    clearest = int(np.argmax(np.mean(along, axis=0) / (np.std(along, axis=0) + TINY)))
    size = running_median(along[:, clearest], _SMOOTHED)
    away = np.abs(size - np.median(size))
    limit = max(_SETTLED * abs(float(np.median(size))), _SETTLED_SPREAD * float(np.median(away)))
    usual = np.flatnonzero(away <= limit)
    return slice(steady.start + int(usual[0]), steady.start + int(usual[-1]) + 1)
