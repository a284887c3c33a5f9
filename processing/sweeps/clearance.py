"""The speeds that suit balancing: away from each mode, and from each peak of a measured curve.

The peaks and phase swings are found without a model, so they hold where the fit has missed a mode.
"""

import math
from dataclasses import dataclass

import numpy as np

from processing.orders.scatter import OVERLAP
from processing.signals import Complexes, Floats
from processing.sweeps.finding import Track
from processing.units import RAD_PER_S

MODE_MARGIN = 0.2  # of a natural speed, on each side: there it amplifies by about 3 at most
CURVE_MARGIN = 0.1  # the same for a peak that a mode explains, or a swing: only it is to be avoided
_UNDER_TOP, _UNDER_MODE = 0.95, 0.8  # advised speed over a clear range's end; keep off a mode more
_NARROWEST = 1.02  # of a clear range's end over its start; a drive cannot stay in a narrower one

_AVERAGED = 0.015  # log speed, on each side: takes out most noise, and leaves a sharp peak visible
_NOISE_ROWS = 61  # in the median that follows the noise along the sweep: good to about 15 %
_MOST_NOISE = 3  # times the usual noise; a rougher stretch is ringing, which must not hide a peak
_OVER_NOISE = 5  # times the RMS noise; in some hundred averages, noise alone spans under 4
_VISIBLE = 0.15  # of a peak's height: it must fall by this much on both sides
_LEAST_PEAK = 0.002  # of the largest vector; under it, ripple may come from the demodulation
_TALL = 3  # times its sides: such a peak needs an explanation
# The rise over the last stretch of a sweep, in log speed, that a mode 20 % beyond its end gives.
# At the highest speed it is that of an accelerometer, which rises most.
_FROM_END, _STEEP_AT_LOWEST, _STEEP_AT_HIGHEST = 0.18, 1.7, 3.2
_DELAY = 2.15  # times the root of the sweep rate, in rad/s: how late an undamped mode peaks
_RATE_ROWS = 5  # on each side of a peak, so that tach jitter does not spoil the sweep rate
_SWING_SPAN = 0.05  # log speed, on each side
_SWING = math.radians(45)  # within that span; a mode does so up to a damping ratio of 0.12


@dataclass(frozen=True)
class Band:
    """A range of rpm to keep out of."""

    low: float
    high: float

    @classmethod
    def around(cls, rpm: float, margin: float) -> "Band":
        return cls(rpm * (1 - margin), rpm * (1 + margin))


@dataclass(frozen=True)
class Peak:
    """A visible peak of a measured curve.

    Attributes:
        row: Its row in the track.
        rpm: The speed there.
        prominence: Its height over the higher of its two sides.
        tall: Whether it is several times as high as both sides.
    """

    row: int
    rpm: float
    prominence: float
    tall: bool


@dataclass(frozen=True)
class Outline:
    """A measured curve, averaged over nearby speeds. Its points are in order of speed.

    Attributes:
        rows: Each point's row in the track.
        rpm: The speed at each point.
        vectors: The mean vector around each point.
        noise: The RMS error of each mean.
    """

    rows: list[int]
    rpm: Floats
    vectors: Complexes
    noise: Floats

    def peaks(self) -> list[Peak]:
        """The peaks that stand out from both of their sides, and from the noise."""
        size, peaks = np.abs(self.vectors), []
        tops = np.flatnonzero((size[1:-1] >= size[:-2]) & (size[1:-1] > size[2:])) + 1
        for top in tops:
            side = max(_lowest_before_higher(size[top::-1]), _lowest_before_higher(size[top:]))
            prominence, noise = float(size[top] - side), _OVER_NOISE * self.noise[top]
            if prominence > max(noise, _VISIBLE * size[top], _LEAST_PEAK * size.max()):
                tall = bool(size[top] > _TALL * side + noise)
                peaks.append(Peak(self.rows[top], float(self.rpm[top]), prominence, tall))
        return peaks + self._cut_off_peaks()

    def _cut_off_peaks(self) -> list[Peak]:
        """The ends towards which the curve rises as it does only near a mode."""
        size, peaks = np.abs(self.vectors), []
        for end, steep in ((0, _STEEP_AT_LOWEST), (-1, _STEEP_AT_HIGHEST)):
            apart = np.abs(np.log(self.rpm / self.rpm[end]))
            inner = size[(apart > _FROM_END) & (apart < 2 * _FROM_END)]
            least = max(_OVER_NOISE * self.noise[end], _LEAST_PEAK * size.max())
            if len(inner) and size[end] > steep * inner.max() + least:
                rise = float(size[end] - inner.max())
                peaks.append(Peak(self.rows[end], float(self.rpm[end]), rise, tall=False))
        return peaks

    def swings(self) -> list[float]:
        """The speeds at which the phase turns fast, by more than noise could turn it."""
        level, size = np.log(self.rpm), np.abs(self.vectors)
        before = np.searchsorted(level, level - _SWING_SPAN)
        after = np.searchsorted(level, level + _SWING_SPAN, side="right") - 1
        one, other = self.vectors[before], self.vectors[after]
        least = np.maximum(_OVER_NOISE * self.noise, _LEAST_PEAK * size.max())
        phased = size > least
        turned = np.abs(np.angle(other * one.conj())) > _SWING
        moved = np.abs(other - one) > least
        return list(self.rpm[phased[before] & phased[after] & turned & moved].tolist())


