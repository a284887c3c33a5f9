"""Why a run cannot be judged, or cannot pass, each with the one thing to do."""

from dataclasses import dataclass

from balancing.model.estimate import Unbalance
from balancing.model.job import BaseJob, Job, balancing_runs
from balancing.model.permissible import service_rpm
from balancing.model.rigid_rotor import bearing_shares
from balancing.model.rotor import follows_standard
from balancing.model.solution import Remedy
from balancing.model.speeds import (
    MOST_OFFSET,
    coefficient_speeds,
    nearest_speed,
    parts_of_runs,
    speed_offsets,
)
from balancing.verdict.sensors import sensor_warnings
from processing.errors import Caution, WarningCode


@dataclass(frozen=True)
class Obstacle:
    """A reason for ``"cannot-tell"``, in sentences, and the kind of thing that mends it."""

    note: str
    remedy: Remedy = "other"


_NO_PASS_WITH: dict[WarningCode, str] = {
    "sensor-changed": "A sensor changed in the job that gave the coefficients. Make trial runs.",
    "clipped": "A signal is clipped. Lower the gain, and repeat the runs that have this warning.",
    "speed-varies": "The speed varied within a run. Exclude that run, and repeat it.",
    "inconsistent": "The runs contradict each other. Do what the warning says.",
    "ambiguous": "The runs allow two answers. Make the run that the warning names.",
}


def why_run_does_not_count(job: Job, number: int) -> Obstacle | None:
    """Why this run cannot be compared with the job's other runs and its coefficients."""
    offsets = speed_offsets(job)
    for part in parts_of_runs(job)[number]:
        if abs(offsets[part]) > MOST_OFFSET:
            wanted = coefficient_speeds(job)[nearest_speed(job, part)] or 0
            note = (
                f"Run {part} was made at {wanted * (1 + offsets[part]):.0f} rpm, but the job is "
                f"measured at {wanted:.0f} rpm. Exclude it, and repeat it at {wanted:.0f} rpm."
            )
            return Obstacle(note, "repeat-check")
    if changed := sensor_warnings(job):
        note = "A sensor has changed. Check it, and repeat the run that the warning names."
        return Obstacle(note, "repeat-check" if [*changed] == [number] else "other")
    return None


def why_no_pass(
    job: BaseJob, unbalance: Unbalance | None, warnings: tuple[Caution, ...]
) -> Obstacle | None:
    """Why a rotor that seems to be within its limits does not pass.

    ``unbalance`` is None if only its vibration is limited.
    """
    codes = {warning.code for warning in warnings}
    for code, note in _NO_PASS_WITH.items():
        if code in codes:
            return Obstacle(note)
    if unbalance and unbalance.planes_alike and not _bearings_decide(job, unbalance):
        remedy = "Put a sensor on each bearing, and make the runs again."
        if bearing_shares(job) is None:
            remedy = "Give the places of both bearings and of the planes, and a grade."
        elif unbalance.at_bearings:
            remedy = "Limit the grade or the vibration, and not the unbalance in each plane."
        return Obstacle(f"The runs cannot tell the planes apart. {remedy}")
    return _critical_in_service(job)


def _bearings_decide(job: BaseJob, unbalance: Unbalance) -> bool:
    own_limit = job.tolerance is not None and job.tolerance.unbalance is not None
    return unbalance.at_bearings is not None and not own_limit


def _critical_in_service(job: BaseJob) -> Obstacle | None:
    """The standards' limits are for a rotor that does not bend at any speed in service."""
    rpm, critical = service_rpm(job), job.rotor.critical_rpm
    if not (job.tolerance and follows_standard(job.tolerance) and rpm):
        return None
    remedy = "Balance it at its speed in service, against a vibration limit."
    if critical and critical < rpm:
        return Obstacle(
            f"The rotor bends at {critical:.0f} rpm, under its speed in service. This limit holds "
            f"only for a rigid rotor. {remedy}"
        )
    runs = balancing_runs(job).values() if isinstance(job, Job) and not critical else ()
    if seen := [speed for run in runs for speed in run.resonances if speed < rpm]:
        return Obstacle(
            f"A sweep showed a critical speed at {min(seen):.0f} rpm, under the speed in service. "
            "This limit holds only for a rigid rotor. Use a vibration limit; or, if only the "
            "supports resonate there, give the rotor's own critical_rpm."
        )
    return None
