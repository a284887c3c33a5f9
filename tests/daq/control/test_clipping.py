"""Clipping on an input whose range is not known, and signals that only look like it."""

import numpy as np
import pytest

from daq import Device
from daq.control.checks.clipping import ClippingCheck
from daq.limits import Limits
from processing import Block, Channel, Header

ANGLE = 2 * np.pi * 24.7 * np.arange(4000) / 2000
NOISE = np.random.default_rng(0).normal(0, 1, 4000)


def seconds_clipped(signal, limit=1e6, ends=None):
    device = Device()
    device.header, device.ranges = Header(2000, (Channel("x"),)), (ends,)
    check = ClippingCheck(device, Limits(max_vibration=(limit,)))
    for start in range(0, 4000, 100):
        check.feed(Block(signal[None, start : start + 100], start))
    return check.seconds.get(0, 0)


@pytest.mark.parametrize("overdrive", [1.5, 9, 100])
def test_a_sensor_that_saturates_before_its_input_is_found_if_it_has_a_limit(overdrive):
    signal = np.round(np.clip(300 * overdrive * np.cos(ANGLE), -300, 300) + 0.5 * NOISE)
    assert (seconds_clipped(signal), seconds_clipped(signal, limit=np.inf)) == (2, 0)


@pytest.mark.parametrize(
    "signal",
    [
        np.cos(ANGLE),
        np.cos(ANGLE) - np.cos(3 * ANGLE) / 9,
        np.round(200 * np.cos(2 * np.pi * np.arange(4000) / 8 + 0.2)),
        np.round(1.2 * np.cos(ANGLE)),
        np.round(0.3 * NOISE),
        np.full(4000, -512.0),
    ],
    ids=["sine", "flat crests", "8 samples a turn", "tiny", "quiet", "unused"],
)
def test_a_sound_signal_does_not_clip(signal):
    assert seconds_clipped(signal, ends=(-512, 511)) == 0
