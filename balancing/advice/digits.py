"""Weights rounded as an operator is told them: to their uncertainty, or to the scale's step."""

import math
from dataclasses import replace

from balancing.model.conventions import Conventions
from balancing.model.job import BaseJob, Weight
from balancing.model.solution import Correction, Piece
from processing.rounding import ROUNDING
from processing.vectors import angle_decimals, angle_u95, decimals_for, decimals_within


def weighed(conventions: Conventions, mass: float, u95: float, most: float | None = None) -> float:
    """A mass in kg, rounded to its u95 or to the scale's step. It is not rounded up past ``most``.

    >>> grams = [weighed(Conventions(scale_step=step), 0.032163, 0.0031) for step in (None, 0.0005)]
    >>> [round(1000 * each, 9) for each in grams]
    [32.2, 32.0]
    """
    unit = conventions.kilograms
    step = 10.0 ** -decimals_within(mass / unit, u95 / unit) * unit
    if scale := conventions.scale_step:
        # A coarser step that the scale cannot show is not used.
        on_scale = abs(step / scale - round(step / scale)) < ROUNDING * step / scale
        step = step if on_scale else scale
    steps = round(mass / step)
    if most is not None:
        steps = min(steps, math.floor(most / step + ROUNDING))
    return steps * step


def u95_of_radius(job: BaseJob, correction: Correction) -> float | None:
    """In m, for a correction that is its plane's fixed mass at the right radius; else None."""
    mass = job.plane(correction.plane).mass
    if not (mass and correction.radius and math.isclose(abs(correction.vector), mass)):
        return None
    return correction.radius * correction.u95 / mass


def as_told(job: BaseJob, correction: Correction) -> Weight:
    """A correction as the one weight or hole that makes it, with only the digits that count."""
    conventions, plane = job.conventions, job.plane(correction.plane)
    size, radius = abs(correction.vector), None
    mass = weighed(conventions, size, correction.u95, plane.max_mass)
    if correction.radius and (radius_u95 := u95_of_radius(job, correction)) is not None:
        mass, length = size, correction.radius / conventions.metres
        digits = decimals_within(length, radius_u95 / conventions.metres)
        radius = (round(length, digits) or length) * conventions.metres
    decimals = angle_decimals(angle_u95(size, correction.u95))
    angle = round(conventions.angle_of(correction.vector), decimals)
    vector = conventions.weight(mass / conventions.kilograms, angle)
    return Weight(plane.name, vector, radius=radius, hole=plane.remove)


def piece_as_told(job: BaseJob, piece: Piece, u95: float) -> Piece:
    """A piece of a correction with this u95 in kg. A stock weight is as it is."""
    plane, size = job.plane(piece.plane), abs(piece.vector)
    if plane.stock or not size:
        return piece
    if plane.drill:  # a hole is made to its depth, which has three digits, and is not weighed
        mass = job.conventions.mass_of(size)
        return replace(piece, vector=piece.vector * round(mass, decimals_for(mass, 3)) / mass)
    most = size if plane.max_mass else None  # the pieces together must stay within that limit
    return replace(piece, vector=piece.vector * weighed(job.conventions, size, u95, most) / size)
