"""The peak amplitude of a run-down, found without a tach."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.errors import Caution, InputError
from processing.orders.hum import samples_without_hum
from processing.orders.scatter import NORMAL_95, noise_floor
from processing.orders.steady import Measurement, weak_signal
from processing.signals import Block, Channel, Complexes, Floats, Header
from processing.sweeps.finding import Direction
from processing.vectors import Reading

_MOST_POINTS = 1 << 19  # a channel: 4 MB, which keeps memory bounded
_LEAST_CYCLES = 12  # of the resonance, in the whole recording; fewer cannot rise and fall
_LEAST_POINTS = 32 * _LEAST_CYCLES  # so that the bands span a factor of 10
_FLAT, _CUT = 0.25, 0.5  # half-widths of a band, over its centre: 2x and 1/2x are shut out
_PADDED = 1.25  # times the length: zeros keep the signal's end from wrapping round onto its start
_BAND_STEP = 1.3  # from centre to centre, so that the flat parts overlap
_LEAST_POINTS_PER_CYCLE = 3.1  # so that the top of a band stays under half the rate
_HIGHEST_HZ = 1000.0  # 60 000 rpm; a higher tone is no balancing machine's resonance
_CLEAR = 8  # standard deviations; in noise alone the highest of many values is some three high

# Spans, in cycles of a band's centre. A band's response to a knock lasts one or two.
_LEVEL_STRIDE = 1.25  # between the seven points that give a sustained level
_NEAR = 6  # on each side of that level's top, where the envelope's own top may lie
_RIM = 3  # at each end of the recording, over which the filter itself fades in and out
_ONSET = 2  # before a peak; a rotor swells its frame over many more
_NOISE_LAG = 1.5  # after which the noise in a band is new
_ROUGH_POINTS, _FINE_POINTS = 8, 4  # on each side, for a frequency; fewer follow a sweep better

# Shares of the top. Each trades a false warning on a real run-down against a missed one.
_SUSTAINED = 0.25  # nearly all of the seven points are over this, unless it is a knock
_AS_HIGH, _MOST_BANDS = 0.85, 3  # one peak is this high only in the bands that overlap there
_RISE = 0.4  # from here to the top, the change of frequency tells the sweep's direction
_PASSED = 0.75  # the level falls under this on both sides of a real peak
_RIVAL, _LASTING, _VALLEY = 0.9, 0.6, 0.5  # a second peak: so high, so sustained, beyond such a dip
_SUDDEN = 0.2  # a peak that rises from under this within the onset is no resonance


@dataclass(frozen=True)
class Peak:
    """One channel's highest peak. ``suspect`` marks one that may not be the resonance."""

    reading: Reading
    rpm: float
    direction: Direction
    suspect: bool
    warnings: list[Caution]

    @property
    def is_passage(self) -> bool:
        """Whether the vibration clearly rises to this peak and falls again, as at a resonance."""
        return not self.warnings

    @property
    def signal_to_noise(self) -> float:
        """The amplitude over its u95."""
        return self.reading.amplitude / (self.reading.u95 or math.inf)


