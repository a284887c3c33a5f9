"""The lab's simulated Scotch yoke, or slider-crank, with uncalibrated pickups."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from daq.device import Settings
from daq.machine import Machine
from daq.simulator.motor import Motor
from daq.simulator.sensors import TACH_RANGE, Sensors
from daq.simulator.settings import Positive, Share, SimulatorSettings
from daq.simulator.simulation import Simulation
from processing.signals import Block, Channel, Floats, Header, Tach
from processing.units import RAD_PER_S

_MARK_HERTZ, _MAINS_HERTZ = 500, 50
_RANGE = 8.0  # volts
_DRAG = 0.05  # of the peak torque
_SLIP_SPEED = 0.02  # m/s over which the load reverses, so that the force has no step
_SHORTEST_ROD = 0.6  # of the stroke: near 0.5 the accelerations grow without bound


class YokeSettings(Settings):
    """The keys of the yoke's simulator table, in mm, kg, N, Hz and rpm.

    A ``rod`` makes it a slider-crank. ``load`` opposes the motion.
    """

    seed: int = Field(0, ge=0)
    rate: float = Field(10240, ge=2000, le=204_800)
    rpm: float = Field(355, ge=20, le=3000)
    stroke: Positive = 100
    rod: Positive | None = None
    offset: float = 0
    slider_mass: Positive = 2
    load: Positive = 60
    noise: Share = 0.01
    hum: Share = 0.005

    @model_validator(mode="after")
    def _turns(self) -> Self:
        too_short = self.rod and self.rod < _SHORTEST_ROD * self.stroke + abs(self.offset)
        if too_short or (self.offset and not self.rod):
            raise ValueError("the rod is too short for this stroke and offset")
        return self


class SimulatedYoke(Simulation):
    """A simulated yoke. The seed chooses each pickup's gain and zero, and the marker's angle."""

    def __init__(self, settings: YokeSettings) -> None:
        fixed, motor, self._noise = map(
            np.random.default_rng, np.random.SeedSequence(settings.seed).spawn(3)
        )
        self._settings = settings
        ramps = {"spin_up_seconds": 2, "coast_seconds": 3}
        shared = SimulatorSettings.model_validate(
            {"rate": settings.rate, "rpm": settings.rpm} | ramps
        )
        self._sensors = Sensors(shared, 1, 1.0, np.random.SeedSequence(settings.seed))
        self._marker = 2 * np.pi * fixed.random()
        radius, speed = settings.stroke / 2000, settings.rpm * RAD_PER_S
        # With an offset, the stroke is longer than twice the crank.
        self._rod, self._offset = (settings.rod or 0) / 1000, settings.offset / 1000
        slack = self._offset**2 / (self._rod**2 - radius**2) if self._rod else 0.0
        self._radius = radius * np.sqrt(1 - slack)
        force = settings.load + settings.slider_mass * radius * speed**2
        sizes = np.array([radius, radius * speed, radius * speed**2, force, force * radius, speed])
        self._sizes, self._torque = sizes[:, None], force * radius
        # The first three pickups have an unknown gain and zero; the others peak at 2.5 V.
        self._gains = np.vstack(
            (fixed.uniform(1, 3, (3, 1)) / self._sizes[:3], 2.5 / self._sizes[3:])
        )
        self._zeros = np.vstack((fixed.uniform(-0.5, 0.5, (3, 1)), np.zeros((3, 1))))
        step, gains = self._sensors.step(_RANGE), self._gains[:, 0]
        channels = (
            *(Channel(name, "V", step) for name in ("displacement", "velocity", "acceleration")),
            Channel("force", "N", step / gains[3]),
            Channel("torque", "N m", step / gains[4]),
            Channel("speed", "rpm", step / gains[5] / RAD_PER_S),
            Channel("time mark", "V", step),
            Channel("tach", "V", self._sensors.step(TACH_RANGE)),
        )
        self.machine = Machine(
            rpm=settings.rpm,
            settle_seconds=1,
            measure_seconds=4,
            spin_up_seconds=2,
            coast_seconds=3,
        )
        header = Header(settings.rate, channels, Tach(channel=len(channels) - 1))
        super().__init__(header, Motor(shared, motor), settings.rpm)

    def advance(self, count: int) -> Block:
        settings = self._settings
        angle, speed, angular_acceleration = self.drive.advance(count)
        place, slope, bend = self._slider(angle + self._marker)
        velocity, acceleration = slope * speed, bend * speed**2 + slope * angular_acceleration
        force = settings.slider_mass * acceleration + settings.load * np.tanh(
            velocity / _SLIP_SPEED
        )
        torque = force * slope + _DRAG * self._torque * np.tanh(speed)
        clock = (self._index + np.arange(count)) / settings.rate
        defects = settings.noise * self._noise.standard_normal((count, 6)).T
        defects += settings.hum * np.cos(2 * np.pi * _MAINS_HERTZ * clock)
        true = np.array([place, velocity, acceleration, force, torque, speed])
        volts = (true + self._sizes * defects) * self._gains + self._zeros
        mark = np.sin(2 * np.pi * _MARK_HERTZ * clock)
        signals = np.vstack((volts, mark, self._sensors.tach(angle, speed)))
        steps = np.append(np.full(7, self._sensors.step(_RANGE)), self._sensors.step(TACH_RANGE))
        block = Block(self._sensors.convert(signals, steps), self._index)
        self._index += count
        return block

    def _slider(self, crank: Floats) -> tuple[Floats, Floats, Floats]:
        """Its place, and the first and second derivative of that by the crank's angle."""
        along, across = self._radius * np.cos(crank), self._radius * np.sin(crank)
        if not self._rod:
            return along, -across, -along
        rise = across - self._offset
        run = np.sqrt(self._rod**2 - rise**2)
        bend = (rise * across - along**2) / run - (rise * along) ** 2 / run**3
        return along + run - self._rod, -across - rise * along / run, bend - along
