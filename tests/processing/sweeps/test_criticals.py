"""Split and weak modes are found, and none is invented."""

from dataclasses import replace

import numpy as np
import pytest

from processing import measure_rundown
from tests.coast_downs import (
    FLAWS,
    Case,
    is_clear,
    mode_motion,
    natural_speeds,
    three_disc_sweep,
)
from tests.three_discs import criticals

FAULTS = {"second_order": 0.2, "hum": 0.05, "runout": 0.1, "jitter": 0.3}
COAST = Case(seconds=15, speeds=(3600, 400), noise=0.005)


def speeds_in(source):
    return list(natural_speeds(measure_rundown(source)))


def test_the_model_has_the_criticals_that_ross_computes():
    assert criticals() == pytest.approx((1381, 1578, 4014, 5318), abs=1)


@pytest.mark.parametrize(
    ("sensors", "case"),
    [
        ("both", Case(1)),
        ("x", Case(2, noise=0.005, exponential=True)),
        ("both", Case(3, 30, derivative=2, noise=0.005, **FAULTS)),
        ("both", Case(4, 10, (400, 6500), derivative=1, noise=0.01)),
        ("both", Case(5, 25, exponential=True, noise=0.1, **FAULTS)),
    ],
)
def test_all_four_criticals_are_found_with_the_first_mode_mostly_balanced(sensors, case):
    result = measure_rundown(three_disc_sweep(case, sensors)[0])
    assert list(natural_speeds(result)) == pytest.approx(criticals(), rel=0.005)
    assert not any(is_clear(result, rpm) for rpm in criticals())
    assert all(abs(result.balancing_rpm / rpm - 1) > 0.19 for rpm in criticals())


def test_a_mode_that_the_sensors_cannot_see_is_not_reported():
    source, heights = three_disc_sweep(Case(7, noise=0.01, derivative=2), "y")
    assert heights[0] < 1
    assert speeds_in(source) == pytest.approx(criticals()[1:], rel=0.02)


def test_a_split_mode_is_told_apart_by_its_directions():
    case = replace(COAST, noise=0.2)
    motion = np.array([mode_motion(case, rpm, 0.025) for rpm in (1500, 1560)])
    assert speeds_in(case.recorded(motion)) == pytest.approx([1500, 1560], rel=0.005)


@pytest.mark.parametrize("size", [0.4, 1])
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flawed_mode_stays_one(flaw, size):
    motion = mode_motion(COAST, 1300, 0.04, flaw, size)
    # The flaw itself moves the natural speed by up to 4 %.
    assert speeds_in(COAST.recorded(np.outer([1, -0.5], motion))) == pytest.approx([1300], rel=0.04)


@pytest.mark.parametrize("flaw", ["linear", "softening", "amplitude damping"])
def test_a_mode_of_a_hundredth_of_the_largest_response_is_reported(flaw):
    motion = mode_motion(COAST, 1200, 0.02, flaw, 0.5) + 0.01 * mode_motion(COAST, 2500, 0.02)
    tall, weak = speeds_in(COAST.recorded(motion[None]))
    assert tall == pytest.approx(1200, rel=0.02)
    assert weak == pytest.approx(2500, rel=0.002)


@pytest.mark.parametrize("sensors", [1, 12])
def test_noise_gives_no_mode_and_leaves_all_speeds_clear(sensors):
    case = replace(COAST, noise=1)
    result = measure_rundown(case.recorded(np.tile(np.cos(case.shaft()[1]), (sensors, 1))))
    assert natural_speeds(result) == {}
    swept = result.sweeps[0].channels[0].rpm
    assert result.clear == ((swept.min(), swept.max()),)
