"""The run-ups and run-downs in a recording, and readings taken from them."""

import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.errors import InputError
from processing.orders.hum import vectors_without_hum
from processing.orders.outliers import evenly_timed, knocked
from processing.orders.scatter import OVERLAP, radius95, variance_of_mean
from processing.orders.turns import Turns
from processing.rounding import TINY
from processing.signals import Complexes, Floats

Direction = Literal["up", "down"]

_LEAST_RATIO = 1.15  # of a sweep's highest speed to its lowest: well beyond a steady run's drift
_LEAST_TURNS = 12  # fewer leave too little to fit a mode and its background
_LEAST_NOISE = 1e-4  # of the largest vector: the demodulation itself is no more exact
_PAUSE = 10  # turns without a row: a standstill or a long gap, and not a few spoiled turns
_SPEED_ROWS = 4  # on each side, to smooth the speed: more take out jitter, but round off corners
_SWELL = 0.15  # of the amplitude^2, that a fast resonance may add to the variance beside 1x
_KNOCK_ROWS = 11  # fewer than in a steady run, since a sweep's level changes
_PLATEAU = 0.02  # of the speed: more than a drive wanders, and little of a sweep
_LEAST_SLOW_TURNS = 8  # fewer give no usable u95
_SLOW_RANGE = 1.5  # of the speed^2; over less, runout and response cannot be told apart
_REAL_U95, _REAL_SHARE = 2, 0.5  # runout must be clear of noise, and most of the slowest vector
# The turns that are fitted: at least so many, or all within this share of the speed. A wider fit
# has less noise, but flattens a peak. The rate has no peaks.
_READING_ROWS, _READING_SPAN = 9, 0.015
_RATE_ROWS, _RATE_SPAN = 25, 0.1
_GAP = 5  # turns to the nearest row; further off, the parabola would be a guess


@dataclass(frozen=True)
class Track:
    """A row per good turn: seconds, smoothed rpm, and the 1x vector of each channel."""

    time: Floats
    rpm: Floats
    vectors: Complexes

    def __getitem__(self, rows: slice) -> "Track":
        return Track(self.time[rows], self.rpm[rows], self.vectors[rows])

    @property
    def direction(self) -> Direction:
        return "up" if self.rpm[-1] > self.rpm[0] else "down"

    def passes(self, rpm: float) -> bool:
        """Whether this speed lies within its range."""
        return bool(self.rpm.min() < rpm < self.rpm.max())

    def noise(self) -> Floats:
        """The RMS error of one row in each channel, from the roughness of the series.

        Rows that are two apart share no noise. Their second difference has 6 times the variance,
        and the median length of a complex normal error is ``sqrt(ln 2)`` times its RMS.
        """
        z = self.vectors
        roughness = np.abs(z[4:] - 2 * z[2:-2] + z[:-4])
        floor = _LEAST_NOISE * np.abs(z).max(axis=0) + TINY
        typical = np.median(roughness, axis=0) / math.sqrt(6 * math.log(2))
        noise: Floats = np.maximum(typical, floor)
        return noise


def smoothed(time: Floats, values: Floats, half: int) -> Floats:
    """The value at each row of a parabola through the ``half`` rows on each side."""
    width = min(2 * half + 1, len(time))
    first = np.clip(np.arange(len(time)) - half, 0, len(time) - width)
    rows = first[:, None] + np.arange(width)
    offsets = (time[rows] - time[:, None]) / np.ptp(time[rows], axis=1, keepdims=True)
    powers = np.stack((np.ones_like(offsets), offsets, offsets * offsets)[:width], axis=2)
    normal = powers.transpose(0, 2, 1)
    result: Floats = np.linalg.solve(normal @ powers, normal @ values[rows, None])[:, 0, 0]
    return result


def track_of(turns: Turns) -> Track:
    """The turns less those that are badly timed or knocked, and less mains hum."""
    turns = turns[evenly_timed(turns)]
    time = turns.times[:, 1]
    rpm = turns.rpm
    # A standstill or a long gap parts the speeds on its two sides.
    pauses = np.flatnonzero(np.diff(time) > _PAUSE * 60 / rpm[1:]) + 1
    for rows in np.split(np.arange(len(time)), pauses):
        if len(rows) > 3:  # a parabola passes through any three
            rpm[rows] = smoothed(time[rows], rpm[rows], _SPEED_ROWS)
    vectors = vectors_without_hum(turns)
    # A resonance can swell and die within a window or two, which also shows beside 1x.
    nearby = sliding_window_view(np.pad(np.abs(vectors), ((2, 2), (0, 0)), "edge"), 5, axis=0)
    beside_1x = np.maximum(
        turns.beside_1x - _SWELL * nearby.max(axis=2) ** 2,
        np.minimum(turns.beside_1x, np.median(turns.beside_1x, axis=0)),
    )
    knocks = [knocked(*pair, _KNOCK_ROWS) for pair in zip(beside_1x.T, vectors.T, strict=True)]
    kept = ~np.any(knocks, axis=0)
    return Track(time[kept], rpm[kept], vectors[kept])


