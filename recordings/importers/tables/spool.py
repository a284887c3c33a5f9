"""Arrays kept in a scratch file once they outgrow a little memory."""

import tempfile
import threading
import weakref
from contextlib import suppress
from typing import IO

import numpy as np

from processing.errors import InputError
from processing.signals import Floats

_IN_MEMORY = 1 << 24  # bytes; short tables never touch the disk, and long ones take little memory


class Spool:
    """A list of arrays of floats. Once it is filled, any thread may read it."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)
        self._ends = [0]
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._ends) - 1

    def append(self, values: Floats) -> None:
        try:
            self._file.write(np.ascontiguousarray(values, dtype=float).data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"its numbers do not fit into the folder for temporary files ({error.strerror})",
                "Free some space there, or name another with the variable TMPDIR",
            ) from None
        self._ends.append(self._ends[-1] + values.size)

    def __getitem__(self, index: int) -> Floats:
        values = np.empty(self._ends[index + 1] - self._ends[index])
        with self._lock:
            self._file.seek(8 * self._ends[index])
            self._file.readinto(values.data)
        return values


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # a full disk refuses even the last flush
        file.close()
