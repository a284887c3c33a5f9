"""What the sensors read without any vibration."""

import numpy as np

from balancing.model.job import Job, balancing_runs, is_indexed
from processing.errors import InputError
from processing.vectors import Reading


def runout_in_runs(job: Job, numbers: tuple[int, ...], count: int) -> list[tuple[Reading, ...]]:
    """The runout in each of these runs, for ``count`` readings. Indexing turns its surface too."""
    slow_rolls = [run for run in job.runs if run.purpose == "slow-roll" and not run.excluded]
    if not job.runout and not slow_rolls:
        return [_swept_runout(job)] * len(numbers)
    if job.runout and slow_rolls:
        raise InputError("the job has both runout and a slow-roll run", "Leave one out")
    indexed, rows = is_indexed(job), []
    for number in numbers:
        index = job.runs[number - 1].index
        matching = [run.readings for run in slow_rolls if (run.index - index) % 360 == 0]
        runout = matching[-1] if matching else job.runout
        if not runout or (indexed and not matching):
            raise InputError(
                f"the runout at the index of run {number} is not known",
                "Make a slow-roll run at each index",
            )
        if len(runout) * len(job.speeds) == count:  # a sensor's runout is the same at every speed
            runout *= len(job.speeds)
        if len(runout) != count or not all(reading.phased for reading in runout):
            raise InputError(
                f"the runout is not {count} vector(s), one for each reading",
                'Give amplitude@degrees for each, and "0@0" for a sensor without runout',
            )
        rows.append(runout)
    return rows


def _swept_runout(job: Job) -> tuple[Reading, ...]:
    """The mean of what the sweeps showed at their slow ends; empty if none showed any."""
    rows = [run.runout * len(job.speeds) for run in balancing_runs(job).values() if run.runout]
    means = []
    for column in zip(*rows, strict=True):
        shown = max(sum(bool(each.vector) for each in column), 1)
        u95 = float(np.linalg.norm([each.u95 or 0 for each in column]))
        means.append(Reading(sum(each.vector for each in column) / shown, u95=u95 / shown))
    return tuple(means)
