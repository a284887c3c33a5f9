"""What each run of a job was made for."""

from dataclasses import replace

from balancing.model.job import Job, balancing_runs


def with_purposes(job: Job) -> Job:
    """The runs of a job file name no purpose: tell each one's from its weights."""
    runs, tried = list(job.runs), {plane.name: set[complex]() for plane in job.planes}
    for number, run in balancing_runs(job).items():
        purpose = run.purpose
        own = [w for w in run.weights if run.cradle_plane in (None, w.plane)]
        if purpose == "measurement":
            needed = 0 if job.influence else 1 if all(r.phased for r in run.readings) else 3
            lacking = any(len(places) < needed for places in tried.values())
            if run.cradle_plane:
                lacking = len(tried[run.cradle_plane]) < needed
            again = all(weight.vector in tried[weight.plane] for weight in own)
            purpose = "initial" if not own else "trial" if lacking or again else "check"
        for weight in own if purpose in ("trial", "decide") else ():
            tried[weight.plane].add(weight.vector)
        runs[number - 1] = replace(run, purpose=purpose)
    return replace(job, runs=tuple(runs))
