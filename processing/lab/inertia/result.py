"""A moment of inertia as a result, and what all methods share to get one. All is in SI."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from processing.errors import Caution, InputError
from processing.lab.inertia.swing import Swing
from processing.lab.quantity import (
    Given,
    Quantity,
    propagated,
)
from processing.units import GRAVITY

EARTH_G = Quantity(GRAVITY, 0.025)  # gravity, from the equator to the poles
_KG_M2 = "kg m^2"
_WEAK = 0.1  # u95 over the inertia, beyond which only its first digit is known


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


def inertia_over_stiffness(period: float) -> float:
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
