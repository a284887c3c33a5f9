"""Natural speeds and damping from a sweep, however fast.

A sweep delays and flattens a peak, so the peak's speed is not the natural one. Here each mode is
driven in time by the measured speed, and its response compared with the per-turn vectors. The
modes' gains are linear, so only each natural speed and damping is searched for. Modes are added
one at a time for as long as each explains much of what is left.
"""

import math
from dataclasses import dataclass

import numpy as np

from processing.orders.scatter import NORMAL_95, OVERLAP, variance_of_mean
from processing.rounding import TINY
from processing.signals import Complexes, Floats
from processing.sweeps.finding import Track
from processing.units import RAD_PER_S

_MOST_MODES = 6  # each further one slows every step of the search
_MOST_ROWS = 1200  # a longer sweep is averaged, which bounds the time
_ROWS_PER_MODE, _ROWS_PER_TERM = 8, 12  # at least, so that a short sweep is not overfitted
_BACKGROUND_DEGREE = 4  # a higher one would begin to imitate a broad mode
_STEPS = 4  # of the integration, per row; the window below is written for 4
_LONGEST_GAP = 50  # rows of the grid, which bounds its size
_MOST_CACHED = 400  # responses: the whole grid of candidates, in some 15 MB

_SEARCHED = (0.7, 1.5)  # of the lowest and highest speed: modes just outside still bend the curve
_DAMPING = (0.001, 0.35)  # a little beyond what counts as a resonance, so that no such fit is cut
_TRIED_DAMPING = (0.015, 0.08)  # a sharp and a broad peak, from which the search finds the others
_GRID_STEP, _FINEST_STEP = 2 / 1.5, 0.02  # times the damping: 2/3 of a peak's width; and its floor
_CANDIDATES, _CANDIDATES_APART = 3, 0.15  # each costs a search; closer ones would find one mode
_SETTLED, _MOST_TRIES = 1e-5, 30  # of the cost: far under any gain that counts; bounds the time
_POLE_SCALE = (0.02, 0.5)  # changes of log speed and log damping that matter about equally

_EVIDENCE = 60  # times the noise variance that a mode must explain: far beyond chance
_FEW_ROWS = 60  # in a sweep of so few, what looked like noise was mostly the resonance itself
_GAIN, _GAIN_IF_CLOSE = 1.15, 10.0  # factors by which a mode must lower the cost; see _needed_gain
_ONE_PEAK, _CLOSE = 0.7, 2.5  # distances over the summed half-widths: at 1, two peaks just part
_LEAST_WIDTH = 0.02  # of the speed: a sweep widens even the sharpest peaks


@dataclass(frozen=True)
class Mode:
    """One fitted mode. ``response`` is its own part of the vectors, as (row, channel)."""

    natural_rpm: float
    natural_u95: float
    damping: float
    damping_u95: float
    response: Complexes


@dataclass(frozen=True)
class ModalFit:
    """A sweep's modes. ``track`` is the sweep, averaged if long; ``model`` fits its vectors."""

    track: Track
    modes: tuple[Mode, ...]
    model: Complexes


