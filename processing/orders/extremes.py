"""The range of each channel over a stream, and whether a signal was cut off at its ends."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from processing.errors import InputError
from processing.signals import Block, Header, Samples, Source

_PILE, _PILE_CHANCE = 4, 3  # times the count of the next value, and this many more: beyond a crest
_CREST_STEPS = 3  # of the converter; a flat top that is less deep may be only rounding
_HARMLESS = 0.002  # of the amplitude or of the samples; so little clipping hardly changes 1x
_SAME_VALUE = 1e-9  # of the amplitude: two values this close differ only by rounding
_CREST_SAMPLES = 2.2  # a turn: a crest may rest on one value for two, and the rest is margin


@dataclass
class _Ceiling:
    """The two highest values so far, and how often each came."""

    top: float = -math.inf
    count: int = 0
    next: float = -math.inf
    next_count: int = 0

    @property
    def piled_up(self) -> bool:
        """Whether the highest value comes far more often than the next does."""
        return self.count > _PILE * self.next_count + _PILE_CHANCE

    def feed(self, signal: Samples, top: float, sign: int) -> None:
        if top < self.next:
            return
        if self.next_count:  # few samples reach so high, and the work below is slow on many
            signal = signal[signal >= self.next if sign > 0 else signal <= -self.next]
        counts = Counter({self.next: self.next_count, self.top: self.count})
        at_top = signal == sign * top
        counts[top] += int(np.count_nonzero(at_top))
        if top >= self.top and len(rest := signal[~at_top]):
            under = float(rest.max() if sign > 0 else rest.min())
            counts[sign * under] += int(np.count_nonzero(rest == under))
        (self.next, self.next_count), (self.top, self.count) = sorted(counts.items())[-2:]


class Extremes:
    """Keeps the raw extremes of some channels, and counts what was lost."""

    def __init__(self, header: Header, channels: tuple[int, ...]) -> None:
        self.samples = self.lost = self.gaps = 0
        self._header = header
        self._ends = {index: (_Ceiling(), _Ceiling()) for index in channels}

    def feed(self, block: Block) -> None:
        self.samples += block.samples.shape[1]
        self.lost += block.lost
        self.gaps += block.lost > 0
        for index, (floor, ceiling) in self._ends.items():
            signal = block.samples[index]
            low, high = float(signal.min()), float(signal.max())
            if not math.isfinite(high - low):
                raise InputError(
                    f'channel "{self._header.channels[index].name}" holds values that are not '
                    "numbers (NaN or infinity)",
                    "Export the recording again, or cut that stretch out",
                )
            floor.feed(signal, -low, -1)
            ceiling.feed(signal, high, 1)

    def limits(self, index: int) -> tuple[float, float]:
        """A channel's lowest and highest calibrated value."""
        channel = self._header.channels[index]
        floor, ceiling = self._ends[index]
        low, high = sorted(r * channel.scale + channel.offset for r in (-floor.top, ceiling.top))
        return low, high

    def piled_share(self, index: int) -> float:
        """The share of samples on an extreme that comes far more often than the next value does.

        This finds clipping that lasts only a moment, as at the peak of a run-down.
        """
        ends = [end for end in self._ends[index] if end.next_count]
        return sum(end.count for end in ends if end.piled_up) / self.samples

    def clipped_share(self, index: int, samples_per_turn: float) -> float:
        """The share of samples on a flat top or bottom, or 0 if a sine's crest explains it.

        A crest also rests on one value: for a sample or two a turn, or for as long as it stays
        within one step of the converter.
        """
        ends = self._ends[index]
        amplitude = (ends[0].top + ends[1].top) / 2
        clipped = 0.0
        for end in ends:
            share = end.count / self.samples
            depth = amplitude * (1 - math.cos(math.pi * max(share - 1 / samples_per_turn, 0)))
            if depth > max(_CREST_STEPS * (end.top - end.next), _HARMLESS * amplitude):
                clipped += share
            elif end.piled_up and end.top - end.next > _SAME_VALUE * amplitude:
                # Noise that reaches the end of the range; a crest could rest there once a turn.
                crest = _CREST_SAMPLES / samples_per_turn if end.next_count > 1 else 0.0
                if share > max(_HARMLESS, crest):
                    clipped += share
        return clipped


@dataclass(frozen=True)
class Survey:
    """What a recording holds. ``duration`` is in seconds, lost samples included."""

    samples: int
    duration: float
    lost: int
    limits: tuple[tuple[float, float], ...]


def survey(source: Source) -> Survey:
    """Read a source to its end."""
    indices = tuple(range(len(source.header.channels)))
    extremes = Extremes(source.header, indices)
    for block in source.blocks():
        extremes.feed(block)
    if not extremes.samples:
        raise InputError("the recording holds no samples", "Record it again")
    duration = (extremes.samples + extremes.lost) / source.header.rate
    return Survey(extremes.samples, duration, extremes.lost, tuple(map(extremes.limits, indices)))
