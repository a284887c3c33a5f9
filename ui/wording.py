"""Numbers and instructions in words that every front end shares."""

import cmath
import math
from dataclasses import replace
from typing import TYPE_CHECKING

from balancing.conventions import Conventions
from balancing.job import BaseJob, Job, Weight
from balancing.linkage import LinkageJob
from balancing.prediction import share_left
from balancing.rotor import Plane
from balancing.solution import Correction, Piece, Solution, Verdict, negligible
from balancing.tolerance import GRADES
from processing.signals import Header
from processing.units import MassUnit
from processing.vectors import Reading, polar

if TYPE_CHECKING:
    from processing.rundown import Resonance

DEGREE, PLUS_MINUS = "\N{DEGREE SIGN}", "\N{PLUS-MINUS SIGN}"
OUTCOMES = {
    "pass": "PASS",
    "fail": "FAIL",
    "cannot-tell": "CANNOT TELL",
    "unchecked": "NOT CHECKED",
}
PURPOSES = {
    "slow-roll": "Slow roll",
    "initial": "Bare",
    "trial": "Trial",
    "decide": "Deciding",
    "check": "Check",
    "proving": "Proving",
    "measurement": "Measured",
}


def figure(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, in plain decimals where that is readable.

    >>> figure(2.01173), figure(12345.6), figure(0.0450811), figure(0), figure(9.9996)
    ('2.012', '12346', '0.04508', '0', '10.00')
    """
    if value == 0 or not 1e-6 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    exponent = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:.{max(digits - 1 - exponent, 0)}f}"


def degrees(angle: float) -> str:
    """An angle to a tenth, never 360.0."""
    return f"{round(angle, 1) % 360:.1f}"


def with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}".rstrip()


def angle_doubt(size: float, u95: float) -> float:
    """The half-angle, in degrees, under which a 95 % circle is seen from the origin."""
    return math.degrees(math.asin(u95 / size)) if u95 < size else 180.0


def has_angle(reading: Reading) -> bool:
    """Whether it has a phase that is more than noise."""
    return reading.phased and reading.amplitude > (reading.u95 or 0)


def _within(value: float, u95: float, most_decimals: int, sign: str) -> str:
    """Both to the doubt's first digit, which is rounded up."""
    decimals = min(max(-math.floor(math.log10(u95 or 1e-9)), 0), most_decimals)
    doubt = math.ceil(u95 * 10**decimals) / 10**decimals
    return f"{value:.{decimals}f} {sign}{doubt:.{decimals}f}"


def mode_texts(found: "Resonance", sign: str = PLUS_MINUS) -> tuple[str, str] | None:
    """Its natural speed in rpm and its damping in per cent, if they are known."""
    if found.natural_rpm is None or found.damping_ratio is None:
        return None
    return (
        _within(found.natural_rpm, found.natural_rpm_u95 or 0, 1, sign),
        _within(100 * found.damping_ratio, 100 * (found.damping_ratio_u95 or 0), 2, sign),
    )


def reading_text(reading: Reading, conventions: Conventions) -> str:
    """A reading, with its unit, in the user's sense of phase."""
    text = with_unit(figure(conventions.amplitude_of(reading.vector)), reading.unit)
    if has_angle(reading):
        text += f" @ {degrees(conventions.phase_of(reading.vector))}"
    return text


def reading_name(reading: Reading, index: int) -> str:
    return reading.name or f"Reading {index + 1}"


def phase_sense(conventions: Conventions) -> str:
    if conventions.phase == "lag":
        return "phase is lag, in degrees from the tach edge to the next positive peak"
    return "phase is lead, in degrees from the positive peak to the next tach edge"


def tach_text(header: Header) -> str:
    """What the phase is counted from."""
    tach = header.tach
    if tach is None or not tach.channels:
        return "timed by the device"
    name = header.channels[tach.channel].name
    if tach.kind == "angle":
        return f'from the zero of the angle "{name}"'
    if tach.pulses == tach.channel:
        return f'from the first {tach.edge} edge after the missing tooth of "{name}"'
    between = "" if tach.pulses is None else f', following "{header.channels[tach.pulses].name}"'
    return f'on the {tach.edge} edge of "{name}"{between}'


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


def length_text(metres: float, conventions: Conventions) -> str:
    return f"{metres / conventions.metres:.5g} {conventions.length_unit}"


def unbalance_text(kilogram_metres: float, conventions: Conventions, digits: int = 4) -> str:
    amount = kilogram_metres / conventions.kilograms / conventions.metres
    return f"{figure(amount, digits)} {conventions.mass_unit} {conventions.length_unit}"


def mass_text(vector: complex, conventions: Conventions) -> str:
    return f"{figure(conventions.mass_of(vector))} {conventions.mass_unit}"


def rotor_mass_text(job: BaseJob) -> str:
    """In pounds where the weights are not metric."""
    unit: MassUnit = "lb" if job.conventions.mass_unit in ("oz", "lb") else "kg"
    return f"{(job.rotor.mass or 0) / Conventions(mass_unit=unit).kilograms:g} {unit}"


def angle_text(job: BaseJob, vector: complex) -> str:
    """The angle, from what, and which way."""
    angle = degrees(job.conventions.angle_of(vector))
    return f"{angle} deg from {reference_mark(job)} {weight_sense(job.conventions)}"


def order(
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
    depth = f"{figure(piece.depth / conventions.metres, 3)} {conventions.length_unit}"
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


def as_printed(job: BaseJob, weight: Weight) -> Weight:
    """An operator has only the printed figures to go by."""
    conventions = job.conventions
    mass = float(figure(conventions.mass_of(weight.vector)))
    angle = float(degrees(conventions.angle_of(weight.vector)))
    return replace(weight, vector=conventions.weight(mass, angle))


def nothing_to_trim(solution: Solution) -> bool:
    return all(negligible(each, solution) for each in solution.add)


def shortfall_text(job: BaseJob, solution: Solution) -> str:
    """Empty, unless even the best weights leave most of the vibration."""
    share = share_left(job, solution) if isinstance(job, Job) else None
    if share is None or share < 0.5 or any(each.limited for each in solution.corrections):
        return ""
    return (
        f"Even the best weights leave {100 * share:.0f} % of the 1x vibration, as the readings ask "
        "for different corrections. Add a plane, or leave out a sensor that matters less."
    )


def doubt_text(correction: Correction, conventions: Conventions) -> str:
    """A correction's u95 as +- mass and +- angle."""
    mass = f"+-{figure(correction.u95 / conventions.kilograms, 2)} {conventions.mass_unit}"
    angle = angle_doubt(abs(correction.vector), correction.u95)
    if angle == 180:
        return f"{mass}, which is more than the weight: its angle is unknown"
    return f"{mass}, +-{figure(angle, 2)} deg"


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


def standard_text(job: BaseJob) -> str:
    grade = job.tolerance and job.tolerance.grade
    return f"ISO 21940-11 grade G {grade:g}" if grade else "the API limit"


def quality_text(verdict: Verdict, plus_minus: str = "+-") -> str:
    """The grade that the rotor reached, if that is known."""
    if verdict.grade is None or verdict.grade_u95 is None:
        return ""
    met = [grade for grade in GRADES if grade >= verdict.grade + verdict.grade_u95]
    reached = f"{figure(verdict.grade, 2)} {plus_minus} {figure(verdict.grade_u95, 2)} mm/s"
    trusted = met and verdict.outcome != "cannot-tell"
    return f"Balance quality (G): {reached}" + (f", which meets G {met[0]:g}." if trusted else ".")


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


def correction_doubt(job: BaseJob, correction: Correction) -> str:
    conventions = job.conventions
    mass = f"{PLUS_MINUS}{figure(conventions.mass_of(correction.u95), 2)} {conventions.mass_unit}"
    angle = angle_doubt(abs(correction.vector), correction.u95)
    return mass + (
        ", angle unknown" if angle == 180 else f", {PLUS_MINUS}{figure(angle, 2)}{DEGREE}"
    )


def action_text(job: BaseJob, lacking: Correction) -> str:
    """What to do about a mass that is lacking, and where."""
    removes = job.plane(lacking.plane).remove
    angle = job.conventions.angle_of(-lacking.vector if removes else lacking.vector)
    return f"to {'remove' if removes else 'add'} at {round(angle) % 360}{DEGREE}"
