from dataclasses import replace

import numpy as np
import pytest

from processing import ArraySource, Channel, Header, Tach, measure
from tests.signals import codes


def rundown(rate=1000, seconds=30, hz=8.0):
    """A falling tone whose amplitude swells to 2.5 as it passes ``hz``."""
    time = np.arange(rate * seconds) / rate
    swell = 2.5 * np.exp(-(((time - seconds / 2) * hz / 12) ** 2))
    return time, swell * np.cos(2 * np.pi * hz * (1.5 * time - time**2 / (2 * seconds)))


def source(signal, rate=1000):
    return ArraySource(Header(rate, (Channel("x", "mm"),), Tach("none")), signal[None])


@pytest.mark.parametrize(("rate", "hz"), [(200, 3.0), (1000, 8.0), (48_000, 35.0)])
def test_peak_and_frequency_of_a_clean_run_down(rate, hz):
    result = measure(source(rundown(rate, hz=hz)[1], rate))
    assert result.readings[0].amplitude == pytest.approx(2.5, rel=2e-3)
    assert result.readings[0].phase is None
    assert result.rpm == pytest.approx(60 * hz, rel=0.01)
    assert not result.warnings


def test_offset_hum_noise_and_a_knock_leave_the_peak():
    time, signal = rundown()
    signal += 40 + 8 * np.cos(2 * np.pi * 50.03 * time)
    signal += 0.2 * np.random.default_rng(0).standard_normal(len(time))
    signal[4000:4003] += 100
    (reading,) = measure(source(signal)).readings
    assert abs(reading.amplitude - 2.5) < reading.u95 < 0.15


def test_block_size_changes_no_peak():
    whole = source(rundown(48_000, hz=35.0)[1], 48_000)
    assert measure(replace(whole, block_size=999)).readings == measure(whole).readings


@pytest.mark.parametrize("part", [slice(0, 14_000), slice(16_000, None)])
def test_a_recording_that_misses_the_peak_says_so(part):
    result = measure(source(rundown()[1][part]))
    assert "does not rise to a peak" in result.warnings[0].message


def test_noise_alone_is_a_weak_signal():
    assert codes(measure(source(np.random.default_rng(0).standard_normal(20_000)))) == {
        "weak-signal"
    }


@pytest.mark.parametrize("step", [0, 0.01, 0.1])
def test_a_clipped_peak_says_so_and_a_coarse_converter_does_not(step):
    signal = np.round(rundown()[1] / step) * step if step else rundown()[1]
    assert not measure(source(signal)).warnings
    assert codes(measure(source(np.clip(signal, -2, 2)))) == {"clipped"}


def test_three_samples_a_cycle_are_enough():
    signal = rundown(24, 60)[1]
    assert measure(source(signal, 24)).readings[0].amplitude == pytest.approx(2.5, rel=0.01)


def test_other_events_are_not_passed_off_as_the_resonance():
    time, signal = rundown()
    ringing = 4 * (time > 24) * np.exp(-np.abs(time - 24)) * np.sin(50 * time)
    motor = 4 * (np.abs(time - 3) < 2) * np.sin(2 * np.pi * 100 * time)
    for spoiled in (signal + ringing, signal + motor, np.tile(signal, 2)):
        assert codes(measure(source(spoiled))) == {"unstable"}


def test_hum_whose_frequency_drifts_leaves_the_peak():
    time, signal = rundown()
    signal += 8 * np.cos(2 * np.pi * 50.03 * time + np.sin(2 * np.pi * time / 20))
    assert measure(source(signal)).readings[0].amplitude == pytest.approx(2.5, rel=2e-3)
