"""An operator who switches a manual motor off before the measurement has ended."""

import numpy as np
import pytest

from daq.control.controller import Controller
from daq.control.spin import Spin
from daq.cycle import Cycle, State
from daq.device import Device
from daq.drives.drive import ManualDrive
from daq.limits import Limits
from processing import Block, Channel, Header, Tach
from tests.signals import error_of, sloped_tach, vibration

RATE = 4000


class Hand(Device):
    """Starts after a second, holds 1500 rpm from 4 s to 12 s, and then lets the rotor coast."""

    real_time = False
    header = Header(RATE, (Channel("x"), Channel("tach")), Tach(channel=1))

    def __init__(self, coast):
        speed = np.interp(np.arange(90 * RATE) / RATE, [1, 4, 12, 12 + coast], [0, 1, 1, 0])
        angle = 2 + 2 * np.pi * 25 * np.cumsum(speed) / RATE
        self._samples, self._index = np.stack((speed**2 * vibration(angle), sloped_tach(angle))), 0

    def read(self):
        first, self._index = self._index, self._index + 200
        return [Block(self._samples[:, first : self._index], first)]


@pytest.mark.parametrize("coast", [4, 15, 60])
def test_the_steady_part_is_the_reading(coast):
    controller = Controller(Hand(coast), ManualDrive(), Limits())
    spin = Spin(controller, Cycle("steady", 1500, 30, 2))
    controller.permit_start()
    seconds = max(block.end for block in spin.blocks()) / RATE
    found = spin.meter.steady()
    assert (found.rpm, found.warnings) == (pytest.approx(1500, abs=1), ())
    assert error_of(found.readings[0]) < 0.002
    assert (controller.state, seconds < 18) == (State.STANDSTILL, True)
