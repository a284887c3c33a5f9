"""Impacts keep momentum and angular momentum, and lose the energy that Carnot says."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing import InputError
from processing.lab import Body, Quantity, impact

SIZES, SMALL = st.floats(0.1, 10), st.floats(-1, 1)


def bodies(velocity):
    arms = st.just(0.0) | st.floats(0.01, 1)
    return st.builds(Body, mass=SIZES, inertia=SIZES, arm=arms, spin=SMALL, velocity=velocity)


@given(bodies(st.floats(4, 9)), bodies(SMALL), st.floats(0, 1))
def test_the_conservation_laws(first, second, k):
    found = impact(first, second, k)
    m, j, arm, v, w = (
        np.array([getattr(each, name) for each in (first, second)])
        for name in ("mass", "inertia", "arm", "velocity", "spin")
    )
    after = found.bodies.values()
    v2, w2 = np.array([[each.velocity_after.value, each.spin_after.value] for each in after]).T
    assert m @ v2 == pytest.approx(m @ v, abs=1e-9)
    assert j * w2 - m * arm * v2 == pytest.approx(
        j * w - m * arm * v, abs=1e-9
    )  # about the contact
    assert np.diff(v2 + arm * w2) == pytest.approx(-k * np.diff(v + arm * w), abs=1e-9)
    lost = (m @ (v**2 - v2**2) + j @ (w**2 - w2**2)) / 2
    carnot = (1 - k) / (1 + k) * (m @ (v - v2) ** 2 + j @ (w - w2) ** 2) / 2
    assert (found.energy_lost.value, carnot) == pytest.approx((lost, lost), abs=1e-9)
    for n, body in enumerate(after):
        if arm[n]:
            beyond = body.steady_point.value
            assert v2[n] - beyond * w2[n] == pytest.approx(v[n] - beyond * w[n], abs=1e-7)
    timed = [replace(b, velocity_after=each) for b, each in zip((first, second), v2, strict=True)]
    for pair in (timed, (timed[0], second), (first, timed[1])):
        back = impact(*pair)
        assert (back.restitution.value, back.warnings) == (pytest.approx(k, abs=1e-9), ())


def test_a_rod_struck_at_its_end_turns_about_a_third_of_its_length():
    rod = impact(Body(mass=1, velocity=1), Body(mass=3, inertia=3 / 12, arm=0.5), 1).bodies[
        "second"
    ]
    assert (rod.reduced_mass.value, rod.steady_point.value) == pytest.approx((3 / 4, 1 / 6))


def test_a_ball_on_a_wall():
    found = impact(Body(mass=2, velocity=Quantity(4, 0.04), velocity_after=Quantity(-3, 0.03)))
    assert (found.restitution.value, found.energy_lost.value) == pytest.approx((0.75, 7))
    assert found.restitution.u95 == pytest.approx(0.75 * 0.01 * 2**0.5, rel=1e-3)


def test_readings_that_cannot_be():
    ball = Body(mass=1, velocity=2, velocity_after=0.5)
    assert "Momentum is lost" in impact(ball, Body(mass=1, velocity_after=1)).warnings[0].message
    for given_, words in (
        ((ball,), "a rebound is negative"),
        ((ball, Body(mass=1, velocity=3)), "do not approach"),
        ((ball, None, 0.5), "given twice"),
        ((Body(mass=1, velocity=2), None, 1.2), "between 0 and 1"),
        ((ball, Body(mass=1, arm=0.1)), "second body: it has an arm"),
    ):
        with pytest.raises(InputError, match=words):
            impact(*given_)
