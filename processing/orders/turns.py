"""From blocks to vectors for every turn, holding only the samples still needed."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from processing.orders.demodulation import Signals, averaging_step, demodulate, demodulate_along
from processing.signals import (
    Block,
    Complexes,
    Floats,
    Header,
    Polarity,
    Samples,
    Tach,
    mark_channels,
)
from processing.tach.gearing import Gearing, exact_pulses_per_turn
from processing.tach.pulses import PulseTracker
from processing.tach.shaft import Encoder, Pulses, ToothedWheel, shaft_of

LONGEST_TURN = 6.0  # seconds; anything slower is standing still
_BATCH = 1024  # marks at a time, which keeps the work in the processor's cache
_BATCH_SAMPLES = 1 << 21  # at a time, which bounds the memory when turns are long
_MOST_PARTS = 256  # then they are joined: many small arrays waste memory, and joining takes time

# From samples, their first index and their marks: the shaft's angle at each, if it is measured.
Angle = Callable[[Samples, int, Floats], Floats | None]


@dataclass(frozen=True)
class Turns:
    """A row per tach mark that has a whole turn on each side.

    ``marks`` holds the sample indices (before, mark, after), and ``times`` the same in seconds.
    Over those two turns, ``orders`` holds the calibrated vectors as (row, order, channel),
    ``beside_1x`` the variance of each channel that is not 1x, and ``means`` each channel's mean.
    """

    marks: Floats
    times: Floats
    orders: Complexes
    beside_1x: Floats
    means: Floats

    @property
    def vectors(self) -> Complexes:
        """The 1x vectors, as (row, channel)."""
        return self.orders[:, 0]

    @property
    def rpm(self) -> Floats:
        """The speed at each mark."""
        before, after = np.diff(self.times, axis=1).T
        rpm: Floats = 60 * (before / after + after / before) / (before + after)
        return rpm

    def __getitem__(self, rows: slice | Samples) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def joined(parts: list[Turns]) -> Turns:
    """The rows of all the parts."""
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Turns))
    return Turns(*map(np.concatenate, columns))


def chains_of(turns: Turns) -> list[Turns]:
    """The stretches in which each turn follows the last."""
    breaks = np.flatnonzero(turns.marks[1:, 0] != turns.marks[:-1, 1]) + 1
    return [turns[rows] for rows in np.split(np.arange(len(turns.marks)), breaks)]


class History:
    """The latest blocks, with no gap between them."""

    def __init__(self) -> None:
        self.blocks: deque[Block] = deque()

    def forget(self, before: float) -> None:
        while len(self.blocks) > 1 and self.blocks[0].end < before:
            self.blocks.popleft()

    def take(self, start: int, end: int) -> tuple[Samples, Floats | None]:
        """Samples and times. Within one block they are not copied."""
        spans = [
            (block, slice(max(start - block.start, 0), end - block.start))
            for block in self.blocks
            if block.end > start and block.start < end
        ]
        pieces = [block.samples[:, span] for block, span in spans]
        clock = [block.times[span] for block, span in spans if block.times is not None]
        samples = pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)
        return samples, np.concatenate(clock) if clock else None


class Demodulator:
    """Gives the turns of some ``channels`` for any marks, from the samples in a history."""

    def __init__(self, header: Header, channels: tuple[int, ...], orders: int = 1) -> None:
        self._rate = header.rate
        self._channels = channels
        self._orders = orders
        self._scales = np.array([header.channels[index].scale for index in channels])
        reference = sum(header.channels[index].delay for index in mark_channels(header.tach))
        self._delays = np.array([header.channels[index].delay - reference for index in channels])

    def nothing(self) -> Turns:
        rows, none = np.empty((0, 3)), np.empty((0, self._orders, len(self._channels)), complex)
        return Turns(rows, rows, none, none[:, 0].real, none[:, 0].real)

    def turns(
        self, history: History, marks: Floats, angle: Angle | None = None, batch: int = _BATCH
    ) -> list[Turns]:
        """The turns of those marks that the history covers, in batches."""
        oldest, newest = history.blocks[0], history.blocks[-1]
        marks = marks[(marks[:, 0] >= oldest.start) & (marks[:, 2] <= newest.end)]
        if not len(marks):
            return []
        steps = np.array([averaging_step(marks, n) for n in (1, self._orders)])
        groups = np.diff(steps).any(axis=0)
        groups |= np.diff((marks[:, 0] - marks[0, 0]) // _BATCH_SAMPLES) != 0
        cuts = sorted({*(np.flatnonzero(groups) + 1).tolist(), *range(0, len(marks), batch)})
        return [
            self._batch(history, marks[first:last], angle, *steps[:, first].tolist())
            for first, last in zip(cuts, [*cuts[1:], len(marks)], strict=True)
        ]

    def _batch(
        self, history: History, marks: Floats, angle: Angle | None, step: int, finer: int
    ) -> Turns:
        def take(start: int, end: int) -> list[Samples]:
            samples = history.take(start, end)[0]
            return [samples[index] for index in self._channels]

        newest, times, scale = history.blocks[-1], marks / self._rate, None
        start, end = max(int(marks[0, 0]) - 1, history.blocks[0].start), int(marks[-1, 2]) + 2
        if angle or newest.times is not None:
            samples, scale = history.take(start, end)
            if scale is not None:
                times = np.interp(marks - start, np.arange(len(scale)), scale)
            if angle and (measured := angle(samples, start, marks)) is not None:
                scale = measured
        if scale is None:
            found = demodulate(Signals(take, newest.start), marks, step, finer, self._orders)
        else:
            signals = [samples[index] for index in self._channels]
            found = demodulate_along(signals, scale, start, marks, self._orders)
        vectors, mean, variance = found
        beside_1x = np.maximum(variance - np.abs(vectors[:, 0]) ** 2 / 2, 0) * self._scales**2
        vectors *= self._scales
        if self._delays.any():
            speeds = 4 * np.pi / (times[:, 2:] - times[:, :1]) * np.arange(1, self._orders + 1)
            vectors *= np.exp(-1j * speeds[:, :, None] * self._delays)
        return Turns(marks, times, vectors, beside_1x, mean * self._scales)


class TurnTracker:
    """Follows the shaft through a stream of blocks, and demodulates ``channels`` against it."""

    def __init__(
        self, header: Header, tach: Tach, channels: tuple[int, ...], orders: int = 1
    ) -> None:
        ratio = exact_pulses_per_turn(tach)
        self.pulses = PulseTracker(LONGEST_TURN * header.rate / min(ratio, 1))
        self._gearing = None if ratio == 1 else Gearing(ratio)
        self._demodulator = Demodulator(header, channels, orders)
        self._shaft = shaft_of(header, tach)
        self._history = History()
        self._found = [self._demodulator.nothing()]

    @property
    def polarity(self) -> Polarity | None:
        return self._shaft.polarity if isinstance(self._shaft, Pulses) else None

    def feed(self, block: Block) -> None:
        blocks = self._history.blocks
        if not blocks or block.start != blocks[-1].end:
            self.flush()
            self._shaft.restart(block.start)
        blocks.append(block)
        marks, now = self._shaft.feed(block)
        self._demodulate(self.pulses.feed(marks, now))
        needed = min(now, self.pulses.earliest)
        if self._gearing and self.pulses.earliest < math.inf:
            needed = min(needed, self._gearing.earliest)
        self._history.forget(needed - 2)
        if isinstance(self._shaft, ToothedWheel):
            self._shaft.forget(needed - 2)

    def flush(self) -> None:
        """At a gap or the end: finish the turns that are still waiting for later samples."""
        if self._history.blocks:
            self._demodulate(self.pulses.feed(self._shaft.flush(), -math.inf))
            self._demodulate(self.pulses.flush())
            self._history.blocks.clear()

    def turns(self) -> Turns:
        """All turns so far."""
        self._found = [joined(self._found)]
        return self._found[0]

    def keep(self, count: int) -> None:
        """Forget all but the latest turns, for a stream that has no end."""
        self._found = [self.turns()[-count:]]

    def _demodulate(self, rows: Floats) -> None:
        marks = self._gearing.feed(rows) if self._gearing else rows
        batch = 1 if isinstance(self._shaft, ToothedWheel) else _BATCH
        angle = self._angle if isinstance(self._shaft, Encoder | ToothedWheel) else None
        self._found += self._demodulator.turns(self._history, marks, angle, batch)
        if len(self._found) > _MOST_PARTS:
            self.turns()

    def _angle(self, samples: Samples, start: int, marks: Floats) -> Floats | None:
        if isinstance(self._shaft, Encoder):
            return self._shaft.angle(samples[self._shaft.channel])
        if isinstance(self._shaft, ToothedWheel):
            angle = self._shaft.angle(marks[0], start, samples.shape[1])
            self.pulses.tally.miscounted += angle is None
            return angle
        return None
