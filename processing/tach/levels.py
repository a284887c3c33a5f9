"""The switching levels of a tach signal, and where the signal crosses them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.signals import CACHED_SAMPLES, Edge, Floats, Lobe, Samples

HYSTERESIS = 0.15  # of the swing, each side: more ignores more noise, but misses weak pulses
IN_TRANSIT = 0.15  # a share_in_transit that parts pulses (0) from a sine (0.26)

BOUNCE_MEMORY = 12  # edges: enough to reach back over a burst of bounces to a real pause
_BOUNCE_SAMPLES = 4.5  # a shorter pause is a bounce, within the limits below
_BOUNCE_SHARES = (0.025, 0.08)  # of the longest recent pause; more would hide narrow pulses

_MIDDLE = 0.2  # of the swing, on each side of the threshold: far from both levels
_JUMP, JUMP_STEPS = 0.2, 10  # of the swing; times the usual step, of which a sine makes 1.4


@dataclass(frozen=True)
class Trigger:
    """The feature of a tach signal that marks the turn. The fields are those of ``Tach``."""

    edge: Edge = "rising"
    lobe: Lobe = "larger"
    level: float | None = None


@dataclass(frozen=True)
class Levels:
    """A tach signal's levels, in raw samples, turned over if the edge is a falling one.

    Attributes:
        foot: Where the edge begins.
        top: Where the edge ends.
        low: The lowest level of the whole signal.
        high: The highest level of the whole signal.
        trigger: The feature that this edge is.
        pointed: The pulse has no flat top.
        on_lobe: The edge is at half the height of one of two lobes, which grow with the speed.
    """

    foot: float
    top: float
    low: float
    high: float
    trigger: Trigger
    pointed: bool = False
    on_lobe: bool = False

    @property
    def grows(self) -> bool:
        """Whether this may be a pickup's pulse, whose height follows the speed."""
        return self.on_lobe or (
            self.pointed and self.trigger.level is None and self.low < self.foot
        )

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


def facing(signal: Samples, edge: Edge) -> Samples:
    """The signal, turned over if need be so that this edge rises."""
    return signal if edge == "rising" else -signal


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
    """The rises and the falls of a signal that faces its edge, as fractional sample indices."""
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


def pulses_in(signal: Samples, levels: Levels) -> Floats:
    """The edges at these levels, without their bounces."""
    return debounce(*transitions(facing(signal, levels.trigger.edge), levels))


def share_in_transit(signal: Samples, levels: Levels) -> float:
    """The share of samples in the middle 40 % of the swing: 0 for pulses, 0.26 for a sine."""
    signal = facing(signal, levels.trigger.edge)
    return float(np.mean(np.abs(signal - levels.threshold) < _MIDDLE * levels.swing))


def jumps(signal: Samples, levels: Levels) -> bool:
    """Whether the edges are far steeper than a sine's, however the pulse droops afterwards."""
    signal = facing(signal, levels.trigger.edge)
    before = transitions(signal, levels)[0].astype(int)
    jump = float(np.median(signal[before + 1] - signal[before]))
    return jump > max(_JUMP * levels.swing, JUMP_STEPS * float(np.median(np.abs(np.diff(signal)))))
