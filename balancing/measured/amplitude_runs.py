"""Which runs a job without phase needs, and which of them it lacks."""

import numpy as np

from balancing.measured.influence import require_trials
from balancing.model.job import Job
from balancing.model.observations import Observations
from processing.errors import InputError
from processing.signals import Complexes

_MOST_PLANES = 4  # the fit's time grows steeply with the number of planes
_PLACE_DIGITS = 7  # of the largest trial: weights that agree so far are in the same place
_OFF_LINE = 1e-5  # of the largest trial: a weight nearer to the line than this is on it


def require_enough_runs(job: Job, observations: Observations) -> None:
    """Refuse a job that has too few runs, and name those that are missing."""
    planes, sensors = len(job.planes), len(observations.labels)
    if not planes:
        require_trials(job, observations)
    if planes > min(_MOST_PLANES, sensors):
        raise InputError(
            f"without phase, {sensors} reading(s) a run cannot balance {planes} planes, so runs "
            "are missing",
            f"Read a sensor per plane (at most {_MOST_PLANES}) in a bare run and with the trial at "
            "0, 120 and 240 deg in each plane; on a cradle, give each run its cradle_plane",
        )
    missing = []
    for plane, weights in zip(job.planes, observations.weights.T, strict=True):
        missing += _missing_runs(job, plane.name, places_of(weights))
    if missing:
        remedy = f"These runs are missing: {'; '.join(missing)}"
        raise InputError("without phase these runs are too few", remedy)
    require_trials(job, observations)
    needed = 3 if planes == 1 else 1 + 3 * planes
    if len(observations.setups()) < needed:
        raise InputError(
            f"without phase, {planes} planes need {needed} runs",
            "Make a bare run, and move the trial through three positions in one plane at a time",
        )


def places_of(weights: Complexes) -> Complexes:
    """The different weights that one plane has had, as shares of the largest. No weight is 0."""
    return np.unique(np.round(weights / (np.abs(weights).max() or 1.0), _PLACE_DIGITS))


def lie_on_a_line(places: Complexes) -> bool:
    """Whether these weights leave two mirror answers."""
    offsets = places - places[0]
    return bool(np.linalg.matrix_rank(np.stack((offsets.real, offsets.imag)), tol=_OFF_LINE) < 2)


def _missing_runs(job: Job, plane: str, places: Complexes) -> list[str]:
    """The runs that a plane still needs, in words. Only a single plane may be left ambiguous."""
    turns = (0, 180) if len(job.planes) == 1 else (0, 120, 240)
    count = 1 + len(turns) - len(places)
    if len(job.planes) > 1 and lie_on_a_line(places):
        count = max(count, 1)
    missing = []
    if count > 0 and np.all(places != 0):
        missing.append(f"one with no weight in plane {plane}")
        count -= 1
    if count > 0:
        used = [job.conventions.angle_of(place) for place in places if place]
        first = used[0] if used else 0
        angles = [(first + turn) % 360 for turn in turns]
        # Those that are furthest from any used angle come first.
        angles.sort(key=lambda a: -min((abs((a - u + 180) % 360 - 180) for u in used), default=0))
        listed = " and ".join(f"{angle:.0f}" for angle in sorted(angles[:count]))
        missing.append(f"the trial in plane {plane} at {listed} deg")
    return missing
