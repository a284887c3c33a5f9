"""An inverter on Modbus RTU, with the thread that keeps talking to it."""

import logging
import threading

from daq.drives.drive import DriveFault
from daq.drives.inverter import Inverter
from daq.drives.modbus_link import ModbusLink
from daq.drives.profile import ModbusSettings, framing_of, profile_of

_POLL = 0.03  # seconds between exchanges: far under a drive's time-out
_RETRY = 0.001  # the same after a lost frame, when that time-out is already running

_log = logging.getLogger("rotorlab.drive")


class ModbusDrive(Inverter):
    """An inverter that is served by its own thread, since a dead link makes requests wait."""

    def __init__(self, settings: ModbusSettings) -> None:
        profile = profile_of(settings)
        link = ModbusLink(settings, *framing_of(settings, profile))
        self._wake = threading.Event()
        self._closing = False
        super().__init__(link, profile, settings.rpm_per_hz)
        self._thread = threading.Thread(target=self._serve, name="drive", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        super().stop()
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self.stop()
        self._thread.join()
        self.send_last_stop()
        self._link.close()

    def _serve(self) -> None:
        try:
            while not self._closing:
                self._wake.clear()
                self._wake.wait(_POLL if self.exchange() else _RETRY)
        except Exception as error:  # a fault of ours must not leave the motor unwatched
            _log.exception("the drive's thread crashed")
            self._fail(DriveFault(f"rotorlab itself failed ({error!r})", "Please report it"))
            self.send_last_stop()
