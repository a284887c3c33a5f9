"""A follower's motion over one turn of its cam: rise, dwell, return, dwell."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from processing.errors import InputError, suggest
from processing.rounding import ROUNDING
from processing.signals import Floats

Law = Literal["cycloidal", "harmonic", "parabolic", "cubic", "polynomial-2-3"]
Derivatives = tuple[Floats, Floats, Floats]

_TAU = 2 * np.pi
_SHORTEST_FLANK = 1  # deg; a shorter rise or return is a step, which no follower can make
_SAME_ANGLE = 1e-6  # deg; angles that were typed with many digits differ by less
_FINE = 1001  # points in each half of a phase, in which its extremes are looked for

# The share of the stroke at the share u of the rise, and its two derivatives. Each law is
# symmetric about its middle, so the first half is enough.
LAWS: dict[Law, Callable[[Floats], Derivatives]] = {
    "cycloidal": lambda u: (
        u - np.sin(_TAU * u) / _TAU,
        1 - np.cos(_TAU * u),
        _TAU * np.sin(_TAU * u),
    ),
    "harmonic": lambda u: (
        (1 - np.cos(np.pi * u)) / 2,
        np.pi / 2 * np.sin(np.pi * u),
        np.pi**2 / 2 * np.cos(np.pi * u),
    ),
    "parabolic": lambda u: (2 * u**2, 4 * u, np.full_like(u, 4.0)),
    "cubic": lambda u: (4 * u**3, 12 * u**2, 24 * u),
    "polynomial-2-3": lambda u: (3 * u**2 - 2 * u**3, 6 * u * (1 - u), 6 - 12 * u),
}


def rise(law: Law, u: Floats) -> Derivatives:
    """The share of the stroke at the share ``u`` of a rise, and its two derivatives by ``u``.

    Outside 0 to 1 the follower rests.

    >>> [each.tolist() for each in rise("parabolic", np.array([0.25, 0.75, 2]))]
    [[0.125, 0.875, 1.0], [1.0, 1.0, 0.0], [4.0, -4.0, -0.0]]
    """
    moving, late = (u >= 0) & (u < 1), u >= 0.5
    share, slope, bend = LAWS[law](np.clip(np.minimum(u, 1 - u), 0, None))
    return np.where(late, 1 - share, share), slope * moving, np.where(late, -bend, bend) * moving


@dataclass(frozen=True)
class Programme:
    """A follower's motion over one turn.

    ``phases`` are the degrees of the rise, the upper dwell, the return and the lower dwell.
    """

    law: Law
    return_law: Law
    phases: tuple[float, ...]

    def __post_init__(self) -> None:
        for law in (self.law, self.return_law):
            if law not in LAWS:
                raise InputError(f'"{law}" is no rise law', suggest(law, LAWS))
        remedy = "Give the degrees of the rise, the dwell, the return and the dwell"
        if len(self.phases) != 4:
            raise InputError(f"there are {len(self.phases)} phases, not 4", remedy)
        if not (min(self.phases[::2]) >= _SHORTEST_FLANK and min(self.phases[1::2]) >= 0):
            raise InputError("a rise or return is under 1 deg, or a dwell under 0", remedy)
        if abs(sum(self.phases) - 360) > _SAME_ANGLE:
            raise InputError(f"the phases add up to {sum(self.phases):.8g} deg, not 360", remedy)

    def lift(self, degrees: Floats) -> Derivatives:
        """The share of the stroke, and its derivatives by the cam's angle in radians."""
        angle, (up, top, down, _) = np.radians(degrees % 360), np.radians(self.phases)
        out = rise(self.law, angle / up)
        back = rise(self.return_law, (angle - up - top) / down)
        share, slope, bend = (out[n] / up**n - back[n] / down**n for n in range(3))
        return share, slope, bend

    def fine_angles(self) -> Floats:
        """Degrees that come close to each jump of the acceleration, from both sides."""
        ends = np.cumsum((0.0, *np.repeat(self.phases, 2) / 2))
        halves = [(start, end) for start, end in pairwise(ends) if end - start > _SAME_ANGLE]
        return np.concatenate([np.linspace(a + ROUNDING, b - ROUNDING, _FINE) for a, b in halves])
