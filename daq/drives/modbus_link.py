"""Single frames to and from a Modbus RTU device. Nothing here is ever sent twice."""

import logging
import time
from collections.abc import Callable
from typing import Any

from daq.device import import_extra
from daq.drives.profile import ModbusSettings
from processing.errors import RigError

_READ_REGISTERS, _WRITE_REGISTER = 3, 6  # Modbus function codes
_TIMEOUT = 0.1  # seconds for an answer; a drive's own time-out may be as short as 0.3 s
_LATE = 0.05  # more for an answer to pass, which could be taken for that of the next request
_SILENCE = 0.015  # seconds between frames; Delta and GS drives ignore one that comes within 10 ms

_log = logging.getLogger("rotorlab.drive")


class NoAnswer(RigError):
    """The request or its answer was lost. The drive may have obeyed all the same."""


class Refused(RigError):
    """The drive answered with an error."""


class ModbusLink:
    """The serial line to one Modbus device. Requests raise ``NoAnswer`` or ``Refused``."""

    def __init__(self, settings: ModbusSettings, parity: str, stop_bits: int) -> None:
        self._port, self._device_id = settings.port, settings.device_id
        self._framing = f"device {settings.device_id}, {settings.baud} baud, 8{parity}{stop_bits}"
        # With no handler anywhere, its log would be printed over our own message.
        logging.getLogger("pymodbus").addHandler(logging.NullHandler())
        self._client = import_extra("pymodbus.client", "modbus").ModbusSerialClient(
            settings.port,
            baudrate=settings.baud,
            parity=parity,
            stopbits=stop_bits,
            timeout=_TIMEOUT,
            retries=0,
        )
        if not self._client.connect():
            raise RigError(f"the drive's port {settings.port} cannot be opened", "Check its name")
        self._last_frame = time.monotonic()
        _log.info("drive on %s: %s", self._port, self._framing)

    def await_silence(self) -> None:
        """Wait until the next frame may go out. pymodbus does not."""
        time.sleep(max(self._last_frame + _SILENCE - time.monotonic(), 0))

    def read(self, register: int, count: int = 1) -> list[int]:
        answer = self._exchange(self._client.read_holding_registers, register, count=count)
        if answer.function_code != _READ_REGISTERS or len(answer.registers) != count:
            raise self._no_answer(register)  # a late answer to an earlier request
        return list(answer.registers)

    def write(self, register: int, value: int) -> None:
        answer = self._exchange(self._client.write_register, register, value=value)
        if answer.function_code != _WRITE_REGISTER or answer.address != register:
            raise self._no_answer(register)

    def close(self) -> None:
        self._client.close()

    def _exchange(self, request: Callable[..., Any], register: int, **arguments: int) -> Any:
        self.await_silence()
        try:
            answer = request(register, device_id=self._device_id, **arguments)
        except Exception as error:  # pymodbus, pyserial and termios share no base class
            raise self._no_answer(register) from error
        self._last_frame = time.monotonic()
        if answer.isError():  # a device's own errors are returned, not raised
            raise Refused(
                f"the drive refuses register 0x{register:04X} (error {answer.exception_code})",
                "Check the profile, and that the drive takes its commands from the serial link",
            )
        return answer

    def _no_answer(self, register: int) -> NoAnswer:
        _log.warning("no answer for register 0x%04X", register)
        self._last_frame = time.monotonic() + _LATE
        return NoAnswer(
            f"the drive on {self._port} does not answer",
            f"Check its cable and power, and that it is set to Modbus RTU, {self._framing}",
        )
