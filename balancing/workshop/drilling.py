"""How deep to drill to take a mass away."""

import cmath
import math

from balancing.model.rotor import Drill

# Usual values, in kg/m^3. An alloy may differ by a few per cent.
DENSITIES = {
    "steel": 7850.0,
    "stainless-steel": 7950.0,
    "cast-iron": 7200.0,
    "aluminium": 2700.0,
    "aluminum": 2700.0,
    "brass": 8500.0,
    "bronze": 8800.0,
    "copper": 8940.0,
    "titanium": 4500.0,
}
_PITCH = 1.5  # diameters from one hole to the next, which leaves a wall of half a diameter
_LEAST_PITCH = 0.9  # of that, to an old hole: the next place in its row must count as clear
_WIDEST_ROW = 2 * math.pi / 3  # radians: a hole further out does under half its work
_MOST_HOLES = 200  # bounds the search for a very thin drill
_FLAT = 1e-12  # m: the length that rounding gives to a point of 180 deg
_DEEPEST = 10.0  # m, for a drill without a limit: deeper than any rotor
_BISECTIONS = 50  # halve that range to about the precision of a float


def removed_mass(drill: Drill, depth: float, radius: float | None) -> float:
    """What a hole, ``depth`` to its tip, is worth as a mass at the plane's radius.

    A radial hole's material lies inside that radius, and counts for less.
    """
    point = drill.diameter / 2 / math.tan(math.radians(drill.point_angle) / 2)
    area = math.pi * drill.diameter**2 / 4
    straight, cone = max(depth - point, 0), min(depth, point)
    parts = [(area * straight, straight / 2)]
    if point > _FLAT:
        parts.append((area * (cone / point) ** 2 * cone / 3, straight + cone / 4))
    inward = 1 / radius if radius and drill.direction == "radial" else 0.0
    return drill.density * sum(volume * (1 - centre * inward) for volume, centre in parts)


def depth_for(drill: Drill, mass: float, radius: float | None) -> float:
    """The depth to the tip that removes ``mass``; infinite if the drill may not go so deep.

    >>> round(1000 * depth_for(Drill(0.01, 7850, point_angle=180), 0.006165, None), 2)
    10.0
    """
    deepest = min(drill.max_depth or _DEEPEST, _DEEPEST)
    if radius and drill.direction == "radial":
        deepest = min(drill.max_depth or _DEEPEST, radius)
    if removed_mass(drill, deepest, radius) < mass:
        return math.inf
    low, high = 0.0, deepest
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if removed_mass(drill, middle, radius) < mass:
            low = middle
        else:
            high = middle
    return high


def row_of_holes(
    drill: Drill, weight: complex, radius: float | None, drilled: list[complex]
) -> list[complex]:
    """The fewest equal holes, within a third of a turn, that are not too deep.

    They lie evenly to both sides of the weight's direction, and keep clear of those ``drilled``.
    """
    if radius:
        pitch = _PITCH * drill.diameter / radius

        def clear(turn: complex) -> bool:
            sides = (weight * turn, weight / turn)
            gaps = (abs(cmath.phase(side / old)) for side in sides for old in drilled)
            return all(gap > _LEAST_PITCH * pitch for gap in gaps)

        for count in range(1, min(2 + int(_WIDEST_ROW / pitch), _MOST_HOLES)):
            row = (cmath.exp(1j * pitch * (hole - (count - 1) / 2)) for hole in range(count))
            if turns := list(filter(clear, row)):
                each = weight / sum(turns).real
                if math.isfinite(depth_for(drill, abs(each), radius)):
                    return [each * turn for turn in turns]
    return [weight]
