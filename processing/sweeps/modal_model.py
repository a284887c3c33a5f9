"""How given modes respond to a sweep, and the least-squares fit of that to the per-turn vectors.

A sweep delays and flattens a peak, so the peak's speed is not the natural one. Here each mode is
driven in time by the measured speed. The modes' gains are linear, so only each natural speed and
damping is searched for.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.orders.scatter import NORMAL_95, OVERLAP, variance_of_mean
from processing.rounding import TINY
from processing.signals import Complexes, Floats
from processing.sweeps.finding import Track
from processing.units import RAD_PER_S

_MOST_ROWS = 1200  # a longer sweep is averaged, which bounds the time
_ROWS_PER_TERM = 12  # of the background, at least, so that a short sweep is not overfitted
_BACKGROUND_DEGREE = 4  # a higher one would begin to imitate a broad mode
_STEPS = 4  # of the integration, per row; the window below is written for 4
_LONGEST_GAP = 50  # rows of the grid, which bounds its size
_MOST_CACHED = 60  # responses, in under 7 MB: the poles of a few dozen steps
_RINGING = 1  # the column of a mode that holds the ringing it began with

_PRECISION = 0.01  # of a vector: tach jitter and the model's own limits add about this much error
_LEAST_VARIANCE = 0.3  # of the usual one: slow turns average more samples, but drift more too

_SEARCHED = (0.7, 1.5)  # of the lowest and highest speed: modes just outside still bend the curve
_DAMPING = (0.001, 0.35)  # a little beyond what counts as a resonance, so that no such fit is cut
_LONGEST_STEP = (0.15, 1.0)  # in log speed and log damping; a longer one may jump to another peak
_NUDGE = 1e-6  # for derivatives: far under any peak's width, and far over rounding
_SETTLED = 1e-4  # of the cost: far under any gain that counts
_MOST_TRIES = 25  # bounds the time; a real mode settles in about five
_FIRST_BRAKE, _BRAKE_FACTOR = 1e-3, 8  # Marquardt's: nearly a full step first, then quick changes
_RIDGE = 1e-10  # keeps the equations solvable where two modes coincide


@dataclass(frozen=True)
class Pole:
    """A mode's place: the logarithms of its natural speed, in rad/s, and of its damping ratio.

    The stiffness and damping of a ``varying`` mode may change a little with amplitude and speed.
    """

    log_speed: float
    log_damping: float
    varying: bool = False

    @property
    def rpm(self) -> float:
        return math.exp(self.log_speed) / RAD_PER_S

    @property
    def damping(self) -> float:
        return math.exp(self.log_damping)


@dataclass(frozen=True)
class Trial:
    """A set of poles with their best gains. All arrays are in units of each row's noise.

    Attributes:
        poles: The modes that were tried.
        gains: For each pole, the gains of its columns, as (column, channel).
        basis: Orthonormal columns that span the modes and the background.
        errors: What is left of the data, as (row, channel).
        cost: The sum of the squared errors.
    """

    poles: tuple[Pole, ...]
    gains: tuple[Complexes, ...]
    basis: Complexes
    errors: Complexes
    cost: float

    def unexplained(self, columns: Complexes) -> Complexes:
        """The part of further columns that this trial's own cannot imitate."""
        rest: Complexes = columns - self.basis @ (self.basis.conj().T @ columns)
        return rest


