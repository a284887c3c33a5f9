"""The outline of a long signal: its lowest and highest value in each of a few bins."""

import math

import numpy as np

from processing.signals import Block, Floats, Header

_BINS = 1200  # about one for each pixel of a plot


class Envelope:
    """The outline of a stream of ``length`` samples.

    ``low`` and ``high`` are calibrated, as (channel, bin). Bins not yet reached are NaN.
    """

    def __init__(self, header: Header, length: int, bins: int = _BINS) -> None:
        self.header = header
        self._width = max(math.ceil(length / bins), 1)
        count = math.ceil(length / self._width)
        self.seconds: Floats = np.arange(0.5, count) * np.float64(self._width / header.rate)
        self.low: Floats = np.full((len(header.channels), count), np.nan)
        self.high: Floats = self.low.copy()

    def feed(self, block: Block) -> None:
        first = block.start // self._width
        last = min((block.end - 1) // self._width + 1, len(self.seconds))
        if block.end == block.start or first >= last:
            return
        cuts = np.maximum(np.arange(first, last) * self._width - block.start, 0)
        scale, offset = np.array([(each.scale, each.offset) for each in self.header.channels]).T
        ends = [
            extreme.reduceat(block.samples, cuts, axis=1) * scale[:, None] + offset[:, None]
            for extreme in (np.minimum, np.maximum)
        ]
        bins = np.s_[:, first:last]
        self.low[bins] = np.fmin(self.low[bins], np.minimum(*ends))
        self.high[bins] = np.fmax(self.high[bins], np.maximum(*ends))
