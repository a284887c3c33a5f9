"""MATLAB files: versions 5 to 7, and 7.3, which is HDF5."""

import io
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from recordings.importers.formats import matlab_5
from recordings.importers.formats.foreign import Tables, reading
from recordings.importers.formats.matrices import recordings_among

_NUMERIC = (b"double", b"single", b"logical", b"int", b"uint")


def is_matlab(head: bytes) -> bool:
    """Whether a file's first bytes are those of a MATLAB file."""
    return head.startswith((b"MATLAB ", b"Octave")) and head[126:128] in (b"IM", b"MI")


@contextmanager
def matlab_tables(path: Path) -> Iterator[Tables]:
    """The recordings in a MATLAB file."""
    with reading("MATLAB file"):
        with path.open("rb") as file:
            is_hdf5 = file.read(128)[124:126] in (b"\0\2", b"\2\0")
        if is_hdf5:
            import h5py

            with h5py.File(path, "r") as file:
                yield recordings_among(_datasets(file))
        else:
            yield recordings_among(_variables(path))


def _variables(path: Path) -> dict[str, Any]:
    command = [sys.executable, "-P", "-W", "ignore", matlab_5.__file__, str(path)]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        raise ValueError(done.stderr.decode(errors="replace").strip() or "it cannot be parsed")
    with np.load(io.BytesIO(done.stdout), allow_pickle=False) as archive:
        return {str(name): archive[f"arr_{n}"] for n, name in enumerate(archive["names"])}


def _datasets(file: Any) -> dict[str, Any]:
    found = {}

    def visit(name: str, item: Any) -> None:
        kind = item.attrs.get("MATLAB_class", b"")
        numeric = (kind.encode() if isinstance(kind, str) else kind).startswith(_NUMERIC)
        plain = numeric and hasattr(item, "shape") and "MATLAB_empty" not in item.attrs
        # Samples that lie in some other file are not this file's to offer.
        if plain and not (name.startswith("#") or item.external or item.is_virtual):
            found[name.replace("/", ".")] = item
        elif not name.startswith("#") and (
            hasattr(item, "shape") or kind not in (b"struct", "struct")
        ):
            found[name.replace("/", ".")] = np.empty(0)  # only its name is of use

    file.visititems(visit)
    return found
