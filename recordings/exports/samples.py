"""A recording's calibrated samples as CSV, WAV or UFF 58."""

import math
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.extras import import_extra
from processing.motion import quantity_of
from processing.signals import BLOCK_SAMPLES, Block, Channel, Floats, Header, Source
from recordings.exports.spreadsheet import csv_bytes
from recordings.files import replacing
from recordings.importers.tables.cells import name_and_unit

_PULSE = 0.2  # of a turn; wide enough to see, and short enough to show which edge leads
_MOST_FILLED = 1 << 28  # lost samples; filling them takes 1 GB a channel
_MAX_RATE_ROUNDING = 0.01  # WAV keeps whole Hz; speeds that are further out would mislead
_LARGEST_WAV = 0.99 * (1 << 32)  # bytes of samples; its sizes have 32 bits, and count the header
_SAME_RATE = 1e-7  # a smaller relative difference does not show in the note's eight digits
_QUANTITIES = {"displacement": 8, "velocity": 11, "acceleration": 12, "force": 13}  # UFF's codes


@dataclass(frozen=True)
class Calibrated:
    """A source in its channels' units. Marks that a device timed become a channel of pulses."""

    header: Header
    source: Source
    marks: Floats | None
    length: int
    lost: int
    uneven: bool

    @classmethod
    def of(cls, source: Source) -> "Calibrated":
        header, events, length, lost, uneven = source.header, [np.empty(0)], 0, 0, False
        for block in source.blocks():
            if block.tach_events is not None:
                events.append(block.tach_events)
            length, lost = block.end, lost + block.lost
            uneven |= block.times is not None
        if length - lost < 2:
            raise InputError("the recording holds no samples", "Record it again")
        timed = header.tach is not None and header.tach.kind == "events"
        if timed:
            header = replace(header, channels=(*header.channels, Channel("tach")))
        return cls(header, source, np.concatenate(events) if timed else None, length, lost, uneven)

    def blocks(self) -> Iterator[Block]:
        scale, offset = np.array([(c.scale, c.offset) for c in self.source.header.channels]).T
        for block in self.source.blocks():
            values = block.samples * scale[:, None] + offset[:, None]
            if self.marks is not None:
                values = np.vstack((values, _pulses(self.marks, block)))
            yield replace(block, samples=values)

    def filled(self) -> Iterator[Floats]:
        """The samples, with NaN for lost ones, so that the later ones keep their time."""
        if self.lost > _MOST_FILLED:
            raise InputError("its gaps are too long to fill", "Export it as CSV")
        for block in self.blocks():
            for done in range(0, block.lost, BLOCK_SAMPLES):
                yield np.full((len(block.samples), min(block.lost - done, BLOCK_SAMPLES)), np.nan)
            yield block.samples

    def notes(self, even: bool) -> list[str]:
        """What the user must know about the file. ``even`` is for a format with an even clock."""
        notes = []
        if even and self.uneven:
            notes.append("The samples' uneven times are replaced by an even clock.")
        if self.marks is not None:
            notes.append("The device's tach marks are the rising edges of the last channel.")
        if self.header.tach and self.header.tach.edge == "falling":
            notes.append("Phase counts from the tach's falling edge: read it with --edge falling.")
        if any(channel.delay for channel in self.header.channels):
            notes.append(
                "The channels' delays are not in the file: read it with --delay or --skew."
            )
        return notes


def _pulses(marks: Floats, block: Block) -> Floats:
    """A tach signal. It rises from 0 to 1 over two samples, with half height at each mark."""
    index = np.arange(block.start, block.end)
    if len(marks) < 2:
        return np.zeros(len(index))
    which = np.maximum(np.searchsorted(marks, index + 1, side="right") - 1, 0)
    turns = np.diff(marks)
    width = _PULSE * np.minimum(np.append(turns, turns[-1]), np.append(turns[0], turns))[which]
    since = index - marks[which]
    return np.where(since < np.maximum(width, 2), np.clip(0.5 + since / 2, 0, 1), 0.0)


def _heading(channel: Channel) -> str:
    plain = name_and_unit(channel.name) == (channel.name, channel.unit)
    return channel.name if plain else f"{channel.name} ({channel.unit})"


