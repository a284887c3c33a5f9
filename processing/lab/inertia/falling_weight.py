"""A rotor's inertia from weights that unwind a cord from its drum."""

from collections.abc import Sequence

import numpy as np

from processing.arguments import checked
from processing.errors import InputError
from processing.lab.inertia.pendulums import ANYWHERE, Fall, Inertia, difference, doubts
from processing.lab.inertia.swing import mean_timing
from processing.lab.quantity import Given, Quantity, line_through, positive, propagated

Falls = Sequence[tuple[Given, Sequence[Given]]]


def _line(radius: float, height: float, gravity: float, *falls: float) -> tuple[Quantity, Quantity]:
    """Torque against angular acceleration. ``falls`` are a mass and a time for each weight."""
    masses, times = np.reshape(falls, (-1, 2)).T
    acceleration = 2 * height / times**2
    return line_through(acceleration / radius, masses * (gravity - acceleration) * radius)


def _fall(drum: str, mass: Given, timings: Sequence[Given], *rig: Quantity) -> Fall:
    inputs = positive(mass, "falling mass", "kg"), mean_timing(timings, "time of fall"), *rig

    def acceleration(_: float, time: float, __: float, height: float, ___: float) -> float:
        return 2 * height / time**2

    def tension(*x: float) -> float:
        return x[0] * (x[4] - acceleration(*x))

    if propagated(tension, "N", *inputs).value <= 0:
        raise InputError(
            f"the weight of {inputs[0].value:g} kg falls faster than a free one",
            "Check its time, and the height",
        )
    return Fall(
        drum,
        inputs[0],
        inputs[1],
        propagated(acceleration, "m/s^2", *inputs),
        propagated(tension, "N", *inputs),
        propagated(lambda *x: acceleration(*x) / x[2], "rad/s^2", *inputs),
        propagated(lambda *x: tension(*x) * x[2], "N m", *inputs),
    )


@checked
def falling_weight(
    radius: Given, height: Given, loaded: Falls, empty: Falls = (), *, gravity: Given = ANYWHERE
) -> Inertia:
    """Each fall is a mass and its timings over ``height``, from rest, off a drum of ``radius``.

    Two or more weights tell inertia from friction. ``empty`` are falls without the body.
    """
    rig = (
        positive(radius, "drum's radius"),
        positive(height, "height"),
        positive(gravity, "gravity"),
    )
    falls = [_fall("loaded", *each, *rig) for each in loaded]
    bare = [_fall("empty", *each, *rig) for each in empty]
    for name, group in (("loaded", falls), ("empty", bare))[: 1 + bool(bare)]:
        if min(len({f.mass.value for f in group}), len({f.time.value for f in group})) < 2:
            raise InputError(
                f"the {name} drum has fewer than two different falls",
                "Time two or more weights, to tell inertia from friction",
            )
    inputs = [*rig, *(each for fall in falls + bare for each in (fall.mass, fall.time))]
    values, split = [each.value for each in inputs], 3 + 2 * len(falls)

    def drum(*x: float) -> float:
        return _line(*x[:3], *x[split:])[0].value if bare else 0.0

    if drum(*values) < 0:
        raise InputError("on the empty drum, a heavier weight falls more slowly", "Check its times")
    check = "the times: a heavier weight must fall sooner, and the loaded drum more slowly"
    inertia, total, less = difference(lambda *x: _line(*x[:split])[0].value, drum, check, *inputs)
    friction = propagated(lambda *x: _line(*x[:split])[1].value, "N m", *inputs)
    slope, intercept = _line(*values[:split])
    warnings = doubts(inertia, "Use weights that differ more, and time each more often")
    if friction.value < -2 * max(friction.u95, intercept.u95) - 1e-9:
        raise InputError(
            f"the friction comes out as {friction.value:.3g} N m, which would drive the drum",
            "Check the masses, and that the hanger's is counted in each",
        )
    # With many weights, their scatter about the line may show more than the timings did.
    scatter = slope.u95 if len(falls) > 3 else 0.0
    return Inertia(
        method="falling-weight",
        inertia=Quantity(inertia.value, max(inertia.u95, scatter), inertia.unit),
        total=Quantity(total.value, max(total.u95, scatter), total.unit),
        subtracted=less if bare else None,
        friction_torque=friction,
        falls=(*falls, *bare),
        warnings=warnings,
    )
