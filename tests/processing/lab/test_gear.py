"""Gears: the generated flank is the involute, and a measured pair is recognised."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing import InputError, lab
from processing.lab import MeasuredGear, Quantity


def involute(angle):
    return np.tan(angle) - angle


def off_the_involute(gear):
    """Each point's radius, and how much of the involute tooth is missing there, in modules."""
    m, z, alpha = gear.module.value, gear.teeth, np.radians(gear.pressure_angle.value)
    x, y, base = gear.curves.flank_x / m, gear.curves.flank_y / m, z / 2 * np.cos(alpha)
    radius, half = (each[np.hypot(x, y) >= base] for each in (np.hypot(x, y), np.arctan2(x, y)))
    ideal = (np.pi / 2 + 2 * gear.shift * np.tan(alpha)) / z + involute(alpha)
    return radius, radius * (ideal - involute(np.arccos(base / radius)) - half)


@given(st.integers(18, 200), st.floats(0, 0.6), st.sampled_from([20, 22.5, 25]))
def test_the_flank_is_the_involute(teeth, shift, degrees):
    gear = lab.cut_gear(teeth, 0.003, shift, pressure_angle=degrees)
    radius, missing = off_the_involute(gear)
    alpha = np.radians(degrees)
    # The rack's straight flank reaches one module deep, and so far the involute goes.
    along = teeth / 2 * np.sin(alpha) - (1 - shift) / np.sin(alpha)
    working = radius >= np.hypot(teeth / 2 * np.cos(alpha), along)
    assert working.sum() > 100
    assert np.abs(missing[working]).max() < 1e-5
    assert missing.max() < 1e-5  # the fillet only adds to it
    assert not gear.undercut


@pytest.mark.parametrize("teeth", [8, 10, 14])
def test_undercut_begins_at_the_least_shift(teeth):
    least = lab.cut_gear(teeth, 0.01).least_shift
    assert least == pytest.approx((17 - teeth) / 17)
    for shift in (least, least - 0.4):
        gear = lab.cut_gear(teeth, 0.01, shift)
        cut = off_the_involute(gear)[1].max() > 1e-3
        assert (cut, gear.undercut) == (shift < least,) * 2
        assert ("undercut" in [each.code for each in gear.warnings]) == cut


def test_dimensions():
    gear = lab.cut_gear(12, 0.01, 0.35)
    diameters = gear.reference_diameter, gear.tip_diameter, gear.root_diameter, gear.base_diameter
    assert [each.value for each in diameters] == pytest.approx([0.12, 0.147, 0.102, 0.1127631])
    assert gear.tooth_thickness.value == pytest.approx(0.01 * (np.pi / 2 + 0.7 * 0.36397023))
    at_tip = involute(np.radians(20)) - involute(np.arccos(0.1127631 / 0.147))
    tip = 0.147 * (gear.tooth_thickness.value / 0.12 + at_tip)
    assert gear.tip_thickness.value == pytest.approx(tip, rel=1e-4)


def test_teeth_that_are_pointed_or_gone():
    pointed = lab.cut_gear(10, 0.01, 0.9)
    assert (pointed.tip_thickness.value, [w.code for w in pointed.warnings]) == (0, ["pointed"])
    with pytest.raises(InputError, match="cuts the teeth away"):
        lab.cut_gear(5, 0.01, -1)


def measured(module, teeth, helix=0.0, alpha=20.0, shifts=(0, 0)):
    """A pair in mm, as calipers that show 0.02 mm would give it."""

    def read(size):
        return Quantity(round(size * 50) / 50_000, 1e-5)

    circles = module * np.array(teeth) / np.cos(np.radians(helix))
    pitch = np.pi * module * np.cos(np.radians(alpha))
    gears = [
        MeasuredGear(
            teeth=z,
            tip_diameter=read(d + 2 * module * (1 + x)),
            root_diameter=read(d - 2 * module * (1.25 - x)),
            spans=(read(1.55 * pitch), read(2.55 * pitch)),
        )
        for z, d, x in zip(teeth, circles, shifts, strict=True)
    ]
    return *gears, read(circles.sum() / 2)


@given(
    st.sampled_from([1.5, 2, 2.5, 3, 4, 6, 10]),
    st.tuples(st.integers(14, 40), st.integers(20, 90)),
    st.sampled_from([0, 8, 15, 23, 35]),
    st.sampled_from([20, 25]),
)
def test_a_pair_is_recognised(module, teeth, helix, alpha):
    pair = lab.gear_pair(*measured(module, teeth, helix, alpha), helical=helix > 0 or None)
    assert (pair.module.value, pair.pressure_angle.value) == (module / 1000, alpha)
    assert abs(pair.helix_angle.value - helix) <= pair.helix_angle.u95 < (0.5 if helix > 8 else 4)
    assert abs(pair.measured_pressure_angle.value - alpha) <= 1.5 * pair.measured_pressure_angle.u95
    assert not pair.warnings


def test_pairs_that_are_not_as_assumed():
    def said(*given, **more):
        return " ".join(each.message for each in lab.gear_pair(*given, **more).warnings)

    inch = measured(2.54, (20, 41))
    assert "helical = true or false" in said(*inch)
    assert lab.gear_pair(*inch, helical=False).module.value == pytest.approx(0.00254)
    assert lab.gear_pair(*inch, helical=True).helix_angle.value == pytest.approx(10.18, abs=0.1)
    first, second, distance = measured(3, (14, 41), shifts=(0.3, 0.2))
    assert "pair is shifted" in said(first, second, distance.value + 0.0014, helical=False)
    assert lab.gear_pair(*measured(25.4 / 32, (20, 41))).module.value == 0.0254 / 32
    assert "shifts of +0.30 and -0.30" in said(*measured(3, (14, 41), shifts=(0.3, -0.3)))
    assert "deg fits, too" in said(*measured(1.5, (20, 41), alpha=14.5))
    with pytest.raises(InputError, match="cannot mesh"):
        lab.gear_pair(*measured(3, (20, 50))[:1], MeasuredGear(teeth=60, tip_diameter=0.156), 0.105)


def test_calipers_errors_make_no_helix_of_straight_teeth(rotorlab):
    Path("s.toml").write_text(
        '[pair]\ncentre_distance = "30.1 mm"\nfirst = { teeth = 20, tip_diameter = "21.9 mm" }\n'
        'second = { teeth = 40, tip_diameter = "41.9 mm" }'
    )
    outcome = rotorlab("lab", "gear", "s.toml", "--json")
    assert (outcome.json["pair"]["module"], outcome.json["pair"]["helix_angle"]) == (0.001, 0)
    assert outcome.codes == {"ambiguous"}