class PeakTracker:
    """Keeps an outline of the run-down, and halves its rate whenever it grows too long."""

    def __init__(self, header: Header, channels: tuple[int, ...]) -> None:
        self._header = header
        self._channels = channels
        self._step = 1
        self._outline = np.empty((len(channels), _MOST_POINTS))
        self._length = 0
        self._leftover: Floats = np.empty((len(channels), 0))

    def feed(self, block: Block) -> None:
        samples = block.samples[list(self._channels)]
        self._leftover = np.concatenate((self._leftover, samples), axis=1)
        while count := min(self._leftover.shape[1] // self._step, _MOST_POINTS - self._length):
            groups = self._leftover[:, : count * self._step].reshape(-1, count, self._step)
            self._outline[:, self._length : self._length + count] = groups.mean(axis=2)
            self._length += count
            self._leftover = self._leftover[:, count * self._step :]
            if self._length == _MOST_POINTS:
                self._length //= 2
                pairs = self._outline[:, ::2] + self._outline[:, 1::2]
                self._outline[:, : self._length] = pairs / 2
                self._step *= 2

    def outline(self) -> tuple[Floats, float]:
        """The raw signals so far as (channel, point), and their rate in Hz."""
        return self._outline[:, : self._length], self._header.rate / self._step

    def peaks(self) -> list[Peak]:
        """The highest peak of each channel so far."""
        if self._length < _LEAST_POINTS:
            raise InputError(
                "the recording is too short to hold a run-down",
                "Record from above the resonance until the vibration has died away",
            )
        return [
            self._read(signal[: self._length], self._header.channels[index])
            for signal, index in zip(self._outline, self._channels, strict=True)
        ]

    def measurement(self) -> Measurement:
        """The peaks as readings. The speed is that of the clearest one."""
        peaks = self.peaks()
        warnings = tuple(warning for peak in peaks for warning in peak.warnings)
        rpm = max(peaks, key=lambda peak: peak.signal_to_noise).rpm
        return Measurement(rpm, 0, tuple(peak.reading for peak in peaks), warnings)

    def _read(self, signal: Floats, channel: Channel) -> Peak:
        rate = self._header.rate / self._step
        peak = _highest_peak(signal * channel.scale, rate)
        droop = np.sinc(peak.frequency / rate) / np.sinc(peak.frequency / self._header.rate)
        amplitude = peak.amplitude / float(droop)
        clear = amplitude > _CLEAR * peak.noise
        u95 = NORMAL_95 * peak.noise if clear and peak.passed and not peak.anomaly else amplitude
        # The second difference leaves out the slow 1x, and has 6 times the variance of the noise.
        background = float(np.std(np.diff(signal, 2))) * abs(channel.scale) / math.sqrt(6)
        floor = noise_floor(signal * channel.scale)
        name, unit = channel.name, channel.unit
        reading = Reading(
            amplitude,
            u95=u95,
            phased=False,
            name=name,
            unit=unit,
            background=background,
            noise_floor=floor,
        )
        warnings = weak_signal(reading)
        if clear and not peak.passed:
            message = (
                f"{channel.name}: the vibration does not rise to a peak and fall again, so this "
                "is only its highest level. Unless the rotor is balanced already, record from "
                "above the resonance until it is still. For a steady run, give its speed (--rpm)."
            )
            warnings = [Caution("weak-signal", message)]
        elif clear and peak.anomaly:
            message = (
                f"{channel.name}: {peak.anomaly}, so it may not be the resonance. Record one "
                "run-down alone, from when the drive is off."
            )
            warnings = [Caution("unstable", message)]
        suspect = clear and peak.passed and bool(peak.anomaly)
        return Peak(reading, 60 * peak.frequency, peak.direction, suspect, warnings)


@dataclass(frozen=True)
class _Peak:
    """The top of the envelope in the strongest band."""

    amplitude: float
    frequency: float  # Hz
    direction: Direction
    noise: float  # standard deviation of the amplitude
    passed: bool  # the vibration is clearly lower before and after
    anomaly: str  # why it does not look like a passage through resonance


class _Bands:
    """A signal's spectrum, from which the complex envelope in any band is cheap to get."""

    def __init__(self, signal: Floats, rate: float) -> None:
        self.duration = len(signal) / rate
        time = np.linspace(-1, 1, len(signal))
        signal = signal - time * (time @ signal) / (time @ time)
        size = 1 << math.ceil(math.log2(_PADDED * len(signal)))
        self._spectrum = np.fft.rfft(signal, size) * 2 / size
        self._spacing = rate / size

    def envelope(self, centre: float) -> tuple[Complexes, float]:
        """The signal around ``centre`` Hz, shifted down by that much, and its sample interval."""
        middle = round(centre / self._spacing)
        offsets = np.arange(-int(_CUT * middle), int(_CUT * middle) + 1)
        slope = np.clip((np.abs(offsets) / middle - _FLAT) / (_CUT - _FLAT), 0, 1)
        shifted = np.zeros(1 << math.ceil(math.log2(4 * middle)), dtype=complex)
        shifted[offsets] = self._spectrum[middle + offsets] * np.cos(slope * np.pi / 2) ** 2
        interval = 1 / (self._spacing * len(shifted))
        return np.fft.ifft(shifted, norm="forward")[: int(self.duration / interval)], interval

    def frequency(self, centre: float, envelope: Complexes, interval: float) -> float:
        """The frequency of a stretch of the envelope of the band at ``centre``."""
        turn = float(np.angle(np.vdot(envelope[:-1], envelope[1:])))
        return round(centre / self._spacing) * self._spacing + turn / (2 * np.pi * interval)


def _sustained(envelope: Complexes, cycles_per_point: float) -> Floats:
    """The level that lasts for some cycles: a knock is over too soon to count.

    It is the median of seven points, or the lowest if more than one is far under the highest.
    """
    stride = math.ceil(_LEVEL_STRIDE / cycles_per_point)
    windows = sliding_window_view(np.pad(np.abs(envelope), 3 * stride), 6 * stride + 1)
    ranked = np.sort(windows[:, ::stride], axis=1)
    return np.where(ranked[:, 1] > _SUSTAINED * ranked[:, -1], ranked[:, 3], ranked[:, 0])


def _highest_peak(signal: Floats, rate: float) -> _Peak:
    bands = _Bands(samples_without_hum(signal - signal.mean(), rate), rate)
    sampled = rate / _LEAST_POINTS_PER_CYCLE
    lowest, highest = _LEAST_CYCLES / bands.duration, min(sampled, _HIGHEST_HZ)
    centres = np.geomspace(lowest, highest, 2 + int(abs(math.log(highest / lowest, _BAND_STEP))))
    found = []
    for centre in centres:
        envelope, interval = bands.envelope(centre)
        level = _sustained(envelope, centre * interval)
        top = int(level.argmax())
        frequency = bands.frequency(centre, envelope[_around(top, _ROUGH_POINTS)], interval)
        highest_near = np.abs(envelope[_around(top, round(_NEAR / centre / interval))]).max()
        # The skirts of a knock last long enough, but they lie far under its top.
        found.append((level[top] ** 2 / (highest_near or 1), frequency, top * interval))
    best, centre, moment = max(found)
    # Runout is as large in every band that the sweep passes.
    flat = sum(score > _AS_HIGH * best for score, _, _ in found) > _MOST_BANDS

    centre = min(max(centre, lowest), sampled)
    envelope, interval = bands.envelope(centre)
    size = np.abs(envelope)
    first = max(int((moment - _NEAR / centre) / interval), 0)
    top = first + int(size[first : int((moment + _NEAR / centre) / interval) + 1].argmax())
    frequency = bands.frequency(centre, envelope[_around(top, _FINE_POINTS)], interval)
    rise = np.flatnonzero(size[:top] < _RISE * size[top])
    earlier = bands.frequency(centre, envelope[rise[-1] if len(rise) else 0 : top + 1], interval)
    level = _sustained(envelope, centre * interval)
    rim = round(_RIM / centre / interval)
    sides = level[rim:top], level[top:-rim]
    passed = not flat and all(len(side) and side.min() < _PASSED * size[top] for side in sides)
    return _Peak(
        float(size[top]),
        frequency,
        "up" if earlier < frequency else "down",
        _noise(size, centre * interval),
        passed,
        _anomaly(size, level, top, centre * interval),
    )


def _around(index: int, reach: int) -> slice:
    return slice(max(index - reach, 0), index + reach + 1)


def _anomaly(size: Floats, level: Floats, top: int, cycles_per_point: float) -> str:
    """Why a peak does not look like a passage through resonance; empty if it does."""
    high = np.union1d(np.flatnonzero((size > _RIVAL * size[top]) & (level > _LASTING * size)), top)
    if size[high[0] : high[-1] + 1].min() < _VALLEY * size[top]:
        return "there are several peaks of about this height"
    if size[max(high[0] - round(_ONSET / cycles_per_point), 0)] < _SUDDEN * size[top]:
        return "the peak sets in at once, like a knock or a motor's hum"
    return ""


def _noise(size: Floats, cycles_per_point: float) -> float:
    """The noise on an envelope, from its roughness: the swell of a resonance is smooth.

    A second difference has 6 times the variance, and the median size of a normal error is 0.6745
    standard deviations.
    """
    lag = math.ceil(_NOISE_LAG / cycles_per_point)
    roughness = size[2 * lag :] - 2 * size[lag:-lag] + size[: -2 * lag]
    return float(np.median(np.abs(roughness))) / (0.6745 * math.sqrt(6))
