"""Blocks of samples, and the sources that yield them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from processing.arguments import checked
from processing.errors import InputError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Samples = NDArray[Any]
Edge = Literal["rising", "falling"]

BLOCK_SAMPLES = 1 << 18


@checked
@dataclass(frozen=True)
class Channel:
    """One signal and its calibration: value in ``unit`` = raw sample * scale + offset.

    ``delay`` is how many seconds late an event shows in the samples. A slow sensor makes it
    positive; a multiplexer that samples this channel late makes it negative. ``kind`` and
    ``direction`` only describe the sensor.
    """

    name: str
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    delay: float = 0.0
    kind: str = ""
    direction: str = ""


@checked
@dataclass(frozen=True)
class Tach:
    """Where the once-per-revolution mark comes from.

    It is an ``edge`` on the sampled ``channel`` (counted from 0); or the zero of an ``"angle"``
    that ``channel`` holds, which changes by ``counts_per_turn`` in a turn; or ``"events"`` that the
    device timed itself; or ``"none"`` on a rig without a tach.

    ``pulses`` is a channel with many pulses a turn, which follow the shaft between the marks. If
    it is ``channel`` itself, the mark is the first pulse after a missing tooth.
    """

    kind: Literal["channel", "angle", "events", "none"] = "channel"
    channel: int = 0
    edge: Edge = "rising"
    pulses: int | None = None
    counts_per_turn: float = 360.0

    @property
    def channels(self) -> tuple[int, ...]:
        """The channels that it takes up."""
        own = (self.channel,) if self.kind in ("channel", "angle") else ()
        return own if self.pulses is None else (*own, self.pulses)


@checked
@dataclass(frozen=True)
class Header:
    """What holds for all blocks of a source. ``tach`` is None until somebody has chosen it."""

    rate: float
    channels: tuple[Channel, ...]
    tach: Tach | None = None

    def __post_init__(self) -> None:
        if not 0 < self.rate < math.inf:
            raise InputError(f"the sample rate is {self.rate:g} Hz", "Give a rate above zero")

    @property
    def sensors(self) -> tuple[int, ...]:
        """The indices of all channels but the tach."""
        taken = self.tach.channels if self.tach else ()
        return tuple(index for index in range(len(self.channels)) if index not in taken)


@dataclass(frozen=True)
class Block:
    """Consecutive raw samples, a row per channel. Nobody changes them once they are yielded.

    ``start`` is the index of the first sample. Lost samples keep their indices, so ``start``
    jumps by ``lost``, the number missing just before this block. ``tach_events`` are fractional
    sample indices. ``times`` are seconds per sample, from a source whose clock is uneven.
    """

    samples: Samples
    start: int = 0
    lost: int = 0
    tach_events: Floats | None = None
    times: Floats | None = None

    @property
    def end(self) -> int:
        """The index after the last sample."""
        return self.start + int(self.samples.shape[1])


def shifted(block: Block, by: int) -> Block:
    """The same samples, with so much added to their indices."""
    events = None if block.tach_events is None else block.tach_events + by
    return replace(block, start=block.start + by, tach_events=events)


def cut(block: Block, first: int, end: int) -> Block:
    """Those of a block's samples whose indices lie from ``first`` to just before ``end``."""
    span = slice(max(first - block.start, 0), max(end - block.start, 0))
    events = block.tach_events
    if events is not None and first > block.start:
        events = events[events >= first]
    if events is not None and end < block.end:
        events = events[events < end]
    return Block(
        block.samples[:, span],
        block.start + span.start,
        block.lost if first < block.start else 0,
        events,
        None if block.times is None else block.times[span],
    )


class Source(Protocol):
    """Anything that yields blocks: a rig, a file, a stored run."""

    @property
    def header(self) -> Header: ...

    def blocks(self) -> Iterator[Block]: ...


@checked
@dataclass(frozen=True)
class ArraySource:
    """Samples in memory, a row per channel.

    Each of ``gaps`` is (column, count): ``count`` samples were lost just before that column.
    """

    header: Header
    samples: Samples
    gaps: tuple[tuple[int, int], ...] = ()
    times: Floats | None = None
    block_size: int = BLOCK_SAMPLES

    def __post_init__(self) -> None:
        if self.samples.ndim != 2 or len(self.samples) != len(self.header.channels):
            raise InputError(
                f"{len(self.header.channels)} channels have samples of shape {self.samples.shape}",
                "Give a row per channel; transpose a table that has a column for each",
            )

    def blocks(self) -> Iterator[Block]:
        for span, start, lost in block_spans(self.samples.shape[1], self.gaps, self.block_size):
            times = None if self.times is None else self.times[span]
            yield Block(self.samples[:, span], start, lost, times=times)


@dataclass(frozen=True)
class Relabelled:
    """A source under another header."""

    header: Header
    source: Source

    def blocks(self) -> Iterator[Block]:
        return self.source.blocks()


def block_spans(
    length: int, gaps: tuple[tuple[int, int], ...], size: int
) -> Iterator[tuple[slice, int, int]]:
    """Cut stored samples into blocks that no gap runs through: (columns, start, lost) of each."""
    lost_before = {column: count for column, count in gaps if column < length}
    cuts = sorted({*range(0, length, size), *lost_before})
    shift = 0
    for first, last in zip(cuts, [*cuts[1:], length], strict=False):
        lost = lost_before.get(first, 0)
        shift += lost
        yield slice(first, last), first + shift, lost


def kept_blocks(samples: Samples, indices: Samples, expected: int) -> list[Block]:
    """Blocks of the samples that arrived, given each one's index and the first one expected."""
    lost = np.diff(indices, prepend=expected - 1) - 1
    cuts = sorted({0, *np.flatnonzero(lost).tolist()}) if len(indices) else []
    return [
        Block(np.ascontiguousarray(samples[:, first:last]), int(indices[first]), int(lost[first]))
        for first, last in zip(cuts, [*cuts[1:], len(indices)], strict=False)
    ]
