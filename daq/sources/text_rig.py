"""A rig that sends its samples as lines of text."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from daq.device import Device
from daq.sources.port import BUSY_BYTES, Port
from daq.sources.text_format import Line, LineSplitter, clock_in, signal_columns
from processing.channels.time_columns import longest_step
from processing.errors import InputError, RigError
from processing.rounding import significant
from processing.signals import Block, Channel, Floats, Header, Samples, Tach, kept_blocks

_GATHER = 0.02  # seconds of lines to a block; the system's buffer holds only some 4 kB
_STALE_SECONDS = 0.5  # what piles up in a longer wait is old, and may have overflowed the buffer
_GAP_TICKS = 2.1  # a clock that is coarser than the samples may skip one tick without a loss
_WRAP_ZONE = 0.1  # of a counter's range, at both ends; a step back from elsewhere is a restart
_MAX_BACK, _MAX_FORWARD = 1.0, 60.0  # s; a larger jump is a restart, not jitter or a gap
_MAX_TACH_OFFSET = 0.2  # s; a number further from its line's place in the text is no time stamp


@dataclass(frozen=True)
class TextLayout:
    """The format of a rig's lines.

    Attributes:
        shape: The ``Line.shape`` of a line of samples.
        columns: A name for each number of such a line; "-" skips one.
        tach_tag: What a line that marks a tach pulse starts with.
        rate: The sample rate in Hz, for lines without a clock.
    """

    shape: str
    columns: list[str]
    tach_tag: str = ""
    rate: float | None = None


class TextRig(Device):
    """A device that reads lines of text from a serial port.

    ``first_lines`` are those that the format was learned from. ``line_rate`` is how many lines of
    samples arrived in a second.
    """

    _garbled: int  # lines since the last good one
    _idle: bool  # whether the last read was small enough for a pause

    def __init__(
        self,
        port: Port,
        splitter: LineSplitter,
        layout: TextLayout,
        first_lines: list[Line],
        line_rate: float,
    ) -> None:
        self._port, self._splitter, self._layout = port, splitter, layout
        self._clock, self._signals = clock_in(layout.columns), signal_columns(layout.columns)
        self._unread, self._opened = first_lines, time.monotonic()
        self._reset()
        rate = layout.rate or line_rate
        if self._clock:
            table = np.array([line.numbers for line in first_lines if line.shape == layout.shape])
            steps = np.diff(self._stamps(table))
            self._longest_step = _longest_step(steps)
            usual = steps[steps <= self._longest_step]
            if not usual.sum() > 0:
                raise InputError("the lines' time does not go forward", "Check the columns")
            rate = 1 / float(np.polyfit(np.arange(len(usual)), np.cumsum(usual), 1)[0])
        channels = tuple(Channel(*_name_and_unit(layout.columns[n])) for n in self._signals)
        tach = Tach("events") if layout.tach_tag else None
        self.header = Header(significant(rate, 7), channels, tach)

    def start(self) -> None:
        self._reset()
        if time.monotonic() - self._opened > _STALE_SECONDS:
            self._port.discard_input()
            self._splitter.restart()
            self._unread = []
        self._opened = -math.inf

    def read(self) -> list[Block]:
        lines, self._unread = self._unread, []
        if not lines:
            if self._idle:
                time.sleep(_GATHER)
            data = self._port.read()
            self._idle = len(data) < BUSY_BYTES
            lines = self._splitter.feed(data)
        rows, lost = [], []
        for line in lines:
            if line.shape == self._layout.shape and all(map(math.isfinite, line.numbers)):
                rows.append(line.numbers)
                lost.append(self._garbled)
                self._garbled = 0
            elif self._layout.tach_tag and line.has_tag(self._layout.tach_tag):
                self._pulses.append((len(rows), line.numbers[0] if line.numbers else None))
            elif not line.is_prose and line.shape[:1] in (self._layout.shape[0], "#"):
                self._garbled += 1
        return self._blocks(np.array(rows), np.array(lost)) if rows else []

    def close(self) -> None:
        self._port.close()

    def _reset(self) -> None:
        self._end = 0
        self._garbled, self._idle = 0, True
        self._last_count: float | None = None
        self._time = 0.0
        self._pulses: list[tuple[int, float | None]] = []

    def _stamps(self, table: Floats) -> Floats:
        """The rows' times in seconds. They go on from the last call, through any counter wrap."""
        assert self._clock is not None
        steps = counts = table[:, self._clock.column]
        if not self._clock.is_interval:
            before = counts[0] if self._last_count is None else self._last_count
            steps = _unwrapped_steps(np.append(before, counts))
        stamps = self._time + np.cumsum(steps) * self._clock.seconds
        self._last_count, self._time = float(counts[-1]), float(stamps[-1])
        return stamps

    def _blocks(self, table: Floats, lost: Samples) -> list[Block]:
        """The rows as blocks. ``lost`` counts the garbled lines before each; a clock knows more."""
        stamps = None
        if self._clock:
            before = self._time
            stamps = self._stamps(table)
            steps = np.diff(stamps, prepend=before)
            if steps.min() < -_MAX_BACK or steps.max() > _MAX_FORWARD:
                raise RigError(
                    "the rig's clock has jumped, as if it had restarted",
                    "Check its supply and cable",
                )
            if not self._clock.is_interval:
                missing = np.maximum(np.round(steps * self.header.rate) - 1, 1)
                lost = np.where(steps > self._longest_step, missing, 0)
        indices = (self._end + np.cumsum(1 + lost) - 1).astype(np.int64)
        blocks = kept_blocks(table[:, self._signals].T, indices, self._end)
        if self._layout.tach_tag:
            blocks[-1] = replace(blocks[-1], tach_events=self._events(indices, stamps))
        self._end = blocks[-1].end
        return blocks

    def _events(self, indices: Samples, stamps: Floats | None) -> Floats:
        """The tach pulses as sample indices: by their stamps, or else by their lines' places."""
        events, clock, rate = [], self._clock, self.header.rate
        for row, count in self._pulses:
            place = (indices[row - 1] if row else self._end - 1) + 0.5
            if clock and not clock.is_interval and count is not None and stamps is not None:
                seconds = self._time + (count - (self._last_count or 0)) * clock.seconds
                stamped = float(np.mean(indices + (seconds - stamps) * rate))
                if abs(stamped - place) < _MAX_TACH_OFFSET * rate:
                    place = stamped
            events.append(place)
        self._pulses = []
        return np.array(events, dtype=float)


def _longest_step(steps: Floats) -> float:
    """The longest step between stamps, in seconds, that is not a gap."""
    usual = float(np.median(steps))
    longest = longest_step(usual, float(np.percentile(np.abs(steps - usual), 95)))
    if steps.min() == 0:
        return max(longest, _GAP_TICKS * float(steps[steps > 0].min(initial=np.inf)))
    return longest


def _unwrapped_steps(counts: Floats) -> Floats:
    steps = np.diff(counts)
    for row in np.flatnonzero(steps < 0):
        for end in (2.0**16, 2.0**32):
            if (1 - _WRAP_ZONE) * end < counts[row] < end and counts[row + 1] < _WRAP_ZONE * end:
                steps[row] += end
    return steps


def _name_and_unit(heading: str) -> tuple[str, str]:
    name, bracket, unit = heading.replace("[", "(").partition("(")
    if not bracket and heading.endswith(("_deg", "_rad", "_g", "_V")):
        return heading, heading.rpartition("_")[2]
    return name.strip(), unit.strip(")] ")
