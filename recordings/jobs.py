"""Loading a job from either kind of file."""

from pathlib import Path

from balancing.model.job import BaseJob
from processing.arguments import checked
from processing.errors import located
from recordings.files import PathLike, first_bytes, is_hdf5
from recordings.hdf5.stored_jobs import load_stored
from recordings.job_files.reader import read_job_file
from recordings.sourced_job import SourcedJob


def load_sourced(path: Path) -> SourcedJob:
    """A job and its recordings."""
    with located(str(path)):
        return load_stored(path) if is_hdf5(first_bytes(path)) else read_job_file(path)


@checked
def load_job(path: PathLike) -> BaseJob:
    """The job in a TOML or HDF5 file, with its recorded runs measured again.

    Args:
        path: A job file, a table of runs, or a saved job.

    Returns:
        The job, ready for ``solve``.

    Raises:
        InputError: The file, or a recording that it names, cannot be used.
    """
    return load_sourced(Path(path)).job
