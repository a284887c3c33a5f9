"""The speeds at which a rotor may turn, from the steady lines in its vibration."""

import math
from dataclasses import dataclass

import numpy as np

from processing.orders.hum import is_mains
from processing.orders.outliers import running_median
from processing.rounding import TINY
from processing.signals import Floats

_LOWEST_HZ, _HIGHEST_HZ = 1.5, 1000.0  # 90 to 60 000 rpm
_PARTS = 4  # of the recording; a steady line shows in each
_FRAME_SECONDS, _LEAST_FRAME = 2.5, 64  # and samples: longer frames would smear a line that drifts
_LEAST_CYCLES = 4  # of a line in a frame
_NOISE_BINS = 41  # for a running median: far wider than a line
_OVER_NOISE = 2.5  # in every part; noise does that in one bin of 10^6
_DRIFT = 0.02  # of its frequency, by which a line may move from part to part
_FAINT = 1e-4  # of the strongest line: a lower one may be the window's leakage
_MOST_LINES, _MOST_LISTED = 40, 5
_HIGHEST_ORDER = 30  # covers most blade counts
_IN_STEP = 0.004  # share by which a harmonic may miss its place, beside the resolution
_STRONG = 0.1  # of the strongest line: a weaker one need not be explained


@dataclass(frozen=True)
class LikelySpeeds:
    """Speeds in rpm, the likeliest first. The first is ``sure`` if it explains all strong lines."""

    rpm: tuple[float, ...] = ()
    sure: bool = False

    def __str__(self) -> str:
        return ", ".join(f"{each:.0f}" for each in self.rpm) + " rpm"


def likely_speeds(signals: Floats, rate: float) -> LikelySpeeds:
    """From signals as (channel, sample), at ``rate`` Hz. Mains hum is not listed."""
    part = signals.shape[1] // _PARTS
    size = min(max(round(_FRAME_SECONDS * rate), _LEAST_FRAME), part)
    if size < _LEAST_FRAME:
        return LikelySpeeds()
    hertz, sizes, over_noise = _steady_lines(signals[:, : part * _PARTS], size, rate)
    resolution = rate / size
    own = np.array([not is_mains(each, resolution / 2) for each in hertz], dtype=bool)
    hertz, sizes, over_noise = hertz[own], sizes[own], over_noise[own]
    scores, explains_all = [], []
    for line in hertz:
        orders = np.maximum(np.round(hertz / line), 1)
        missed = np.abs(hertz - orders * line)
        in_step = (missed <= _IN_STEP * hertz + resolution / 4) & (orders <= _HIGHEST_ORDER)
        # A shaft has harmonics, and the lowest line of a family is its speed.
        scores.append(float(np.sum(np.log(over_noise[in_step]) / np.sqrt(orders[in_step]))))
        explains_all.append(bool(np.all(in_step | (sizes < _STRONG * sizes.max()))))
    candidates = [index for index, line in enumerate(hertz) if line <= _HIGHEST_HZ]
    candidates.sort(key=lambda index: -scores[index])
    # Of the lines that explain all, the lowest: the others are its harmonics.
    if sure := [index for index in candidates if explains_all[index]]:
        candidates.sort(key=lambda index: index != min(sure))
    listed = candidates[:_MOST_LISTED]
    if candidates and min(candidates) not in listed:  # a bearing's tones may outdo the rotor's
        listed[-1] = min(candidates)
    return LikelySpeeds(tuple((60 * hertz[listed]).tolist()), bool(sure))


def _steady_lines(signals: Floats, size: int, rate: float) -> tuple[Floats, Floats, Floats]:
    """The frequency of each steady line, its size, and how far it stands over the noise."""
    parts = signals.reshape(len(signals), _PARTS, -1)
    frames = parts[:, :, : parts.shape[2] // size * size].reshape(len(signals), _PARTS, -1, size)
    frames = (frames - frames.mean(axis=3, keepdims=True)) * np.hanning(size)
    power = np.mean(np.abs(np.fft.rfft(frames)) ** 2, axis=2)
    spectra = np.sqrt(np.mean(power / (power.mean(axis=(1, 2), keepdims=True) + TINY), axis=0))
    mean = np.sqrt(np.mean(spectra**2, axis=0))
    noise = np.maximum(running_median(mean, _NOISE_BINS), _FAINT * mean.max()) + TINY
    first = max(_LEAST_CYCLES, math.ceil(_LOWEST_HZ * size / rate))
    is_top = (mean[1:-1] > mean[:-2]) & (mean[1:-1] >= mean[2:])
    tops = 1 + np.flatnonzero(is_top & (mean[1:-1] > _OVER_NOISE * noise[1:-1]))
    steady: list[int] = []
    for top in sorted(tops[tops >= first].tolist(), key=lambda each: -mean[each]):
        reach = 1 + int(_DRIFT * top)
        heights = spectra[:, top - reach : top + reach + 1].max(axis=1)
        lasts = heights.min() > max(_OVER_NOISE * noise[top], heights.max() / _PARTS)
        if lasts and all(abs(top - other) > reach for other in steady):
            steady.append(top)
    slow = sorted(steady)  # a rotor's 1x is among the lowest lines, however weak it is
    at = np.unique(np.array(steady[:_MOST_LINES] + slow[:_MOST_LINES], dtype=int))
    left, middle, right = mean[at - 1], mean[at], mean[at + 1]
    places = at + 2 * (right - left) / (left + 2 * middle + right)  # exact for a Hann window
    return places * rate / size, middle, middle / noise[at]
