"""The switching levels of a tach signal: learning them from samples, and finding crossings."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.signals import CACHED_SAMPLES, Floats, Samples
from processing.units import MAINS_DRIFT, MAINS_HZ

HYSTERESIS = 0.15  # of the swing, each side: more ignores more noise, but misses weak pulses
IN_TRANSIT = 0.15  # a share_in_transit that parts pulses (0) from a sine (0.26)

BOUNCE_MEMORY = 12  # edges: enough to reach back over a burst of bounces to a real pause
_BOUNCE_SAMPLES = 4.5  # a shorter pause is a bounce, within the limits below
_BOUNCE_SHARES = (0.025, 0.08)  # of the longest recent pause; more would hide narrow pulses

_LEAST_EDGES, _FEWEST_EDGES = 5, 3  # to rule out chance; to compare two periods at all
_LEAST_PERIOD = 4  # samples: two at each level
_PICKS = 2048  # samples: enough for the noise, and for the share spent at each level
_SPIKES = 20  # picks at each end, 1 %, that may be spikes
_LEAST_SWING = 6  # times the noise, which then seldom crosses the whole band
_REGULAR = 0.2  # of a period, by which the next may differ; loose, so that a run-up passes
_MIDDLE = 0.2  # of the swing, on each side of the threshold: far from both levels
_JUMP, _JUMP_STEPS = 0.2, 10  # of the swing; times the usual step, of which a sine makes 1.4
_NOISE_REACH = 4  # standard deviations that an extreme may lie beyond its level
# A pulse has two lobes if it rests within 0.3 of its range from the middle, and spends 0.3 of the
# time within 0.1 of that level. A sine spends only 0.13 there.
_MIDWAY, _AT_REST, _DWELL = 0.3, 0.1, 0.3
_AT_MAINS = MAINS_DRIFT / MAINS_HZ[0]  # as a share of the mains frequency


@dataclass(frozen=True)
class Levels:
    """A tach signal's levels, in raw samples. A rising edge runs from ``foot`` to ``top``.

    ``bottom`` is the lowest level. It lies well under the foot where a pulse has a negative lobe,
    as it has after AC coupling.
    """

    bottom: float
    foot: float
    top: float

    @property
    def swing(self) -> float:
        return self.top - self.foot

    @property
    def threshold(self) -> float:
        return (self.foot + self.top) / 2

    @property
    def arm(self) -> float:
        """The signal must go under this before the next edge counts."""
        return self.threshold - HYSTERESIS * self.swing

    @property
    def fire(self) -> float:
        """An edge counts once the signal is over this."""
        return self.threshold + HYSTERESIS * self.swing


def find_edges(signal: Samples, level: float, band: float) -> tuple[Floats, Floats]:
    """Where a signal passes through the whole hysteresis band, ``level`` +- ``band``.

    Returns:
        The rises and the falls, as sample indices. A noisy rise crosses ``level`` several times,
        so the rises have two rows: the first and the last crossing, each interpolated between
        samples. Their mean is neither early nor late on average. A fall is only the first sample
        under the band.
    """
    entered = _zone_starts(signal, level - band, level + band)
    zone = _zones(signal[entered], level - band, level + band)
    left = np.append(entered[1:], len(signal)) - 1
    outside = np.flatnonzero(zone)
    entered, left, change = entered[outside], left[outside], np.diff(zone[outside])
    rising = np.flatnonzero(change > 0)
    before, after = left[rising], entered[rising + 1]

    # Only the samples within the rises are searched. A NaN counts as a crossing, so each has one.
    lengths = after - before
    within = np.arange(lengths.sum()) + np.repeat(after - lengths.cumsum(), lengths)
    crossed = within[~((signal.take(within) > level) | (signal[1:].take(within) <= level))]
    under = crossed[np.array((crossed.searchsorted(before), crossed.searchsorted(after) - 1))]
    low, high = signal[under].astype(float), signal[under + 1].astype(float)
    return under + (level - low) / (high - low), entered[1:][change < 0].astype(float)


def transitions(signal: Samples, levels: Levels) -> tuple[Floats, Floats]:
    """The rises and the falls of a tach signal, as fractional sample indices."""
    rises, falls = find_edges(signal, levels.threshold, HYSTERESIS * levels.swing)
    return rises.mean(axis=0), falls


def _zones(signal: Samples, low: float, high: float) -> Samples:
    """For each sample: -1 under the band, 0 in it, and 1 over it."""
    zone = (signal > high).view(np.int8)
    zone -= (signal < low).view(np.int8)
    return zone


def _zone_starts(signal: Samples, low: float, high: float) -> Samples:
    """Where the signal enters the band, or the zone over or under it; and its first sample."""
    starts = [np.zeros(1, dtype=int)]
    for first in range(0, len(signal) - 1, CACHED_SAMPLES):
        zone = _zones(signal[first : first + CACHED_SAMPLES + 1], low, high)
        starts.append((zone[1:] != zone[:-1]).nonzero()[0] + (first + 1))
    return np.concatenate(starts)


def debounce(rises: Floats, falls: Floats) -> Floats:
    """Drop rises that follow the last fall, or the last rise, far sooner than recent ones did."""
    if len(rises) < 2:
        return rises
    since_fall = rises[1:] - np.append(rises[0], falls)[np.searchsorted(falls, rises[1:])]
    keep = np.ones(len(rises), dtype=bool)
    least, most = _BOUNCE_SHARES
    for pause in (since_fall, np.diff(rises)):
        if pause.min() < most * pause.max():
            padded = np.concatenate((np.zeros(BOUNCE_MEMORY - 1), pause))
            longest = sliding_window_view(padded, BOUNCE_MEMORY).max(axis=1)
            keep[1:] &= pause >= np.clip(_BOUNCE_SAMPLES, least * longest, most * longest)
    return rises[keep]


def learn_levels(signal: Samples, rate: float, least_edges: int = _LEAST_EDGES) -> Levels | None:
    """The levels of the pulse train in ``signal``, or None if it holds only noise or hum."""
    if len(signal) < _LEAST_PERIOD * least_edges or not np.ptp(signal) > 0:
        return None
    picks = np.random.default_rng(0).integers(1, len(signal) - 1, _PICKS)
    sample = signal[picks].astype(float)
    # The median second difference of normal noise is 0.6745 * sqrt(6) standard deviations.
    noise = float(np.median(np.abs(2 * sample - signal[picks - 1] - signal[picks + 1]))) / 1.65

    # A spike spoils one part's extreme but not the median of all; many spoil no percentile.
    parts = np.array_split(signal, _LEAST_EDGES if least_edges >= _LEAST_EDGES else 1)
    typical = np.median([(part.min(), part.max()) for part in parts], axis=0)
    best, most = None, least_edges - 3  # n edges give n - 2 pairs of periods
    for low, high in (typical, np.sort(sample)[[_SPIKES, -1 - _SPIKES]]):
        levels = _settle(signal, sample, float(low), float(high), noise)
        if not levels.swing > _LEAST_SWING * noise:
            continue
        periods = np.diff(debounce(*transitions(signal, levels)))
        regular = int(np.sum(np.abs(np.diff(periods)) < _REGULAR * periods[1:] + 1))
        if regular > most and not _is_hum(sample, levels, periods, rate):
            best, most = levels, 2 * regular  # the percentiles must do much better to win
            if 2 * regular >= len(periods):
                break
    return best


def levels_of_whole(signal: Samples, rate: float) -> Levels | None:
    """As ``learn_levels``, but no more samples will come, so three edges may have to do."""
    return learn_levels(signal, rate) or learn_levels(signal, rate, _FEWEST_EDGES)


def share_in_transit(signal: Samples, levels: Levels) -> float:
    """The share of samples in the middle 40 % of the swing: 0 for pulses, 0.26 for a sine."""
    return float(np.mean(np.abs(signal - levels.threshold) < _MIDDLE * levels.swing))


def jumps(signal: Samples, levels: Levels) -> bool:
    """Whether the edges are far steeper than a sine's, however the pulse droops afterwards."""
    before = transitions(signal, levels)[0].astype(int)
    jump = float(np.median(signal[before + 1] - signal[before]))
    return jump > max(_JUMP * levels.swing, _JUMP_STEPS * float(np.median(np.abs(np.diff(signal)))))


