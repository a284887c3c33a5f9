"""The 1x amplitude from the vibration alone."""

import re

import numpy as np
import pytest

from benchmarks.without_tach import CASES, Case, measured, recording
from processing import ArraySource, Channel, Header, InputError, measure, with_tach
from processing.meter import metered
from tests.signals import codes, noise_like, shaft_angle, vibration
from tests.sweeps import sweep

RATE = 2000
ANGLE = shaft_angle(RATE, 8, drift=0.01)
X = vibration(ANGLE) + noise_like(ANGLE, 0.1)


def alone(*signals, names="abc", **options):
    channels = tuple(Channel(*name.split("__")) for name in names[: len(signals)])
    return ArraySource(Header(RATE, channels), np.stack(signals), **options)


def amplitude(source, rpm=1480):
    return measure(with_tach(source, rpm=rpm)).readings[0].amplitude


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.noise < 1])
def test_the_amplitude_is_within_a_per_cent(name):
    case = Case(**vars(CASES[name]) | {"noise": 0.05})
    for seed in range(3):
        found = measured(case, seed)
        assert found.readings[0].amplitude == pytest.approx(1, abs=0.01)
        assert (found.rpm, found.readings[0].phase) == (pytest.approx(case.rpm, rel=0.003), None)
        assert not found.warnings


@pytest.mark.slow
@pytest.mark.parametrize("noise", [1, 6, 20])
def test_u95_holds_the_truth_down_to_a_line_that_is_lost(noise):
    readings = [measured(Case(noise=noise, seconds=5), seed).readings[0] for seed in range(60)]
    assert np.mean([abs(each.amplitude - 1) <= each.u95 for each in readings]) >= 0.88
    # White noise gives the amplitude a standard deviation of noise * sqrt(2 / samples).
    assert np.median([each.u95 for each in readings]) < 8 * noise * np.sqrt(2 / 10_000)


def test_each_channel_has_its_own_amplitude():
    found = measure(
        with_tach(alone(X, 0.02 * vibration(ANGLE + 1) + noise_like(X, 0.1, 1)), rpm=1480)
    )
    assert [each.amplitude for each in found.readings] == pytest.approx([1, 0.02], abs=0.003)


def test_gaps_knocks_and_block_sizes_do_not_matter():
    knocked = X.copy()
    knocked[5000:5200] += 30 * np.sin(np.arange(200) / 12) * np.exp(-np.arange(200) / 50)
    lost = alone(np.delete(X, np.s_[7000:7033]), gaps=((7000, 33),), block_size=500)
    assert [amplitude(alone(knocked)), amplitude(lost)] == pytest.approx([1, 1], abs=0.01)
    assert amplitude(alone(X, block_size=77)) == pytest.approx(amplitude(alone(X)))


def test_a_phone_whose_samples_come_unevenly():
    times = np.cumsum(np.random.default_rng(0).uniform(0.003, 0.007, 3000))
    signal = 9.81 + 0.2 * np.cos(2 * np.pi * (24 * times + 0.01 * times**2))
    source = ArraySource(Header(200, (Channel("z"),)), signal[None], times=times)
    assert amplitude(source, 1400) == pytest.approx(0.2, rel=0.01)


def test_a_long_recording_is_followed_piece_by_piece():
    angle = shaft_angle(RATE, 150, drift=0.02)
    found = measure(with_tach(alone(vibration(angle), block_size=50_000), rpm=1480))
    assert found.readings[0].amplitude == pytest.approx(1, abs=0.002)
    assert found.revolutions > 3700


def test_the_start_and_the_stop_are_left_out():
    speed = np.interp(np.arange(40_000) / RATE, [2, 5, 12, 18], [0, 1, 1, 0])
    signal = speed**2 * np.cos(2 * np.pi * 25 * np.cumsum(speed) / RATE)
    found = measure(with_tach(alone(signal + noise_like(signal, 0.05)), rpm=1450))
    assert (found.readings[0].amplitude, found.rpm) == pytest.approx((1, 1500), rel=0.005)


@pytest.mark.parametrize(("name", "factor"), [("n__rpm", 60), ("speed", 60), ("f__Hz", 1)])
def test_a_speed_column_that_moves_in_steps(name, factor):
    hertz = np.gradient(ANGLE) * RATE / 2 / np.pi
    column = np.repeat(np.round(1.01 * hertz[::1000], 1), 1000) * factor
    source = alone(X, column, names=["x", name])
    found = measure(source if factor == 60 else with_tach(source, rpm="f"))
    assert [each.amplitude for each in found.readings] == [pytest.approx(1, abs=0.01)]


