"""The impact of two smooth bodies, along the normal at their contact."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from processing.arguments import checked
from processing.errors import Caution, InputError, located
from processing.lab.quantity import Given, Quantity, positive, propagated, quantity
from processing.rounding import ROUNDING

_OUTSIDE_IMPULSE = 0.02  # of the impulse, which a track's friction or a cord may take unremarked


@checked
@dataclass(frozen=True, kw_only=True)
class Body:
    """One body of an impact.

    Velocities are along the normal, and positive from the first body to the second.

    Attributes:
        mass: In kg.
        velocity: Of its centre before the impact, in m/s.
        inertia: About its centre, in kg m^2. An arm or a spin needs it.
        arm: From its centre to the normal, in m.
        spin: In rad/s. It is positive where it adds to the contact point's velocity.
        velocity_after: Of its centre after the impact, in m/s, if that was measured.
    """

    mass: Given
    velocity: Given = 0.0
    inertia: Given | None = None
    arm: Given = 0.0
    spin: Given = 0.0
    velocity_after: Given | None = None


@dataclass(frozen=True)
class Rebound:
    """What an impact does to one body.

    Attributes:
        reduced_mass: The mass that is felt at the contact, in kg.
        contact_velocity: Of its contact point before the impact, in m/s.
        contact_velocity_after: Of that point after it, in m/s.
        velocity_after: Of its centre, in m/s.
        spin_after: In rad/s, if its inertia was given.
        steady_point: How far beyond the centre a point keeps its velocity, in m. It needs an arm.
    """

    reduced_mass: Quantity
    contact_velocity: Quantity
    contact_velocity_after: Quantity
    velocity_after: Quantity
    spin_after: Quantity | None
    steady_point: Quantity | None


@dataclass(frozen=True)
class Impact:
    """The outcome of an impact.

    Attributes:
        restitution: The speed of parting over that of approach, from 0 to 1.
        impulse: In N s.
        common_velocity: Of both contact points when they are pressed closest, in m/s.
        energy_before: The kinetic energy, in J.
        energy_lost: In J.
        bodies: The ``"first"`` body, and the ``"second"`` unless that is a wall.
        warnings: Reasons to doubt the result.
    """

    restitution: Quantity
    impulse: Quantity
    common_velocity: Quantity
    energy_before: Quantity
    energy_lost: Quantity
    bodies: dict[str, Rebound]
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class _State:
    """A body's plain numbers. The impulse acts on it with the sign ``pushed``."""

    pushed: int
    mass: float
    velocity: float
    inertia: float
    arm: float
    spin: float
    after: float

    @property
    def inverse_mass(self) -> float:
        """The inverse of its reduced mass."""
        return 1 / self.mass + self.arm**2 / self.inertia

    @property
    def contact(self) -> float:
        return self.velocity + self.arm * self.spin

    @property
    def impulse(self) -> float:
        """What its measured velocity shows."""
        return self.pushed * self.mass * (self.after - self.velocity)


_WALL = _State(1, math.inf, 0.0, math.inf, 0.0, 0.0, 0.0)
_FIELDS = 6  # of a _State, after ``pushed``


def _inputs(body: Body) -> list[Given]:
    eccentric = quantity(body.arm).value or quantity(body.spin).value
    if eccentric and body.inertia is None:
        raise InputError("it has an arm or a spin, but no inertia", "Give that about its centre")
    if quantity(body.arm).value < 0:
        raise InputError("its arm is negative", "Give the distance, and the spin its sign")
    inertia = 1.0 if body.inertia is None else positive(body.inertia, "inertia")
    mass, after = positive(body.mass, "mass"), body.velocity_after or 0.0
    return [mass, body.velocity, inertia, body.arm, body.spin, after]


