"""The job that a new file starts from: a rotor file, the simulator's rotor, or a few questions."""

from dataclasses import replace
from pathlib import Path

from balancing.model.job import Job
from balancing.model.rotor import Plane, Rotor
from balancing.procedure.rules import require_planes
from processing.errors import InputError, located
from processing.vectors import parse_polar
from recordings.jobs import load_job
from recordings.reuse import with_calibration
from rotorlab.rigs.opening import Rig
from rotorlab.workflow.setup import practice_job, require_fit_for
from ui.cli.rig.live import ask
from ui.cli.terminal import say

_MOST_PLANES = 16  # a slip of the finger must not bring hundreds of questions


def starting_job(rig: Rig, rotor: Path | None, calibration: Path | None, rpm: float | None) -> Job:
    """An empty job that the rig can run."""
    if rotor:
        described = load_job(rotor)
        with located(str(rotor)):
            job = replace(require_planes(described), runs=())
    else:
        job = practice_job(rig, rig.name) or _asked(rpm or rig.machine.rpm, bool(calibration))
    job = replace(job, rotor=replace(job.rotor, rpm=rpm or job.rotor.rpm or rig.machine.rpm))
    if calibration:
        job = with_calibration(job, calibration)
    require_fit_for(rig, job)
    return job


def _number(question: str, signed: bool = False) -> float:
    while (answer := ask(question)) is not None:
        try:
            value, angle = parse_polar(answer)
            if angle is None and (signed or value > 0):
                return value
        except InputError:
            pass
        say("That is not a possible number.")
    raise InputError("the rotor was not described", "Answer the questions, or give --rotor FILE")


def _asked(rpm: float | None, dimensions: bool) -> Job:
    say("Describe the rotor. For blades, stock weights, other units or a tolerance, use --rotor.")
    count = min(max(round(_number("How many correction planes?")), 1), _MOST_PLANES)
    planes = []
    for number in range(1, count + 1):
        radius = _number(f"Radius of the weights in plane {number}, in mm:") / 1000
        question = "Its distance from bearing 1 towards bearing 2, in mm:"
        z = _number(question, signed=True) / 1000 if dimensions else None
        planes.append(Plane(str(number), radius=radius, z=z))
    bearings = (0.0, _number("Distance between the bearings, in mm:") / 1000) if dimensions else ()
    mass = None if dimensions else _number("Mass of the rotor, in kg:")
    return Job(
        tuple(planes),
        rotor=Rotor(mass=mass, rpm=rpm or _number("Balancing speed, in rpm:"), bearings=bearings),
    )
