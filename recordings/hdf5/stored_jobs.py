"""Jobs in HDF5 files. HDF5 is slow to import, so that waits until a file needs it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from balancing.model.job import Job
from balancing.model.solution import Solution
from processing.errors import InputError, located
from recordings.files import first_bytes, is_hdf5
from recordings.phase_zero import with_one_zero
from recordings.sourced_job import SourcedJob


def read_stored(path: Path) -> SourcedJob:
    """The job with its readings as they were stored."""
    if not is_hdf5(first_bytes(path)):
        raise InputError(
            "it is not a saved job", "Save one with: rotorlab solve JOB.toml -o JOB.h5"
        )
    from recordings.hdf5.layout import read_job

    return read_job(path)


def in_step(stored: SourcedJob) -> SourcedJob:
    """The job with each later run held to its first run's zero, as far as its pulses allow."""
    if isinstance(stored.job, Job):
        with suppress(InputError):
            recordings = with_one_zero(stored.job, stored.runs, stored.recordings)
            return replace(stored, recordings=tuple(recordings))
    return stored


def load_stored(path: Path) -> SourcedJob:
    """The job with its readings taken afresh from the raw samples, wherever there are any."""
    stored = in_step(read_stored(path))
    if not isinstance(stored.job, Job):
        return stored
    runs = list(stored.job.runs)
    for index, recording in enumerate(stored.recordings):
        if recording and not runs[index].excluded:
            with located(f"run {index + 1}"):
                runs[index] = recording.measured(stored.job, runs[index])
    return replace(stored, job=replace(stored.job, runs=tuple(runs)))


def save_solved(path: Path, sourced: SourcedJob, solution: Solution | None, force: bool) -> None:
    """Store a job with its samples, its earlier solutions and this one if there is one."""
    from recordings.hdf5.layout import stamp
    from recordings.hdf5.store import write_whole

    if solution:
        stamped = stamp(solution, len(sourced.runs))
        sourced = replace(sourced, solutions=(*sourced.solutions, stamped))
    write_whole(path, sourced, force)