class _Fitter:
    """The least-squares problem of one sweep. Poles are rows of (log speed, log damping)."""

    def __init__(self, sweep: Track) -> None:
        group = math.ceil(len(sweep.rpm) / _MOST_ROWS)
        count = len(sweep.rpm) // group

        def averaged(values: Complexes) -> Complexes:
            means: Complexes = values[: count * group].reshape(count, group, -1).mean(axis=1)
            return means

        time, rpm = averaged(np.column_stack((sweep.time, sweep.rpm))).real.T
        self.track = Track(time, rpm, averaged(sweep.vectors))
        self.noise = self.track.noise()
        self.data = self.track.vectors / self.noise

        # The grid runs a row past each end, and through any gap at its usual pace.
        turns = np.append(0, np.cumsum(np.diff(time) * (rpm[1:] + rpm[:-1]) / 120)) / group
        strides = np.clip(np.round(np.diff(turns)), 1, _LONGEST_GAP)
        self._rows = _STEPS * np.append(1, 1 + np.cumsum(strides)).astype(int)
        nodes = np.arange(self._rows[-1] + _STEPS + 1)
        known = np.concatenate(([0], self._rows, nodes[-1:]))
        clock = np.interp(nodes, known, _extended(time))
        self._speed = RAD_PER_S * np.interp(nodes[1:] - 0.5, known, np.abs(_extended(rpm)))
        self._step = np.diff(clock)
        self._force = self._speed**2 + 1j * np.gradient(self._speed, clock[1:])
        # What the demodulation did to the true response: a Hann window, then the averaging.
        window = np.hanning(2 * _STEPS + 1) if group == 1 else np.array([0, 0, 1, 2, 2, 2, 1, 0, 0])
        self._window = window / window.sum()
        self._around = self._rows[:, None] + np.arange(-_STEPS, _STEPS + 1)

        # Runout, modes outside the sweep, and whether a sensor reads position, velocity or
        # acceleration all add only smooth curves.
        scaled = (rpm - rpm.min()) / np.ptp(rpm) * 2 - 1
        degree = min(_BACKGROUND_DEGREE, count // _ROWS_PER_TERM + 1)
        self.smooth = np.linalg.qr(np.polynomial.chebyshev.chebvander(scaled, degree))[0]
        self.rough_data = self._rough(self.data)
        self.low, self.high = np.log(RAD_PER_S * np.multiply(_SEARCHED, (rpm.min(), rpm.max())))
        self._known: dict[tuple[float, float], Complexes] = {}

    def _rough(self, columns: Complexes) -> Complexes:
        rough: Complexes = columns - self.smooth @ (self.smooth.T @ columns)
        return rough

    def columns(self, pole: Floats) -> Complexes:
        """A mode's forced response at each row, and the ringing that it may have begun with."""
        from scipy.linalg.lapack import ztbtrs

        if (key := (float(pole[0]), float(pole[1]))) not in self._known:
            natural, damping = np.exp(pole)
            # Seen from the shaft, with phase as lag: z' = rate z + force.
            rate = 1j * self._speed - natural * complex(damping, math.sqrt(1 - damping**2))
            decay = np.exp(rate * self._step)
            bands = np.ones((2, len(decay) + 1), dtype=complex)
            bands[1, :-1] = -decay
            drive = np.zeros((len(decay) + 1, 2), dtype=complex)
            drive[0] = -self._force[0] / rate[0], natural
            drive[1:, 0] = (decay - 1) / rate * self._force
            state = ztbtrs(bands, drive, uplo="L", diag="U")[0] / natural
            if len(self._known) > _MOST_CACHED:
                self._known.clear()
            self._known[key] = self._window @ state[self._around]
        return self._known[key]

    def gains(self, poles: Floats) -> tuple[Complexes, Complexes]:
        """The best gains of all columns, and the errors that they leave."""
        if not len(poles):
            return np.empty((0, self.data.shape[1]), dtype=complex), self.rough_data
        design = self._rough(np.hstack([self.columns(pole) for pole in poles]))
        size = np.linalg.norm(design, axis=0)[:, None] + TINY
        unit = design / size.T
        normal = unit.conj().T @ unit + 1e-10 * np.eye(len(size))  # two modes may coincide
        gains = np.linalg.solve(normal, unit.conj().T @ self.rough_data) / size
        return gains, self.rough_data - design @ gains

    def cost(self, poles: Floats) -> float:
        return float(np.sum(np.abs(self.gains(poles)[1]) ** 2))

    def refined(self, poles: Floats) -> tuple[Floats, Floats]:
        """The nearest best poles, and the errors' derivatives there."""
        from scipy.optimize import least_squares

        def errors(flat: Floats) -> Floats:
            return np.ascontiguousarray(self.gains(flat.reshape(-1, 2))[1]).view(float).ravel()

        low = np.tile((self.low, np.log(_DAMPING[0])), len(poles))
        high = np.tile((self.high, np.log(_DAMPING[1])), len(poles))
        scale = np.tile(_POLE_SCALE, len(poles))
        start = np.clip(poles.ravel(), low + 1e-6, high - 1e-6)
        result = least_squares(
            errors, start, bounds=(low, high), x_scale=scale, ftol=_SETTLED, max_nfev=_MOST_TRIES
        )
        return result.x.reshape(-1, 2), np.asarray(result.jac)

    def candidates(self, poles: Floats) -> list[Floats]:
        """The few further poles on a grid that would explain the most, clear of each other."""
        errors = self.gains(poles)[1]
        taken = np.hstack([self.smooth, *(self.columns(pole) for pole in poles)])
        basis = np.linalg.qr(taken)[0]
        scored = []
        for damping in _TRIED_DAMPING:
            for natural in np.arange(self.low, self.high, max(_GRID_STEP * damping, _FINEST_STEP)):
                pole = np.array([natural, math.log(damping)])
                forced = self.columns(pole)[:, 0]
                forced = forced - basis @ (basis.conj().T @ forced)
                size = np.vdot(forced, forced).real
                explained = np.sum(np.abs(forced.conj() @ errors) ** 2) / size
                scored.append((float(explained), pole))
        chosen: list[Floats] = []
        for _, pole in sorted(scored, key=lambda each: -each[0]):
            if all(abs(pole[0] - other[0]) > _CANDIDATES_APART for other in chosen):
                chosen.append(pole)
        return chosen[:_CANDIDATES]


def _extended(values: Floats) -> Floats:
    return np.concatenate(([2 * values[0] - values[1]], values, [2 * values[-1] - values[-2]]))


def _needed_gain(poles: Floats) -> float:
    """By what factor a further mode must lower the cost.

    No real resonance has quite the model's shape, and a second mode on top of the first would
    always mend some of that. So the closer two modes lie, the more they have to show.
    """
    by_speed = poles[np.argsort(poles[:, 0])]
    damping = np.exp(by_speed[:, 1])
    apart = np.diff(by_speed[:, 0]) / np.maximum(damping[1:] + damping[:-1], _LEAST_WIDTH)
    closest = float(apart.min(initial=np.inf))
    if closest < _ONE_PEAK:
        return math.inf
    return _GAIN_IF_CLOSE if closest < _CLOSE else _GAIN


def fit_modes(sweep: Track) -> ModalFit:
    """The modes that a sweep shows, those just outside its range included."""
    fitter = _Fitter(sweep)
    poles, jacobian = np.empty((0, 2)), np.empty((0, 0))
    cost, hurdle = fitter.cost(poles), _GAIN
    while len(poles) < min(_MOST_MODES, len(fitter.data) // _ROWS_PER_MODE):
        for candidate in fitter.candidates(poles):
            found, derivatives = fitter.refined(np.vstack((poles, candidate)))
            left = fitter.cost(found)
            # A close pair that is there already has proved itself.
            needed = _GAIN if _needed_gain(found) == hurdle else _needed_gain(found)
            noise = left / fitter.data.size
            if len(fitter.data) > _FEW_ROWS:
                noise = max(noise, 1.0)  # the data are in units of their noise
            if cost > needed * left and cost - left > _EVIDENCE * noise:
                poles, jacobian, cost, hurdle = found, derivatives, left, _needed_gain(found)
                break
        else:
            break

    gains, errors = fitter.gains(poles)
    u95 = _u95_of_poles(jacobian, errors).reshape(-1, 2)
    modes = [
        Mode(
            natural / RAD_PER_S,
            natural / RAD_PER_S * u95[index, 0],
            damping,
            damping * u95[index, 1],
            np.outer(fitter.columns(poles[index])[:, 0], gains[2 * index] * fitter.noise),
        )
        for index, (natural, damping) in enumerate(np.exp(poles).tolist())
    ]
    modes.sort(key=lambda mode: mode.natural_rpm)
    return ModalFit(fitter.track, tuple(modes), fitter.track.vectors - errors * fitter.noise)


def _u95_of_poles(jacobian: Floats, errors: Complexes) -> Floats:
    """The u95 of each parameter, from the errors where that parameter has its say.

    A model's misfit runs on from row to row, so neighbouring rows' pulls are summed before they
    are squared; and the u95 is never under what the noise alone would give.
    """
    if not jacobian.size:
        return np.empty(0)
    covariance = np.linalg.pinv(jacobian.T @ jacobian)
    pulls = (jacobian @ covariance) * np.ascontiguousarray(errors).view(float).reshape(-1, 1)
    by_row = pulls.reshape(len(errors), -1, len(covariance)).sum(axis=1)
    slow = np.mean([len(errors) * variance_of_mean(series)[0] for series in errors.T])
    white = OVERLAP * float(np.mean(np.abs(errors) ** 2))
    plain = np.diag(covariance) * max(float(slow), white) / 2
    drift = np.abs(np.cumsum(by_row, axis=0)).max(axis=0) ** 2
    u95: Floats = NORMAL_95 * np.sqrt(np.maximum(plain, drift))
    return u95
