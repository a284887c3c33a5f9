"""A rotor's inertia from weights that unwind a cord from its drum."""

from collections.abc import Sequence

import numpy as np

from processing.arguments import checked
from processing.errors import InputError
from processing.lab.inertia.result import EARTH_G, Fall, Inertia, difference, inertia_warnings
from processing.lab.inertia.swing import mean_timing
from processing.lab.quantity import (
    U95_MARGIN,
    Given,
    Quantity,
    line_through,
    positive,
    product,
    propagated,
)
from processing.rounding import ROUNDING

Falls = Sequence[tuple[Given, Sequence[Given]]]

_SCATTER_FALLS = 4  # with fewer, Student's factor on their scatter is 12.7 or more


def _line(radius: float, height: float, gravity: float, *falls: float) -> tuple[Quantity, Quantity]:
    """Torque against angular acceleration. ``falls`` are a mass and a time for each weight."""
    masses, times = np.reshape(falls, (-1, 2)).T
    acceleration = 2 * height / times**2
    return line_through(acceleration / radius, masses * (gravity - acceleration) * radius)


def _fall(
    drum: str, mass: Given, timings: Sequence[Given], radius: Given, height: Given, gravity: Given
) -> Fall:
    mass, time = positive(mass, "falling mass", "kg"), mean_timing(timings, "time of fall")
    acceleration = propagated(lambda time, height: 2 * height / time**2, "m/s^2", time, height)
    tension = propagated(lambda m, g, a: m * (g - a), "N", mass, gravity, acceleration)
    if tension.value <= 0:
        raise InputError(
            f"the weight of {mass.value:g} kg falls faster than a free one",
            "Check its time, and the height",
        )
    angular = propagated(lambda a, radius: a / radius, "rad/s^2", acceleration, radius)
    return Fall(drum, mass, time, acceleration, tension, angular, product("N m", tension, radius))


@checked
def falling_weight(
    radius: Given, height: Given, loaded: Falls, empty: Falls = (), *, gravity: Given = EARTH_G
) -> Inertia:
    """Find a rotor's inertia from weights that fall from rest and unwind a cord from its drum.

    Args:
        radius: The drum's, in m.
        height: Of each fall, in m.
        loaded: For each weight, its mass in kg and its timings in s. Two or more weights are
            needed, to tell inertia from friction.
        empty: The same without the body, if the drum's own inertia is to be subtracted.
        gravity: In m/s^2. The default covers the whole Earth.

    Raises:
        InputError: If there are too few weights, or their times are not possible.
    """
    radius, height = positive(radius, "drum's radius"), positive(height, "height")
    rig = radius, height, positive(gravity, "gravity")
    falls = [_fall("loaded", *each, *rig) for each in loaded]
    bare = [_fall("empty", *each, *rig) for each in empty]
    drums = {"loaded": falls, "empty": bare} if bare else {"loaded": falls}
    for name, group in drums.items():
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
    warnings = inertia_warnings(inertia, "Use weights that differ more, and time each more often")
    if friction.value < -U95_MARGIN * max(friction.u95, intercept.u95) - ROUNDING:
        raise InputError(
            f"the friction comes out as {friction.value:.3g} N m, which would drive the drum",
            "Check the masses, and that the hanger's is counted in each",
        )
    # With many weights, their scatter about the line may show more than the timings did.
    scatter = slope.u95 if len(falls) >= _SCATTER_FALLS else 0.0
    return Inertia(
        method="falling-weight",
        inertia=Quantity(inertia.value, max(inertia.u95, scatter), inertia.unit),
        total=Quantity(total.value, max(total.u95, scatter), total.unit),
        subtracted=less if bare else None,
        friction_torque=friction,
        falls=(*falls, *bare),
        warnings=warnings,
    )
