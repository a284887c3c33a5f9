"""A job is a list of runs; a run is the weights on the rotor, plus what was read.

All of it is in kg and m, with phase as lag and weight angles against rotation. Only ``rpm`` and
the readings keep their everyday units.
"""

import cmath
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import ClassVar, Literal

import numpy as np

from balancing.model.conventions import Conventions
from balancing.model.rotor import Plane, Rotor, Tolerance, known_radius, require_positive
from processing.arguments import checked
from processing.errors import Caution, InputError, located, suggest
from processing.signals import Complexes, Edge
from processing.vectors import Reading

Purpose = Literal["measurement", "slow-roll", "initial", "trial", "decide", "check", "proving"]
Objective = Literal["least-squares", "min-max"]

READING_ERROR = 0.05  # u95 of a typed reading over its amplitude: also 2.9 degrees
SAME_SPEED = 0.01  # the share by which speeds may differ and count as one


@checked
@dataclass(frozen=True)
class Weight:
    """A mass at an angle in a plane, as one complex number: ``polar(kg, degrees)``.

    ``radius`` (m) is given only where it is not the plane's. A ``hole`` is material taken away on
    the side opposite its vector.
    """

    plane: str
    vector: complex
    _: KW_ONLY
    radius: float | None = None
    hole: bool = False


@checked
@dataclass(frozen=True)
class Run:
    """One spin. ``weights`` lists everything added since the bare rotor.

    On a cradle machine ``cradle_plane`` is the plane that shakes the frame; the other lies in the
    hinge. ``index`` is how far the rotor's zero stands from its tooling's, in degrees. The
    readings of a ``"slow-roll"`` run are the job's runout; other purposes only tell the procedure
    where it stands. A ``sweep`` has readings at all the job's speeds, which it passed at
    ``sweep_rates`` in rpm/s, and may have shown the ``runout`` at its slow end.
    ``trip`` is the fault of the rig that ended the run, if one did.
    """

    readings: tuple[Reading, ...]
    weights: tuple[Weight, ...] = ()
    _: KW_ONLY
    rpm: float | None = None
    purpose: Purpose = "measurement"
    cradle_plane: str | None = None
    index: float = 0.0
    sweep: Literal["up", "down"] | None = None
    sweep_rates: tuple[float, ...] = ()
    runout: tuple[Reading, ...] = ()
    excluded: bool = False
    trip: str = ""
    warnings: tuple[Caution, ...] = ()

    def __post_init__(self) -> None:
        if any(each.phased and isinstance(each.vector, Real) for each in self.readings):
            raise InputError(
                "a reading is a real number, which may mean 0 deg or no phase at all",
                "Give polar(amplitude, degrees), or Reading(amplitude, phased=False)",
            )


@dataclass(frozen=True)
class BaseJob:
    """What the jobs of all methods have."""

    method: ClassVar[str]

    planes: tuple[Plane, ...] = ()
    _: KW_ONLY
    conventions: Conventions = field(default_factory=Conventions)
    rotor: Rotor = field(default_factory=Rotor)
    tolerance: Tolerance | None = None

    def __post_init__(self) -> None:
        names = [plane.name for plane in self.planes]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f'two planes are named "{twice[0]}"', "Give each its own name")

    def plane(self, name: str) -> Plane:
        for plane in self.planes:
            if plane.name == name:
                return plane
        names = [plane.name for plane in self.planes]
        remedy = suggest(name, names) if names else "Describe the planes first"
        raise InputError(f'there is no plane "{name}"', remedy)


@checked
@dataclass(frozen=True)
class Job(BaseJob):
    """A job of trial runs.

    ``influence`` holds coefficients known beforehand, per kg, with a row per reading; they were
    measured at ``influence_rpm``, under ``influence_warnings``, from the tach's ``influence_edge``,
    and perhaps on a simulator. ``reading_error`` is the u95 of readings that have none of their
    own, as a share of them. ``reading_weights`` multiply the residuals before ``objective`` is
    minimised. With ``speeds``, runs that have the same weights at each of them count as one.
    ``keys`` are masses that the rotor carries in service but not in these runs. ``tach_on`` says
    which part has the mark, where runs differ in their ``index``.
    """

    method: ClassVar[str] = "trial-runs"

    runs: tuple[Run, ...] = ()
    _: KW_ONLY
    objective: Objective = "least-squares"
    influence: tuple[tuple[Reading, ...], ...] = ()
    influence_rpm: float | None = None
    influence_warnings: tuple[Caution, ...] = ()
    influence_edge: Edge | None = None
    influence_simulated: bool = False
    runout: tuple[Reading, ...] = ()
    reading_error: float | None = None
    reading_weights: tuple[float, ...] = ()
    speeds: tuple[float, ...] = ()
    keys: tuple[Weight, ...] = ()
    tach_on: Literal["tooling", "rotor"] = "tooling"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("the reading error", self.reading_error)
        require_positive("a speed", self.influence_rpm, *self.speeds)
        in_planes(self, self.keys)
        for number, run in enumerate(self.runs, 1):
            require_positive(f"the speed of run {number}", run.rpm)
            with located(f"run {number}"):
                values = [*in_planes(self, run.weights), *(r.vector for r in run.readings)]
                if run.cradle_plane is not None:
                    self.plane(run.cradle_plane)
            if not all(map(cmath.isfinite, values)):
                raise InputError(f"run {number} holds a value that is not a number", "Correct it")


def on_rotor(job: Job) -> tuple[Weight, ...]:
    """The job's last run tells what is on the rotor, even if that run was excluded."""
    return job.runs[-1].weights if job.runs else ()


def top_rpm(job: BaseJob) -> float | None:
    """The highest speed that the job names. Runs within 1 % of it are taken to be at it."""
    named, runs = [job.rotor.rpm], []
    if isinstance(job, Job):
        named += job.speeds
        runs = [run.rpm for run in job.runs if not run.excluded]
    top_named = max(filter(None, named), default=None)
    top_measured = max(filter(None, runs), default=0.0)
    return top_measured if top_measured > (1 + SAME_SPEED) * (top_named or 0) else top_named


def balancing_runs(job: Job) -> dict[int, Run]:
    """The runs that the correction is computed from, by their number from 1."""
    return {
        number: run
        for number, run in enumerate(job.runs, 1)
        if not run.excluded and run.purpose not in ("slow-roll", "proving")
    }


def in_planes(job: Job, weights: tuple[Weight, ...]) -> Complexes:
    """These weights combined into one for each plane, at the plane's radius."""
    sums = dict.fromkeys((plane.name for plane in job.planes), 0j)
    for weight in weights:
        if weight.plane not in sums or weight.radius is not None:
            radius = known_radius(job.plane(weight.plane), "to compare a weight at another")
            require_positive("a weight's radius", weight.radius)
            sums[weight.plane] += weight.vector * (weight.radius or radius) / radius
        else:
            sums[weight.plane] += weight.vector
    return np.array(list(sums.values()), dtype=complex)
