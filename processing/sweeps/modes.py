"""The search for a sweep's modes: how many there are, and where.

Modes are added one at a time while each explains more than noise could. Only then must each prove
itself, since one half of a split mode fits badly until the other half is there too.
"""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from processing.rounding import TINY
from processing.signals import Complexes
from processing.sweeps.finding import Track
from processing.sweeps.modal_model import ModalModel, Pole, Trial

_MOST_MODES = 8  # four split pairs; each further one slows every step of the search
_ROWS_PER_MODE = 8  # at least, so that a short sweep is not overfitted

_TRIED_DAMPING = (0.015, 0.08)  # a sharp and a broad peak, from which the search finds the others
_GRID_STEP = 2 / 1.5  # times the damping: 2/3 of a peak's width
_CANDIDATES, _CANDIDATES_APART = 3, 0.1  # each costs a search; closer ones would find one mode
_PROMISING = 0.25  # of the evidence: a point of the grid gets at least this of the mode nearest it

# Times the noise variance that a mode must explain. Chance gives about 10, and 3 for each channel.
_EVIDENCE, _EVIDENCE_PER_CHANNEL = 30, 5
_FEW_ROWS = 60  # in a sweep of so few, what looked like noise was mostly the resonance itself
_PIECES = 5  # of a mode's rows: errors that last for one such piece could imitate the mode
_PROOF, _PROOF_IF_TWIN = 8, 30  # times the power of those errors; see _proof
_ONE_PEAK, _CLOSE = 0.6, 2.0  # distances over the summed half-widths: at 1, two peaks just part
_LEAST_WIDTH = 0.02  # of the speed: a sweep widens even the sharpest peaks
_MOST_SHIFT = 0.2  # log speed: a mild nonlinearity does not spread even a broad peak so far
_LIKE_SHAPE = 0.5  # the modal assurance criterion: 1 for one shape, 0 for motion at right angles
_REACH = 0.4  # log speed: a sweep can carry a mode's ringing, and so its misfit, this far

# Errors of a natural speed that leave no misfit, as shares of it. The turns are no more exact than
# the first. Gyroscopic terms and a neighbour shift a peak by a part of its damping ratio squared.
_LEAST_U95, _U95_OF_DAMPING = 1e-4, 0.05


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
    """A sweep's modes.

    Attributes:
        track: The sweep, averaged if it is long.
        modes: The modes, slowest first.
        model: The best fit to the track's vectors.
        linear_model: The fit in which no mode varies with amplitude or speed.
    """

    track: Track
    modes: tuple[Mode, ...]
    model: Complexes
    linear_model: Complexes


def fit_modes(sweep: Track) -> ModalFit:
    """The modes that a sweep shows, those just outside its range included."""
    model = ModalModel(sweep)
    best = _pruned(model, _grown(model))
    # A varying mode has no one natural speed, so it is reported as the nearest linear mode. The
    # others are held, or its misfit would pull a weak one away.
    plain = [pole for pole in best.poles if not pole.varying]
    varying = [pole for pole in best.poles if pole.varying]
    best = model.trial((*plain, *varying))
    linear = model.refined([replace(pole, varying=False) for pole in varying], held=plain)
    u95 = np.vstack((model.u95(best)[: len(plain)], model.u95(linear)[len(plain) :])).tolist()
    modes = []
    for index, pole in enumerate(linear.poles):
        unseen = _LEAST_U95 + _U95_OF_DAMPING * pole.damping**2
        speed_u95 = pole.rpm * math.hypot(u95[index][0], unseen)
        damping_u95 = pole.damping * u95[index][1]
        response = model.response(linear if index >= len(plain) else best, index)
        modes.append(Mode(pole.rpm, speed_u95, pole.damping, damping_u95, response))
    modes.sort(key=lambda mode: mode.natural_rpm)
    fitted, linear_fitted = (model.track.vectors - t.errors * model.noise for t in (best, linear))
    return ModalFit(model.track, tuple(modes), fitted, linear_fitted)