def _lowest_before_higher(size: Floats) -> float:
    """The lowest value from the first one on, until one is higher than the first."""
    passed = np.logical_or.accumulate(size > size[0])
    return float(size[~passed].min())


def outline_of(track: Track, vectors: Complexes, channel: int) -> Outline:
    """The outline of one channel of a track. ``vectors`` are that channel's, less its runout."""
    from scipy.ndimage import median_filter

    # Noise changes along a sweep, and is measured as in Track.noise. Where there are few rows, a
    # resonance itself looks rough, so a short sweep keeps one figure for all of them.
    noise = np.full(len(vectors), track.noise()[channel])
    if len(vectors) > 2 * _NOISE_ROWS:
        roughness = np.abs(vectors[4:] - 2 * vectors[2:-2] + vectors[:-4])
        local = median_filter(roughness, _NOISE_ROWS) / math.sqrt(6 * math.log(2))
        noise = np.minimum(np.pad(local, 2, "edge"), _MOST_NOISE * noise)

    rows = np.argsort(track.rpm)
    level = np.log(track.rpm[rows])
    first = np.searchsorted(level, level - _AVERAGED)
    end = np.searchsorted(level, level + _AVERAGED, side="right")
    sums, counts = np.append(0, np.cumsum(vectors[rows])), end - first
    means = (sums[end] - sums[first]) / counts
    noise = noise[rows] * np.sqrt(np.minimum(OVERLAP / counts, 1))
    return Outline(rows.tolist(), track.rpm[rows], means, noise)


def band_of_unfitted(track: Track, peak: Peak) -> Band:
    """The band around a peak that has no mode. Its natural speed may lie earlier in the sweep."""
    first, last = max(peak.row - _RATE_ROWS, 0), min(peak.row + _RATE_ROWS, len(track.rpm) - 1)
    rate = RAD_PER_S * (track.rpm[last] - track.rpm[first]) / (track.time[last] - track.time[first])
    delay = math.copysign(_DELAY * math.sqrt(abs(rate)), rate) / RAD_PER_S
    low, high = sorted((peak.rpm, peak.rpm - delay))
    return Band(low * (1 - MODE_MARGIN), high * (1 + MODE_MARGIN))


def clear_ranges(bands: list[Band], low: float, high: float) -> tuple[tuple[float, float], ...]:
    """The ranges from ``low`` to ``high`` rpm that lie outside every band."""
    ranges = []
    for band in sorted(bands, key=lambda each: each.low):
        ranges.append((low, min(band.low, high)))
        low = max(low, band.high)
    ranges.append((low, high))
    return tuple((start, end) for start, end in ranges if end > _NARROWEST * start)


def advised_speed(clear: tuple[tuple[float, float], ...], top: float) -> float | None:
    """A speed for balancing, to three digits. ``top`` is the highest speed that was swept.

    Signals grow with speed, so the highest clear range is best. In it, keep off both ends.
    """
    if not clear:
        return None
    low, high = clear[-1]
    best = max(math.sqrt(low * high), high * (_UNDER_TOP if high == top else _UNDER_MODE))
    return round(best, 2 - int(math.log10(best)))
