"""The machines, each reduced to modes of unit mass, and the integration of those modes."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from daq.simulator.settings import Kind, SimulatorSettings
from processing.errors import InputError
from processing.signals import Complexes, Floats
from processing.units import RAD_PER_S

_PROBES = np.array([0.2, 0.8])  # of the span: where both bending modes of a shaft can be seen
_FAN_GYRATION = 0.6  # of the span: the radius of gyration of a wheel with its shaft


@dataclass(frozen=True)
class Frame:
    """The modes of a machine, each of unit mass.

    ``q'' + 2 damping natural q' + natural^2 q = at_planes @ force``, for each mode.

    A sensor reads ``at_sensors @ q``, or the same of ``q'``, in ``unit``.
    """

    natural: Floats  # rad/s
    damping: float
    at_planes: Floats  # (mode, plane)
    at_sensors: Floats  # (sensor, mode)
    senses: Literal["position", "velocity"]
    names: tuple[str, ...]
    unit: str

    def response(self, speed: float) -> Floats:
        """The size of each sensor's steady 1x per kg m in each plane, at ``speed`` rad/s."""
        stiffness = self.natural**2 - speed**2 + 2j * self.damping * self.natural * speed
        gain = speed ** (3 if self.senses == "velocity" else 2) / stiffness
        sizes: Floats = np.abs(self.at_sensors * gain @ self.at_planes)
        return sizes


def build_frame(kind: Kind, settings: SimulatorSettings) -> Frame:
    """The modes of one of the machines."""
    natural = np.array(settings.natural_rpm) * RAD_PER_S
    mass, span = settings.rotor_mass, settings.span / 1000
    planes = np.array(settings.planes) / 1000
    if len(natural) != (1 if kind == "cradle" else 2) or (kind == "cradle" and len(planes) != 2):
        raise InputError(
            f"natural_rpm or planes has the wrong number of values for sim:{kind}",
            "A cradle has one natural speed and two planes; the other rigs have two speeds",
        )
    frame = partial(Frame, natural, settings.damping_ratio)
    if kind == "cradle":
        # The frame swings about a hinge under the first plane; the sensor is at its sprung end.
        scale = 1 / math.sqrt(mass * span**2 / 3)
        levers = (planes - planes[0])[None] * scale
        sensor = np.array([[1e3 * span * scale]])
        return frame(levers, sensor, "position", ("frame",), "mm")
    if kind == "flexible":
        # A uniform shaft on two stiff bearings, with a probe part of the way in from each.
        def bend(z: Floats) -> Floats:
            shapes: Floats = np.sin(np.outer([1, 2], np.pi * z / span)) / math.sqrt(mass / 2)
            return shapes

        probes = 1e6 * bend(_PROBES * span).T
        return frame(bend(planes), probes, "position", ("A", "B"), "um")

    if kind == "fan":
        shapes = _overhung_shapes(mass, span, centre_of(kind, settings) / 1000)
        at_planes, at_bearings = (shapes @ np.vander(z, 2).T for z in (planes, [0, span]))
        return frame(at_planes, 1e3 * at_bearings.T, "velocity", ("A", "B"), "mm/s")

    # A rigid rotor midway between two equal springs bounces and rocks.
    spring = mass * natural[0] ** 2 / 2
    inertia = spring * span**2 / 2 / natural[1] ** 2

    def move(z: Floats) -> Floats:
        return np.stack((np.full(len(z), mass**-0.5), (z - span / 2) / math.sqrt(inertia)))

    supports = move(np.array([0, span])).T
    if kind == "hard":
        forces = spring * supports
        return frame(move(planes), forces, "position", ("A", "B"), "N")
    speeds = 1e3 * supports
    return frame(move(planes), speeds, "velocity", ("A", "B"), "mm/s")


def centre_of(kind: Kind, settings: SimulatorSettings) -> float:
    """The place of the mass centre, in mm. A fan's mass is in its wheel, between the planes."""
    return float(np.mean(settings.planes)) if kind == "fan" else settings.span / 2


def _overhung_shapes(mass: float, span: float, centre: float) -> Floats:
    """(mode, 2) Slope and offset of each mode of unit mass, for a rigid rotor on equal springs."""
    # The lines z -> 1 and z -> (z - centre) / gyration are a bounce and a tilt of equal mass.
    gyration = _FAN_GYRATION * span
    lines = np.array([[0, 1], [1 / gyration, -centre / gyration]]) / math.sqrt(mass)
    at_bearings = lines @ np.vander([0, span], 2).T
    shapes: Floats = np.linalg.eigh(at_bearings @ at_bearings.T)[1].T @ lines
    return shapes


class Motion:
    """Integrates a frame's modes exactly, for a force that is linear from sample to sample."""

    def __init__(self, frame: Frame, rate: float) -> None:
        self._frame = frame
        # With pole p, q = Im(z) / Im(p) and q' = Im(p z) / Im(p), where z' = p z + force.
        self._poles = frame.natural * complex(-frame.damping, math.sqrt(1 - frame.damping**2))
        self._step = 1 / rate
        self._states: Complexes = np.zeros(len(frame.natural), dtype=complex)
        self._forces: Floats = np.zeros(len(frame.natural))

    def advance(self, forces: Floats) -> Floats:
        """The sensors' signals under forces (plane, sample), in N along the sensors' axis."""
        from scipy.linalg.lapack import ztbtrs  # a recurrence is a banded triangular system

        modes = []
        modal_forces = self._frame.at_planes @ forces
        for index, (pole, force) in enumerate(zip(self._poles, modal_forces, strict=True)):
            decay = np.exp(pole * self._step)
            whole = (decay - 1) / pole
            newest = (whole / self._step - 1) / pole
            drive = newest * force + (whole - newest) * np.append(self._forces[index], force[:-1])
            drive[0] += decay * self._states[index]
            bands = np.full((2, len(force)), -decay)
            state = ztbtrs(bands, drive[:, None], uplo="L", diag="U")[0][:, 0]
            self._states[index], self._forces[index] = state[-1], force[-1]
            sensed = state * pole if self._frame.senses == "velocity" else state
            modes.append(sensed.imag / pole.imag)
        signals: Floats = self._frame.at_sensors @ np.array(modes)
        return signals