@checked
def impact(first: Body, second: Body | None = None, restitution: Given | None = None) -> Impact:
    """Work out the impact of two smooth, free bodies.

    Args:
        first: The body that strikes.
        second: The body that is struck. Without it, the first strikes a wall.
        restitution: From 0 to 1. Give this, or else the ``velocity_after`` of one body or both.

    Raises:
        InputError: If the bodies do not approach, or the restitution is missing or impossible.

    >>> found = impact(Body(mass=1, velocity=2), Body(mass=1), restitution=0.5)
    >>> [each.velocity_after.value for each in found.bodies.values()]
    [0.5, 1.5]
    """
    given = {name: body for name, body in (("first", first), ("second", second)) if body}
    timed = [n for n, body in enumerate(given.values()) if body.velocity_after is not None]
    if bool(timed) == (restitution is not None):
        raise InputError(
            "the restitution is given twice" if timed else "nothing tells how elastic the blow is",
            "Give either restitution, or a body's velocity_after",
        )
    inputs: list[Given] = [restitution or 0.0]
    for name, body in given.items():
        with located(f"the {name} body"):
            inputs += _inputs(body)

    def found(formula: Callable[[_State, _State, float], float], unit: str) -> Quantity:
        """A formula of both bodies and of the restitution."""

        def of(k: float, *values: float) -> float:
            a = _State(-1, *values[:_FIELDS])
            b = _State(1, *values[_FIELDS:]) if second else _WALL
            return formula(a, b, _measured(a, b, timed) if timed else k)

        return propagated(of, unit, *inputs)

    a, b = (_contact(body) if body else 0.0 for body in (first, second))
    if not a > b:
        raise InputError(
            f"the bodies do not approach: at the contact they move at {a:.4g} and {b:.4g} m/s",
            "Count velocities as positive from the first body to the second",
        )
    k = found(lambda a, b, k: k, "")
    margin = k.u95 + ROUNDING if timed else ROUNDING
    if not -margin <= k.value <= 1 + margin:
        raise InputError(
            f"the restitution is {k.value:.3g}, which is not between 0 and 1",
            "Check the velocities and their signs: a rebound is negative" if timed else "Check it",
        )

    def rebound(n: int, body: Body) -> Rebound:
        def own(formula: Callable[[_State, float], float], unit: str) -> Quantity:
            """A formula of this body and of the impulse on it."""

            def of(a: _State, b: _State, k: float) -> float:
                state = (a, b)[n]
                impulse = state.impulse if n in timed else _impulse(a, b, k)
                return formula(state, state.pushed * impulse)

            return found(of, unit)

        spin = steady_point = None
        if body.inertia:
            spin = own(lambda s, blow: s.spin + blow * s.arm / s.inertia, "rad/s")
        if quantity(body.arm).value:
            steady_point = own(lambda s, _: s.inertia / (s.mass * s.arm), "m")
        return Rebound(
            own(lambda s, _: 1 / s.inverse_mass, "kg"),
            own(lambda s, _: s.contact, "m/s"),
            own(lambda s, blow: s.contact + blow * s.inverse_mass, "m/s"),
            own(lambda s, blow: s.velocity + blow / s.mass, "m/s"),
            spin,
            steady_point,
        )

    impulse, warnings = found(_impulse, "N s"), []
    if len(timed) == 2:
        missing = found(lambda a, b, _: a.impulse - b.impulse, "N s")
        if abs(missing.value) > missing.u95 + _OUTSIDE_IMPULSE * impulse.value:
            message = (
                f"Momentum is {'lost' if missing.value > 0 else 'gained'}: "
                f"{abs(missing.value):.3g} N s, against an impulse of {impulse.value:.3g}. Check "
                "the masses and the velocities' signs, and that both bodies are free."
            )
            warnings.append(Caution("inconsistent", message))
    return Impact(
        k,
        impulse,
        found(lambda a, b, _: a.contact - _impulse(a, b, 0) * a.inverse_mass, "m/s"),
        found(lambda a, b, _: _energy(a) + (_energy(b) if second else 0), "J"),
        found(lambda a, b, k: (1 - k**2) * _impulse(a, b, 0) * (a.contact - b.contact) / 2, "J"),
        {name: rebound(n, body) for n, (name, body) in enumerate(given.items())},
        tuple(warnings),
    )


def _contact(body: Body) -> float:
    velocity, arm, spin = (quantity(each).value for each in (body.velocity, body.arm, body.spin))
    return velocity + arm * spin


def _energy(state: _State) -> float:
    return (state.mass * state.velocity**2 + state.inertia * state.spin**2) / 2


def _impulse(a: _State, b: _State, restitution: float) -> float:
    return (1 + restitution) * (a.contact - b.contact) / (a.inverse_mass + b.inverse_mass)


def _measured(a: _State, b: _State, timed: list[int]) -> float:
    """The speed of parting over that of approach. A body not measured takes the other's impulse."""
    on_a, on_b = ((a, b)[n].impulse for n in (timed[0], timed[-1]))
    return (on_a * a.inverse_mass + on_b * b.inverse_mass) / (a.contact - b.contact) - 1