def _settle(signal: Samples, sample: Floats, low: float, high: float, noise: float) -> Levels:
    """Take the noise off the extremes, and find the foot of a pulse that has two lobes."""
    reach = min(_NOISE_REACH * noise, (high - low) / 3)  # the two levels must not share samples
    if reach > 0:
        low, high = (_plateau(signal, level, reach) for level in (low, high))
    rest = float(np.median(sample))
    rests_midway = abs(rest - (low + high) / 2) < _MIDWAY * (high - low)
    dwells = np.mean(np.abs(sample - rest) < _AT_REST * (high - low)) > _DWELL
    return Levels(low, rest if rests_midway and dwells else low, high)


def _plateau(signal: Samples, extreme: float, reach: float) -> float:
    near = signal[np.abs(signal - extreme) <= reach]
    return float(np.median(near[:: 1 + len(near) // _PICKS])) if len(near) else extreme


def _is_hum(sample: Floats, levels: Levels, periods: Floats, rate: float) -> bool:
    """Whether this is mains on a loose tach lead, which would pass for 3000 or 3600 rpm."""
    frequency = rate / float(periods.mean())
    at_mains = any(abs(frequency / mains - 1) < _AT_MAINS for mains in MAINS_HZ)
    return at_mains and share_in_transit(sample, levels) > IN_TRANSIT
