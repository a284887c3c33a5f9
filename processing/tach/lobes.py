"""The shape of a pulse that leaves a resting level, to one side or to both.

A magnetic pickup gives one lobe as the key comes, and an opposite one as it goes. A probe over a
notch and an input with AC coupling give two lobes as well. The lobes may be far apart on the rotor.
"""

import math
from dataclasses import dataclass

import numpy as np

from processing.signals import Floats, Polarity, Samples
from processing.tach.levels import HYSTERESIS, debounce, find_edges

_MOST_PULSES = 16  # that are averaged: they leave a quarter of the noise
_LEAST_LOBE = 0.05  # of the other lobe; a smaller one hardly moves the middle of the range
_NOISE_REACH = 4  # standard deviations that noise alone may reach on the mean pulse
_SAME_EDGE = 0.02  # of a turn: crossings so near to each other lie on one edge
_WIDE = 0.27  # of a turn: a wider lobe is one of an ordinary pulse's two levels
_STEEP, _RING = 0.22, 1.6  # of its height in a sample; an overshoot peaks within so many such falls
_SHORT = 0.38  # of a turn: a longer pulse looks much the same upside down
_CLEAR_LOBE, _NOISE_MEDIANS = 0.2, 6  # of the other lobe, and times the usual noise: beyond ringing
_STEP = 0.35  # of a lobe's height from one sample to the next: a switch, and not a coil


@dataclass(frozen=True)
class Lobes:
    """The mean pulse of a signal.

    Attributes:
        rest: The level between the pulses.
        up: The height of the upper lobe; 0 if there is none.
        down: The depth of the lower lobe; 0 if there is none.
        is_ordinary: The second lobe is only the overshoot or the droop of one pulse.
        switched: The upper lobe begins with a step, as a logic pulse does.
    """

    rest: float
    up: float
    down: float
    is_ordinary: bool
    switched: bool

    @property
    def are_two(self) -> bool:
        return self.up > 0 and self.down > 0


def lobes_of(signal: Samples, low: float, rest: float, high: float, noise: float) -> Lobes | None:
    """The lobes, from the mean of some turns; None if the larger one is no pulse train.

    ``low`` and ``high`` are the signal's usual extremes, with the noise on them.
    """
    sign = 1.0 if high - rest >= rest - low else -1.0
    size = max(high - rest, rest - low) - noise
    if not size > noise:
        return None
    rises, falls = find_edges(sign * signal, sign * rest + size / 2, HYSTERESIS * size)
    marks = debounce(rises.mean(axis=0), falls)
    if not len(turns := _turns_around(signal, marks)):
        return None
    mean, turn = turns.mean(axis=0) - rest, turns.shape[1]
    up, down = float(mean.max()), float(-mean.min())
    least = _LEAST_LOBE * max(up, down) + _NOISE_REACH * noise / math.sqrt(len(turns))
    if max(up, down) <= least:
        return None
    if min(up, down) <= least:
        return Lobes(rest, up if up > down else 0.0, 0.0 if up > down else down, True, False)
    upper = _last_before(mean, int(mean.argmax()), up / 2)
    lower = int(mean.argmin()) + int(np.argmax(mean[mean.argmin() :] > -down / 2))
    widest = max(np.mean(mean > up / 2), np.mean(mean < -down / 2))
    one_edge = bool(abs(upper - lower) <= _SAME_EDGE * turn + 1 or widest > _WIDE)
    switched = bool(mean[min(upper + 1, turn - 1)] - mean[upper] > _STEP * up)
    return Lobes(rest, up, down, one_edge or _rings(mean if up > down else -mean), switched)


def _turns_around(signal: Samples, marks: Floats) -> Floats:
    """The latest few turns as rows, each with its mark in the middle; none without a beat."""
    turn = int(np.median(np.diff(marks))) if len(marks) > 2 else 0
    if turn < 2:
        return np.empty((0, 0))
    starts = np.round(marks).astype(int) - turn // 2
    starts = starts[(starts >= 0) & (starts + turn <= len(signal))][-_MOST_PULSES:]
    return np.array([signal[start : start + turn] for start in starts], dtype=float)


def polarity_of(signal: Samples, marks: Floats, pointed: bool) -> Polarity | None:
    """The side to which a pulse first leaves its resting level; None if that is not plain."""
    if not len(turns := _turns_around(signal, marks)):
        return None
    mean = turns.mean(axis=0)
    mean -= np.median(mean)
    up, down, sizes = mean.max(), -mean.min(), np.abs(mean)
    if np.mean(sizes > _CLEAR_LOBE * max(up, down)) > _SHORT:
        return None
    if min(up, down) > _CLEAR_LOBE * max(up, down) + _NOISE_MEDIANS * np.median(sizes):
        later = (mean.argmin() - mean.argmax()) % len(mean) / len(mean)
        if _SHORT < later < 1 - _SHORT:
            return None
        return "positive" if later <= _SHORT else "negative"
    if pointed:  # it may be the second of two lobes, whose first is lost in the noise
        return None
    return "positive" if up > down else "negative"


def _rings(pulse: Floats) -> bool:
    """Whether the dip of a pulse is only the overshoot of its own steep end."""
    peak, dip = int(pulse.argmax()), int(pulse.argmin())
    end = peak + int(np.argmax(pulse[peak:] < pulse[peak] / 2))
    fall = (pulse[end - 1] - pulse[end]) / pulse[peak]
    return bool(fall > _STEEP and 0 <= dip - end <= _RING / fall)


def _last_before(pulse: Floats, peak: int, level: float) -> int:
    """The last sample before the peak that is under the level."""
    under = np.flatnonzero(pulse[:peak] < level)
    return int(under[-1]) if len(under) else 0
