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
from processing.orders.scatter import radius95, variance_of_mean
from processing.orders.turns import Turns
from processing.signals import Complexes, Floats

Direction = Literal["up", "down"]

_LEAST_RATIO = 1.15  # of a sweep's highest speed to its lowest
_LEAST_TURNS = 12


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

    def noise(self) -> Floats:
        """The RMS error of one row in each channel, from the roughness of the series."""
        z = self.vectors
        roughness = np.abs(z[4:] - 2 * z[2:-2] + z[:-4])
        floor = 1e-4 * np.abs(z).max(axis=0) + 1e-300
        typical = np.median(roughness, axis=0) / math.sqrt(6 * math.log(2))
        noise: Floats = np.maximum(typical, floor)
        return noise


def smoothed(time: Floats, values: Floats, half: int) -> Floats:
    """The value at each row of a parabola through the ``half`` rows on each side."""
    width = min(2 * half + 1, len(time))
    first = np.clip(np.arange(len(time)) - half, 0, len(time) - width)
    rows = first[:, None] + np.arange(width)
    offsets = (time[rows] - time[:, None]) / np.ptp(time[rows], axis=1, keepdims=True)
    powers = offsets[:, :, None] ** np.arange(min(3, width))
    normal = powers.transpose(0, 2, 1)
    result: Floats = np.linalg.solve(normal @ powers, normal @ values[rows, None])[:, 0, 0]
    return result


def track_of(turns: Turns) -> Track:
    """The turns less those that are badly timed or knocked, and less mains hum."""
    turns = turns[evenly_timed(turns)]
    time = turns.times[:, 1]
    rpm = np.empty(len(time))
    # A standstill or a long gap parts the speeds on its two sides.
    pauses = np.flatnonzero(np.diff(time) > 10 * 60 / turns.rpm[1:]) + 1
    for rows in np.split(np.arange(len(time)), pauses):
        rpm[rows] = smoothed(time[rows], turns.rpm[rows], 4) if len(rows) > 3 else turns.rpm[rows]
    vectors = vectors_without_hum(turns)
    # A resonance can swell and die within a window or two, which also shows beside 1x.
    nearby = sliding_window_view(np.pad(np.abs(vectors), ((2, 2), (0, 0)), "edge"), 5, axis=0)
    beside_1x = np.maximum(
        turns.beside_1x - 0.15 * nearby.max(axis=2) ** 2,
        np.minimum(turns.beside_1x, np.median(turns.beside_1x, axis=0)),
    )
    kept = ~np.any(
        [knocked(*pair, 11) for pair in zip(beside_1x.T, vectors.T, strict=True)], axis=0
    )
    return Track(time[kept], rpm[kept], vectors[kept])


def find_sweeps(track: Track) -> list[Track]:
    """Each stretch over which the speed rises or falls, without the steady parts at its ends."""
    level, turning, direction = np.log(track.rpm).tolist(), [], 0
    low = high = 0
    for row, value in enumerate(level):
        low, high = row if value < level[low] else low, row if value > level[high] else high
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
        near, further = (int(np.argmax(moved > share)) for share in (0.02, 0.04))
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
    if len(rows) < 8:
        return None
    squares = (track.rpm[rows] / below) ** 2
    # Over a narrow range of speed the two cannot be told apart, and the mean must do.
    design = np.vander(squares, 2 if squares.max() > 1.5 * squares.min() else 1, increasing=True)
    found, u95, errors = _fitted(design, track.vectors[rows])
    slowest = np.abs(track.vectors[rows[squares.argmin()]] - errors[squares.argmin()])
    real = (np.abs(found) > 2 * u95) & (np.abs(found) > 0.5 * slowest)
    return SlowRoll(found * real, u95 * real)


def _fitted(design: Floats, vectors: Complexes) -> tuple[Complexes, Floats, Complexes]:
    """The first coefficient for each channel, its u95, and the errors of the fit."""
    inverse = np.linalg.pinv(design)
    errors = vectors - design @ (inverse @ vectors)
    count, spare = len(design), len(design) - design.shape[1]
    u95 = []
    for series in errors.T:
        # Overlapping windows share a sixth of their noise with each neighbour.
        white = float(np.sum(np.abs(series) ** 2)) / spare * 4 / 3
        slow = count * variance_of_mean(series)[0]
        u95.append(radius95(max(white, slow) * float(inverse[0] @ inverse[0]), 1.5 * spare))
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
    rows = np.sort(nearest[: max(9, int(np.sum(np.abs(sweep.rpm / rpm - 1) < 0.015)))])
    offsets = sweep.time[rows] - moment
    if np.abs(offsets).min() > 5 * 60 / rpm:
        raise InputError(f"the sweep has a gap at {rpm:g} rpm", "Repeat the run")
    wide = nearest[: max(25, int(np.sum(np.abs(sweep.rpm / rpm - 1) < 0.1)))]
    rate = float(np.polyfit(sweep.time[wide] - moment, sweep.rpm[wide], 2)[1])
    design = np.vander(offsets / np.abs(offsets).max(), 3, increasing=True)
    vectors, u95, _ = _fitted(design, sweep.vectors[rows])
    return vectors, u95, rate