def _csv(samples: Calibrated, path: Path) -> list[str]:
    import pyarrow
    from pyarrow import csv

    headings = ["time_s", *map(_heading, samples.header.channels)]
    with path.open("wb") as file:
        file.write(csv_bytes([headings]))
        for block in samples.blocks():
            even = np.arange(block.start, block.end) / samples.header.rate
            columns = [even if block.times is None else block.times, *block.samples]
            table = pyarrow.table(columns, names=[str(n) for n in range(len(columns))])
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))
    return samples.notes(even=False)


def _wav(samples: Calibrated, path: Path) -> list[str]:
    import soundfile

    header = samples.header
    rate, count = round(header.rate), len(header.channels)
    if abs(rate / header.rate - 1) >= _MAX_RATE_ROUNDING or rate > np.iinfo(np.int32).max:
        raise InputError(f"a WAV file cannot have a rate of {header.rate:g} Hz", "Export it as CSV")
    exact = all(np.array_equal(b.samples.astype(np.float32), b.samples) for b in samples.blocks())
    subtype, size = ("FLOAT", 4) if exact else ("DOUBLE", 8)
    kind = "RF64" if size * count * samples.length > _LARGEST_WAV else "WAV"
    with soundfile.SoundFile(path, "w", rate, count, subtype, format=kind) as file:
        for values in samples.filled():
            file.write(values.T)
    listed = ", ".join(f"{n}: {_heading(each)}" for n, each in enumerate(header.channels, 1))
    notes = [f"WAV keeps no names or units. Its channels are, in floating point, {listed}."]
    if not math.isclose(rate, header.rate, rel_tol=_SAME_RATE):
        notes.append(f"Its rate is {header.rate:.8g} Hz rounded to {rate}, which speeds will show.")
    if samples.lost:
        notes.append(f"Its {samples.lost} lost samples are NaN.")
    return notes + samples.notes(even=True)


def _ascii(text: str, most: int) -> str:
    """Text for a UFF field, which has a fixed width in bytes."""
    text = unicodedata.normalize("NFKD", text.replace("\N{MICRO SIGN}", "u"))
    letters = "".join(each for each in " ".join(text.split()) if not unicodedata.combining(each))
    return letters.encode("ascii", "replace").decode()[:most] or "NONE"


def _uff(samples: Calibrated, path: Path) -> list[str]:
    library, header = import_extra("pyuff", "uff"), samples.header
    bridged = f"{samples.lost} lost samples are bridged by straight lines." if samples.lost else ""
    path.write_bytes(b"")
    for index, channel in enumerate(header.channels):  # one at a time, to spare memory
        data = np.concatenate([values[index].copy() for values in samples.filled()])
        if len(lost := np.flatnonzero(np.isnan(data))):
            kept = np.flatnonzero(~np.isnan(data))
            data[lost] = np.interp(lost, kept, data[kept])
        quantity = channel.kind or quantity_of(channel.unit) or ""
        dataset = {
            "type": 58,
            "func_type": 1,
            "id1": _ascii(channel.name, 80),
            "id2": bridged[:80] or "NONE",
            "rsp_node": index + 1,
            "rsp_dir": 0,
            "ref_node": 0,
            "ref_dir": 0,
            "abscissa_spacing": 1,
            "abscissa_spec_data_type": 17,
            "abscissa_axis_lab": "Time",
            "abscissa_axis_units_lab": "s",
            "ordinate_spec_data_type": _QUANTITIES.get(quantity, 0),
            "ordinate_axis_units_lab": _ascii(channel.unit, 20),
            "orddenom_spec_data_type": 0,
            "x": np.array([0, 1 / header.rate]),
            "data": data,
        }
        library.UFF(str(path)).write_sets(dataset, "add")
    notes = samples.notes(even=True)
    return [f"UFF cannot mark a gap: {bridged}", *notes] if bridged else notes


WRITERS: dict[str, Callable[[Calibrated, Path], list[str]]] = {
    ".csv": _csv,
    ".wav": _wav,
    ".uff": _uff,
    ".unv": _uff,
}


def write_samples(source: Source, path: Path) -> list[str]:
    """Write samples in the format that the name ends with. Gives notes for the user."""
    samples = Calibrated.of(source)
    with replacing(path) as scratch:
        return WRITERS[path.suffix.casefold()](samples, scratch)
