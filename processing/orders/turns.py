"""From blocks to vectors for every turn, holding only the samples still needed."""

import math
from collections import deque
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from processing.orders.demodulation import averaging_step, demodulate, demodulate_along
from processing.signals import Block, Complexes, Floats, Header, Samples, Tach
from processing.tach.pulses import PulseTracker
from processing.tach.shaft import Encoder, ToothedWheel, shaft_of

_LONGEST_TURN = 6.0  # seconds; anything slower is standing still
_BATCH = 1024  # marks at a time, which keeps the work in the processor's cache
_BATCH_SAMPLES = 1 << 21  # at a time, which bounds the memory when turns are long
_MOST_PARTS = 256  # then they are joined: many small arrays waste memory, and joining takes time


@dataclass(frozen=True)
class Turns:
    """A row per tach mark that has a whole turn on each side.

    ``marks`` holds the sample indices (before, mark, after), and ``times`` the same in seconds.
    Over those two turns, ``orders`` holds the calibrated vectors as (row, order, channel), and
    ``beside_1x`` the variance of each channel that is not 1x.
    """

    marks: Floats
    times: Floats
    orders: Complexes
    beside_1x: Floats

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
        return type(self)(
            self.marks[rows], self.times[rows], self.orders[rows], self.beside_1x[rows]
        )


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


class TurnTracker:
    """Follows the shaft through a stream of blocks, and demodulates ``channels`` against it."""

    def __init__(
        self, header: Header, tach: Tach, channels: tuple[int, ...], orders: int = 1
    ) -> None:
        self.pulses = PulseTracker(_LONGEST_TURN * header.rate)
        self._rate = header.rate
        self._channels = channels
        self._orders = orders
        self._scales = np.array([header.channels[index].scale for index in channels])
        reference = header.channels[tach.channel].delay if tach.channels else 0.0
        self._delays = np.array([header.channels[index].delay - reference for index in channels])
        self._shaft = shaft_of(header, tach)
        self._history = History()
        nothing, none = np.empty((0, 3)), np.empty((0, orders, len(channels)), dtype=complex)
        self._found = [Turns(nothing, nothing, none, none[:, 0].real)]

    def feed(self, block: Block) -> None:
        blocks = self._history.blocks
        if not blocks or block.start != blocks[-1].end:
            self.flush()
            self._shaft.restart(block.start)
        blocks.append(block)
        marks, now = self._shaft.feed(block)
        self._demodulate(self.pulses.feed(marks, now))
        needed = min(now, self.pulses.earliest) - 2
        self._history.forget(needed)
        if isinstance(self._shaft, ToothedWheel):
            self._shaft.forget(needed)

    def flush(self) -> None:
        """At a gap or the end: finish the turns that are still waiting for later samples."""
        if self._history.blocks:
            self._demodulate(self.pulses.feed(self._shaft.flush(), -math.inf))
            self._demodulate(self.pulses.flush())
            self._history.blocks.clear()

    def turns(self) -> Turns:
        """All turns so far."""
        columns = ([getattr(part, field.name) for part in self._found] for field in fields(Turns))
        self._found = [Turns(*map(np.concatenate, columns))]
        return self._found[0]

    def keep(self, count: int) -> None:
        """Forget all but the latest turns, for a stream that has no end."""
        self._found = [self.turns()[-count:]]

    def _demodulate(self, marks: Floats) -> None:
        oldest, newest = self._history.blocks[0], self._history.blocks[-1]
        marks = marks[(marks[:, 0] >= oldest.start) & (marks[:, 2] <= newest.end)]
        if not len(marks):
            return
        steps = np.array([averaging_step(marks, n) for n in (1, self._orders)])
        # Marks inside the newest block go apart from the others: their samples need no copy.
        groups = np.diff(steps).any(axis=0) | np.diff(marks[:, 0] >= newest.start + 1)
        groups |= np.diff((marks[:, 0] - marks[0, 0]) // _BATCH_SAMPLES) != 0
        size = 1 if isinstance(self._shaft, ToothedWheel) else _BATCH
        cuts = sorted({*(np.flatnonzero(groups) + 1).tolist(), *range(0, len(marks), size)})
        for first, last in zip(cuts, [*cuts[1:], len(marks)], strict=True):
            start = max(int(marks[first, 0]) - 1, oldest.start)
            self._found.append(self._batch(marks[first:last], start, *steps[:, first].tolist()))
        if len(self._found) > _MOST_PARTS:
            self.turns()

    def _batch(self, marks: Floats, start: int, step: int, finer: int) -> Turns:
        samples, scale = self._history.take(start, int(marks[-1, 2]) + 2)
        times = marks / self._rate
        if scale is not None:
            times = np.interp(marks - start, np.arange(len(scale)), scale)
        if isinstance(self._shaft, Encoder):
            scale = self._shaft.angle(samples[self._shaft.channel])
        elif isinstance(self._shaft, ToothedWheel):
            angle = self._shaft.angle(marks[0], start, samples.shape[1])
            self.pulses.tally.miscounted += angle is None
            scale = scale if angle is None else angle
        signals = [samples[index] for index in self._channels]
        if scale is None:
            vectors, variance = demodulate(signals, start, marks, finer, self._orders)
            if finer != step:  # 1x must not depend on how many orders are asked for
                vectors[:, :1], variance = demodulate(signals, start, marks, step, 1)
        else:
            vectors, variance = demodulate_along(signals, scale, start, marks, self._orders)
        beside_1x = np.maximum(variance - np.abs(vectors[:, 0]) ** 2 / 2, 0) * self._scales**2
        vectors *= self._scales
        if self._delays.any():
            speeds = 4 * np.pi / (times[:, 2:] - times[:, :1]) * np.arange(1, self._orders + 1)
            vectors *= np.exp(-1j * speeds[:, :, None] * self._delays)
        return Turns(marks, times, vectors, beside_1x)
