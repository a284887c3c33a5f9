"""Saving a job from Python."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from balancing.methods import solve
from balancing.model.job import BaseJob, Job, Run
from processing.arguments import checked
from processing.channels.tach_choice import with_tach
from processing.errors import InputError, located
from processing.meter import sensor_indices
from processing.signals import Source
from recordings.files import PathLike
from recordings.hdf5.stored_jobs import read_stored, save_solved
from recordings.phase_zero import require_one_edge, with_one_zero
from recordings.sourced_job import Recording, SourcedJob

_ROUNDING = 1e-3  # of an amplitude: a reading that was copied by hand still matches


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
        force: Overwrite the file. It is refused if fewer runs would have samples than before.
    """
    path, runs = new_hdf5_path(path, force), SourcedJob(job).runs
    if recordings and len(recordings) != len(runs):
        cause = f"there are {len(recordings)} recordings for {len(runs)} runs"
        raise InputError(cause, "Give one for each run, or None where the readings were typed")
    if force and _recorded_runs(path) > sum(each is not None for each in recordings):
        raise InputError(f"{path} holds raw samples, which would be lost", "Choose another name")
    samples: list[Recording | None] = []
    for number, (run, source) in enumerate(zip(runs, recordings, strict=False), 1):
        with located(f"run {number}"):
            samples.append(_recording(run, source) if source else None)
    if samples:
        require_one_edge(runs, samples)
    if isinstance(job, Job):
        samples = with_one_zero(job, runs, samples)
        for number, (run, recording) in enumerate(zip(runs, samples, strict=False), 1):
            with located(f"run {number}"):
                _require_own_readings(job, run, recording)
    solution = None
    with suppress(InputError):  # a job may be saved before it can be solved
        solution = solve(job)
    save_solved(path, SourcedJob(job, tuple(samples)), solution, force)


def new_hdf5_path(given: PathLike, force: bool) -> Path:
    """The path of an HDF5 file that a program wants to write, if it may."""
    path = Path(given)
    if path.suffix.casefold() in (".toml", ".csv", ".wav"):
        raise InputError(f"{path} would be an HDF5 file, whatever its name says", "End it in .h5")
    if path.exists() and not force:
        raise InputError(f"{path} exists", "Choose another name, or give force=True")
    return path


def _recorded_runs(path: Path) -> int:
    with suppress(InputError):
        return sum(each is not None for each in read_stored(path).recordings)
    return 0


def _recording(run: Run, source: Source) -> Recording:
    """The readings' names tell which channels they came from."""
    source = with_tach(source)
    names = None if run.sweep else [each.name for each in run.readings if each.name]
    return Recording(source, sensor_indices(source.header, names or None))


def _require_own_readings(job: Job, run: Run, recording: Recording | None) -> None:
    """Loading measures the samples again, so another run's would change the answer in silence."""
    if recording and run.readings and not run.excluded:
        again = recording.measured(job, run).readings
        pairs = zip(again, run.readings, strict=False)
        same = all(
            abs(new.vector - old.vector) <= (new.u95 or 0) + _ROUNDING * new.amplitude
            for new, old in pairs
        )
        if not same or len(again) != len(run.readings):
            remedy = "Give the recordings in the order of the runs"
            raise InputError("its recording does not give its readings", remedy)
