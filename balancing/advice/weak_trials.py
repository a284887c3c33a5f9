"""Whether a trial was felt clearly enough, and the one further trial that will be."""

import math
from dataclasses import dataclass

import numpy as np

from balancing.advice.trial_mass import AIMED_EFFECT, as_trial, heaviest_trial
from balancing.model.estimate import Estimate
from balancing.model.job import Job, Weight, side_of
from balancing.model.observations import Observations
from balancing.model.reference import ratio_warning
from processing.errors import Caution, InputError
from processing.rounding import TINY
from processing.signals import Complexes, Floats

_NO_EFFECT = 1e-6  # of the largest reading: no instrument shows so small a change
_CLEAR_EFFECT = 0.3  # of the initial reading: the usual rule for a trial weight
_CLEAR_OF_U95 = 3  # times its own u95, so that an effect is known to a third or better
_MARGIN = 2  # times the effect that is needed, so that the next trial is not weak again
_MOST_EFFECT = 1.5  # of the largest initial reading, even if the weak trial was underestimated
_LEAST_GROWTH = 1.3  # of a trial mass: less is not worth another run
_MOST_GROWTH, _MOST_BLIND_GROWTH = 20, 10  # the second, where its force is not known


@dataclass(frozen=True)
class Trials:
    """What the trial weights did.

    Attributes:
        sizes: (plane,) Their masses, in kg.
        initial: (reading,) The amplitudes of the bare rotor.
        effects: (reading, plane) By how much each plane's trial changed each reading.
        u95: (reading, plane) Of those effects.
        towards: (plane,) The direction in which a weight lowers the vibration; None without phase.
    """

    sizes: Floats
    initial: Floats
    effects: Floats
    u95: Floats
    towards: Complexes | None = None


def require_effects(job: Job, observations: Observations, trials: Trials) -> None:
    """Refuse a trial that changed no reading."""
    for index, plane in enumerate(job.planes):
        if trials.effects[:, index].max() <= _NO_EFFECT * np.abs(observations.readings).max():
            run = observations.numbers[observations.trial_row(index)]
            if warning := ratio_warning(job):
                cause = f"the trial weight of run {run} did not change the readings"
                raise InputError(cause, warning.message.removesuffix("."))
            raise InputError(
                f"the trial weight of run {run} in plane {plane.name} did not change the readings",
                "Check that it was fitted and that the readings are that run's own, or repeat "
                "the run with a heavier weight",
            )


def weak_trials(
    job: Job, observations: Observations, trials: Trials, total: Estimate
) -> tuple[list[Caution], list[Weight]]:
    """A warning for each plane whose trial did too little, and a heavier trial if one is safe."""
    warnings, heavier = [], []
    for index, plane in enumerate(job.planes):
        effect, u95 = trials.effects[:, index], trials.u95[:, index]
        if np.any(effect >= np.maximum(_CLEAR_EFFECT * trials.initial, _CLEAR_OF_U95 * u95)):
            continue
        row = observations.trial_row(index)
        moved = float(np.max(effect / np.maximum(trials.initial, u95)))
        reason = "That is too little beside their uncertainty."
        if moved < _CLEAR_EFFECT:
            reason = f"It should move one by {100 * _CLEAR_EFFECT:.0f} %."
        direction = observations.weights[row, index] - observations.weights[0, index]
        if trials.towards is not None and np.any(effect > u95):
            direction = trials.towards[index]  # there a heavy trial is safest
        size = float(trials.sizes[index])
        most = heaviest_trial(job, plane)
        growth = min(
            _growth(trials, index), _MOST_BLIND_GROWTH if math.isinf(most) else _MOST_GROWTH
        )
        trial = as_trial(job, plane, min(growth * size, most), direction)
        advice = "No heavier trial is safe here. Expect to trim the correction."
        if total.u95[index] >= abs(total.vectors[index]):
            advice = "No heavier trial is safe here. Repeat the bare run and this trial."
        if abs(trial.vector) >= _LEAST_GROWTH * size:
            heavier.append(trial)
            advice = f"Repeat it with {_words(job, trial)}, or accept it and expect to trim."
        message = (
            f"The trial in plane {plane.name} (run {observations.numbers[row]}) moved the readings "
            f"by at most {_per_cent(moved)} %. {reason} {_cost(total, index)} {advice}"
        )
        warnings.append(Caution("weak-trial", message))
    return warnings, heavier


def _per_cent(moved: float) -> int:
    """Rounded up, but not to the very figure that it falls short of."""
    rounded, needed = math.ceil(100 * moved), round(100 * _CLEAR_EFFECT)
    return min(rounded, needed - 1) if moved < _CLEAR_EFFECT else rounded


def _growth(trials: Trials, index: int) -> float:
    """The factor on a plane's trial that makes it clear at one sensor, and too strong at none."""
    effect, u95 = trials.effects[:, index], trials.u95[:, index]
    aims = np.maximum(AIMED_EFFECT * trials.initial, _MARGIN * _CLEAR_OF_U95 * u95)
    wanted = np.min(aims / np.maximum(effect, TINY))
    allowed = max(_MOST_EFFECT * trials.initial.max(), aims.max()) / np.max(effect + u95)
    return float(min(wanted, allowed))


def _words(job: Job, trial: Weight) -> str:
    conventions = job.conventions
    angle = conventions.angle_of(side_of(trial))
    mass = f"{conventions.mass_of(trial.vector):g} {conventions.mass_unit}"
    return f"{'a hole of ' if trial.hole else ''}about {mass} at {round(angle) % 360} deg"


def _cost(total: Estimate, index: int) -> str:
    """What it costs to accept the trial."""
    size, u95 = abs(total.vectors[index]), total.u95[index]
    if u95 >= size:
        return "As it is, the correction may make the vibration worse."
    return f"As it is, the correction may leave {100 * u95 / size:.0f} % of the unbalance."
