"""A recording's channels as traces in memory, and which trace shows what."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from processing.channels.names import find_channel
from processing.errors import Caution, InputError
from processing.signals import Floats, Header, Source
from processing.units import Kind, factor_of

Choice = str | int | None  # a channel's name, or its number from 1; None leaves it to be found

MOST_SAMPLES = 1 << 21  # of a channel, which then takes 16 MB of memory
_FEWEST_POINTS = 8  # fewer do not show the shape of a cycle
_SPLINE_GAP = 5  # usual steps; across a wider gap a spline would swing
# A sine spends 14 % of its time within 5 % of an extreme, and next to none on it. A clipped trace
# spends a share of its time on the extreme, and more than near it. Few points may do so by chance.
_NEAR_EXTREME, _CLIPPED_SHARE, _CLIPPED_OVER_NEAR, _CLIPPING_POINTS = 0.05, 0.06, 1.2, 100
_RAW_UNITS = ("", "v", "mv", "counts", "fs", "div")


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel, without its empty cells. ``at`` rises: seconds, or places along the paper."""

    name: str
    unit: str
    at: Floats
    values: Floats

    @property
    def step(self) -> float:
        return float(np.median(np.diff(self.at)))

    def evenly(self, count: int) -> tuple[Floats, Floats]:
        """Places and values on an even grid. A spline would swing in a gap, so lines bridge one."""
        at, first = np.unique(self.at, return_index=True)
        grid, values = np.linspace(at[0], at[-1], count), self.values[first]
        sparse = len(at) < count and np.diff(at).max() < _SPLINE_GAP * self.step
        return grid, CubicSpline(at, values)(grid) if sparse else np.interp(grid, at, values)


@dataclass(frozen=True, eq=False)
class Record:
    """All channels of a recording, in memory. ``values`` has a row for each channel."""

    header: Header
    at: Floats
    values: Floats
    warnings: tuple[Caution, ...] = ()

    def trace(self, index: int) -> Trace:
        """One channel, by its index."""
        channel, known = self.header.channels[index], np.isfinite(self.values[index])
        if known.sum() < _FEWEST_POINTS:
            raise InputError(
                f"{channel.name} has only {known.sum()} points", "Give a whole cycle or more"
            )
        at = self.at[known] - channel.delay
        return Trace(channel.name, channel.unit, at, self.values[index, known])

    def moving(self, index: int) -> Trace:
        """One channel, which must not be constant."""
        trace = self.trace(index)
        if not np.ptp(trace.values):
            raise InputError(f"{trace.name} never changes", "Check that channel, and its pickup")
        return trace

    def chosen(self, wanted: Choice) -> int | None:
        """The index of the channel that a user chose, or None if none was chosen."""
        return None if wanted is None else find_channel(self.header, wanted)

    def in_unit(self, kind: Kind, taken: Iterable[int | None] = ()) -> list[int]:
        """The channels whose unit is of this kind."""
        free = sorted({*range(len(self.values))} - {*taken})
        return [n for n in free if factor_of(self.header.channels[n].unit, kind)]

    def named(
        self, pattern: str, taken: Iterable[int | None] = (), paper: bool = False
    ) -> list[int]:
        """The uncalibrated channels with such a name. On ``paper`` a length is no calibration."""
        free = sorted({*range(len(self.values))} - {*taken})
        return [
            index
            for index, channel in ((n, self.header.channels[n]) for n in free)
            if re.search(pattern, channel.name.casefold())
            and (is_raw(channel.unit) or (paper and factor_of(channel.unit, "length")))
        ]

    def listing(self, indices: Iterable[int] | None = None) -> str:
        """The channels' numbers and names, for a message."""
        channels = self.header.channels
        indices = range(len(channels)) if indices is None else indices
        return ", ".join(f"{n + 1} ({channels[n].name})" for n in indices)


def is_raw(unit: str) -> bool:
    """Whether a unit is a converter's, and so says nothing of what was measured."""
    return unit.casefold() in _RAW_UNITS


def record_of(source: Source) -> Record:
    """Read a source into memory, in its channels' units. A very long one is cut short."""
    header, warnings, count, lost = source.header, list[Caution](), 0, 0
    times, parts = list[Floats](), list[Floats]()
    for block in source.blocks():
        if count >= MOST_SAMPLES:
            seconds = f"{times[-1][-1] - times[0][0]:.1f} s"
            warnings.append(Caution("shortened", f"Only the first {seconds} are analysed."))
            break
        even = np.arange(block.start, block.end) / header.rate
        times.append(even if block.times is None else block.times)
        parts.append(block.samples.astype(float))
        count, lost = count + len(even), lost + block.lost
    if count < _FEWEST_POINTS:
        raise InputError(f"it holds only {count} samples", "Give a whole cycle or more")
    if lost:
        warnings.append(Caution("gap", f"{lost} samples are missing; the others keep their time."))
    values = np.concatenate(parts, axis=1)
    values *= np.array([[each.scale] for each in header.channels])
    values += np.array([[each.offset] for each in header.channels])
    return Record(header, np.concatenate(times), values, tuple(warnings))


def clipping(trace: Trace) -> list[Caution]:
    """A warning if a trace is cut off.

    A smooth wave spends longer near its extreme than on it, in any converter that is fine enough.
    """
    values, height = trace.values, np.ptp(trace.values)
    for extreme in (values.min(), values.max()):
        away = np.abs(values - extreme) / height
        on, near = np.mean(away == 0), np.mean((away > 0) & (away < _NEAR_EXTREME))
        flat = near > 0 and on > max(_CLIPPED_SHARE, _CLIPPED_OVER_NEAR * near)
        if flat and len(values) > _CLIPPING_POINTS:
            message = f"{trace.name} is cut off at {extreme:.4g}. Lower its gain, and record again."
            return [Caution("clipped", message)]
    return []
