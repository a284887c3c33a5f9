from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing import (
    ArraySource,
    Block,
    Channel,
    Header,
    InputError,
    Tach,
    measure,
    polar,
    with_tach,
)
from processing.meter import Meter
from tests.signals import (
    VECTOR,
    codes,
    degrees_apart,
    error_of,
    shaft_angle,
    sloped_tach,
    source_of,
    square_tach,
    vibration,
)


@pytest.mark.parametrize(
    ("rate", "hz"), [(1000, 24.3), (10_000, 25.1), (51_200, 97.7), (2000, 2.1)]
)
@pytest.mark.parametrize("tach", [square_tach, sloped_tach])
def test_clean_signal_with_drift_is_within_a_tenth_of_a_percent_and_degree(rate, hz, tach):
    angle = shaft_angle(rate, 300 / hz, hz, drift=0.02)
    signal = 5 + vibration(angle) + 0.5 * np.cos(2 * angle) + 0.3 * np.sin(3 * angle)
    pulses = tach(angle, edge=5 * np.pi * hz / rate) if tach is sloped_tach else tach(angle)
    result = measure(source_of(signal, pulses, rate))
    assert result.readings[0].amplitude == pytest.approx(1, rel=1e-3)
    if tach is square_tach and rate / hz < 100:  # its edge is only known to some degrees a turn
        assert error_of(result.readings[0]) < result.readings[0].u95 < 0.01
    else:
        assert degrees_apart(result.readings[0].phase, 116) < 0.1
    assert result.rpm == pytest.approx(60 * hz, rel=3e-4)
    assert result.revolutions in (298, 299, 300)
    assert not result.warnings


@given(st.floats(0, 360), st.floats(1e-6, 1e6))
def test_any_vector_comes_back(phase, size):
    angle = shaft_angle(seconds=1)
    vector = polar(size, phase)
    (reading,) = measure(source_of(vibration(angle, vector), sloped_tach(angle))).readings
    assert error_of(reading, vector) < 2e-4


@pytest.mark.parametrize("size", [3, 17, 333, 4096, 20_001])
def test_block_size_changes_no_result(size):
    random = np.random.default_rng(1)
    angle = shaft_angle(2000, 7, drift=0.02)
    tach = sloped_tach(angle, edge=0.5) + 0.03 * random.standard_normal(len(angle))
    tach[3000:3200] = 0
    tach[5030:5033] = tach[9555:9557] = 1
    tach[8000:] *= 3
    source = source_of(
        vibration(angle) + random.standard_normal(len(angle)), tach, 2000, gaps=((7000, 9),)
    )
    whole, cut = measure(source), measure(replace(source, block_size=size))
    assert cut.readings[0].vector == pytest.approx(whole.readings[0].vector, rel=1e-9)
    assert cut.readings[0].u95 == pytest.approx(whole.readings[0].u95, rel=1e-7)
    assert (cut.revolutions, cut.warnings) == (whole.revolutions, whole.warnings)


@pytest.mark.parametrize("duty", [0.02, 0.5, 0.9])
def test_pulse_width_does_not_move_the_phase(duty):
    angle = shaft_angle()
    result = measure(source_of(vibration(angle), square_tach(angle, duty)))
    assert result.rpm == pytest.approx(1506, abs=0.1)
    assert error_of(result.readings[0]) < 1e-3


def test_the_falling_edge_comes_a_pulse_width_later():
    angle = shaft_angle()
    source = with_tach(source_of(vibration(angle), sloped_tach(angle, duty=0.25)), edge="falling")
    assert error_of(measure(source).readings[0], polar(1, 26)) < 1e-3


def test_a_sine_marks_its_upward_zero():
    angle = shaft_angle()
    assert error_of(measure(source_of(vibration(angle), 2 + np.sin(angle))).readings[0]) < 1e-3


def test_calibration_applies_to_raw_counts_and_may_invert_the_tach():
    angle = shaft_angle()
    raw = np.stack((1000 * vibration(angle), -32768 * sloped_tach(angle))).round().astype(np.int16)
    header = Header(10_000, (Channel("x", "g", 0.002, 7), Channel("tach", "V", -1e-4)))
    assert error_of(measure(ArraySource(header, raw)).readings[0], 2 * VECTOR) < 1e-3