class ModalModel:
    """The least-squares problem of one sweep.

    Attributes:
        track: The sweep, averaged if it is long.
        noise: The expected error of its vectors, as (row, channel).
        log_speeds: The lowest and highest natural speed that a pole may have.
    """

    def __init__(self, sweep: Track) -> None:
        group = math.ceil(len(sweep.rpm) / _MOST_ROWS)
        count = len(sweep.rpm) // group

        def averaged(values: Complexes) -> Complexes:
            means: Complexes = values[: count * group].reshape(count, group, -1).mean(axis=1)
            return means

        time, rpm = averaged(np.column_stack((sweep.time, sweep.rpm))).real.T
        self.track = Track(time, rpm, averaged(sweep.vectors))
        self._weights = _row_weights(self.track)[:, None]
        self.noise = self.track.noise() / self._weights
        self._data = self.track.vectors / self.noise

        # The grid runs a row past each end, and through any gap at its usual pace.
        turns = np.append(0, np.cumsum(np.diff(time) * (rpm[1:] + rpm[:-1]) / 120)) / group
        strides = np.clip(np.round(np.diff(turns)), 1, _LONGEST_GAP)
        rows = _STEPS * np.append(1, 1 + np.cumsum(strides)).astype(int)
        nodes = np.arange(rows[-1] + _STEPS + 1)
        known = np.concatenate(([0], rows, nodes[-1:]))
        clock = np.interp(nodes, known, _extended(time))
        self._speed = RAD_PER_S * np.interp(nodes[1:] - 0.5, known, np.abs(_extended(rpm)))
        self._step = np.diff(clock)
        self._force = self._speed**2 + 1j * np.gradient(self._speed, clock[1:])
        # What the demodulation did to the true response: a Hann window, then the averaging.
        window = np.hanning(2 * _STEPS + 1) if group == 1 else np.array([0, 0, 1, 2, 2, 2, 1, 0, 0])
        self._window = window / window.sum()
        self._around = rows[:, None] + np.arange(-_STEPS, _STEPS + 1)

        # Runout, modes outside the sweep, and whether a sensor reads position, velocity or
        # acceleration all add only smooth curves.
        scaled = (rpm - rpm.min()) / np.ptp(rpm) * 2 - 1
        degree = min(_BACKGROUND_DEGREE, count // _ROWS_PER_TERM + 1)
        self._background = self._weights * np.polynomial.chebyshev.chebvander(scaled, degree)
        self.log_speeds = np.log(RAD_PER_S * np.multiply(_SEARCHED, (rpm.min(), rpm.max())))
        self._known: dict[Pole, Complexes] = {}

    def columns(self, pole: Pole) -> Complexes:
        """A mode's forced response at each row, and the ringing that it may have begun with.

        A varying mode has more columns: its response to small forces that depend on its own motion.
        """
        if pole not in self._known:
            if len(self._known) > _MOST_CACHED:
                self._known.clear()
            self._known[pole] = self._integrated(pole)
        return self._known[pole]

    def _integrated(self, pole: Pole) -> Complexes:
        from scipy.linalg.lapack import ztbtrs

        natural, damping = math.exp(pole.log_speed), pole.damping
        # Seen from the shaft, with phase as lag: z' = rate z + force.
        rate = 1j * self._speed - natural * complex(damping, math.sqrt(1 - damping**2))
        decay = np.exp(rate * self._step)
        push = (decay - 1) / rate
        bands = np.ones((2, len(decay) + 1), dtype=complex)
        bands[1, :-1] = -decay
        drive = np.zeros((len(decay) + 1, 2), dtype=complex)
        drive[0] = -self._force[0] / rate[0], natural
        drive[1:, 0] = push * self._force
        state = ztbtrs(bands, drive, uplo="L", diag="U")[0]
        if pole.varying:
            motion = (state[1:, 0] + state[:-1, 0]) / 2
            size = np.abs(motion) / np.abs(motion).max()
            changes = np.column_stack((size, size**2, size**3, self._speed / natural - 1))
            forces = natural * motion[:, None] * changes
            drive = np.vstack((-forces[0] / rate[0], push[:, None] * forces))
            state = np.hstack((state, ztbtrs(bands, drive, uplo="L", diag="U")[0]))
        columns: Complexes = self._weights / natural * (self._window @ state[self._around])
        return columns

    def response(self, trial: Trial, index: int) -> Complexes:
        """One mode's forced part of the vectors, as (row, channel) in the channels' units."""
        columns = np.delete(self.columns(trial.poles[index]), _RINGING, axis=1)
        response: Complexes = columns @ np.delete(trial.gains[index], _RINGING, axis=0) * self.noise
        return response

    def trial(self, poles: tuple[Pole, ...]) -> Trial:
        """The best gains for poles that stay where they are."""
        columns = tuple(self.columns(pole) for pole in poles)
        design = np.hstack((self._background, *columns))
        size = np.linalg.norm(design, axis=0) + TINY
        unit = design / size
        normal = unit.conj().T @ unit + _RIDGE * np.eye(len(size))
        inverse = np.linalg.inv(np.linalg.cholesky(normal)).conj().T
        basis = unit @ inverse
        along = basis.conj().T @ self._data
        errors = self._data - basis @ along
        ends = np.cumsum([each.shape[1] for each in (self._background, *columns)])
        gains = np.split(inverse @ along / size[:, None], ends)[1:-1]
        return Trial(poles, tuple(gains), basis, errors, float(np.sum(abs(errors) ** 2)))

    def refined(self, poles: Sequence[Pole], held: Sequence[Pole] = ()) -> Trial:
        """The nearest best poles, by the method of Levenberg and Marquardt.

        The ``held`` poles are fitted too, but stay where they are. They come first in the result.
        """
        best = self.trial((*held, *poles))
        if not poles:
            return best
        low = np.tile((self.log_speeds[0], math.log(_DAMPING[0])), len(poles))
        high = np.tile((self.log_speeds[1], math.log(_DAMPING[1])), len(poles))
        longest = np.tile(_LONGEST_STEP, len(poles))
        brake, slopes = _FIRST_BRAKE, self._slopes(best, len(held))
        for _ in range(_MOST_TRIES):
            place = np.ravel([(p.log_speed, p.log_damping) for p in best.poles[len(held) :]])
            pull = slopes.T @ _real(best.errors)
            # A parameter that presses against its bound stays there, and the others go on.
            free = ~((place <= low) & (pull < 0) | (place >= high) & (pull > 0))
            normal = (slopes.T @ slopes)[np.ix_(free, free)]
            normal += np.diag(brake * np.diag(normal) + TINY)
            step = np.zeros(len(place))
            step[free] = np.linalg.solve(normal, pull[free])
            if step @ pull <= _SETTLED * best.cost:
                break
            place = np.clip(place + np.clip(step, -longest, longest), low, high)
            pairs = zip(place.reshape(-1, 2).tolist(), poles, strict=True)
            tried = self.trial((*held, *(Pole(at[0], at[1], pole.varying) for at, pole in pairs)))
            if tried.cost < best.cost:
                best, brake, slopes = tried, brake / _BRAKE_FACTOR, self._slopes(tried, len(held))
            else:
                brake = max(brake, _FIRST_BRAKE) * _BRAKE_FACTOR
        return best

    def _slopes(self, trial: Trial, first: int = 0) -> Floats:
        """How the model moves with the two parameters of each pole from ``first`` on.

        The gains follow the poles, so what they can make up for is taken off.
        """
        changes = []
        for pole, gains in zip(trial.poles[first:], trial.gains[first:], strict=True):
            columns = self.columns(pole)
            for nudged in (
                replace(pole, log_speed=pole.log_speed + _NUDGE),
                replace(pole, log_damping=pole.log_damping + _NUDGE),
            ):
                changes.append((self._integrated(nudged) - columns) @ gains / _NUDGE)
        rest = trial.unexplained(np.hstack(changes))
        return np.column_stack([_real(each) for each in np.hsplit(rest, len(changes))])

    def u95(self, trial: Trial) -> Floats:
        """The u95 of each pole's log speed and log damping, a row per pole.

        A model's misfit runs on from row to row, so neighbouring rows' pulls are summed before they
        are squared; and the u95 is never under what the noise alone would give.
        """
        if not trial.poles:
            return np.empty((0, 2))
        slopes, errors = self._slopes(trial), trial.errors
        covariance = np.linalg.pinv(slopes.T @ slopes)
        pulls = (slopes @ covariance) * _real(errors)[:, None]
        by_row = pulls.reshape(len(errors), -1, len(covariance)).sum(axis=1)
        slow = np.mean([len(errors) * variance_of_mean(series)[0] for series in errors.T])
        white = OVERLAP * float(np.mean(np.abs(errors) ** 2))
        plain = np.diag(covariance) * max(float(slow), white) / 2
        drift = np.abs(np.cumsum(by_row, axis=0)).max(axis=0) ** 2
        u95: Floats = NORMAL_95 * np.sqrt(np.maximum(plain, drift)).reshape(-1, 2)
        return u95


def _row_weights(track: Track) -> Floats:
    """The usual noise over each row's own.

    A fast turn averages fewer samples, and a large vector has a larger error. Without the second,
    the small misfit of a tall peak would outweigh the whole of a weak mode.
    """
    noise = np.maximum(track.rpm / np.median(track.rpm), _LEAST_VARIANCE)
    size = np.mean(np.abs(track.vectors / track.noise()) ** 2, axis=1)
    weights: Floats = 1 / np.sqrt(noise + _PRECISION**2 * size)
    return weights


def _extended(values: Floats) -> Floats:
    return np.concatenate(([2 * values[0] - values[1]], values, [2 * values[-1] - values[-2]]))


def _real(values: Complexes) -> Floats:
    """All real and imaginary parts in one line, row by row."""
    return np.ascontiguousarray(values, dtype=complex).view(float).ravel()
