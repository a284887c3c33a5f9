"""A LabJack T-series device on USB, through LJM. It has not been tested on hardware."""

import io
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from types import ModuleType

import numpy as np
from pydantic import Field

from daq.device import READ_WAIT, Device, Driver, Input, Settings, import_extra
from processing.errors import InputError, RigError
from processing.signals import Block, Channel, Header, kept_blocks

_SKIPPED = -9999.0  # stands in for each sample of a scan that the device lost
_BUFFER_FULL = 1301  # LJM's error code
_WIDEST_RANGE = 10.0  # volts
_BLOCKS_A_SECOND = 10  # more cost time, and fewer delay a trip
_READ_END, _THREAD_END = 0.3, 2  # seconds for a read to end by itself, and once its stream is gone


class LabJackSettings(Settings):
    """The keys of a LabJack. ``rate`` is in Hz.

    ``registers`` are written before the stream starts, like ``AIN_ALL_RANGE = 10``.
    """

    rate: float = Field(5000, gt=0)
    registers: dict[str, float] = Field(default_factory=dict)


def _import() -> ModuleType:
    with redirect_stdout(io.StringIO()):  # without its library, the import prints and goes on
        return import_extra("labjack.ljm", "labjack")


@contextmanager
def _translating_errors(library: ModuleType) -> Iterator[ModuleType]:
    try:
        yield library
    except AttributeError:  # the package then calls its functions on None
        raise RigError(
            "LabJack's LJM library is not installed", "Install it from LabJack"
        ) from None
    except library.LJMError as error:
        if error.errorCode == _BUFFER_FULL:
            raise RigError(
                "the LabJack's samples were not read in time", "Lower the rate"
            ) from None
        raise RigError(str(error).strip(), "Check the device's cable, inputs and rate") from None


def _find() -> list[tuple[str, str]]:
    with _translating_errors(_import()) as library:
        _, kinds, _, serials, _ = library.listAllS("ANY", "USB")
    return [(str(serial), f"T{kind}") for kind, serial in zip(kinds, serials, strict=True)]


def _range_of(name: str, registers: dict[str, float]) -> tuple[float, float] | None:
    """An analog input's range in volts."""
    if not name.startswith("AIN"):
        return None
    volts = registers.get(f"{name}_RANGE", registers.get("AIN_ALL_RANGE"))
    volts = volts or _WIDEST_RANGE  # 0 asks for the default
    return -volts, volts


class LabJack(Device):
    """A LabJack. A read from LJM cannot be cut short, so a thread of its own waits for it."""

    def __init__(self, address: str, settings: LabJackSettings, inputs: tuple[Input, ...]) -> None:
        names = [each.name.upper() for each in inputs]
        if not names or not names[0].startswith("AIN") or any(each.iepe for each in inputs):
            raise InputError(
                "a LabJack needs a rig file whose first input is analog, and it has no IEPE supply",
                'Give each [[channel]] an input, like "AIN0", and power the sensors separately',
            )
        self._library, self._rate = _import(), settings.rate
        self._thread: threading.Thread | None = None
        with _translating_errors(self._library) as library:
            self._handle = library.openS("ANY", "USB", address or "ANY")
        try:
            with _translating_errors(library):
                self._addresses = library.namesToAddresses(len(names), names)[0]
                for name, value in settings.registers.items():
                    library.eWriteName(self._handle, name, value)
                self._end_stream()  # one that a killed program left running
                rate = self._begin_stream()  # only a start tells how the device rounds the rate
                self._end_stream()
        except BaseException:
            self.close()
            raise
        units = ["V" if name.startswith("AIN") else "" for name in names]
        self.header = Header(rate, tuple(map(Channel, (each.name for each in inputs), units)))
        self.ranges = tuple(_range_of(name, settings.registers) for name in names)

    def start(self) -> None:
        self._waiting: queue.SimpleQueue[list[float] | RigError] = queue.SimpleQueue()
        self._index = self._end = 0
        with _translating_errors(self._library):
            self._begin_stream()
        self._thread = threading.Thread(target=self._collect, daemon=True)
        self._thread.start()

    def read(self) -> list[Block]:
        try:
            data = self._waiting.get(timeout=READ_WAIT)
        except queue.Empty:
            return []
        if isinstance(data, RigError):
            raise data
        scans = np.array(data, dtype=np.float32).reshape(-1, len(self._addresses))
        kept = np.flatnonzero(np.all(scans != _SKIPPED, axis=1))
        blocks = kept_blocks(scans[kept].T, self._index + kept, self._end)
        self._index += len(scans)
        self._end = blocks[-1].end if blocks else self._end
        return blocks

    def stop(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            thread.join(timeout=_READ_END)
            self._end_stream()
            thread.join(timeout=_THREAD_END)

    def close(self) -> None:
        self.stop()
        with suppress(self._library.LJMError):
            self._library.close(self._handle)

    def _collect(self) -> None:
        waiting = self._waiting
        try:
            while self._thread is threading.current_thread():
                with _translating_errors(self._library) as library:
                    waiting.put(library.eStreamRead(self._handle)[0])
        except RigError as error:
            waiting.put(error)

    def _begin_stream(self) -> float:
        scans, addresses = max(round(self._rate / _BLOCKS_A_SECOND), 1), self._addresses
        return float(
            self._library.eStreamStart(self._handle, scans, len(addresses), addresses, self._rate)
        )

    def _end_stream(self) -> None:
        with suppress(self._library.LJMError):
            self._library.eStreamStop(self._handle)


DRIVER = Driver(LabJack, _find, LabJackSettings)
