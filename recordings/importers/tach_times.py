"""A list of the times at which the tach's mark passed, in a second file or array.

It becomes one more channel, with a pulse that rises at each time. So it is shown, stored and
exported like any other tach.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from processing.channels.names import named_like_a_tach
from processing.channels.time_columns import SECONDS_IN, unit_in_name
from processing.errors import InputError
from processing.signals import Block, Channel, Floats, Header, Source, Tach
from processing.stretches import blocks_from
from recordings.importers.tables.table import Column, Table

_LIKELY_NAME = re.compile(r"puls|trig|mark|event|rev")
_IN_SAMPLES = re.compile(r"(?<![a-z])(samples?|index|indices|idx)(?![a-z])")
_LEAST_TIMES = 4  # they give the fewest turns that can be measured
_LEAST_INSIDE = 0.5  # of the times, or of the recording; with less, the clocks are not the same
_HEIGHT = 30_000  # raw counts: it fits a sound file's 16 bits, and times an edge finely
_EDGE_SAMPLES = 2.0  # the straight rise has a sample on each side of its middle


@dataclass(frozen=True)
class TachTimes:
    """A column of rising times."""

    column: Column
    values: Floats

    @property
    def is_named(self) -> bool:
        """Whether its name says that it is a tach's."""
        name = self.column.name.casefold()
        return named_like_a_tach(name) or bool(_LIKELY_NAME.search(name))


def times_in(table: Table) -> list[TachTimes]:
    """The columns of a table that could be tach times. A count of the pulses is none."""
    found = []
    for column in table.columns:
        values = table.read_all(column)
        steps = np.diff(values := values[np.isfinite(values)])
        if len(values) >= _LEAST_TIMES and np.all(steps > 0) and not np.all(steps == 1):
            found.append(TachTimes(column, values))
    return found


def with_tach_times(
    source: Source, length: int, first_time: float, times: TachTimes, name: str
) -> Source:
    """The source with a tach channel of this ``name``.

    ``first_time`` is the time of its first sample, in seconds on the clock that both share.
    """
    header, column = source.header, times.column
    unit = column.unit or unit_in_name(column.name)
    seconds = times.values * SECONDS_IN.get(unit, 1.0) - first_time
    if unit not in SECONDS_IN and _IN_SAMPLES.search(f"{column.name} {unit}".casefold()):
        seconds = times.values / header.rate
    duration = length / header.rate
    inside = seconds[(seconds >= 0) & (seconds <= duration)]
    covers = len(inside) >= _LEAST_TIMES and np.ptp(inside) > _LEAST_INSIDE * duration
    if not covers and len(inside) < _LEAST_INSIDE * len(seconds):
        raise InputError(
            f"the tach times run from {times.values[0]:g} to {times.values[-1]:g}, and the "
            f"recording from {first_time:g} to {first_time + duration:g} s",
            "Give the times in seconds on the recording's clock. Or name their unit in the "
            "heading, like tach (ms) or tach (samples)",
        )
    channels = (*header.channels, Channel(name, scale=1 / _HEIGHT))
    return _WithPulses(
        Header(header.rate, channels, Tach(channel=len(channels) - 1)), source, seconds
    )


@dataclass(frozen=True)
class _WithPulses:
    header: Header
    source: Source
    seconds: Floats

    def blocks(self) -> Iterator[Block]:
        return self.blocks_from(0)

    def blocks_from(self, first: int) -> Iterator[Block]:
        rate, rises = self.header.rate, self.seconds
        periods = np.diff(rises)
        # Each pulse lasts half a turn. Beside a missing mark, it goes by the shorter interval.
        falls = rises + np.minimum(np.append(periods, np.inf), np.append(np.inf, periods)) / 2
        edge = min(_EDGE_SAMPLES / rate, float(periods.min()) / 2) / 2
        corners = np.column_stack((rises - edge, rises + edge, falls - edge, falls + edge)).ravel()
        heights = np.tile((0, _HEIGHT, _HEIGHT, 0), len(rises))
        for block in blocks_from(self.source, first):
            times = np.arange(block.start, block.end) / rate if block.times is None else block.times
            pulses = np.round(np.interp(times, corners, heights)).astype(block.samples.dtype)
            yield replace(block, samples=np.vstack((block.samples, pulses)))
