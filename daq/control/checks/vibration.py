"""The sensors' last few seconds, beside what they showed before the start."""

from collections import deque

import numpy as np

from processing.signals import Block, Complexes, Floats, Header, Samples

_KEPT_SECONDS = 4.0  # holds the 16 turns of the 1x check from 240 rpm up
OVER_REST = 3.0  # a line counts if it is this many times what was there at rest, such as hum
STRONG_LINE = 20.0  # times the noise, for a line that may lie anywhere
_REST_SECONDS = 0.6  # as long as the controller waits before a start
_LINE_SECONDS, _LINE_TURNS = 1.0, 12  # over which a line's speed is found
_AROUND = 0.25  # of the expected speed: where that line may lie
_NOISE_BAND = 4  # times its frequency: wide enough that lines do not move the median


class RecentVibration:
    """The latest samples, and their spectrum at rest.

    Times are those of the monitor. Arrays have a row per sensor.
    """

    def __init__(self, header: Header) -> None:
        self.rate, self._sensors = header.rate, list(header.sensors)
        self._blocks: deque[tuple[float, Samples]] = deque()  # with the time of each one's end
        self._rest: tuple[Floats, Floats] | None = None

    @property
    def knows_rest(self) -> bool:
        return self._rest is not None

    @property
    def begins(self) -> float:
        """The time from which the samples are here without a gap."""
        end, samples = self._blocks[0]
        return end - int(samples.shape[1]) / self.rate

    @property
    def ends(self) -> float:
        return self._blocks[-1][0]

    def feed(self, block: Block, now: float) -> None:
        if block.lost:
            self._blocks.clear()
        self._blocks.append((now, block.samples))
        while self._blocks[0][0] < now - _KEPT_SECONDS:
            self._blocks.popleft()

    def note_rest(self) -> None:
        """Take the samples so far as those of the rig before its start."""
        if self._blocks and self._sensors:
            samples = self.since(self.ends - _REST_SECONDS)
            spectrum = np.abs(spectrum_of(samples))
            self._rest = np.arange(spectrum.shape[1]) * self.rate / samples.shape[1], spectrum

    def since(self, time: float) -> Floats:
        """The samples of all blocks that end after that time, less their mean."""
        parts = [samples[self._sensors] for end, samples in self._blocks if end > time]
        joined = np.concatenate(parts, axis=1).astype(float)
        centred: Floats = joined - joined.mean(axis=1, keepdims=True)
        return centred

    def at_rest(self, hertz: Floats) -> Floats:
        """The amplitude that there was at about these frequencies."""
        assert self._rest is not None
        frequencies, spectrum = self._rest
        nearest = np.searchsorted(frequencies, hertz)
        around = np.clip(nearest[:, None] + np.arange(-2, 2), 0, len(frequencies) - 1)
        largest: Floats = spectrum[:, around].max(axis=2)
        return largest

    def line_near(self, rpm: float) -> tuple[float, float] | None:
        """The speed and the raw amplitude of a strong line near this speed, if there is one."""
        seconds = max(_LINE_SECONDS, 60 * _LINE_TURNS / rpm)
        if not self.knows_rest or self.begins > self.ends - seconds:
            return None
        samples = self.since(self.ends - seconds)
        sizes = np.abs(spectrum_of(samples))
        per_bin = self.rate / samples.shape[1]
        expected = rpm / 60 / per_bin
        bins = np.arange(round((1 - _AROUND) * expected), round((1 + _AROUND) * expected) + 1)
        if bins[-1] + 2 > sizes.shape[1]:
            return None
        noise = np.median(sizes[:, : _NOISE_BAND * bins[-1]], axis=1, keepdims=True)
        least = np.maximum(STRONG_LINE * noise, OVER_REST * self.at_rest(bins * per_bin))
        clear = np.where(sizes[:, bins] > least, sizes[:, bins], 0)
        row, column = np.unravel_index(clear.argmax(), clear.shape)
        below, peak, above = sizes[row, bins[column] - 1 : bins[column] + 2]
        if not clear.any() or peak < max(below, above):
            return None
        shift = 2 * (above - below) / (below + 2 * peak + above)  # exact for a Hann window
        line_rpm = 60 * (bins[column] + shift) * per_bin
        return float(line_rpm), float(np.hypot(peak, max(below, above)))


def spectrum_of(rows: Floats) -> Complexes:
    """The spectrum of each row under a Hann window, scaled so that a sine shows its amplitude."""
    window = np.hanning(rows.shape[1] + 2)[1:-1]
    spectrum: Complexes = np.fft.rfft(rows * window) * 2 / window.sum()
    return spectrum