def _grown(model: ModalModel) -> Trial:
    """All modes that explain more than noise could, whether or not they are real."""
    low, high = model.log_speeds
    grid = [
        Pole(log_speed, math.log(damping))
        for damping in _TRIED_DAMPING
        for log_speed in np.arange(low, high, _GRID_STEP * damping).tolist()
    ]
    responses = np.column_stack([model.columns(pole)[:, 0] for pole in grid])
    trial = model.trial(())
    while len(trial.poles) < min(_MOST_MODES, len(trial.errors) // _ROWS_PER_MODE):
        for candidate in _candidates(trial, grid, responses):
            if better := _improved(model, trial, candidate):
                trial = better
                break
        else:
            break
    return trial


def _candidates(trial: Trial, grid: list[Pole], responses: Complexes) -> list[Pole]:
    """The few further poles on the grid that would explain the most, clear of each other."""
    new = trial.unexplained(responses)
    sizes = np.sum(np.abs(new) ** 2, axis=0) + TINY
    explained = np.sum(np.abs(new.conj().T @ trial.errors) ** 2, axis=1) / sizes
    least = _PROMISING * _needed_gain(trial)
    chosen: list[Pole] = []
    for index in np.argsort(-explained):
        apart = (abs(grid[index].log_speed - pole.log_speed) for pole in chosen)
        if explained[index] > least and min(apart, default=math.inf) > _CANDIDATES_APART:
            chosen.append(grid[index])
    return chosen[:_CANDIDATES]


def _improved(model: ModalModel, trial: Trial, candidate: Pole) -> Trial | None:
    """The trial with one more mode, or with one that varies; None if neither is worth it."""
    added = model.refined((*trial.poles, candidate))
    if not _is_better(added, trial):
        return None
    # A neighbour may have been made to vary only because this mode was still missing.
    new = added.poles[-1]
    poles = [replace(p, varying=False) if _are_close(p, new) else p for p in added.poles]
    if tuple(poles) != added.poles:
        added = model.refined(poles)
        if trial.cost < added.cost:
            return None
    distinct = all(_are_distinct(*pair) for pair in itertools.combinations(added.poles, 2))
    varied = _with_varying(model, trial.poles, added.poles[-1])
    if varied and _is_better(varied, trial):
        second_mode = distinct and _beats_varying(added, len(trial.poles), varied)
        if not second_mode:
            return model.refined(varied.poles)
    return added if distinct else None


def _pruned(model: ModalModel, trial: Trial) -> Trial:
    """The trial less each mode that fails its proof, the weakest first."""
    trial = _without_needless_varying(model, trial)
    while True:
        # A mode outside the sweep is no resonance of it, and helps to fit the background.
        inside = [n for n, pole in enumerate(trial.poles) if model.track.passes(pole.rpm)]
        tested = [_tested(model, trial, index) for index in inside]
        proof, rival = min(tested, key=lambda each: each[0], default=(math.inf, trial))
        if proof > 1:
            return _without_needless_varying(model, trial)
        trial = model.refined(rival.poles)


def _without_needless_varying(model: ModalModel, trial: Trial) -> Trial:
    """A mode may have been made to vary only because its neighbour was still missing."""
    for index in range(len(trial.poles)):
        if trial.poles[index].varying:
            poles = list(trial.poles)
            poles[index] = replace(poles[index], varying=False)
            plain = model.refined(poles)
            if not _is_better(trial, plain):
                trial = plain
    return trial


def _tested(model: ModalModel, trial: Trial, index: int) -> tuple[float, Trial]:
    """A mode's proof, which passes over 1, and the best fit without that mode."""
    pole, others = trial.poles[index], trial.poles[:index] + trial.poles[index + 1 :]
    near = [each for each in others if _is_within_reach(model, each, pole)]
    rival = model.refined(near, held=[each for each in others if each not in near])
    varied = _with_varying(model, others, pole)
    twin = _has_twin(trial, index)
    if varied and _is_better(varied, rival) and (twin or not _beats_varying(trial, index, varied)):
        rival = varied
    return _proof(trial, rival, _PROOF_IF_TWIN if twin else _PROOF), rival


def _with_varying(model: ModalModel, poles: tuple[Pole, ...], near: Pole) -> Trial | None:
    """The fit in which the mode nearest to a place varies; None if no plain mode is within reach.

    No real resonance has quite the linear shape, and a second mode beside the first would always
    mend some of that. So a second mode has to do better than this fit.
    """
    reached = [pole for pole in poles if _is_within_reach(model, pole, near)]
    nearest = min(reached, key=lambda pole: _distance(pole, near), default=None)
    if nearest is None or nearest.varying:
        return None
    others = [pole for pole in poles if pole is not nearest]
    return model.refined([replace(nearest, varying=True)], held=others)


def _beats_varying(trial: Trial, index: int, varied: Trial) -> bool:
    """Whether a mode does better than a varying neighbour in its place.

    A varying mode has more gains, so it fits a little more of the noise. A mode that stands apart
    wins even so. One with a twin must be clearly better.
    """
    if _has_twin(trial, index):
        return _is_better(trial, varied)
    allowance = _EVIDENCE_PER_CHANNEL * trial.errors.shape[1] * _least_noise(trial)
    return bool(trial.cost < varied.cost + allowance)


def _is_within_reach(model: ModalModel, one: Pole, other: Pole) -> bool:
    """Whether either of two modes may be only the misfit of the other."""
    swept = model.track.passes(one.rpm) and model.track.passes(other.rpm)
    return swept and abs(one.log_speed - other.log_speed) < _REACH


def _distance(one: Pole, other: Pole) -> float:
    """From one pole to another, over their summed half-widths.

    Damping counts too, since a sharp peak can be told from a broad one at the same speed.
    """
    apart = math.hypot(one.log_speed - other.log_speed, one.damping - other.damping)
    return apart / max(one.damping + other.damping, _LEAST_WIDTH)


def _are_close(one: Pole, other: Pole) -> bool:
    """Whether two poles make so nearly one peak that a nonlinear mode could look the same."""
    return _distance(one, other) < _CLOSE and abs(one.log_speed - other.log_speed) < _MOST_SHIFT


def _are_distinct(one: Pole, other: Pole) -> bool:
    """Whether two poles can be two modes. Close to a varying mode, a second is only more misfit."""
    if (one.varying or other.varying) and _are_close(one, other):
        return False
    return _distance(one, other) > _ONE_PEAK


def _has_twin(trial: Trial, index: int) -> bool:
    """Whether another mode is close to this one, and has a like shape over the sensors.

    The misfit of a mode has that mode's shape. The x and y halves of a split mode do not.
    """
    shapes = [gains[0] / (np.linalg.norm(gains[0]) + TINY) for gains in trial.gains]
    for other, pole in enumerate(trial.poles):
        alike = abs(np.vdot(shapes[index], shapes[other])) ** 2 > _LIKE_SHAPE
        if other != index and alike and _are_close(trial.poles[index], pole):
            return True
    return False


def _least_noise(trial: Trial) -> float:
    """The variance that noise has at least. The data are in units of their noise."""
    if len(trial.errors) > _FEW_ROWS:
        return 1.0
    return min(trial.cost / trial.errors.size, 1.0) + TINY


def _needed_gain(trial: Trial, noise: float = 0.0) -> float:
    """By how much a mode must lower the cost, where the errors have the variance ``noise``."""
    evidence = _EVIDENCE + _EVIDENCE_PER_CHANNEL * trial.errors.shape[1]
    return float(evidence * max(noise, _least_noise(trial)))


def _is_better(trial: Trial, rival: Trial) -> bool:
    return rival.cost - trial.cost > _needed_gain(trial)


def _proof(trial: Trial, rival: Trial, needed: float) -> float:
    """How well a fit stands against a rival with one mode fewer. Over 1, the mode is real.

    A real mode leaves only noise where it acts. A false one mends a part of some misfit, and leaves
    slow errors of about its own size. So its power must be ``needed`` times theirs. Errors in other
    parts of the sweep do not count, or a tall mode would hide a weak one.
    """
    gain = rival.cost - trial.cost
    shares = np.abs(trial.errors - rival.errors) ** 2 + TINY
    shares /= shares.sum()
    noise = float(np.sum(shares * np.abs(trial.errors) ** 2))

    rows = 1 / np.sum(shares.sum(axis=1) ** 2)  # over which the two fits differ
    width = max(int(rows / _PIECES), 1)
    box = np.full(width, 1 / width)
    slow = np.column_stack([np.convolve(series, box, "same") for series in trial.errors.T])
    misfit = float(np.sum(shares * np.abs(slow) ** 2))
    power = gain * float(np.sum(shares**2))
    return min(gain / _needed_gain(trial, noise), power / (needed * misfit + TINY))
