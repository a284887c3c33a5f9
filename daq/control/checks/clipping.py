"""Inputs that are driven past their range, where a vibration limit would never fire."""

import math

import numpy as np

from daq.device import Device
from daq.limits import Limits
from processing.errors import InputError
from processing.signals import Block, Samples

SUSTAINED = 1.0  # seconds; passing through a resonance may clip for less
_WINDOW = 0.25  # seconds: holds a whole turn from 240 rpm up
_NEAR_END = 0.005  # of the range, or of the signal's span
_SWING = 0.25  # of the range: an unused input may lie still at one end of it
_AT_RANGE_END = 0.1  # share of the samples: a sine that is 1 % too large
_FLAT = 0.4  # share of the samples at a signal's own extremes; harmonics can flatten it to 0.3
_LEAST_STEPS = 100  # of the converter; a smaller signal rests on its extremes without clipping


def require_limits_in_range(device: Device, limits: Limits) -> None:
    """Refuse a vibration limit that its input cannot reach."""
    for channel, ends, limit in zip(
        device.header.channels, device.ranges, limits.max_vibration, strict=False
    ):
        most = abs(channel.scale) * (ends[1] - ends[0]) / 2 if ends else math.inf
        if most < limit < math.inf:
            raise InputError(
                f"the input of {channel.name} reads only up to {most:.3g} {channel.unit}, so its "
                f"max_vibration of {limit:g} {channel.unit} could never trip",
                f"Give a limit under {most:.3g}, or use a less sensitive sensor",
            )


class ClippingCheck:
    """The check for inputs that clip.

    ``seconds`` holds, for each sensor that is checked, how long it has been clipping.

    An input whose range is known is checked against that. A sensor with a vibration limit is also
    checked for flat tops, since it may saturate before its input does.
    """

    def __init__(self, device: Device, limits: Limits) -> None:
        self._rate = device.header.rate
        self._ranges = dict(enumerate(device.ranges))
        self.limited = {n for n, limit in enumerate(limits.max_vibration) if limit < math.inf}
        checked = [n for n in device.header.sensors if self._ranges.get(n) or n in self.limited]
        self.seconds = dict.fromkeys(checked, 0.0)
        self._pieces: list[Samples] = []

    def feed(self, block: Block) -> None:
        if not self.seconds:
            return
        self._pieces.append(block.samples)
        count = sum(piece.shape[1] for piece in self._pieces)
        if count < _WINDOW * self._rate:
            return
        for index in self.seconds:
            signal = np.concatenate([piece[index] for piece in self._pieces]).astype(float)
            if self._is_clipped(index, signal):
                self.seconds[index] += count / self._rate
            else:
                self.seconds[index] = 0.0
        self._pieces = []

    def _is_clipped(self, index: int, signal: Samples) -> bool:
        low, high = float(signal.min()), float(signal.max())
        ends = self._ranges.get(index)
        swings = ends is not None and high - low > (ends[1] - ends[0]) * _SWING
        if ends and swings and _share_near(signal, *ends) > _AT_RANGE_END:
            return True
        if index not in self.limited or low == high or _share_near(signal, low, high) < _FLAT:
            return False
        values = np.unique(signal)
        step = 1.0 if np.all(values == np.round(values)) else float(np.diff(values).min())
        return high - low > _LEAST_STEPS * step


def _share_near(signal: Samples, low: float, high: float) -> float:
    margin = _NEAR_END * (high - low)
    return float(np.mean((signal <= low + margin) | (signal >= high - margin)))
