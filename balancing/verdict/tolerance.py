"""Permissible unbalance, its share at each bearing, and the verdict on a rotor."""

from typing import Literal

import numpy as np

from balancing.model.estimate import Findings
from balancing.model.job import BaseJob, top_rpm
from balancing.model.rigid_rotor import levers
from balancing.model.rotor import known_radius, require_apart
from balancing.model.solution import Allowance, Verdict
from processing.errors import InputError, WarningCode
from processing.signals import Floats
from processing.units import RAD_PER_S

GRADES = (0.4, 1, 2.5, 6.3, 16, 40, 100, 250, 630, 1600, 4000)  # mm/s

_API_FACTOR = 6350e-6  # kg m per kg, times rpm: API's U = 6350 W / n in g mm
_LEAST_SHARE, _MOST_SHARE, _MOST_SHARE_OVERHUNG = 0.3, 0.7, 1.3  # for a bearing, by ISO 21940-11
_NO_PASS_WITH: dict[WarningCode, str] = {
    "ambiguous": "the runs allow two answers",
    "inconsistent": "the runs contradict each other",
    "dependent-planes": "two planes act nearly alike",
    "clipped": "a signal is clipped",
    "speed-varies": "the speed varied within a run",
}


def iso_limit(grade: float, mass: float, rpm: float) -> float:
    """ISO 21940-11: the permissible unbalance of a whole rotor, ``U = G m / omega``, in kg m.

    Args:
        grade: G, in mm/s.
        mass: Of the rotor, in kg.
        rpm: The highest speed in service.

    >>> round(1e6 * iso_limit(6.3, 150, 1500))  # g mm
    6016
    """
    return 1e-3 * grade * mass / (rpm * RAD_PER_S)


def api_limit(journal_load: float, rpm: float) -> float:
    """API: the permissible unbalance at one journal, in kg m.

    Args:
        journal_load: The mass that the journal carries, in kg.
        rpm: The highest speed in service.

    >>> round(1e6 * api_limit(500, 6350))  # g mm
    500
    """
    return _API_FACTOR * journal_load / rpm


def iso_shares(weight_shares: Floats) -> Floats:
    """Each bearing's share of the tolerance, from its share of the rotor's weight.

    >>> iso_shares(np.array([0.9, 0.1])), iso_shares(np.array([-0.5, 1.5]))
    (array([0.7, 0.3]), array([0.5, 1.3]))
    """
    if len(weight_shares) == 1:
        return weight_shares
    overhung = weight_shares.min() < 0
    most = _MOST_SHARE_OVERHUNG if overhung else _MOST_SHARE
    return np.clip(np.abs(weight_shares), _LEAST_SHARE, most)


def judge(job: BaseJob, findings: Findings | None) -> Verdict | None:
    """The verdict on a rotor; None if the job has no tolerance.

    It is a pass or a fail only where the whole 95 % circle lies on one side of the limit.

    Args:
        job: It gives the tolerance, and the mass and dimensions of the rotor.
        findings: What the method found; None gives the limits alone.

    Raises:
        InputError: The mass, the speed or a dimension is missing.
    """
    if (tolerance := job.tolerance) is None:
        return None
    mass, rpm = job.rotor.mass, tolerance.rpm or top_rpm(job)
    if not (mass and rpm):
        raise InputError(
            "a tolerance needs the rotor's mass and its highest speed in service",
            'Give mass = "150 kg", say, under [rotor], and rpm under [tolerance]',
        )
    places, weight_shares, to_places, notes = _bearing_planes(job)
    per_grade = iso_shares(weight_shares) * iso_limit(1, mass, rpm)  # each place's limit for G1
    if tolerance.grade:
        limits = tolerance.grade * per_grade
    else:
        limits = api_limit(mass, rpm) * np.abs(weight_shares)
    if findings and findings.at_bearings:
        unbalance = findings.at_bearings
    elif findings and findings.remaining:
        radii = np.array([known_radius(plane, "for a verdict") for plane in job.planes])
        unbalance = findings.remaining.combined(to_places * radii)
    else:
        notes.append("Fit the correction, make a check run and add it to the job for a verdict.")
        allowances = tuple(map(Allowance, places, limits.tolist()))
        return Verdict("unchecked", rpm, allowances, notes=tuple(notes))

    if len(job.planes) == 1 and not (findings.at_bearings and job.rotor.bearings):
        notes.append("One plane shows no couple, so this verdict is on the static unbalance alone.")
    sizes, u95 = np.abs(unbalance.vectors), unbalance.u95  # (place,) in kg m
    codes = {warning.code for warning in findings.solution.warnings}
    obstacles = sorted(reason for code, reason in _NO_PASS_WITH.items() if code in codes)
    outcome: Literal["pass", "fail", "cannot-tell"] = "cannot-tell"
    if np.any(sizes - u95 > limits):
        outcome = "fail"
    elif obstacles:
        notes.append(f"No pass can be given while {' and '.join(obstacles)}.")
    elif findings.unexplained * (job.planes[0].radius or 0) > limits.sum():
        notes.append("More vibration is left than weights in these planes can account for.")
    elif np.all(sizes + u95 <= limits):
        outcome = "pass"
    else:
        notes.append("The uncertainty straddles the limit. Trim once more, or measure for longer.")
    allowances = tuple(map(Allowance, places, limits.tolist(), sizes.tolist(), u95.tolist()))
    worst = int(np.argmax(sizes / per_grade))
    grade, grade_u95 = float(sizes[worst] / per_grade[worst]), float(u95[worst] / per_grade[worst])
    return Verdict(outcome, rpm, allowances, findings.run, grade, grade_u95, tuple(notes))


def _bearing_planes(job: BaseJob) -> tuple[list[str], Floats, Floats, list[str]]:
    """The places at which the tolerance applies: the bearings, or what stands in for them.

    Returns:
        Their names; their shares of the rotor's weight (place,); their shares of an
        unbalance in each plane (place, plane); and notes on what was assumed.
    """
    rotor, names = job.rotor, [plane.name for plane in job.planes]
    z = [plane.z for plane in job.planes if plane.z is not None]
    if rotor.bearings and len(z) == len(names):
        places, supports, notes = ["bearing 1", "bearing 2"], rotor.bearings, []
        to_places = levers(supports, np.array(z))
    elif len(names) == 1 and not rotor.bearings:
        return ["whole rotor"], np.ones(1), np.ones((1, 1)), []
    elif len(names) == 2 and not rotor.bearings and (len(z) == 2 or rotor.centre is None):
        places = [f"plane {name}" for name in names]
        supports = tuple(z) if len(z) == 2 else (0, 1)  # any two will do for a centre midway
        require_apart("planes", supports)
        to_places = np.eye(2)
        notes = [
            "No bearings are given, so the limits are applied at the correction planes. That is "
            "sound only where each plane lies close to a bearing, and not for an overhung rotor."
        ]
    else:
        raise InputError(
            "the tolerance applies at the bearings, and the job does not say where things are",
            "Give z for every plane, and two [[bearing]] tables with their z",
        )
    if rotor.centre is None:
        notes.append("The mass centre is taken to lie midway, since its place is not given.")
    centre = sum(supports) / 2 if rotor.centre is None else rotor.centre
    return places, levers(supports, np.array([centre]))[:, 0], to_places, notes
