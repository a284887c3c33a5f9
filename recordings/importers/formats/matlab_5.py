"""A program that gives a MATLAB 5 file's numeric arrays, on standard output, as an .npz archive.

SciPy's reader can crash the whole process on a damaged file, so it gets a process of its own.
"""

import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np


def _arrays(struct: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{name}.")
        elif name.startswith("__"):
            continue
        elif isinstance(value, np.ndarray | float | int) and np.asarray(value).dtype.kind in "biuf":
            yield prefix + name, np.asarray(value)
        else:
            yield prefix + name, np.empty(0)  # only its name is of use


if __name__ == "__main__":
    from scipy.io import loadmat

    try:
        found = dict(_arrays(loadmat(sys.argv[1], appendmat=False, simplify_cells=True), ""))
    except Exception as error:
        sys.exit(str(error))
    archive = io.BytesIO()
    np.savez(archive, *found.values(), names=np.array([*found], dtype=str))
    sys.stdout.buffer.write(archive.getbuffer())
