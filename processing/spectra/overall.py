"""What the overall level needs of a long stream, without transforming all of its samples.

The result is that of Welch's average over half-overlapping Hann frames, in three parts:

- The power over all frequencies comes from sums of squares (Parseval's theorem).
- The velocity needs only the band up to 1000 Hz. That is transformed at a low sample rate.
- A hint only names the largest line. For that, a few frames from all over the stream are enough.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from processing.motion import is_motion
from processing.signals import Block, Floats, Header, Samples
from processing.spectra.frames import FrameCutter
from processing.spectra.spectrum import Spectrum, SpectrumTracker, amplitudes_of

_FRAME_SECONDS = 1.0  # at least: an overall level needs no finer lines than 1 Hz
_LEAST_FRAME = 1 << 13  # samples; shorter frames come from streams that are quick to transform
_MOST_PLAIN = 8  # frames; a stream with no more is quick to transform too
_GROUPS = 128  # of samples in half a frame; the window is taken as level within each
_LOW_RATE = 3000.0  # Hz, at least: what folds onto 1000 Hz then comes from over 2000 Hz
_BOXES = 5  # moving means in a row: at 1000 Hz they let 3 % fold, and at 100 Hz nothing
_MOST_KEPT = 8  # frames, from all over the stream; then every second one is dropped


@dataclass(frozen=True)
class Overall:
    """Each channel's ``rms`` over all frequencies, and the spectrum of its ``low`` band.

    ``whole`` works out a rough spectrum of all frequencies. ``highest`` is its last line, in Hz.
    """

    rms: Floats
    low: Spectrum
    whole: Callable[[], Spectrum]
    highest: float


class OverallTracker:
    """Gathers the ``Overall`` of some channels."""

    def __init__(self, header: Header, indices: tuple[int, ...]) -> None:
        self._rate, self._indices = header.rate, list(indices)
        self._channels = tuple(header.channels[index] for index in indices)
        self._size = 1 << math.ceil(math.log2(max(_FRAME_SECONDS * header.rate, 1)))
        # A short or slow stream is transformed whole.
        self._plain = SpectrumTracker(header, indices, _FRAME_SECONDS)
        self._head: list[Block] = []
        half = self._size // 2
        self._halves = FrameCutter((n, n + half) for n in range(0, 1 << 62, max(half, 1)))
        self._step = 1 << max(int(math.log2(header.rate / _LOW_RATE)), 0)
        self._needs_low = any(is_motion(channel.unit) for channel in self._channels)
        self._taps = _taps(self._step)
        self._last: _Half | None = None
        self._offsets: Samples | None = None
        self._frames, self._stride, self._kept = 0, 1, list[Samples]()
        self._power = np.zeros(len(indices))
        self._low = np.zeros((len(indices), half // self._step + 1))

    def feed(self, block: Block) -> None:
        if self._size < _LEAST_FRAME:
            self._plain.feed(block)
            return
        for number, samples in self._halves.feed(block):
            half = self._half(number, samples)
            if self._last and self._last.number == number - 1:
                self._add_frame(self._last, half)
            self._last = half
        self._head.append(block)
        if self._frames > _MOST_PLAIN:
            self._head.clear()
        elif block.end - self._head[0].start > _MOST_PLAIN * self._size:  # gaps spoil the frames
            self._plain.feed(self._head.pop(0))

    def overall(self) -> Overall:
        if self._frames <= _MOST_PLAIN:
            while self._head:
                self._plain.feed(self._head.pop(0))
            spectrum = self._plain.spectrum()
            return Overall(spectrum.rms(), spectrum, lambda: spectrum, float(spectrum.lines[-1]))
        scales = np.abs([channel.scale for channel in self._channels])
        cycles = np.arange(self._low.shape[1]) / self._size  # a sample
        droop = (np.sinc(cycles * self._step) / np.sinc(cycles)) ** _BOXES
        low = self._spectrum(np.sqrt(self._low / self._frames) / droop)
        rms = scales * np.sqrt(self._power / self._frames)
        return Overall(rms, low, cache(self._whole), self._rate / 2)

    def _whole(self) -> Spectrum:
        power = sum(amplitudes_of(frame, self._channels) ** 2 for frame in self._kept)
        return self._spectrum(np.sqrt(power / len(self._kept)))

    def _spectrum(self, amplitudes: Floats) -> Spectrum:
        return Spectrum(self._rate / self._size, amplitudes, self._channels)

    def _half(self, number: int, samples: Samples) -> "_Half":
        kind = np.result_type(samples, np.float32)
        if self._offsets is None:  # taking them off leaves all the precision to the vibration
            self._offsets = samples.mean(axis=1).astype(kind)
        sums, squares, parts = [], [], list[Samples]()
        for index in self._indices:
            signal = np.subtract(samples[index], self._offsets[index], dtype=kind)
            groups = signal.reshape(_GROUPS, -1)
            sums.append(groups @ np.ones(groups.shape[1], dtype=kind))
            squares.append(np.vecdot(groups, groups))
            if self._needs_low:
                parts.append(self._taps.astype(kind) @ signal.reshape(-1, self._step).T)
        return _Half(number, samples, np.array(sums, float), np.array(squares, float), parts)

    def _add_frame(self, first: "_Half", second: "_Half") -> None:
        self._frames += 1
        sums = np.hstack((first.sums, second.sums))
        squares = np.hstack((first.squares, second.squares))
        window = np.sin(np.pi * (np.arange(2 * _GROUPS) + 0.5) / (2 * _GROUPS)) ** 2
        count = self._size / (2 * _GROUPS)  # samples in a group
        level = (sums @ window / (count * window.sum()))[:, None]
        around = squares - 2 * level * sums + count * level**2
        self._power += around @ window**2 / (count * window @ window)

        if self._needs_low:
            # (channel, tap, point)
            parts: Samples = np.concatenate((first.parts, second.parts), axis=2)
            # The few points that wrap round lie where the window is zero.
            low = sum(np.roll(parts[:, tap], _BOXES // 2 - tap, axis=1) for tap in range(_BOXES))
            self._low += amplitudes_of(np.asarray(low), self._channels) ** 2
        if self._frames % self._stride == 0:
            self._kept.append(np.hstack([each.samples[self._indices] for each in (first, second)]))
        if len(self._kept) == _MOST_KEPT:
            self._kept, self._stride = self._kept[1::2], 2 * self._stride


@dataclass(frozen=True)
class _Half:
    """Half a frame: its raw samples, and what each channel gives to the two frames that hold it.

    ``sums`` and ``squares`` are (channel, group). ``parts`` has for each channel (tap, point).
    """

    number: int
    samples: Samples
    sums: Floats
    squares: Floats
    parts: list[Samples]


def _taps(step: int) -> Floats:
    """The low-pass filter, as a row for each group of ``step`` samples that it covers."""
    taps = np.ones(1)
    for _ in range(_BOXES):
        taps = np.convolve(taps, np.full(step, 1 / step))
    return np.pad(taps, (0, _BOXES * step - len(taps))).reshape(_BOXES, step)
