"""NumPy's .npy and .npz."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from processing.errors import InputError
from recordings.importers.formats.foreign import Tables, reading
from recordings.importers.formats.matrices import recordings_among


def is_numpy(head: bytes) -> bool:
    """Whether a file's first bytes are those of an .npy file, or of a zip archive of them."""
    first_name = head[30 : 30 + int.from_bytes(head[26:28], "little")]
    in_zip = head.startswith(b"PK\3\4") and first_name.endswith(b".npy")
    return head.startswith(b"\x93NUMPY") or in_zip


@contextmanager
def numpy_tables(path: Path) -> Iterator[Tables]:
    """The recordings in a NumPy file."""
    with reading("NumPy file"):
        fields = {
            name: array[name] if array.dtype.names else array
            for key, array in _loaded(path).items()
            for name in array.dtype.names or [key]
        }
        for name, each in list(fields.items()):
            if each.dtype.kind in "Mm" and each.size > 1:  # dates or durations
                del fields[name]
                fields = {f"{name} (s)": (each - each.flat[0]) / np.timedelta64(1, "s")} | fields
        yield recordings_among(fields)


def _loaded(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        is_archive = file.read(2) == b"PK"
        file.seek(0)
        if not is_archive:
            _refuse_objects(file)
            return {"": np.load(path, mmap_mode="r", allow_pickle=False)}
        archive = np.load(file, allow_pickle=False)
        for name in archive.zip.namelist():
            with archive.zip.open(name) as member:
                _refuse_objects(member)
        return dict(archive)


def _refuse_objects(file: IO[bytes]) -> None:
    """Refuse an .npy file whose header announces Python objects."""
    major, _ = npy.read_magic(file)
    _, _, dtype = npy.read_array_header_1_0(file) if major == 1 else npy.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, which could run code", "Save plain arrays of numbers"
        )
