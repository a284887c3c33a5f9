"""A file made ready to play at once, however long it is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from balancing.model.job import Job
from processing.errors import Caution, InputError, located
from processing.meter import Meter, sensor_indices
from processing.orders.steady import Measurement
from processing.signals import Block, Header, Relabelled, Source
from processing.spectra.inspection import read_steady
from processing.stretches import Stretch
from recordings.files import first_bytes, is_hdf5
from recordings.hdf5.stored_jobs import read_stored
from recordings.importers.opening import ReadOptions, open_file
from recordings.replay import extent
from recordings.sourced_job import measure_run
from recordings.wiring import Wiring

# Stretches, and samples in each, that are searched for a tach. More would delay the opening.
_EXCERPTS, _EXCERPT_SAMPLES = 6, 1 << 19


@dataclass(frozen=True)
class Playable:
    """A recording that is open for replay.

    Attributes:
        length: The number of samples, with the lost ones.
        tach_problem: Why no tach could be chosen, or "".
        job: The job that the file holds, if it is a job file.
        run: Which run of the file this is, from 1.
        recorded: All runs of the file that have samples.
        notes: What the reader passed over.
    """

    path: Path
    options: ReadOptions
    wiring: Wiring
    source: Source
    length: int
    warnings: tuple[Caution, ...] = ()
    tach_problem: str = ""
    job: Job | None = None
    run: int = 1
    recorded: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()

    def read_whole(self, meter: Meter) -> Measurement:
        """The measurement that was taken live, from a meter that has had all the samples."""
        if self.job and self.job.planes:
            return measure_run(meter, self.job, self.job.runs[self.run - 1])
        return read_steady(meter)


@dataclass(frozen=True)
class _Excerpts:
    """Stretches from all over a source."""

    header: Header
    source: Source
    length: int

    def blocks(self) -> Iterator[Block]:
        for first in range(0, self.length, max(self.length // _EXCERPTS, _EXCERPT_SAMPLES)):
            yield from Stretch(self.source, first, first + _EXCERPT_SAMPLES).blocks()


def open_playable(path: Path, options: ReadOptions, wiring: Wiring) -> Playable:
    """Open a file for replay. If its tach cannot be found, it is played without one."""
    opened, tach_problem = open_file(path, options), ""
    with located(str(path)):
        length = extent(opened.source, opened.length)
        if length < 2:
            raise InputError("the recording holds no samples", "Record it again")
        excerpts = _Excerpts(opened.source.header, opened.source, length)
        try:
            header = wiring.applied(excerpts, tach_optional=True).header
        except InputError as error:
            if wiring != Wiring(edge=wiring.edge):
                raise
            header, tach_problem = Wiring("none").applied(excerpts).header, error.cause
        sensor_indices(header, None)
        source = Relabelled(header, opened.source)
        playable = Playable(path, options, wiring, source, length, opened.warnings, tach_problem)
        playable = replace(playable, run=opened.run, recorded=tuple(range(1, opened.runs + 1)))
        playable = replace(playable, notes=opened.notes)
        if is_hdf5(first_bytes(path)) and isinstance((stored := read_stored(path)).job, Job):
            recorded = tuple(n for n, each in enumerate(stored.recordings, 1) if each)
            playable = replace(playable, job=stored.job, recorded=recorded)
    return playable
