"""What each run of a job was made for."""

from dataclasses import replace

from balancing.model.job import Job, Run, balancing_runs


def with_purposes(job: Job) -> Job:
    """The job, with a purpose for each run that has none. It follows from the weights."""
    runs, tried = list(job.runs), {plane.name: set[complex]() for plane in job.planes}
    for number, run in balancing_runs(job).items():
        purpose = run.purpose
        own = [w for w in run.weights if run.cradle_plane in (None, w.plane)]
        if purpose == "measurement":
            planes = [run.cradle_plane] if run.cradle_plane else list(tried)
            trials_missing = any(len(tried[name]) < _trials_needed(job, run) for name in planes)
            repeats_trial = all(weight.vector in tried[weight.plane] for weight in own)
            if not own:
                purpose = "initial"
            elif trials_missing or repeats_trial:
                purpose = "trial"
            else:
                purpose = "check"
        if purpose in ("trial", "decide"):
            for weight in own:
                tried[weight.plane].add(weight.vector)
        runs[number - 1] = replace(run, purpose=purpose)
    return replace(job, runs=tuple(runs))


def _trials_needed(job: Job, run: Run) -> int:
    """The number of different trial weights that show the effect of one plane."""
    if job.influence:
        return 0
    return 1 if all(reading.phased for reading in run.readings) else 3