def find_sweeps(track: Track) -> list[Track]:
    """Each stretch over which the speed rises or falls, without the steady parts at its ends."""
    level, turning, direction = np.log(track.rpm).tolist(), [], 0
    low = high = 0
    for row, value in enumerate(level):
        if value < level[low]:
            low = row
        if value > level[high]:
            high = row
        if direction <= 0 and value - level[low] > math.log(_LEAST_RATIO):
            turning.append(low)
            direction, high = 1, row
        elif direction >= 0 and level[high] - value > math.log(_LEAST_RATIO):
            turning.append(high)
            direction, low = -1, row
    turning.append(high if direction > 0 else low)
    sweeps = [_trimmed(track[first : last + 1]) for first, last in itertools.pairwise(turning)]
    sweeps = [sweep for sweep in sweeps if len(sweep.rpm) >= _LEAST_TURNS]
    if not sweeps:
        raise InputError(
            f"the speed stays between {track.rpm.min():.0f} and {track.rpm.max():.0f} rpm, or "
            "changes within a few turns, so there is no sweep",
            "Record a run-up or a run-down; a steady run is for rotorlab analyze",
        )
    return sweeps


def _trimmed(sweep: Track) -> Track:
    def plateau(rpm: Floats) -> int:
        """How many rows at the start are steady, rather than the first 2 % of a sweep."""
        moved = np.abs(np.log(rpm / rpm[0]))
        near, further = (int(np.argmax(moved > share)) for share in (_PLATEAU, 2 * _PLATEAU))
        return max(near - 2 * (further - near), 0)

    return sweep[plateau(sweep.rpm) : len(sweep.rpm) - plateau(sweep.rpm[::-1])]


@dataclass(frozen=True)
class SlowRoll:
    """Each channel's runout and its u95; zero where none stands out of the noise."""

    vectors: Complexes
    u95: Floats


def slow_roll(track: Track, below: float) -> SlowRoll | None:
    """What is left of the vectors towards standstill, from the turns under ``below`` rpm.

    Far under the first resonance the response grows with the square of the speed, and runout
    does not grow at all. None if the recording has too few such turns.
    """
    rows = np.flatnonzero(track.rpm < below)
    if len(rows) < _LEAST_SLOW_TURNS:
        return None
    squares = (track.rpm[rows] / below) ** 2
    terms = 2 if squares.max() > _SLOW_RANGE * squares.min() else 1
    design = np.vander(squares, terms, increasing=True)
    found, u95, errors = _fitted(design, track.vectors[rows])
    slowest = np.abs(track.vectors[rows[squares.argmin()]] - errors[squares.argmin()])
    real = (np.abs(found) > _REAL_U95 * u95) & (np.abs(found) > _REAL_SHARE * slowest)
    return SlowRoll(np.where(real, found, 0), np.where(real, u95, 0))


def _fitted(design: Floats, vectors: Complexes) -> tuple[Complexes, Floats, Complexes]:
    """The first coefficient for each channel, its u95, and the errors of the fit."""
    inverse = np.linalg.pinv(design)
    errors = vectors - design @ (inverse @ vectors)
    count, spare = len(design), len(design) - design.shape[1]
    u95, dof = [], 2 * spare / OVERLAP
    for series in errors.T:
        white = float(np.sum(np.abs(series) ** 2)) / spare * OVERLAP
        slow = count * variance_of_mean(series)[0]
        u95.append(radius95(max(white, slow) * float(inverse[0] @ inverse[0]), dof))
    return inverse[0] @ vectors, np.array(u95), errors


def passage(sweep: Track, rpm: float) -> tuple[Complexes, Floats, float]:
    """The vectors as the sweep passes a speed, their u95, and its rate there in rpm/s."""
    if not sweep.rpm.min() <= rpm <= sweep.rpm.max():
        raise InputError(
            f"the sweep from {sweep.rpm[0]:.0f} to {sweep.rpm[-1]:.0f} rpm misses {rpm:g} rpm",
            "Choose speeds within every run's sweep",
        )
    sign = 1 if sweep.direction == "up" else -1
    moment = float(np.interp(sign * rpm, np.maximum.accumulate(sign * sweep.rpm), sweep.time))
    nearest = np.argsort(np.abs(sweep.time - moment))
    off_speed = np.abs(sweep.rpm / rpm - 1)
    rows = np.sort(nearest[: max(_READING_ROWS, int(np.sum(off_speed < _READING_SPAN)))])
    offsets = sweep.time[rows] - moment
    if np.abs(offsets).min() > _GAP * 60 / rpm:
        raise InputError(f"the sweep has a gap at {rpm:g} rpm", "Repeat the run")
    wide = nearest[: max(_RATE_ROWS, int(np.sum(off_speed < _RATE_SPAN)))]
    rate = float(np.polyfit(sweep.time[wide] - moment, sweep.rpm[wide], 2)[1])
    design = np.vander(offsets / np.abs(offsets).max(), 3, increasing=True)
    vectors, u95, _ = _fitted(design, sweep.vectors[rows])
    return vectors, u95, rate
