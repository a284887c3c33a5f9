"""Weights and corrections in the words that every front end shares."""

import cmath
import math

from balancing.computed.linkage import LinkageJob
from balancing.model.conventions import Conventions
from balancing.model.job import BaseJob, Job, Weight, balancing_runs
from balancing.model.rotor import Plane
from balancing.model.solution import Correction, Piece, Solution
from balancing.procedure.rules import poor_correction
from processing.vectors import polar
from ui.text.quantities import (
    DEGREE,
    PLUS_MINUS,
    angle_u95,
    degrees,
    length_text,
    mass_text,
    number_text,
)


def reference_mark(job: BaseJob) -> str:
    """Without a tach, angles count from wherever the user called zero."""
    if isinstance(job, LinkageJob):
        return "the shaft's zero mark"
    if isinstance(job, Job):
        phased = all(reading.phased for run in job.runs for reading in run.readings)
        on_rotor = job.tach_on == "rotor" or not any(run.index for run in job.runs)
        if phased and on_rotor and not any(run.cradle_plane for run in job.runs):
            return "the tach mark"
    return "the zero mark"


def weight_sense(conventions: Conventions) -> str:
    return conventions.weight_angles.replace("-", " ")


def angle_text(job: BaseJob, vector: complex) -> str:
    """The angle, from what, and which way."""
    angle = degrees(job.conventions.angle_of(vector))
    return f"{angle} deg from {reference_mark(job)} {weight_sense(job.conventions)}"


def instruction_text(
    job: BaseJob, plane: str, vector: complex, radius: float | None = None, hole: bool | None = None
) -> str:
    """One weight as an order to the operator: plane, action, mass, radius and angle.

    Whether it is a ``hole`` goes by the plane, unless that is given.
    """
    chosen = job.plane(plane)
    verb, vector = (
        ("REMOVE", -vector) if (chosen.remove if hole is None else hole) else ("add", vector)
    )
    if not vector:
        return f"Plane {plane}: {verb.lower()} nothing"
    where = "the trial weight's radius"
    if radius := radius or chosen.radius:
        where = f"radius {length_text(radius, job.conventions)}"
    elif isinstance(job, Job) and job.influence:
        where = "the radius that the coefficients hold for"
    mass = mass_text(vector, job.conventions)
    return f"Plane {plane}: {verb} {mass} at {where}, {angle_text(job, vector)}"


def piece_text(job: BaseJob, piece: Piece) -> str:
    """One of the weights or holes that make up a correction."""
    plane, conventions = job.plane(piece.plane), job.conventions
    vector = -piece.vector if plane.remove else piece.vector
    where = f"at {degrees(conventions.angle_of(vector))} deg"
    if piece.position:
        where = f"at position {piece.position} ({where[3:]})"
    text = f"{'remove ' * plane.remove}{mass_text(vector, conventions)} {where}"
    if plane.drill is None or piece.depth is None:
        return text
    bit = f"{length_text(plane.drill.diameter, conventions)} drill"
    if math.isinf(piece.depth):
        return f"{text}: TOO MUCH for the {bit}; use a larger one, or add a weight opposite"
    depth = f"{number_text(piece.depth / conventions.metres, 3)} {conventions.length_unit}"
    return (
        f"{text}: one {plane.drill.direction} hole with the {bit}, {depth} deep in all, to its tip"
    )


def numbering_text(job: BaseJob, plane: str) -> str:
    """How a plane's positions are counted, where they run one way round."""
    positions = job.plane(plane).positions
    steps = [(b - a) % 360 for a, b in zip(positions, positions[1:] + positions[:1], strict=True)]
    first = f"position 1 is at {degrees(job.conventions.angle_of(polar(1, positions[0])))} deg"
    for sense, turns in (("against", 1), ("with", len(positions) - 1)):
        if len(positions) > 2 and round(sum(steps) / 360) == turns:
            return f"{first}; the numbers rise {sense} rotation"
    return first


def shortfall_text(job: BaseJob, solution: Solution) -> str:
    """Empty, unless even the best weights leave most of the vibration."""
    if (share := poor_correction(job, solution)) is None:
        return ""
    return (
        f"Even the best weights leave {100 * share:.0f} % of the 1x vibration, as the readings ask "
        "for different corrections. Add a plane, or leave out a sensor that matters less."
    )


def unchecked_text(job: Job) -> str:
    """For a rotor whose weights are not those of a check run."""
    last = max(balancing_runs(job))
    return f"These are the results of run {last}. Check the weights that are to stay."


def weights_text(job: BaseJob, weights: tuple[Weight, ...], prose: bool = False) -> str:
    """The weights of a run, for a table or else in ``prose``. A hole has a negative mass."""
    conventions, parts = job.conventions, []
    for weight in weights:
        sign = -1 if weight.hole else 1
        radius = f", radius {length_text(weight.radius, conventions)}" if weight.radius else ""
        angle = degrees(conventions.angle_of(sign * weight.vector))
        mass = f"{sign * conventions.mass_of(weight.vector):.4g} {conventions.mass_unit}"
        parts.append(
            f"{mass} at {angle} deg in plane {weight.plane}{radius}"
            if prose
            else f"{weight.plane}: {mass} @ {angle}{radius}"
        )
    return "; ".join(parts)


def side_of(weight: Weight) -> complex:
    """Where on the rotor the work is done: a hole lies opposite the mass that it stands for."""
    return -weight.vector if weight.hole else weight.vector


def position_of(plane: Plane, vector: complex) -> int | None:
    """The number of the blade or hole at this angle, if there is one."""
    near = (abs(cmath.phase(vector / polar(1, angle))) < 0.003 for angle in plane.positions)
    return next((number for number, is_near in enumerate(near, 1) if is_near), None)


def where_text(job: BaseJob, weight: Weight) -> str:
    angle = f"{degrees(job.conventions.angle_of(side_of(weight)))}{DEGREE}"
    number = position_of(job.plane(weight.plane), side_of(weight))
    return f"position {number} ({angle})" if number else angle


def weight_text(job: BaseJob, weight: Weight) -> str:
    radius = f", radius {length_text(weight.radius, job.conventions)}" if weight.radius else ""
    return f"{mass_text(weight.vector, job.conventions)} at {where_text(job, weight)}{radius}"


def correction_u95_text(job: BaseJob, correction: Correction, plain: bool = False) -> str:
    """Its u95 as a mass and an angle; if ``plain``, in characters that every terminal has."""
    sign, degree = ("+-", " deg") if plain else (PLUS_MINUS, DEGREE)
    conventions = job.conventions
    mass = f"{sign}{number_text(conventions.mass_of(correction.u95), 2)} {conventions.mass_unit}"
    angle = angle_u95(abs(correction.vector), correction.u95)
    return mass + (
        ", angle unknown" if angle == 180 else f", {sign}{number_text(angle, 2)}{degree}"
    )


def action_text(job: BaseJob, lacking: Correction) -> str:
    """What to do about a mass that is lacking, and where."""
    removes = job.plane(lacking.plane).remove
    angle = job.conventions.angle_of(-lacking.vector if removes else lacking.vector)
    return f"to {'remove' if removes else 'add'} at {round(angle) % 360}{DEGREE}"
