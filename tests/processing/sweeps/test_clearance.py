"""A speed is clear only if the measured curves agree."""

import numpy as np
import pytest

from processing import measure_rundown
from processing.sweeps import modes
from tests.coast_downs import Case, is_clear, natural_speeds, three_disc_sweep
from tests.signals import codes
from tests.sweeps import sweep

COAST = Case(speeds=(3600, 400), noise=0.02)


def bell(rpm, centre):
    return np.exp(-((np.log(rpm / centre) / 0.05) ** 2))


def measured(curve):
    """The analysis of a coast-down whose 1x vector is this function of the rpm."""
    speed, angle = COAST.shaft()
    motion = (np.conj(curve(speed * 30 / np.pi)) * np.exp(1j * angle)).real
    return measure_rundown(COAST.recorded(motion[None]))


def test_peaks_whose_phase_stands_still_are_no_modes_and_are_not_clear():
    result = measured(lambda rpm: 1 + 5 * bell(rpm, 1000) + 0.4 * bell(rpm, 2400))
    assert natural_speeds(result) == {}
    assert not any(is_clear(result, rpm) for rpm in (850, 1000, 1150, 2050, 2400, 2750))
    assert all(is_clear(result, rpm) for rpm in (600, 1650, 3400))
    assert "unstable" in codes(result)


def test_a_phase_swing_without_a_peak_is_not_clear():
    result = measured(lambda rpm: np.exp(-0.6j * np.tanh(np.log(rpm / 3200) / 0.02)))
    assert not any(is_clear(result, rpm) for rpm in (2950, 3200, 3450))
    assert 1000 < result.balancing_rpm < 2800


@pytest.mark.parametrize("seed", [1, 2])
def test_with_no_mode_fitted_the_curves_still_guard_their_peaks(seed, monkeypatch):
    monkeypatch.setattr(modes, "_MOST_MODES", 0)
    result = measure_rundown(three_disc_sweep(Case(seed, 30), "both")[0])
    assert natural_speeds(result) == {}
    assert not any(is_clear(result, rpm) for rpm in (1381, 1578, 4014, 5318))
    assert result.clear


@pytest.mark.parametrize("seconds", [1.5, 3])  # the shorter one ends while the curve still rises
def test_a_peak_that_a_fast_sweep_delays_guards_its_natural_speed(seconds, monkeypatch):
    monkeypatch.setattr(modes, "_MOST_MODES", 0)
    result = measure_rundown(sweep([3000, 200], seconds, [(1100, 0.01, 1)], noise=0.005))
    (curve,) = result.sweeps[0].channels
    assert curve.rpm[np.abs(curve.vectors).argmax()] < 1000
    assert not any(is_clear(result, rpm) for rpm in (1100, 1300))
