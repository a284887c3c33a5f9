"""Moments of inertia from swings and from a falling weight. All is in SI."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.inertia.swing import Swing
from processing.lab.quantity import (
    ROUNDING,
    U95_MARGIN,
    Given,
    Quantity,
    positive,
    propagated,
    quantity,
)
from processing.units import GRAVITY

EARTH_G = Quantity(GRAVITY, 0.025)  # gravity, from the equator to the poles
_KG_M2 = "kg m^2"
_WEAK = 0.1  # u95 over the inertia, beyond which only its first digit is known
_SOFTEST_WIRE = 2e8  # Pa: softer than nylon, so the modulus was likely given in another unit


@dataclass(frozen=True)
class Fall:
    """One weight's fall.

    Attributes:
        drum: ``"loaded"`` with the body, or ``"empty"``.
        mass: The weight's, in kg.
        time: The mean of its timings, in s.
        acceleration: The weight's, in m/s^2.
        tension: In the cord, in N.
        angular_acceleration: The drum's, in rad/s^2.
        torque: The cord's on the drum, in N m.
    """

    drum: str
    mass: Quantity
    time: Quantity
    acceleration: Quantity
    tension: Quantity
    angular_acceleration: Quantity
    torque: Quantity


@dataclass(frozen=True, kw_only=True)
class Inertia:
    """A body's moment of inertia. A field that the method does not give is None or empty.

    Attributes:
        method: The experiment, named as in a sheet.
        inertia: About the body's centre of mass or axis, in kg m^2: ``total`` less ``subtracted``.
        total: Of all that swings or turns, in kg m^2.
        subtracted: The part that is due to the pivot's distance, the empty platform or drum, or
            the added pendulum, in kg m^2.
        centre: From the pivot to the centre of mass, in m. With two pivots, it is from B.
        radius_of_gyration: About the centre of mass, in m.
        stiffness: The torsion wire's, in N m/rad.
        friction_torque: On the loaded drum, in N m.
        swings: Each swing, named as in a sheet.
        falls: Each weight's fall.
        warnings: Reasons to doubt the result.
    """

    method: str
    inertia: Quantity
    total: Quantity
    subtracted: Quantity | None = None
    centre: Quantity | None = None
    radius_of_gyration: Quantity | None = None
    stiffness: Quantity | None = None
    friction_torque: Quantity | None = None
    swings: dict[str, Swing] = field(default_factory=dict)
    falls: tuple[Fall, ...] = ()
    warnings: tuple[Caution, ...] = ()


def _squared(period: float) -> float:
    """The square of a period over 2 pi, which is inertia over stiffness."""
    return (period / (2 * math.pi)) ** 2


def difference(
    total: Callable[..., float], less: Callable[..., float], check: str, *inputs: Given
) -> tuple[Quantity, Quantity, Quantity]:
    """An inertia that is ``total`` less ``less``, and those two. Both are formulas of ``inputs``.

    ``check`` says what the user should check if the difference is not above zero.
    """
    inertia = propagated(lambda *x: total(*x) - less(*x), _KG_M2, *inputs)
    if inertia.value <= 0:
        raise InputError(
            f"these readings give an inertia of {inertia.value:.3g} kg m^2, which no body has",
            f"Check {check}",
        )
    return inertia, propagated(total, _KG_M2, *inputs), propagated(less, _KG_M2, *inputs)


def inertia_warnings(inertia: Quantity, remedy: str, *swings: Swing | None) -> tuple[Caution, ...]:
    """The swings' warnings, and one more if the inertia is known only roughly."""
    message = f"The inertia is known only to {inertia.u95 / inertia.value:.0%}. {remedy}."
    own = [Caution("weak-signal", message)] if inertia.u95 > _WEAK * inertia.value else []
    return (*(each for swing in swings if swing for each in swing.warnings), *own)


def _about_pivot(
    method: str, centre: Callable[..., float], swings: dict[str, Swing], check: str, *inputs: Given
) -> Inertia:
    """The inertia of a pendulum, with a formula for its ``centre``.

    ``inputs`` begin with mass, gravity, and the period about the pivot of ``centre``.
    """

    def about_pivot(mass: float, gravity: float, period: float, *more: float) -> float:
        return mass * gravity * centre(mass, gravity, period, *more) * _squared(period)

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


