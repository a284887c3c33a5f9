"""Pulses with two lobes, given levels, and tachs with few samples to a turn."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from processing import ArraySource, Channel, Header, InputError, measure, polar, with_tach
from processing.meter import metered
from processing.tach.zero import seen_tach
from tests.signals import (
    VECTOR,
    codes,
    degrees_apart,
    error_of,
    noise_like,
    pickup,
    shaft_angle,
    sloped_tach,
    source_of,
    square_tach,
    vibration,
)

ANGLE = shaft_angle(seconds=2)
X = vibration(ANGLE)
HALF_WIDTH = math.degrees(0.12 * math.sqrt(2 * math.log(2)))  # of a bell, at half its height


def phase(tach, **options):
    return measure(with_tach(source_of(X, tach), **options)).readings[0].phase


@given(st.floats(0.15, 0.75), st.floats(0, 0.04), st.floats(0.01, 100), st.integers(0, 999))
def test_the_first_edge_of_the_larger_lobe_is_the_zero(up, noise, size, seed):
    tach = size * (pickup(ANGLE, up) + noise_like(X, noise, seed))
    assert degrees_apart(phase(tach), 116 - 45 + HALF_WIDTH) < 0.7


@pytest.mark.parametrize(
    ("up", "options", "zero"),
    [
        (1.0, {}, -HALF_WIDTH),
        (0.3, {"edge": "rising"}, -HALF_WIDTH),
        (0.3, {"edge": "falling"}, 45 - HALF_WIDTH),
        (0.3, {"level": 0.15}, -HALF_WIDTH),
        (0.3, {"level": -0.5}, 45 + HALF_WIDTH),
    ],
)
def test_an_edge_or_a_level_chooses_the_feature(up, options, zero):
    assert degrees_apart(phase(pickup(ANGLE, up), **options), 116 - zero) < 0.2


def test_a_level_is_in_the_unit_of_its_channel():
    header = Header(10_000, (Channel("x"), Channel("tach", "V", scale=-2, offset=1)))
    source = ArraySource(header, np.stack((X, (1 - pickup(ANGLE)) / 2)))
    found = measure(with_tach(source, level=0.15)).readings[0]
    assert degrees_apart(found.phase, 116 + HALF_WIDTH) < 0.2


def test_a_level_passes_over_a_bolt_that_shines_on_every_turn():
    tach = square_tach(ANGLE, 0.05) + 0.7 * square_tach(ANGLE - 2, 0.05)
    assert degrees_apart(phase(tach, level=0.85), 116) < 0.5


def test_a_level_that_is_never_crossed_is_named():
    with pytest.raises(InputError, match="level"):
        phase(square_tach(ANGLE), level=2)


@pytest.mark.parametrize("duty", [0.03, 0.3, 0.7, 0.97])
@pytest.mark.parametrize("shape", [([1], [1]), ([1, -1], [1, -0.99]), ([1.3, -0.3], [1])])
def test_an_ordinary_pulse_keeps_its_rising_edge(duty, shape):
    source = with_tach(source_of(X, lfilter(*shape, square_tach(ANGLE, duty))))
    assert degrees_apart(measure(source).readings[0].phase, 116) < 0.3
    assert seen_tach(source).edge == "rising"


@given(st.floats(0, 2 * np.pi), st.sampled_from([square_tach, sloped_tach, pickup]))
def test_five_clean_turns_are_enough(start, shape):
    angle = shaft_angle(2000, 0.5, 10, start=start)
    header = Header(2000, (Channel("a"), Channel("b")))
    result = measure(ArraySource(header, np.stack((vibration(angle), shape(angle)))))
    assert result.readings[0].amplitude == pytest.approx(1, rel=0.005)
    assert result.rpm == pytest.approx(600, rel=0.003)
    assert not result.warnings


@pytest.mark.parametrize("direction", [1, -1])
def test_the_zero_stays_while_the_height_follows_the_speed(direction):
    hertz = np.geomspace(8, 50, 150_000)[::direction]
    angle = 2 * np.pi * np.cumsum(hertz) / 10_000
    source = source_of(vibration(angle), hertz * pickup(angle, 0.4), block_size=7001)
    turns, warnings = metered(source).checked_turns()
    expected = VECTOR * polar(1, HALF_WIDTH - 45)
    assert np.degrees(np.abs(np.angle(turns.vectors / expected))).max() < 1.5
    assert (len(turns.marks) > np.ptp(angle) / 2 / np.pi - 6, warnings) == (True, [])


def test_the_size_of_the_blocks_changes_nothing():
    tach = np.linspace(1, 2, len(X)) * pickup(ANGLE) + noise_like(X, 0.02)
    whole, pieces = (measure(source_of(X, tach, block_size=n)) for n in (len(X), 333))
    assert pieces.readings[0].vector == pytest.approx(whole.readings[0].vector)


@pytest.mark.parametrize("step", [1e-9, 0.5, 1, 2])
def test_noise_is_no_pulse_train_on_either_edge(step):
    noise = np.round(noise_like(X, 1) / step)
    for edge in (None, "rising", "falling"):
        with pytest.raises(InputError, match="no train"):
            phase(noise, edge=edge)


@given(st.floats(8, 12), st.floats(0.2, 0.6), st.integers(0, 99))
def test_a_coarse_tach_reads_right(per_turn, duty, seed):
    angle = shaft_angle(200, 12, 200 / per_turn, drift=0.01, start=seed)
    result = measure(source_of(vibration(angle), square_tach(angle, duty), 200))
    assert error_of(result.readings[0]) < max(0.02, result.readings[0].u95)
    assert result.readings[0].amplitude == pytest.approx(1, abs=0.015)
    assert not result.warnings


@given(st.floats(5, 7), st.sampled_from([0.1, 0.3, 0.5]))
def test_too_coarse_a_tach_blames_the_sample_rate(per_turn, duty):
    angle = shaft_angle(200, 8, 200 / per_turn, drift=0.01)
    try:
        said = [
            w.message
            for w in measure(source_of(vibration(angle), square_tach(angle, duty), 200)).warnings
        ]
    except InputError as error:
        said = [str(error)]
    assert any("sample rate" in each for each in said)
    assert not any("shiny" in each for each in said)


def test_a_coast_at_the_end_is_set_aside():
    time = np.arange(100_000) / 10_000
    speed = np.exp(-0.1 * np.maximum(time - 4, 0))
    angle = 2 * np.pi * 25 * np.cumsum(speed) / 10_000
    result = measure(source_of(speed**2 * vibration(angle), sloped_tach(angle)))
    assert (result.rpm, codes(result)) == (pytest.approx(1500, abs=1), set())
    assert error_of(result.readings[0]) < 0.002
    assert 110 < result.set_aside < 130


@pytest.mark.parametrize("time_constant", [6, 12])
@pytest.mark.parametrize("up", [0.6, 1, 1.3])
def test_a_pickup_whose_lobes_share_an_edge_is_followed_down_a_coast(up, time_constant):
    speed = np.exp(-np.arange(20_000 * time_constant) / 10_000 / time_constant)
    angle = 2 * np.pi * 50 * np.cumsum(speed) / 10_000
    past = ((angle + np.pi) % (2 * np.pi) - np.pi) / 0.1
    pulse = -past * np.exp(-(past**2) / 2) * np.where(past < 0, up, 1)
    source = source_of(vibration(angle), speed * pulse + noise_like(angle, 0.002))
    turns, warnings = metered(source).checked_turns()
    assert (len(turns.marks), warnings) == (pytest.approx(angle[-1] / 2 / np.pi, abs=4), [])
