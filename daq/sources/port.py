"""A serial port whose every fault is one kind of error."""

import errno
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from processing.errors import RigError

BUSY_BYTES = 2000  # half of the system's buffer; after so large a read, a pause could overflow it
_READ_WAIT, _WRITE_WAIT = 0.02, 0.05  # seconds: short, since the controller waits in both
_MOST_LATE_WRITES = 10  # in a row; by then the port is blocked, and the host not merely busy


def _remedy_for(error: Exception) -> str:
    """What to do about a port that cannot be opened."""
    code = getattr(error, "errno", None)
    # On Windows pyserial keeps no errno, only the repr of the system's error. The name of its
    # class is the same in every language, and there it means that the port is in use.
    busy_on_windows = code is None and f"{PermissionError.__name__}(" in str(error)
    if code in (errno.EWOULDBLOCK, errno.EBUSY) or busy_on_windows:
        return "Close the other program that has it open"
    if code == errno.EACCES:
        return "On Linux, join the group dialout"
    return "See rotorlab devices for the ports that there are"


class Port:
    """An open serial port, which no other program can use meanwhile. Any thread may write."""

    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        self._writing = threading.Lock()
        self._late_writes = 0
        try:
            self._port = serial.Serial(
                name, baud, timeout=_READ_WAIT, write_timeout=_WRITE_WAIT, exclusive=True
            )
        except Exception as error:  # see _guarded
            raise RigError(f"the port {name} cannot be opened", _remedy_for(error)) from error

    def read(self) -> bytes:
        """All bytes that are waiting. Reading by lines would be a hundred times slower."""
        with self._guarded():
            return self._port.read(max(1, self._port.in_waiting))

    def write(self, data: bytes) -> None:
        """Send bytes. One time-out is no fault: a busy host can raise it after all have gone."""
        with self._writing:
            with self._guarded():
                try:
                    self._port.write(data)
                    self._late_writes = 0
                except serial.SerialTimeoutException:
                    self._late_writes += 1
            if self._late_writes >= _MOST_LATE_WRITES:
                raise RigError(f"the port {self.name} takes no data", "Plug the rig in again")

    def set_baud(self, baud: int) -> None:
        with self._guarded():
            self._port.baudrate = baud

    def discard_input(self) -> None:
        with self._guarded():
            self._port.reset_input_buffer()

    def close(self) -> None:
        with suppress(RigError), self._guarded():
            self._port.close()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # an unplug is an OSError or a termios.error, by the call
            raise RigError(f"the port {self.name} is gone", "Plug the rig in again") from error
