"""What repeat runs show of a machine's repeatability, without any model of the rotor."""

import math
from dataclasses import replace

import numpy as np

from balancing.model.job import Job, balancing_runs, cradle_job
from balancing.model.observations import FLOOR, Observations, observe
from balancing.uncertainty.sizes import REPEATABILITY, Evidence, Size, repeatability_before_runs
from processing.signals import Floats


def scatter_scale(observations: Observations) -> Floats:
    """(run, reading) The amplitudes of which the repeatability is a share.

    Warmth and seating do not shrink with the unbalance, so a small reading counts as a tenth of
    the first run's.
    """
    size = np.abs(observations.readings)
    scale: Floats = np.maximum(size, FLOOR * size[0])
    return scale


def repeat_evidence(observations: Observations) -> Evidence:
    """The scatter between runs with the same weights, less what the noise within them explains."""
    scale, squares, dof = scatter_scale(observations), 0.0, 0
    parts = 2 if observations.phased else 1
    per_variance = 1 / float(observations.variance_of(np.ones(1))[0])  # u95^2 over the variance
    for rows in observations.setups():
        size = scale[rows].mean(axis=0)
        noise = np.mean(observations.noise[rows] ** 2, axis=0)
        clear = noise < (REPEATABILITY * size) ** 2  # a reading that is mostly noise shows nothing
        readings, spare = observations.readings[rows][:, clear], len(rows) - 1
        seen = per_variance * np.sum(np.abs(readings - readings.mean(axis=0)) ** 2, axis=0)
        squares += parts * float(np.sum((seen - spare * noise[clear]) / size[clear] ** 2))
        dof += parts * spare * int(clear.sum())
    return Evidence(max(squares, 0.0), dof)


def repeatability_of(job: Job, observations: Observations) -> Size:
    """The repeatability as a share, refined by the job's repeat runs."""
    size, evidence = repeatability_before_runs(job), repeat_evidence(observations)
    return replace(size.refined(evidence), assumed=size.assumed and not evidence.dof)


def reading_u95(job: Job, observations: Observations) -> Floats:
    """(run, reading) The u95 of each reading, from noise and repeatability."""
    scatter = repeatability_of(job, observations).u95 * scatter_scale(observations)
    return np.hypot(observations.noise, scatter)


def mountings(job: Job) -> list[Job]:
    """The job; on a cradle, its part for each plane that has runs."""
    free = dict.fromkeys(run.cradle_plane for run in balancing_runs(job).values())
    return [cradle_job(job, plane) if plane else job for plane in free]


def shown_by_repeats(job: Job) -> Evidence:
    """All that a job's repeat runs show of its machine."""
    return sum((repeat_evidence(observe(part)) for part in mountings(job)), Evidence())


def gain_from_repeat(job: Job) -> tuple[float, float] | None:
    """The u95 of the bare reading as a share: now, and at best after one repeat.

    None unless the only run so far is of the bare rotor, and its repeatability is assumed.
    """
    runs = list(balancing_runs(job).values())
    if len(runs) != 1 or runs[0].weights or job.repeatability is not None:
        return None
    now, readings = repeatability_before_runs(job), runs[0].readings
    dof = sum(2 if reading.phased else 1 for reading in readings)
    return now.u95, now.refined(Evidence(0.0, dof)).u95 / math.sqrt(2)