def test_a_rotor_that_starts_late_is_found():
    angle = shaft_angle(2000, 5)
    rest = 0.01 * np.random.default_rng(0).standard_normal(60_000)
    source = source_of(
        np.append(rest, vibration(angle)), np.append(rest, 5 * sloped_tach(angle)), 2000
    )
    result = measure(source)
    assert result.revolutions >= 123
    assert error_of(result.readings[0]) < 1e-3


def test_a_few_turns_are_enough():
    angle = shaft_angle(seconds=0.18)
    assert error_of(measure(source_of(vibration(angle), sloped_tach(angle))).readings[0]) < 1e-3


def test_no_turn_is_measured_across_a_known_gap():
    angle = np.delete(shaft_angle(), slice(20_000, 20_100))
    result = measure(source_of(vibration(angle), sloped_tach(angle), gaps=((20_000, 100),)))
    assert error_of(result.readings[0]) < 2e-4
    assert codes(result) == {"gap"}


def test_uneven_samples_are_placed_by_their_times():
    times = np.cumsum(np.random.default_rng(0).uniform(2e-4, 18e-4, 4000))
    angle = 2 * np.pi * 25.1 * times
    result = measure(source_of(vibration(angle), sloped_tach(angle, edge=0.6), 1000, times=times))
    assert result.rpm == pytest.approx(1506, rel=1e-5)
    assert error_of(result.readings[0]) < 1e-3


def test_events_timed_by_the_device_need_no_tach_channel():
    angle = shaft_angle()
    events = (2 * np.pi * np.arange(1, 101) - angle[0]) / (angle[1] - angle[0])
    meter = Meter(Header(10_000, (Channel("x"),), Tach("events")))
    for start in range(0, len(angle), 1000):
        inside = events[(events >= start) & (events < start + 1000)]
        meter.feed(Block(vibration(angle)[None, start : start + 1000], start, tach_events=inside))
    assert error_of(meter.steady().readings[0]) < 2e-4


def test_u95_holds_the_truth_in_white_noise():
    random = np.random.default_rng(5)
    angle = shaft_angle(1000, 3)
    samples = np.vstack(
        (
            vibration(angle) + random.standard_normal((1500, len(angle))),
            sloped_tach(angle, edge=0.5),
        )
    )
    header = Header(1000, (Channel("x"),) * 1500 + (Channel("tach"),))
    readings = measure(ArraySource(header, samples)).readings
    assert 0.93 < np.mean([error_of(each) <= each.u95 for each in readings]) < 0.97


def test_u95_covers_a_square_tach_locked_to_the_sample_clock():
    angle = shaft_angle(1000, hz=25, start=0.01)
    (reading,) = measure(source_of(vibration(angle), square_tach(angle), 1000)).readings
    assert 0.05 < error_of(reading) < reading.u95


@pytest.mark.parametrize("lead", ["flat", "noise", "hum"])
def test_a_dead_tach_is_refused(lead):
    angle = shaft_angle()
    noise = np.random.default_rng(0).standard_normal(len(angle))
    tach = {"flat": 0 * noise, "noise": noise, "hum": np.sin(shaft_angle(hz=50.02)) + noise / 50}
    with pytest.raises(InputError, match="tach"):
        measure(source_of(vibration(angle), tach[lead]))


def test_memory_does_not_grow_with_the_recording():
    import tracemalloc

    def peak(blocks):
        meter = Meter(Header(51_200, (Channel("x"), Channel("tach")), Tach(channel=1)))
        tracemalloc.start()
        for start in range(0, blocks * 51_200, 51_200):
            angle = 2 * np.pi * 25.1 / 51_200 * np.arange(start, start + 51_200)
            meter.feed(Block(np.stack((vibration(angle), square_tach(angle))), start))
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    assert peak(60) < 1.2 * peak(6)


def test_a_lasting_change_is_not_taken_for_knocks():
    angle = shaft_angle()
    signal = vibration(angle) * np.where(angle < angle[6000], 3, 1)
    assert codes(measure(source_of(signal, sloped_tach(angle)))) == {"unstable"}


@pytest.mark.parametrize("orders", [3, 8])
def test_one_x_is_the_same_however_many_orders_are_asked_for(orders):
    angle = shaft_angle(drift=0.02)
    noise = np.random.default_rng(0).standard_t(2, len(angle))
    source = source_of(vibration(angle) + noise, sloped_tach(angle))
    (alone,), (among,) = (measure(source, orders=n).readings for n in (1, orders))
    assert (among.vector, among.u95) == pytest.approx((alone.vector, alone.u95), rel=1e-6)
