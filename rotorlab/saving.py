"""Saving a job from Python."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from balancing.methods import solve
from balancing.model.job import BaseJob, Run
from processing.arguments import checked
from processing.channel_choice import with_tach
from processing.errors import InputError, located
from processing.meter import sensor_indices
from processing.signals import Source
from recordings.files import PathLike
from recordings.hdf5.layout import stamp
from recordings.hdf5.store import write_whole
from recordings.hdf5.stored_jobs import read_stored
from recordings.sourced_job import Recording, SourcedJob, require_one_edge


@checked
def save_job(
    job: BaseJob, path: PathLike, *, recordings: Sequence[Source | None] = (), force: bool = False
) -> None:
    """Save a job as an HDF5 file, with its solution if it has one.

    Args:
        job: A job of any method. It holds readings, but no raw samples.
        path: The new file, usually ending in ``.h5``.
        recordings: The raw samples, one entry for each run; None for a run that was typed.
            A run that has samples is measured from them again whenever the job is loaded.
        force: Overwrite the file. One that holds samples is replaced only by one that does too.
    """
    path, runs = Path(path), SourcedJob(job).runs
    if path.suffix.casefold() in (".toml", ".csv"):
        raise InputError(f"{path} is named like a text file, but would be HDF5", "End it in .h5")
    if recordings and len(recordings) != len(runs):
        cause = f"there are {len(recordings)} recordings for {len(runs)} runs"
        raise InputError(cause, "Give one for each run, or None where the readings were typed")
    if force and not any(recordings) and _holds_samples(path):
        raise InputError(f"{path} holds raw samples, which would be lost", "Choose another name")
    samples = []
    for number, (run, source) in enumerate(zip(runs, recordings, strict=False), 1):
        with located(f"run {number}"):
            samples.append(_recording(run, source) if source else None)
    if samples:
        require_one_edge(list(runs), samples)
    solutions = []
    with suppress(InputError):  # a job may be saved before it can be solved
        solutions.append(stamp(solve(job), len(runs)))
    write_whole(path, SourcedJob(job, tuple(samples), solutions=tuple(solutions)), force)


def _holds_samples(path: Path) -> bool:
    with suppress(InputError):
        return any(read_stored(path).recordings)
    return False


def _recording(run: Run, source: Source) -> Recording:
    """The readings' names tell which channels they came from."""
    source = with_tach(source)
    names = list(dict.fromkeys(each.name for each in run.readings if each.name))
    return Recording(source, sensor_indices(source.header, None if run.sweep else names or None))
