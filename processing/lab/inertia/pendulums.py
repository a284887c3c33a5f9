"""Moments of inertia from a body that swings under gravity. All is in SI."""

import math
from collections.abc import Callable

from processing.arguments import checked
from processing.errors import InputError
from processing.lab.inertia.result import (
    EARTH_G,
    Inertia,
    difference,
    inertia_over_stiffness,
    inertia_warnings,
)
from processing.lab.inertia.swing import Swing
from processing.lab.quantity import U95_MARGIN, Given, positive, propagated
from processing.rounding import ROUNDING


def _about_pivot(
    method: str, centre: Callable[..., float], swings: dict[str, Swing], check: str, *inputs: Given
) -> Inertia:
    """The inertia of a pendulum, with a formula for its ``centre``.

    ``inputs`` begin with mass, gravity, and the period about the pivot of ``centre``.
    """

    def about_pivot(mass: float, gravity: float, period: float, *more: float) -> float:
        return (
            mass * gravity * centre(mass, gravity, period, *more) * inertia_over_stiffness(period)
        )

    def shift(*x: float) -> float:
        return x[0] * centre(*x) ** 2

    inertia, total, less = difference(about_pivot, shift, check, *inputs)
    remedy = "Hang the body nearer to its centre of mass, and time more swings"
    return Inertia(
        method=method,
        inertia=inertia,
        total=total,
        subtracted=less,
        centre=propagated(centre, "m", *inputs),
        radius_of_gyration=propagated(
            lambda *x: math.sqrt(abs(about_pivot(*x) - shift(*x)) / x[0]), "m", *inputs
        ),
        swings=swings,
        warnings=inertia_warnings(inertia, remedy, *swings.values()),
    )


@checked
def physical_pendulum(
    mass: Given, centre: Given, swing: Swing, *, gravity: Given = EARTH_G
) -> Inertia:
    """Find the inertia of a body that swings about a pivot.

    Args:
        mass: In kg.
        centre: From the pivot to the centre of mass, in m.
        swing: Its swing.
        gravity: In m/s^2. The default covers the whole Earth.

    Raises:
        InputError: If no body has these readings.
    """
    check = "the period, which is too short for a centre of mass so far from the pivot"
    mass, centre = positive(mass, "mass"), positive(centre, "centre's distance")
    inputs = mass, gravity, swing.free_period, centre
    return _about_pivot(
        "pendulum", lambda mass, g, period, centre: centre, {"swing": swing}, check, *inputs
    )


@checked
def weighed_pendulum(
    mass: Given, span: Given, end_mass: Given, swing: Swing, *, gravity: Given = EARTH_G
) -> Inertia:
    """Find the inertia of a pendulum whose centre of mass is found by weighing one end.

    For the weighing, the body lies level on its pivot and on a balance.

    Args:
        mass: Of the whole body, in kg.
        span: From the pivot to the balance, in m.
        end_mass: What the balance shows, in kg.
        swing: Its swing about the pivot.
        gravity: In m/s^2. The default covers the whole Earth.

    Raises:
        InputError: If no body has these readings.
    """
    mass, end_mass = positive(mass, "mass"), positive(end_mass, "end's mass")
    if end_mass.value >= mass.value:
        raise InputError(
            "one end weighs as much as the whole body, or more", "Check both weighings"
        )
    check = "the weighing and the period, which is too short for the centre of mass that it gives"
    inputs = mass, gravity, swing.free_period, positive(span, "span"), end_mass
    swings = {"swing": swing}
    return _about_pivot(
        "pendulum", lambda m, g, period, span, end: span * end / m, swings, check, *inputs
    )


@checked
def two_pivots(
    mass: Given, distance: Given, about_a: Swing, about_b: Swing, *, gravity: Given = EARTH_G
) -> Inertia:
    """Find the inertia of a body that is swung about two pivots, with its centre between them.

    Args:
        mass: In kg.
        distance: Between the pivots, in m.
        about_a: Its swing about pivot A.
        about_b: Its swing about pivot B.
        gravity: In m/s^2. The default covers the whole Earth.

    Raises:
        InputError: If no body has these readings, or they hide the centre of mass.
    """

    def parts(_: float, gravity: float, b: float, a: float, apart: float) -> tuple[float, float]:
        simple = 4 * math.pi**2 / gravity * apart
        return apart * (a**2 - simple), a**2 + b**2 - 2 * simple

    distance = positive(distance, "pivots' distance")
    inputs = positive(mass, "mass"), gravity, about_b.free_period, about_a.free_period, distance
    divisor = propagated(lambda *x: parts(*x)[1], "", *inputs)
    if abs(divisor.value) <= max(U95_MARGIN * divisor.u95, ROUNDING):
        raise InputError(
            "each pivot is nearly the other's centre of swing, which hides the centre of mass",
            "Find the centre of mass by weighing one end",
        )

    def centre(*x: float) -> float:
        above, below = parts(*x)
        return above / below

    check = "both periods, and the distance between the pivots"
    if not 0 < (found := propagated(centre, "m", *inputs).value) < distance.value:
        raise InputError(
            f"these readings put the centre of mass {found:.3g} m from B, not between the pivots",
            f"Check {check}",
        )
    return _about_pivot(
        "two-pivots", centre, {"about_a": about_a, "about_b": about_b}, check, *inputs
    )


@checked
def added_pendulum(
    mass: Given, arm: Given, swing: Swing, own_inertia: Given = 0.0, *, gravity: Given = EARTH_G
) -> Inertia:
    """Find the inertia of a rotor that swings in its bearings with a mass added.

    Args:
        mass: The added mass, in kg.
        arm: From the axis to that mass's centre, in m.
        swing: The swing of both together.
        own_inertia: The added mass's, about its own centre, in kg m^2.
        gravity: In m/s^2. The default covers the whole Earth.

    Raises:
        InputError: If the period is shorter than that of the added mass alone.
    """
    inertia, total, less = difference(
        lambda mass, arm, period, _, gravity: mass * gravity * arm * inertia_over_stiffness(period),
        lambda mass, arm, _, own, __: own + mass * arm**2,
        "the period, which is shorter than that of the added pendulum alone",
        positive(mass, "added mass"),
        positive(arm, "arm"),
        swing.free_period,
        own_inertia,
        gravity,
    )
    return Inertia(
        method="added-pendulum",
        inertia=inertia,
        total=total,
        subtracted=less,
        swings={"swing": swing},
        warnings=inertia_warnings(inertia, "Add a lighter pendulum, and time more swings", swing),
    )
