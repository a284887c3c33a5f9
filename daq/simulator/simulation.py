"""What all simulated rigs share: a motor, a controller, and the pace at which time passes."""

import math
import time
from collections.abc import Callable

from daq.control.controller import Controller
from daq.device import Device
from daq.limits import Limits
from daq.machine import Machine
from daq.simulator.motor import Motor
from processing.signals import Block, Header

_FAST_BLOCK, _PACED_BLOCK = 0.2, 0.025  # seconds: long for speed, short for a smooth display
_SPEED_LIMIT = 1.2  # times the rated speed: leaves room for the wander and the trim


class Simulation(Device):
    """The base class of the simulated rigs. A subclass gives ``machine`` and ``advance``."""

    machine: Machine

    def __init__(self, header: Header, drive: Motor, rpm: float) -> None:
        self.header, self.drive = header, drive
        self.real_time = False
        self.controller = Controller(self, drive, Limits(max_rpm=_SPEED_LIMIT * rpm))
        self._index = 0
        self._pace: Callable[[], float] = lambda: math.inf
        self._due = -math.inf

    def pace(self, speed: Callable[[], float]) -> None:
        """Keep to so many times the wall clock: 1 is as a real rig, and infinity never waits."""
        self.real_time, self._pace = True, speed

    def read(self) -> list[Block]:
        speed = self._pace()
        block = self.advance(round(min(_PACED_BLOCK * speed, _FAST_BLOCK) * self.header.rate))
        now, seconds = time.monotonic(), (block.end - block.start) / self.header.rate
        if self._due <= now - _FAST_BLOCK:  # time in which nobody read is not made up for
            self._due = now
        self._due += seconds / speed
        if math.isinf(speed):
            self._due = -math.inf
        elif self._due > now:
            time.sleep(self._due - now)
        return [block]

    def advance(self, count: int) -> Block:
        """Let ``count`` samples' worth of time pass."""
        raise NotImplementedError