def test_a_balanced_rotor_is_followed_by_its_2x():
    signal = 0.3 * np.cos(2 * shaft_angle(RATE, 8, 24.6, 0.01)) + noise_like(X, 0.1)
    found = measure(with_tach(alone(signal), rpm=1500))
    assert (found.rpm, codes(found)) == (pytest.approx(1476, abs=1), {"weak-signal"})
    assert found.readings[0].amplitude < 0.005
    beside = signal + np.cos(shaft_angle(RATE, 8, 22.5))
    assert codes(measure(with_tach(alone(beside), rpm=1500))) == {"ambiguous"}


def test_a_rotor_that_does_not_turn_is_not_taken_for_a_balanced_one():
    assert "ambiguous" in codes(measure(with_tach(alone(noise_like(X, 0.1)), rpm=1500)))


def test_two_lines_that_are_equally_likely_are_both_named():
    signal = np.cos(shaft_angle(RATE, 8, 24)) + np.cos(shaft_angle(RATE, 8, 26))
    (warning,) = measure(with_tach(alone(signal + noise_like(X, 0.1)), rpm=1500)).warnings
    assert (warning.code, {*re.findall(r"\d{4}", warning.message)}) == (
        "ambiguous",
        {"1440", "1560"},
    )


def test_without_a_speed_the_likely_ones_are_listed():
    fan = recording(Case(), 0)[0]
    with pytest.raises(InputError, match=r"--rpm.*likely speeds are 14(69|70|71), "):
        measure(fan)
    found = measure(with_tach(fan, "none"))
    assert found.readings[0].amplitude == pytest.approx(1, abs=0.015)
    assert codes(found) == {"ambiguous"}
    with pytest.raises(InputError, match=r"--rpm.*likely"):
        measure(with_tach(alone(X + np.cos(shaft_angle(RATE, 8, 33))), "none"))


def test_a_run_down_gives_its_peak_though_a_speed_is_stated():
    source = alone(sweep([1500, 300], 20, [(800, 0.04, 1)]).samples[0])
    found = metered(with_tach(source, rpm=1500)).steady()
    assert found == measure(with_tach(source, "none"))
    assert (found.revolutions, found.rpm) == (0, pytest.approx(800, rel=0.1))


def test_knocks_are_not_taken_for_a_tach():
    blows = np.zeros(len(X))
    blows[::187] = 30
    knocks = np.convolve(blows, np.exp(-np.arange(40) / 6) * np.sin(1.3 * np.arange(40)))[: len(X)]
    for source in (alone(X + knocks), alone(X + knocks, X)):
        with pytest.raises(InputError, match="no channel"):
            measure(source)
        assert amplitude(source) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("rpm", "words"), [(60_000, "2.0 samples"), (30, "fewer than"), (0, "speed")]
)
def test_an_impossible_speed_is_refused(rpm, words):
    with pytest.raises(InputError, match=words):
        amplitude(alone(X), rpm)


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_1x_between_a_start_and_a_stop(seed):
    """There the stronger 2x sweeps through the band of 1x."""
    time = np.arange(20 * RATE) / RATE
    speed = np.minimum(time / (1 + seed), 1) * np.exp(-np.maximum(time - 12, 0) / (2 + 3 * seed))
    angle = 2 * np.pi * 24.7 * np.cumsum(speed) / RATE
    source = alone(
        speed**2 * (0.2 * np.cos(angle) + np.cos(2 * angle)) + noise_like(time, 0.2, seed)
    )
    found = measure(with_tach(source, rpm=1470))
    assert (found.readings[0].amplitude, codes(found)) == (pytest.approx(0.2, rel=0.03), set())
    with pytest.raises(InputError, match=r"likely speeds are .*148\d"):
        measure(source)


@pytest.mark.parametrize("times", [2, 3, 0.5])
def test_a_stated_speed_for_another_number_of_poles_is_noticed(times):
    signal = X + 0.2 * np.cos(2 * ANGLE) + 0.1 * np.cos(3 * ANGLE)
    found = measure(with_tach(alone(signal), rpm=times * 1490), orders=3)
    (message,) = [each.message for each in found.warnings if each.code == "tach-ratio"]
    assert re.search(r"stronger line at 150\d rpm", message)
