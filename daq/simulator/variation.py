"""Why a real machine does not give the same reading twice, and a weight is not quite as told."""

import math
import zlib
from collections.abc import Sequence

import numpy as np

from daq.simulator.settings import SimulatorSettings
from processing.signals import Complexes
from processing.vectors import polar

_WARM_UP_SECONDS = 120  # the time constant of the bow: it still grows during a whole job
_MOST_NONLINEAR = 3  # typical readings: beyond that the gain changes no more, so it stays mild
_WEIGHT_DIGITS = 9  # decimals of a kg m: weights that agree so far are the same weight
_FIXED, _START, _WEIGHT, _SEAT = range(4)  # a stream of random numbers for each


class Variation:
    """The errors of one machine and its operator.

    Each follows from the seed, and from the weight or the start's number. So a job that is resumed
    finds its weights where they were.

    Attributes:
        starts: How often the rotor has been started.
    """

    def __init__(self, settings: SimulatorSettings, sensors: int, typical: float) -> None:
        self._settings, self._sensors, self._typical = settings, sensors, typical
        self.starts = 0
        self._running_seconds = 0.0
        self._gains = np.ones(sensors, dtype=complex)
        fixed = self._random(_FIXED)
        self._nonlinearity = polar(settings.nonlinearity, fixed.uniform(0, 360))
        self._full_bow = polar(settings.thermal_drift, fixed.uniform(0, 360))

    @property
    def changes_signals(self) -> bool:
        """Whether ``distorted`` does anything."""
        return bool(self._settings.scatter or self._settings.nonlinearity)

    def start(self) -> float:
        """Begin a run. The result is its speed over the speed that is commanded."""
        self.starts += 1
        random = self._random(_START, self.starts)
        self._gains = 1 + self._settings.scatter * _complex_normal(random, self._sensors)
        return 1 + self._settings.speed_scatter * float(random.standard_normal())

    def as_fitted(self, weights: Sequence[tuple[int, complex]]) -> Complexes:
        """The unbalance that weights (plane from 0, kg m) really add to each plane, in kg m."""
        settings, planes = self._settings, len(self._settings.planes)
        fitted, names = np.zeros(planes, dtype=complex), []
        for plane, vector in (each for each in weights if each[1]):
            names.append(_name(plane, vector))
            mass, angle = self._random(_WEIGHT, names[-1]).standard_normal(2)
            error = polar(1 + settings.mass_scatter * mass, settings.angle_scatter * angle)
            fitted[plane] += vector * error
        if names:  # the rotor was handled, and sits a little differently
            (shift,) = _complex_normal(self._random(_SEAT, *sorted(names)), 1)
            fitted += 1e-6 * settings.remounting * shift * settings.rotor_mass / planes
        return fitted

    def bow(self, seconds_run: float) -> complex:
        """The unbalance of the warm shaft in each plane, in kg m, after running so much more."""
        self._running_seconds += seconds_run
        warmth = 1 - math.exp(-self._running_seconds / _WARM_UP_SECONDS)
        return 1e-6 * self._settings.unbalance * self._full_bow * warmth

    def distorted(self, motion: Complexes) -> Complexes:
        """The motion (sensor, sample) with this run's gains. Its imaginary part lags by 90 deg."""
        size = np.minimum(np.abs(motion) / self._typical, _MOST_NONLINEAR)
        distorted: Complexes = motion * self._gains[:, None] * (1 + self._nonlinearity * size)
        return distorted

    def _random(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self._settings.seed, len(key), *key])


def _complex_normal(random: np.random.Generator, count: int) -> Complexes:
    """With an RMS length of 1."""
    return random.normal(0, math.sqrt(0.5), 2 * count).view(complex)


def _name(plane: int, vector: complex) -> int:
    parts = (round(part * 10**_WEIGHT_DIGITS) for part in (vector.real, vector.imag))
    return zlib.crc32(repr((plane, *parts)).encode())
