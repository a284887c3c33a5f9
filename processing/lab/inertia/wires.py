"""Moments of inertia from a body that twists on one wire or on two. All is in SI."""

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
from processing.lab.quantity import (
    Given,
    Quantity,
    positive,
    propagated,
    quantity,
)

_SOFTEST_WIRE = 2e8  # Pa: softer than nylon, so the modulus was likely given in another unit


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
        return (
            given / (inertia_over_stiffness(known_period) - inertia_over_stiffness(bare))
            if swing
            else given
        )

    return _on_platform(
        "torsion",
        lambda loaded, bare, *rest: spring(loaded, bare, *rest) * inertia_over_stiffness(loaded),
        lambda loaded, bare, *rest: spring(loaded, bare, *rest) * inertia_over_stiffness(bare),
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
        return gravity * (spacing / 2) ** 2 * mass * inertia_over_stiffness(period) / length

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
