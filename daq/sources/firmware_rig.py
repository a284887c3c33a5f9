"""A rig that speaks rotorlab's serial protocol: its samples, its guard and its status."""

import math
import time
from dataclasses import replace

import numpy as np

from daq.device import Device
from daq.sources import protocol
from daq.sources.port import Port
from processing.errors import RigError
from processing.signals import Block, Channel, Header, Tach, kept_blocks

_WRAP = 1 << 32  # the index of a scan has 32 bits
_GATHER = 0.04  # seconds of frames to a block: fewer cost time, more delay a trip
_LONGEST_GAP = 60.0  # seconds; a longer jump of the index is no gap


class Assembler:
    """Joins the firmware's messages into blocks. The scans' indices say what is missing."""

    def __init__(self, greeting: protocol.Greeting) -> None:
        self.status = 0
        self._greeting = greeting
        self._origin: int | None = None
        self._end = 0
        self._events: list[float] = []

    def feed(self, messages: list[protocol.Message]) -> list[Block]:
        greeting, end = self._greeting, self._end
        scans, indices = [], []
        for message in messages:
            if isinstance(message, protocol.Scans):
                if message.samples.shape[1] != greeting.channels:
                    continue
                if self._origin is None:
                    self._origin = message.index
                gap = self._ahead(message.index)
                if not 0 <= gap < _LONGEST_GAP * greeting.clock / greeting.scan_ticks:
                    raise RigError("the rig has restarted", "Check its power supply")
                scans.append(message.samples)
                indices.append(self._end + gap + np.arange(len(message.samples)))
                self._end, self.status = int(indices[-1][-1]) + 1, message.status
            elif isinstance(message, protocol.TachEvent) and self._origin is not None:
                index = self._end + self._ahead(message.index)
                self._events.append(index + message.ticks / greeting.scan_ticks)
        if not scans:
            return []
        blocks = kept_blocks(np.concatenate(scans).T, np.concatenate(indices), end)
        # Each event goes out with the block that it falls in; a later one waits for its samples.
        for number, block in enumerate(blocks):
            due = [event for event in self._events if event < block.end]
            del self._events[: len(due)]
            blocks[number] = replace(block, tach_events=np.array(due))
        return blocks

    def _ahead(self, index: int) -> int:
        """By how many scans this index is past the next one due, allowing for its wrap."""
        return (index - (self._origin or 0) - self._end + _WRAP // 2) % _WRAP - _WRAP // 2


class FirmwareRig(Device):
    """A board with rotorlab's firmware, whose ``greeting`` has come from ``port``."""

    def __init__(self, port: Port, greeting: protocol.Greeting) -> None:
        if greeting.version != protocol.VERSION:
            raise RigError(
                f"the rig speaks protocol version {greeting.version}, and this rotorlab speaks "
                f"{protocol.VERSION}",
                "Load the firmware that came with this rotorlab",
            )
        if not (greeting.channels and greeting.clock and greeting.scan_ticks):
            raise RigError("the rig's greeting states no rate or no channels", "Check its firmware")
        self.port, self._greeting = port, greeting
        step = greeting.millivolts / 1000 / 2**greeting.bits
        late = greeting.first_ticks + greeting.skew_ticks * np.arange(greeting.channels)
        channels = tuple(
            Channel(f"A{number}", "V", step, delay=-ticks / greeting.clock)
            for number, ticks in enumerate(late.tolist())
        )
        self.header = Header(greeting.clock / greeting.scan_ticks, channels, Tach("events"))
        self.ranges = ((0, 2**greeting.bits - 1),) * greeting.channels
        self.status, self.status_at = 0, -math.inf  # the status bits, and when they came

    def start(self) -> None:
        self.status, self.status_at = 0, -math.inf
        self.port.discard_input()
        self._decoder, self._assembler = protocol.Decoder(), Assembler(self._greeting)

    def read(self) -> list[Block]:
        time.sleep(_GATHER)
        blocks = self._assembler.feed(self._decoder.feed(self.port.read()))
        if blocks:
            self.status, self.status_at = self._assembler.status, time.monotonic()
        self.guard_open = bool(self.status & protocol.GUARD_OPEN)
        return blocks

    def close(self) -> None:
        self.port.close()
