"""Faults of real rigs. The vector holds or is flagged, and a clean signal raises no warning."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from benchmarks.signal_coverage import coverage
from processing import (
    ArraySource,
    Channel,
    Header,
    InputError,
    measure,
    polar,
    with_delays,
    with_tach,
)
from tests.signals import (
    VECTOR,
    codes,
    error_of,
    shaft_angle,
    sloped_tach,
    source_of,
    square_tach,
    vibration,
)

seeds = st.integers(0, 10_000)
ANGLE = shaft_angle(seconds=5, drift=0.01)
TURN = (ANGLE // (2 * np.pi)).astype(int)
X = vibration(ANGLE)


def some_turns(seed, share):
    return (np.random.default_rng(seed).random(TURN[-1] + 1) < share)[TURN]


def noise(seed, size):
    return size * np.random.default_rng(seed).standard_normal(len(ANGLE))


def holds(signal, tach, within=0.01):
    result = measure(source_of(signal, tach))
    assert error_of(result.readings[0]) < within
    assert result.rpm == pytest.approx(1506, rel=2e-3)
    return result


@given(seeds, st.floats(600, 6000), st.floats(0, 0.02), st.floats(0.02, 0.9))
def test_a_clean_signal_raises_no_warning(seed, rpm, drift, duty):
    angle = shaft_angle(seconds=5, hz=rpm / 60, drift=drift, start=seed)
    signal = (
        vibration(angle)
        + 0.4 * np.cos(2 * angle + seed)
        + 0.2 * np.cos(3 * angle)
        + noise(seed, 0.2)
    )
    assert not measure(source_of(signal, square_tach(angle, duty))).warnings


@given(seeds, st.sampled_from([(95, 215), (180,), (20,), (340,)]))
def test_a_shiny_bolt(seed, places):
    bolts = sum(square_tach(ANGLE - np.radians(place), 0.02) for place in places)
    result = holds(X, square_tach(ANGLE, 0.02) + bolts * some_turns(seed, 0.3))
    assert codes(result) == {"tach-repaired"}
    assert result.revolutions > 110


def test_a_bolt_on_every_turn_cannot_be_told_from_the_mark():
    with pytest.raises(InputError, match=r"shiny spot|one mark"):
        measure(source_of(X, square_tach(ANGLE, 0.02) + square_tach(ANGLE - 1.7, 0.02)))


@given(seeds)
def test_missing_pulses(seed):
    result = holds(X, square_tach(ANGLE) * ~(some_turns(seed, 0.08) | (TURN == 60)))
    assert codes(result) == {"tach-repaired"}
    assert result.revolutions > 115


@given(seeds)
def test_slow_noisy_edges(seed):
    result = holds(X, sloped_tach(ANGLE, 0.4, edge=0.6) + noise(seed, 0.05))
    assert (result.revolutions >= 124, codes(result)) == (True, set())


@given(seeds, st.sampled_from([0.1, 0.5]))
def test_bouncing_edges(seed, duty):
    tach = square_tach(ANGLE, duty)
    settling = np.convolve(np.diff(tach, prepend=0) != 0, [0, 1, 1, 1, 1, 1, 1])[: len(tach)] > 0
    result = holds(X, np.where(settling, noise(seed, 1) > 0, tach))
    assert result.revolutions >= 123


@pytest.mark.parametrize("seconds", [0.0005, 0.004, 0.02, 0.2])
@pytest.mark.parametrize("duty", [0.05, 0.5])
def test_a_drooping_pulse_is_found_and_timed(seconds, duty):
    keep = np.exp(-1e-4 / seconds)
    tach = lfilter([1, -1], [1, -keep], square_tach(ANGLE, duty)) + noise(0, 0.01)
    result = measure(ArraySource(Header(10_000, (Channel("a"), Channel("b"))), np.stack((X, tach))))
    assert error_of(result.readings[0]) < 0.01
    assert result.revolutions > 100


@given(seeds, st.sampled_from([-30, 4, 30]), st.sampled_from([1, 3, 40]))
def test_spikes_on_the_tach(seed, height, count):
    tach = square_tach(ANGLE)
    tach[np.random.default_rng(seed).integers(0, len(tach), count)] = height
    assert codes(holds(X, tach)) <= {"tach-repaired"}


@given(st.integers(500, 45_000), st.sampled_from([20, 100, 200, 333, 1000]))
def test_samples_silently_missing(first, count):
    lost = slice(first, first + count)
    result = holds(np.delete(X, lost), np.delete(square_tach(ANGLE), lost), 0.003)
    assert codes(result) == {"tach-repaired"}


@given(seeds, st.sampled_from([25, 90, 700]))
def test_knocks_twenty_times_the_1x(seed, hz):
    random = np.random.default_rng(seed)
    blows = np.zeros(len(X))
    blows[random.integers(400, len(X) - 800, 6)] = 20
    ringing = np.exp(-np.arange(600) / 80) * np.cos(2 * np.pi * hz * np.arange(600) / 1e4)
    result = holds(
        X + np.convolve(blows, ringing)[: len(X)] + noise(seed, 0.1), square_tach(ANGLE), 0.02
    )
    assert 3 * (hz < 200) <= result.set_aside <= 18  # a ring far above 1x does it no harm


@pytest.mark.parametrize("mains", [49.9, 60.04])
@pytest.mark.parametrize("hz", [12.4, 25.1, 29.6, 41.0, 48.7, 58.5, 97.0])
def test_mains_hum_five_times_the_1x(mains, hz):
    angle = shaft_angle(seconds=5, hz=hz, drift=0.002)
    signal = vibration(angle) + 5 * np.cos(shaft_angle(seconds=5, hz=mains)) + noise(0, 0.1)
    result = measure(source_of(signal, square_tach(angle)))
    assert error_of(result.readings[0]) < 0.01
    assert not result.warnings


@pytest.mark.parametrize("level", [0.3, 0.9, 0.97, 1.05, 1.3, 1.6, 2.0])
@pytest.mark.parametrize("size", [0, 0.02, 0.3])
@pytest.mark.parametrize("step", [1e-9, 0.004])
def test_clipping_is_harmless_or_flagged(level, size, step):
    signal = np.round((X + noise(1, size)) / step) * step
    result = measure(source_of(np.clip(signal, -level, level), square_tach(ANGLE)))
    assert error_of(result.readings[0]) < 0.01 or "clipped" in codes(result)
    assert np.abs(signal).max() > level or not result.warnings


@pytest.mark.parametrize("hz", [0.3, 2.0, 6.0])
def test_a_loose_part(hz):
    wander = np.radians(30) * np.sin(shaft_angle(seconds=5, hz=hz))
    signal = (
        vibration(ANGLE + wander)
        + 0.8 * np.cos(2 * ANGLE)
        + 0.6 * np.cos(3 * ANGLE)
        + noise(0, 0.1)
    )
    assert "unstable" in codes(measure(source_of(signal, square_tach(ANGLE))))


def test_a_wrong_nominal_rate_leaves_the_phase():
    assert error_of(measure(source_of(X, square_tach(ANGLE), rate=10_400)).readings[0]) < 1e-3


@pytest.mark.parametrize(("offset", "width"), [(0, 1), (0, 4), (1, 1)])
@pytest.mark.slow
def test_u95_in_narrow_band_noise(offset, width):
    assert coverage(offset, width, seconds=4, count=800) >= 0.9


# A shaft whose speed swings by 20 % within each turn, which one mark a turn cannot follow.
UNEVEN = ANGLE + 0.2 * (1 - np.cos(ANGLE))


def named(**signals):
    channels = tuple(Channel(*name.split("__")) for name in signals)
    return ArraySource(Header(10_000, channels), np.stack(list(signals.values())), block_size=7001)


def test_one_mark_a_turn_misreads_an_uneven_shaft():
    assert error_of(measure(source_of(vibration(UNEVEN), square_tach(UNEVEN))).readings[0]) > 0.1


def test_pulses_with_an_index_are_found_and_followed():
    source = named(
        x=vibration(UNEVEN), tach=square_tach(24 * UNEVEN - 1, 0.5), index=square_tach(UNEVEN)
    )
    result = measure(source)
    assert result.rpm == pytest.approx(1506, rel=1e-3)
    assert [error_of(each) < 0.003 for each in result.readings] == [True]
    assert not result.warnings


def test_a_wheel_with_a_missing_tooth():
    teeth = square_tach(36 * UNEVEN, 0.5) * (UNEVEN % (2 * np.pi) < 2 * np.pi * 35 / 36)
    result = measure(with_tach(named(x=vibration(UNEVEN), wheel=teeth), pulses="wheel"))
    assert error_of(result.readings[0]) < 0.003
    assert not result.warnings


@pytest.mark.parametrize(
    ("name", "values", "options"),
    [
        ("shaft__deg", np.degrees(UNEVEN) % 360, {}),
        ("shaft__rad", UNEVEN, {}),
        ("angle", -np.degrees(UNEVEN) % 360, {}),
        ("shaft__deg", (np.degrees(UNEVEN) + 180) % 360 - 180, {}),
        ("encoder", np.floor(UNEVEN * 512 / 2 / np.pi) % 512, {"counts_per_turn": 512}),
    ],
)
def test_an_angle_column(name, values, options):
    result = measure(with_tach(named(x=vibration(UNEVEN), **{name: values}), **options))
    assert error_of(result.readings[0]) < 1e-3
    assert not result.warnings


def test_counts_of_unknown_size_are_refused():
    with pytest.raises(InputError, match="counts-per-turn"):
        measure(named(x=X, encoder=np.round(ANGLE * 100) % 628))


def test_skew_and_delay_are_taken_out():
    def at(late):
        return shaft_angle(start=1 + 2 * np.pi * 25.1 * late)

    first, second = vibration(at(-1.5e-3)), np.cos(2 * at(0.6e-3) - 1)
    source = with_tach(named(a=first, tach=sloped_tach(at(0.3e-3)), b=second))
    result = measure(with_delays(source, skew=0.3e-3, delay={"a": 1.5e-3}), orders=2)
    assert error_of(result.readings[0], VECTOR) < 1e-3
    assert error_of(result.higher_orders[0][1], polar(1, np.degrees(1))) < 1e-3
