"""A run's raw samples, gaps, tach events and sample times, in an HDF5 group."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from processing.errors import InputError
from processing.signals import BLOCK_SAMPLES, Block, Header, Samples, block_spans
from recordings.files import summary_of

CHUNK = 4096  # samples; a live file rewrites its last chunk with every block, so it is kept small


class SampleWriter:
    """Appends blocks. The datasets take their types from the first block, before it is appended.

    A finished file has checksums. A live one has none: a chunk that is rewritten as it fills
    would fail its checksum after a crash, and take good samples with it.
    """

    def __init__(self, group: h5py.Group, first: Block, checksums: bool) -> None:
        def growing(name: str, kind: object, chunk: int, *row: int) -> h5py.Dataset:
            return group.create_dataset(
                name,
                (0, *row),
                kind,
                maxshape=(None, *row),
                chunks=(chunk, *row),
                fletcher32=checksums,
            )

        self._samples = growing("samples", first.samples.dtype, CHUNK, len(first.samples))
        self._gaps = growing("gaps", "<i8", 64, 2)
        self._events = growing("tach_events", "<f8", 256)
        self._times = None if first.times is None else growing("times", "<f8", CHUNK)
        self._origin, self._next = first.start, first.start

    def append(self, block: Block) -> None:
        """The samples go last: whatever of them survives a crash has its gaps and events."""
        if block.start > self._next:
            _extend(self._gaps, np.array([[len(self._samples), block.start - self._next]]))
        if block.tach_events is not None:
            _extend(self._events, block.tach_events - self._origin)
        if self._times is not None and block.times is not None:
            _extend(self._times, block.times)
        _extend(self._samples, block.samples.T)
        self._next = block.end


def _extend(dataset: h5py.Dataset, rows: Samples) -> None:
    if len(rows):
        end = len(dataset)
        dataset.resize(end + len(rows), axis=0)
        dataset[end:] = rows
        if dataset.file.swmr_mode:
            dataset.flush()


@contextmanager
def reading(path: Path, live: bool = False) -> Iterator[h5py.File]:
    """Open a file, and give whatever goes wrong while it is read a plain cause."""
    try:
        with h5py.File(path, "r", swmr=live) as file:
            yield file
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"the HDF5 file is damaged or cut short ({summary_of(error)})",
            "Copy it again from where it was recorded, or use a backup",
        ) from error


@dataclass(frozen=True)
class StoredSamples:
    """A stored run as a source. ``live`` is for a file whose writer never closed it."""

    header: Header
    path: Path
    group: str
    live: bool = False

    def blocks(self) -> Iterator[Block]:
        return self.blocks_from(0)

    def blocks_from(self, first: int) -> Iterator[Block]:
        with reading(self.path, self.live) as file:
            group = file[self.group]
            samples, times = group["samples"], group.get("times")
            if samples.shape[1:] != (len(self.header.channels),):
                raise ValueError("the samples do not match the channels")
            length = len(samples) if times is None else min(len(samples), len(times))
            gaps = tuple((int(column), int(count)) for column, count in group["gaps"][()])
            events = group["tach_events"][()]
            for span, start, lost in block_spans(length, gaps, BLOCK_SAMPLES):
                end = start + span.stop - span.start
                if end <= first:
                    continue
                yield Block(
                    np.ascontiguousarray(samples[span].T),
                    start,
                    lost,
                    events[slice(*np.searchsorted(events, (start, end)))] if len(events) else None,
                    None if times is None else times[span],
                )
