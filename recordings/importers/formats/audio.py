"""WAV and the other sound files that libsndfile reads, a block at a time. Full scale is 1.0."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import Caution, InputError
from processing.signals import BLOCK_SAMPLES, Block, Channel, Header, Samples, kept_blocks
from recordings.files import first_bytes
from recordings.limits import require_few_channels

# The type that holds each kind of sample without loss, and its full scale.
_RAW = {
    "PCM_U8": ("int16", 2.0**15),
    "PCM_S8": ("int16", 2.0**15),
    "PCM_16": ("int16", 2.0**15),
    "PCM_32": ("int32", 2.0**31),
    "DOUBLE": ("float64", 1.0),
}
_SIZE_IS_ELSEWHERE = 0xFFFFFFFF  # RF64 then gives the size of its samples in the chunk ds64
_PIECE_SAMPLES = 1 << 16  # of all channels together
_HEADER_BYTES = 4096  # searched for the length of the samples
_MIN_SAMPLE_BYTES = 1024  # less after a length of zero may be a tag, in a file that is truly empty


@dataclass(frozen=True)
class _Chunks:
    """How a kind of sound file is divided into chunks.

    Attributes:
        start: The place of the first chunk.
        header: The form of a chunk's name and size, for ``struct``.
        samples: The name of the chunk with the samples.
        padding: A chunk is filled up to a multiple of so many bytes.
        counted: The bytes of its own header that a chunk's size includes.
    """

    start: int
    header: str
    samples: bytes
    padding: int = 2
    counted: int = 0


# By a file's first bytes. Wave64 names a chunk by 16 bytes, of which the first four are enough.
_CHUNKS = {
    b"RIFF": _Chunks(12, "<4sI", b"data"),
    b"RF64": _Chunks(12, "<4sI", b"data"),
    b"RIFX": _Chunks(12, ">4sI", b"data"),
    b"FORM": _Chunks(12, ">4sI", b"SSND"),
    b"riff": _Chunks(40, "<4s12xQ", b"data", padding=8, counted=24),
}


def is_audio(head: bytes) -> bool:
    """Whether a file's first bytes are those of WAV, Wave64, FLAC or AIFF."""
    is_aiff = head.startswith(b"FORM") and head[8:11] == b"AIF"
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC") or is_aiff


def _is_cut_short(path: Path) -> bool:
    """Whether the samples of a sound file are said to go on beyond its end."""
    with path.open("rb") as file:
        if not (chunks := _CHUNKS.get(file.read(4))):
            return False
        file.seek(chunks.start)
        header_bytes, end = struct.calcsize(chunks.header), path.stat().st_size
        long_size = _SIZE_IS_ELSEWHERE
        while len(header := file.read(header_bytes)) == header_bytes:
            name, size = struct.unpack(chunks.header, header)
            size, start = max(size - chunks.counted, 0), file.tell()
            if name == b"ds64":  # eight bytes for the size of the file, then eight for the samples
                long_size = int.from_bytes(file.read(16)[8:], "little")
            if name == chunks.samples:
                if size == _SIZE_IS_ELSEWHERE:
                    size = long_size
                return bool(start + size > end)
            file.seek(min(start + size + -size % chunks.padding, end))
    return False


class _Unfinished(io.FileIO):
    """A WAV file whose recorder died before it wrote the length, read as if that were the most."""

    def __init__(self, path: Path, field: int) -> None:
        super().__init__(path)
        self._field = field

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        for place in range(max(self._field, start), min(self._field + 4, start + count)):
            memoryview(buffer)[place - start] = 0xFF
        return count


class AudioFile:
    """A sound file as a source. Its channels are named ch1, ch2, ..."""

    def __init__(self, path: Path) -> None:
        self._path = path
        head = first_bytes(path, _HEADER_BYTES)
        found = head.find(b"data\0\0\0\0") if head.startswith(b"RIFF") else -1
        self._blank_length = found + 4 if 0 < found < len(head) - _MIN_SAMPLE_BYTES else None
        self.warnings: tuple[Caution, ...] = ()
        if self._blank_length:
            cause = "The file's header gives no length, as after a crash"
            self.warnings = (Caution("recovered", f"{cause}; its samples were recovered."),)
        elif _is_cut_short(path):
            message = "The file is shorter than its header says; what is there was read."
            self.warnings = (Caution("recovered", message),)
        with self._opened() as file:
            self._kind, full_scale = _RAW.get(file.subtype, ("float32", 1.0))
            self._may_hold_nan = file.subtype in ("FLOAT", "DOUBLE")
            names = [f"ch{number + 1}" for number in range(file.channels)]
            channels = tuple(Channel(name, "FS", 1 / full_scale) for name in names)
            require_few_channels(file.channels)
            self.length = int(file.frames)
            self.header = Header(float(file.samplerate), channels)

    def blocks(self) -> Iterator[Block]:
        return self.blocks_from(0)

    def blocks_from(self, first: int) -> Iterator[Block]:
        with self._opened() as file:
            start = min(first, self.length) // BLOCK_SAMPLES * BLOCK_SAMPLES
            if start:
                file.seek(start)
            expected = start
            while (samples := self._read(file)).size:
                block, start = Block(samples, start), start + samples.shape[1]
                blocks = [replace(block, lost=block.start - expected)]
                if self._may_hold_nan and not np.isfinite((samples.min(), samples.max())).all():
                    kept = np.flatnonzero(np.isfinite(samples).all(axis=0))  # the others were lost
                    blocks = kept_blocks(samples[:, kept], block.start + kept, expected)
                expected = blocks[-1].end if blocks else expected
                yield from blocks

    def _read(self, file: Any) -> Samples:
        """The next block, as (channel, sample). It is turned round in pieces that fit the cache."""
        samples = np.empty((file.channels, BLOCK_SAMPLES), dtype=self._kind)
        buffer = np.empty((max(_PIECE_SAMPLES // file.channels, 1), file.channels), self._kind)
        done = 0
        while done < BLOCK_SAMPLES and len(frames := file.read(out=buffer[: BLOCK_SAMPLES - done])):
            samples[:, done : done + len(frames)] = frames.T
            done += len(frames)
        return samples[:, :done]

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        import soundfile  # loads a native library

        try:
            raw = _Unfinished(self._path, self._blank_length) if self._blank_length else None
            with raw or nullcontext(), soundfile.SoundFile(raw or self._path) as file:
                yield file
        except soundfile.LibsndfileError as error:
            cause = f"the sound file is damaged ({error.error_string.strip(' .')})"
            raise InputError(cause, "Export it again as PCM or floating-point WAV") from None
