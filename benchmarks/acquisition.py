"""Eight channels at 102.4 kHz, analysed and recorded in real time: loss, memory and processor.

python -m benchmarks.acquisition [SECONDS]        (Linux; ten minutes need 4 GB of scratch space)
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from balancing import Job, Run
from daq.control.controller import Controller
from daq.control.spin import Spin
from daq.cycle import Cycle, Status
from daq.device import Device
from daq.drives.drive import ManualDrive
from daq.limits import Limits
from processing import Block, Channel, Header, Measurement, Tach
from processing.orders.extremes import survey
from recordings import open_recording
from recordings.hdf5.store import create_job

BUFFER = 0.5  # seconds that the stand-in's hardware can hold


class StandIn(Device):
    """Hands out one second of signal over and over by the clock, and loses what is not fetched."""

    def __init__(self, sensors: int, rate: int, blocks_a_second: int) -> None:
        channels = (*(Channel(f"ch{n}", "g") for n in range(sensors)), Channel("tach"))
        self.header = Header(rate, channels, Tach(channel=sensors))
        self._block = rate // blocks_a_second
        angle = 2 * np.pi * 25 * np.arange(rate) / rate
        noise = np.random.default_rng(0).normal(0, 0.3, (sensors, rate))
        tach = np.clip(50 * np.sin(angle), -1, 1)
        self.second = np.vstack((np.cos(angle - 1) + noise, tach)).astype(np.float32)

    def start(self) -> None:
        self._began, self._next = time.monotonic(), 0

    def read(self) -> list[Block]:
        rate, size = round(self.header.rate), self._block
        time.sleep(max(self._began + (self._next + 1) * size / rate - time.monotonic(), 0))
        held = int((time.monotonic() - self._began - BUFFER) * rate / size)
        lost = max(held - self._next, 0)
        start, self._next = (self._next + lost) * size, self._next + lost + 1
        return [Block(self.second[:, start % rate :][:, :size].copy(), start, lost * size)]


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def main() -> None:
    seconds = float(sys.argv[1]) if sys.argv[1:] else 600
    marks: list[tuple[float, float, float]] = []

    def note(status: Status, _: Measurement | None) -> None:
        marks.append((status.seconds, time.process_time(), resident_megabytes()))

    controller = Controller(StandIn(8, 102_400, 10), ManualDrive(), Limits(max_vibration=(9,) * 8))
    spin = Spin(controller, Cycle("listen", seconds=seconds), on_status=note)
    with tempfile.TemporaryDirectory() as folder:
        with create_job(Path(folder) / "run.h5", Job()) as writer:
            run = writer.record(Run(()), spin, spin.meter)
        stored = survey(open_recording(writer.path))
    first, early, last = marks[0], marks[len(marks) // 10], marks[-1]
    print(f"{stored.samples} samples a channel stored, {stored.lost} lost; {run.rpm:.1f} rpm")
    print(f"{(last[1] - first[1]) / (last[0] - first[0]):.1%} of one core while recording")
    print(f"{early[2]:.0f} MB after {early[0]:.0f} s, {last[2]:.0f} MB after {last[0]:.0f} s")


if __name__ == "__main__":
    main()
