"""Blocks of samples, and the sources that yield them."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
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
Polarity = Literal["positive", "negative"]
Lobe = Literal["larger", "either", "positive", "negative", "span", "plain"]

BLOCK_SAMPLES = 1 << 18  # large enough to spread the cost of a call, and only 2 MB a channel
CACHED_SAMPLES = 1 << 17  # so many stay in the processor's cache between two passes
_FEWEST_PULSES, _MOST_PULSES = 0.01, 10_000  # a turn: beyond any gearbox, and any toothed wheel
_WHOLE = 0.0015  # share of the ratio, so that a typed 0.333 counts as a third


@checked
@dataclass(frozen=True)
class Channel:
    """One signal and its calibration: value in ``unit`` = raw sample * scale + offset.

    Attributes:
        name: What the channel is called.
        unit: The unit of its calibrated values, such as ``"mm/s"``.
        scale: ``unit`` per raw count.
        offset: The value of a raw 0, in ``unit``.
        delay: Seconds by which an event shows late in the samples. A slow sensor makes it
            positive; a multiplexer that samples this channel late makes it negative.
        kind: What sort of sensor it is. This is only a description.
        direction: Which way the sensor points. This is only a description.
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

    Attributes:
        kind: ``"channel"`` for an edge of a sampled signal, ``"angle"`` for the zero of a sampled
            angle, ``"events"`` for marks that the device timed itself, or ``"none"``.
        channel: The index, from 0, of the channel with the edge or the angle.
        edge: The edge that counts.
        pulses: The index of a channel with many pulses a turn, which follow the shaft between the
            marks. If it is ``channel`` itself, the mark is the first pulse after a missing tooth.
        counts_per_turn: How much an angle changes in a turn, in its channel's unit. It is negative
            if the angle counts down.
        level: The threshold of the pulses, in their channel's unit. None for half their height.
        lobe: Where the edge lies on a pulse that has two lobes, as a magnetic pickup gives.
            ``"larger"`` lets rotorlab choose the lobe and its edge, and ``"either"`` only the lobe.
            A job keeps that choice: ``"positive"`` or ``"negative"``; ``"span"``, for midway
            between the two peaks; or ``"plain"``, for an ordinary pulse.
        polarity: The side to which the pulse first goes in a job's other runs, ``"positive"`` or
            ``"negative"``. A pulse that goes the other way gives a warning.
        pulses_per_turn: The number of pulses in one turn of the rotor. It may be a fraction.
        rpm: Without a tach, roughly the speed of a steady run. None reads a run-down's peak.
        rpm_channel: The index of a channel that holds the speed, in place of ``rpm``.
    """

    kind: Literal["channel", "angle", "events", "none"] = "channel"
    channel: int = 0
    edge: Edge = "rising"
    pulses: int | None = None
    counts_per_turn: float = 360.0
    _: KW_ONLY
    level: float | None = None
    lobe: Lobe = "larger"
    polarity: Polarity | None = None
    pulses_per_turn: float = 1.0
    rpm: float | None = None
    rpm_channel: int | None = None

    def __post_init__(self) -> None:
        if not _FEWEST_PULSES <= self.pulses_per_turn <= _MOST_PULSES:
            raise InputError(
                f"a tach cannot give {self.pulses_per_turn:g} pulses per turn",
                f"Give a number from {_FEWEST_PULSES:g} to {_MOST_PULSES}",
            )
        if self.level is not None and not math.isfinite(self.level):
            raise InputError("the tach's level is not a number", "Give it in the tach's unit")
        if self.rpm is not None and not 0 < self.rpm < math.inf:
            raise InputError(f"{self.rpm:g} rpm is not a speed", "Give a speed above 0")

    @property
    def channels(self) -> tuple[int, ...]:
        """The indices of the channels that it takes up."""
        own = (self.channel,) if self.kind in ("channel", "angle") else ()
        return (*own, *(each for each in (self.pulses, self.rpm_channel) if each is not None))


def gives_phase(tach: Tach | None) -> bool:
    """Whether every mark of this tach is the same place on the rotor."""
    if tach is None or tach.kind == "none":
        return False
    turns = 1 / tach.pulses_per_turn
    return abs(turns - round(turns)) <= _WHOLE * turns


def mark_channels(tach: Tach | None) -> tuple[int, ...]:
    """The index of the channel that holds the mark, if one does."""
    return (tach.channel,) if tach and tach.kind in ("channel", "angle") else ()


def knows_speed(tach: Tach) -> bool:
    """Whether a speed is given for a recording without a tach."""
    return tach.rpm is not None or tach.rpm_channel is not None


@checked
@dataclass(frozen=True)
class Header:
    """What holds for all blocks of a source.

    Attributes:
        rate: Samples per second, on each channel.
        channels: One for each row of the samples.
        tach: Where the mark comes from; None until somebody has chosen it.
    """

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

    Attributes:
        samples: Raw values, as (channel, sample).
        start: The index of the first sample. Lost samples keep their indices, so it jumps by
            ``lost``.
        lost: The number of samples that are missing just before this block.
        tach_events: Marks that the device timed, as fractional sample indices.
        times: The time of each sample in seconds, from a source whose clock is uneven.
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
    def header(self) -> Header:
        """The sample rate, the channels and the tach."""

    def blocks(self) -> Iterator[Block]:
        """The samples, from first to last."""


@checked
@dataclass(frozen=True)
class ArraySource:
    """A source whose samples are in memory.

    Attributes:
        header: The sample rate, the channels and the tach.
        samples: Raw values, as (channel, sample).
        gaps: Pairs (column, count): ``count`` samples were lost just before that column.
        times: The time of each sample in seconds, if the clock is uneven.
        block_size: The most samples in one block.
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
        """The samples, from first to last. No gap runs through a block."""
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
