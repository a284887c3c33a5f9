"""The run in progress. It lives in ``JOB.h5.part`` until it is whole.

HDF5's single-writer mode orders its writes so that the file can be read whenever the writer
dies, provided that everything in it was created beforehand and has a fixed size.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np

from balancing.model.job import Job, Run
from processing.channels.tach_choice import with_tach
from processing.errors import Caution, InputError
from processing.signals import Block, Header, Source
from processing.tach.zero import with_settled_zero
from recordings.hdf5.samples import CHUNK, SampleWriter, StoredSamples, reading
from recordings.hdf5.tree import adapter
from recordings.sourced_job import Recording


@dataclass(frozen=True)
class PartLabel:
    """What is known of a run before its first sample, and which job it is the next run of."""

    job_id: str
    number: int
    run: Run
    header: Header


def part_path(path: Path) -> Path:
    """The file that holds a job's run in progress."""
    return path.with_name(path.name + ".part")


class PartWriter:
    """Writes each block through to the operating system before it returns."""

    def __init__(self, path: Path, label: PartLabel, first: Block) -> None:
        self._path = part_path(path)
        row_bytes = len(first.samples) * first.samples.itemsize + 2  # 2 for HDF5's own records
        self._margin = 2 * CHUNK * row_bytes
        self._file = h5py.File(part_path(path), "w", libver="latest")
        self._file["label"] = np.frombuffer(adapter(PartLabel).dump_json(label), dtype=np.uint8)
        self._writer = SampleWriter(self._file, first, checksums=False)
        self._file.swmr_mode = True

    def append(self, block: Block) -> None:
        # HDF5 copes badly with a write that fails, so the space is claimed before it gets there.
        needed = self._file.id.get_filesize() + 2 * block.samples.nbytes + self._margin
        with self._path.open("ab") as file:
            if (missing := needed - file.tell()) > 0:
                file.write(bytes(missing))
        self._writer.append(block)

    def close(self) -> None:
        # Everything that could be written has been; on a full disk the closing itself fails.
        with suppress(OSError, RuntimeError):
            self._file.close()


def part_recording(path: Path, label: PartLabel) -> Recording:
    """The samples of the run in progress. If the rig named no tach, it is searched for in them."""
    source: Source = StoredSamples(label.header, part_path(path), "/", live=True)
    with suppress(InputError):
        source = with_settled_zero(with_tach(source))
    return Recording(source, source.header.sensors)


def unfinished_run(path: Path, job: Job, job_id: str) -> tuple[Run, Recording] | None:
    """The run that was being recorded after this job's last, if any of it is there."""
    if not part_path(path).exists():
        return None
    try:
        with reading(part_path(path), live=True) as file:
            label: PartLabel = adapter(PartLabel).validate_json(file["label"][()].tobytes())
            count = len(file["samples"])
    except InputError:
        return None  # the writer died while it made the file, before any sample
    if (label.job_id, label.number) != (job_id, len(job.runs) + 1) or not count:
        return None
    recording = part_recording(path, label)
    message = (
        "The recording was interrupted, or is still going on; its first "
        f"{count / label.header.rate:.1f} s were recovered"
    )
    try:
        run = recording.measured(job, label.run)
    except InputError as error:
        cause = error.cause
    else:
        cause = "the run-down may have ended before its peak"
        if run.readings[0].phased or not run.warnings:
            warnings = (Caution("recovered", message + "."), *run.warnings)
            return replace(run, warnings=warnings), recording
    warning = Caution("recovered", f"{message}, but give no reading: {cause}.")
    return replace(label.run, excluded=True, warnings=(warning,)), recording
