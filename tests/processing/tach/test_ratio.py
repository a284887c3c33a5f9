"""Tachs that do not give one pulse a turn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing import InputError, measure, measure_rundown, with_tach
from tests.signals import (
    codes,
    error_of,
    noise_like,
    shaft_angle,
    sloped_tach,
    source_of,
    square_tach,
    vibration,
)
from tests.sweeps import sweep

RATE = 20_000
ANGLE = shaft_angle(RATE, 4, drift=0.005)
X = vibration(ANGLE) + noise_like(ANGLE, 0.2)


def geared(ratio, signal=X, **options):
    return with_tach(source_of(signal, square_tach(ratio * ANGLE, 0.3), RATE), **options)


@pytest.mark.parametrize("ratio", [2, 3, 7, 30, 0.5, 1.37, 1 / 1.37])
def test_the_vibration_shows_the_ratio(ratio):
    (warning,) = [w for w in measure(geared(ratio), orders=3).warnings if w.code == "tach-ratio"]
    assert f"--pulses-per-turn {ratio:.3g}" in warning.message
    assert "1506 rpm" in warning.message


def test_blades_are_noticed_where_they_shake_more_than_the_unbalance():
    assert "tach-ratio" in codes(measure(geared(5, X + 2 * np.cos(5 * ANGLE))))


@pytest.mark.parametrize("ratio", [2, 3, 30, 1.37, 1 / 1.37, 0.5, 1 / 3])
def test_the_ratio_gives_the_right_reading(ratio):
    result = measure(geared(ratio, X + 0.4 * np.cos(2 * ANGLE), pulses_per_turn=ratio), orders=2)
    (reading,) = result.readings
    assert (result.rpm, result.warnings) == (pytest.approx(1506, abs=1), ())
    assert (reading.amplitude, result.higher_orders[0][0].amplitude) == pytest.approx(
        (1, 0.4), abs=0.006
    )
    assert reading.phased == (ratio in (0.5, 1 / 3))
    assert not reading.phased or error_of(reading) < 0.01


@pytest.mark.parametrize("shape", [np.sin, lambda angle: square_tach(angle, 0.4)])
@pytest.mark.parametrize("teeth", [120, 145, 180])
def test_teeth_with_under_seven_samples_each_are_counted(shape, teeth):
    source = source_of(X, shape(teeth * ANGLE), RATE)
    result = measure(with_tach(source, pulses_per_turn=teeth))
    assert (result.rpm, result.readings[0].amplitude) == pytest.approx((1506, 1), rel=0.005)


def test_a_converter_that_toggles_at_random_is_no_toothed_wheel():
    toggling = np.random.default_rng(0).integers(0, 2, len(X)).astype(float)
    with pytest.raises(InputError, match="no train"):
        measure(source_of(X, toggling, RATE))


def test_a_belt_that_slips_is_followed():
    result = measure(geared(1.39, pulses_per_turn=1.37))
    assert result.readings[0].amplitude == pytest.approx(1, abs=0.01)
    assert result.rpm == pytest.approx(1506, abs=1)


def test_a_break_in_the_pulses_does_not_shorten_the_amplitude():
    teeth = square_tach(3 * ANGLE, 0.3)
    teeth[30_000:33_100] = 0
    result = measure(with_tach(source_of(X, teeth, RATE), pulses_per_turn=3))
    assert result.readings[0].amplitude == pytest.approx(1, abs=0.01)


def test_a_run_down_with_three_marks_has_speeds_but_no_phase():
    source = sweep([1500, 400], 20, [(900, 0.04, 1)], rate=4000)
    marks = np.flatnonzero(np.diff((source.samples[1] > 0.5).astype(int)) > 0)
    turns = np.interp(np.arange(source.samples.shape[1]), marks, np.arange(len(marks)))
    blades = source_of(source.samples[0], square_tach(6 * np.pi * turns, 0.3), 4000)
    (curve,) = measure_rundown(with_tach(blades, pulses_per_turn=3)).sweeps[0].channels
    (found,) = curve.resonances
    assert (found.natural_rpm, found.peak.phase) == (pytest.approx(900, rel=0.005), None)


@given(st.integers(0, 10_000), st.floats(0.3, 0.95), st.floats(0, 0.9))
def test_a_sound_tach_is_not_doubted(seed, order, half):
    """Beside a half order, hum, 2x, and a machine nearby that is five times as strong."""
    angle = shaft_angle(2000, 6, drift=0.01, start=seed)
    others = half * np.cos(angle / 2) + 2 * np.cos(2 * angle) + noise_like(angle, 0.3, seed)
    others += 5 * np.cos(shaft_angle(2000, 6, 25.1 * order)) + np.cos(shaft_angle(2000, 6, 50))
    result = measure(source_of(vibration(angle) + others, sloped_tach(angle), 2000), orders=3)
    assert "tach-ratio" not in codes(result)


@pytest.mark.parametrize("count", [3, 360])
def test_counts_per_turn_on_pulses_names_the_right_option(count):
    with pytest.raises(InputError, match=f"--pulses-per-turn {count}"):
        geared(3, counts_per_turn=count)
