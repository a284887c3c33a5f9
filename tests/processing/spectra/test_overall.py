"""The overall level of a long stream, which is not transformed whole."""

import numpy as np
import pytest

from processing import ArraySource, Channel, Header, Tach, with_tach
from processing.spectra.overview import measure_with_levels, preview_of
from tests.signals import shaft_angle, sloped_tach, source_of, square_tach

RATE = 25_600
ANGLE = shaft_angle(RATE, 16, 24.7)
TONES = {24.7: 0.01, 172.9: 0.3, 950: 1.0, 3210: 5.0, 6405: 5.0}  # Hz, and amplitudes in g


@pytest.mark.parametrize("unit", ["g", "V"])
@pytest.mark.parametrize("gaps", [(), ((200_000, 999),)])
def test_levels_are_those_of_the_tones(unit, gaps):
    signal = 20 + sum(size * np.cos(hertz / 24.7 * ANGLE) for hertz, size in TONES.items())
    samples = np.stack((signal / 2, square_tach(ANGLE))).astype(np.float32)
    header = Header(RATE, (Channel("a", unit, 2), Channel("tach")), Tach(channel=1))
    (level,) = measure_with_levels(ArraySource(header, samples, gaps, block_size=50_001), 1)[1]
    assert level.rms == pytest.approx(np.linalg.norm([*TONES.values()]) / np.sqrt(2), rel=1e-4)
    if unit == "V":
        assert any(f"{hertz:.1f} Hz" in level.hint for hertz in (3210, 6405))
        return
    speeds = [9806.65 * size / (2 * np.pi * hertz) for hertz, size in TONES.items() if hertz < 1000]
    assert level.velocity_rms == pytest.approx(np.linalg.norm(speeds) / np.sqrt(2), rel=1e-3)
    assert "172.9 Hz (7.00x)" in level.hint


@pytest.mark.parametrize("tach", [Tach(channel=1), Tach("none", rpm=1480)])
def test_the_level_is_that_of_the_steady_part(tach):
    speed = np.clip(3 - np.arange(40_000) / 4000, 0, 1)
    angle = 2 * np.pi * 24.7 * np.cumsum(speed) / 2000
    samples = np.stack((4 * speed**2 * np.cos(angle), sloped_tach(angle)))
    source = ArraySource(Header(2000, (Channel("a", "mm/s"), Channel("tach")), tach), samples)
    found, (level,) = measure_with_levels(source, 1)
    assert level.velocity_rms == pytest.approx(4 / np.sqrt(2), rel=0.01)
    assert np.ptp(preview_of(source, 0.2, found).trace.values[0]) == pytest.approx(8, rel=0.01)


def test_a_line_close_to_1x_is_not_called_broadband():
    angle = shaft_angle(2000, 12, 24.7)
    source = source_of(np.cos(angle) + 2 * np.cos(0.98 * angle), sloped_tach(angle), 2000)
    assert "look for" in measure_with_levels(with_tach(source), 1)[1][0].hint