def _on_platform(
    method: str,
    total: Callable[..., float],
    less: Callable[..., float],
    swings: dict[str, Swing | None],
    stiffness: Quantity | None,
    *inputs: Given,
) -> Inertia:
    check = "the loaded and the empty period, which may have been swapped"
    inertia, whole, platform = difference(total, less, check, *inputs)
    return Inertia(
        method=method,
        inertia=inertia,
        total=whole,
        subtracted=platform if swings["empty"] else None,
        stiffness=stiffness,
        swings={name: swing for name, swing in swings.items() if swing},
        warnings=inertia_warnings(
            inertia, "Use a lighter platform, and time more swings", *swings.values()
        ),
    )


@checked
def wire_stiffness(diameter: Given, length: Given, shear_modulus: Given) -> Quantity:
    """Give the torsional stiffness of a round wire.

    Args:
        diameter: In m.
        length: In m.
        shear_modulus: In Pa.

    Returns:
        The stiffness, in N m/rad.
    """
    if 0 < quantity(shear_modulus).value < _SOFTEST_WIRE:
        raise InputError("the shear modulus is that of no wire", "Check its unit: steel has 81 GPa")
    return propagated(
        lambda d, length, modulus: modulus * math.pi * d**4 / (32 * length),
        "N m/rad",
        positive(diameter, "wire's diameter"),
        positive(length, "wire's length"),
        positive(shear_modulus, "shear modulus"),
    )


@checked
def torsion_wire(
    loaded: Swing, empty: Swing | None, stiffness: Given | tuple[Given, Swing]
) -> Inertia:
    """Find the inertia of a body that twists on a wire.

    Args:
        loaded: The swing with the body.
        empty: The swing of the platform alone, or None if there is no platform.
        stiffness: The wire's, in N m/rad. Or else a known body's inertia in kg m^2, and the swing
            with that body.

    Raises:
        InputError: If a body does not slow the platform.
    """
    bare = empty.free_period if empty else 0.0
    if isinstance(stiffness, tuple):
        known, swing = positive(stiffness[0], "known inertia"), stiffness[1]
        if swing.free_period.value <= quantity(bare).value:
            raise InputError("the known body does not slow the platform", "Check both its periods")
        inputs: tuple[Given, ...] = loaded.free_period, bare, known, swing.free_period
    else:
        inputs, swing = (loaded.free_period, bare, positive(stiffness, "stiffness")), None

    def spring(loaded: float, bare: float, given: float, known_period: float = 0.0) -> float:
        return given / (_squared(known_period) - _squared(bare)) if swing else given

    return _on_platform(
        "torsion",
        lambda loaded, bare, *rest: spring(loaded, bare, *rest) * _squared(loaded),
        lambda loaded, bare, *rest: spring(loaded, bare, *rest) * _squared(bare),
        {"loaded": loaded, "empty": empty, "known": swing},
        propagated(spring, "N m/rad", *inputs),
        *inputs,
    )


@checked
def bifilar(
    mass: Given,
    length: Given,
    spacing: Given,
    loaded: Swing,
    empty: tuple[Given, Swing] | None = None,
    *,
    gravity: Given = EARTH_G,
) -> Inertia:
    """Find the inertia of a body that twists on two parallel wires.

    Args:
        mass: The body's, in kg.
        length: Of the wires, in m.
        spacing: Between the wires, in m.
        loaded: The swing with the body.
        empty: A platform's own mass in kg, and its swing alone.
        gravity: In m/s^2. The default covers the whole Earth.

    Raises:
        InputError: If no body has these readings, or the wires are too short for the formula.
    """

    def inertia(mass: float, period: float, length: float, spacing: float, gravity: float) -> float:
        return gravity * (spacing / 2) ** 2 * mass * _squared(period) / length

    if quantity(length).value < quantity(spacing).value / 2:
        raise InputError(
            "the wires are far shorter than their spacing", "Check both, and their units"
        )
    return _on_platform(
        "bifilar",
        lambda body, period, own, _, *rest: inertia(body + own, period, *rest),
        lambda _, __, own, period, *rest: inertia(own, period, *rest),
        {"loaded": loaded, "empty": empty[1] if empty else None},
        None,
        positive(mass, "mass"),
        loaded.free_period,
        positive(empty[0], "platform's mass") if empty else 0.0,
        empty[1].free_period if empty else 0.0,
        positive(length, "wires' length"),
        positive(spacing, "wires' spacing"),
        gravity,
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
        lambda mass, arm, period, _, gravity: mass * gravity * arm * _squared(period),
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
