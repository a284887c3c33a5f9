"""Balancing without phase: the trial-mass parallelogram, and three or more trial positions.

With the trial at two opposite positions, the bare amplitude and the trial's own amplitude are the
sides of a parallelogram whose diagonals are the two trial readings. It can be drawn on either
side of the trial line, so there are two mirror answers until a run off that line decides. The
fit used here gives exactly that construction, and takes further runs as well.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from balancing.advice.weak_trials import Trials, require_effects, weak_trials
from balancing.measured.amplitude_fit import amplitudes_of, minima, refine, refitted
from balancing.measured.amplitude_runs import lie_on_a_line, places_of, require_enough_runs
from balancing.measured.diagnosis import (
    CONTRADICTION_TEST,
    in_a_poor_workshop,
    large_u95_warnings,
    misfit_of,
)
from balancing.measured.optimum import best_weights
from balancing.model.conventions import weight_words
from balancing.model.estimate import Estimate, Findings, Unbalance
from balancing.model.job import Job, sum_per_plane
from balancing.model.observations import Observations, reading_factors
from balancing.model.rotor import mass_limits
from balancing.model.solution import Solution
from balancing.uncertainty.amplitudes import (
    amplitude_deviation,
    draw,
    left_at_bearings,
    weight_deviation,
)
from balancing.uncertainty.budget import Effect, budget_of
from balancing.uncertainty.sizes import chi_square_limit
from processing.errors import Caution, InputError
from processing.orders.scatter import NORMAL_95
from processing.rounding import ROUNDING, TINY
from processing.signals import Complexes, Floats
from processing.vectors import Reading, angle_of

_SCATTER_TEST = 1.645  # normal deviations: chance alone widens u95 in 1 job of 20
_STUDENT = 1.5  # Student's 95 % factor is about (1 + 1.5 / dof) times the normal one
_EXACT_FIT = 1e-6  # chi-square that only the fit's own tolerance leaves
_QUIET = 0.1  # of the largest amplitude: a louder run without a clear peak has some other fault
_GROSS_MISS = 0.25  # of the mean amplitude: a fit that misses by more is not worth showing
_DECISIVE = 2 * math.log(1000)  # chi-square that makes one answer 1000 times likelier
_SAME_MINIMUM = 2e-3  # share by which fits from two starts can differ at one flat minimum
_NEARBY = 0.1  # of the correction: answers closer than this are one, with a wider u95
_HARMLESS = 0.4  # of the correction: so near a rival also lowers the vibration, and only widens u95
_NO_WEIGHT = 1e-6  # of the trial: makes the answers for a perfectly balanced rotor one
_MOST_COMBINATIONS, _MOST_ANSWERS = 64, 8  # bound the time, as each answer is resampled


@dataclass(frozen=True)
class _SensorFit:
    """One sensor's runs, and the models that explain them.

    Amplitudes are divided by ``scale``, and weights by their plane's trial size.

    Attributes:
        amplitudes: (run,) What was read.
        deviation: (run,) The standard deviation of each amplitude.
        scale: The largest amplitude, in the sensor's unit.
        models: Rows (initial, influence of each plane) that fit about equally well, best first.
        widening: The factor by which the runs miss the best one beyond their errors; at least 1.
    """

    amplitudes: Floats
    deviation: Floats
    scale: float
    models: list[Complexes]
    widening: float


@dataclass(frozen=True)
class _Answer:
    """One answer, in real units.

    Attributes:
        total: The weights for the bare rotor, in kg.
        add: Those to add to the last run's.
        models: (sensor, 1 + plane) In the sensors' units, per kg.
        influence_u95: (sensor, plane) Of the size of each coefficient.
        effects: What each source does to the total.
        draws: (draw, sensor, 1 + plane) The models of noisy copies of the runs.
    """

    total: Estimate
    add: Estimate
    models: Complexes
    influence_u95: Floats
    effects: list[Effect]
    draws: Complexes


def solve_without_phase(job: Job, observations: Observations) -> Findings:
    """The correction from amplitudes alone, for runs made in one mounting of the rotor."""
    if job.influence or job.runout or observations.indexed:
        raise InputError(
            "known coefficients, runout and indexing need phase, and these readings have none",
            "Give the readings with phase, or leave those out",
        )
    require_enough_runs(job, observations)
    labels, amplitudes = observations.labels, np.abs(observations.readings)  # (run, sensor)
    sizes = observations.trial_sizes()
    weights = observations.weights / sizes  # (run, plane)
    on_a_line = lie_on_a_line(places_of(weights[:, 0]))  # allowed only in a job with one plane
    sensors = [_fit_sensor(job, observations, weights, column) for column in range(len(labels))]
    warnings = _consistency_warnings(job, observations, weights, sensors, on_a_line)
    scales = np.array([sensor.scale for sensor in sensors])[:, None]

    # The two opposite trial positions of a parallelogram are two trial weights apart.
    reach = np.abs(weights).max(axis=0)
    best = np.array([sensor.models[0] for sensor in sensors]) * scales
    effects = np.abs(best[:, 1:]) * reach  # (sensor, plane)
    effects[np.ptp(amplitudes, axis=0) == 0] = 0  # a sensor that never changed felt no trial
    reading_u95 = NORMAL_95 * np.median(amplitude_deviation(job, observations), axis=0)
    effect_u95 = np.broadcast_to(reading_u95[:, None], effects.shape)
    tried = Trials(reach * sizes, best[:, 0].real, effects, effect_u95)
    require_effects(job, observations, tried)

    distinct = _distinct_answers(sensors, scales, on_a_line)
    first, *others = (_answer(job, observations, sensors, *each) for each in distinct)
    alternatives = [other.total for other in others]
    # A sensor that hardly feels a plane fits in two ways, and no further run would decide.
    rivals = [each.vectors - first.total.vectors for each in alternatives]
    near = np.maximum(first.total.u95, _HARMLESS * np.abs(first.total.vectors))
    if rivals and not on_a_line and np.all(np.abs(rivals) < near):
        first, alternatives = _answer(job, observations, sensors, *distinct[0], rivals), []
    total, models, influence_u95 = first.total, first.models, first.influence_u95
    weak, trials = weak_trials(job, observations, tried, total)
    if alternatives:
        warnings.append(_mirror_warning(job, observations, total.vectors, alternatives[0].vectors))
    warnings += weak
    if not warnings:
        warnings = large_u95_warnings(job, observations, total)
    influence = np.abs(models[:, 1:])  # (sensor, plane)
    residuals = amplitudes_of(models, (total.vectors + sum_per_plane(job, job.keys))[None])[:, 0]
    residuals[residuals <= ROUNDING * scales.max()] = 0
    residual_u95 = np.hypot(reading_u95, np.linalg.norm(influence * total.u95, axis=1))
    errors = amplitudes_of(models, observations.weights) - amplitudes.T
    solution = Solution(
        corrections=total.as_corrections(job.planes),
        add=first.add.as_corrections(job.planes),
        alternatives=tuple(other.as_corrections(job.planes) for other in alternatives),
        residuals=tuple(map(_as_reading, labels, residuals, residual_u95)),
        influence=tuple(
            tuple(_as_reading(label, *pair) for pair in zip(row, row_u95, strict=True))
            for label, row, row_u95 in zip(labels, influence, influence_u95, strict=True)
        ),
        trials=tuple(trials),
        misfit=misfit_of(errors, models[:, 0]) if _spare_dof(observations) else None,
        warnings=tuple(warnings),
        budget=budget_of(job.planes, total, first.effects),
    )
    checked = bare = None
    if _last_is_check(job, observations):
        rows = observations.last_setup()
        checked = _unbalance_in(job, observations, first, rows, first.add)
        if len(job.planes) > 1 and not job.keys:
            draws = np.concatenate([each.draws for each in (first, *others)])
            at_bearings = left_at_bearings(job, observations, rows, draws[..., 1:], first.add)
            checked = replace(checked, at_bearings=at_bearings)
    if rows := observations.bare_setup():
        bare = _unbalance_in(job, observations, first, rows, total)
    return Findings(solution, total, checked, bare)


def _as_reading(label: Reading, amplitude: float, u95: float) -> Reading:
    return replace(label, vector=float(amplitude), u95=float(u95))


def _answer(
    job: Job,
    observations: Observations,
    sensors: list[_SensorFit],
    models: Complexes,
    spread: Floats,
    rivals: Sequence[Complexes] = (),
) -> _Answer:
    """One answer in real units, with the uncertainty that refitting noisy copies of the runs shows.

    Args:
        models: (sensor, 1 + plane) One scaled model of each sensor.
        spread: (plane,) The least u95, in trial sizes: how far the merged answers lie apart.
        rivals: (plane,) each. From this answer to others that are as likely, in kg.
    """
    sizes = observations.trial_sizes()
    units = np.outer([sensor.scale for sensor in sensors], 1 / np.append(1, sizes))
    copies = draw(job, observations, models * units, np.array([s.widening for s in sensors]))
    scaled_draws = [
        refitted(model, observations.weights / sizes, read.T / sensor.scale, sensor.deviation)
        for model, sensor, read in zip(models, sensors, copies.amplitudes.T, strict=True)
    ]
    draws: Complexes = units * np.stack(scaled_draws, axis=1)  # (draw, sensor, 1 + plane)
    models = models * units
    factors = reading_factors(job, len(sensors))[:, None]
    exact = _cancelling_weights(models * factors)
    errors = _cancelling_weights(draws * factors) - exact  # (draw, plane)

    limits, keys = mass_limits(job.planes), sum_per_plane(job, job.keys)
    total = exact - keys
    if job.objective == "min-max" or np.any(np.abs(total) > limits):
        influence = models[:, 1:] * factors
        bare = models[:, 0] * factors[:, 0] + influence @ keys
        total = best_weights(influence, bare, job.objective, limits)[0]
    size_errors = np.abs(np.abs(draws[..., 1:]) - np.abs(models[:, 1:]))

    def with_errors(errors: Complexes) -> Estimate:
        errors = np.concatenate([errors, *(errors + each for each in rivals)])
        u95 = np.maximum(np.percentile(np.abs(errors), 95, axis=0), spread * sizes)
        return Estimate.scaled_to(total, errors.T @ errors.conj(), u95)

    # The last run's weights stay on with their errors, so those need no correcting twice.
    add = with_errors(errors + copies.weights[:, -1]).shifted(-observations.weights[-1])
    influence_u95 = np.percentile(size_errors, 95, axis=0)
    return _Answer(with_errors(errors), add, models, influence_u95, copies.effects(errors), draws)


def _last_is_check(job: Job, observations: Observations) -> bool:
    """Whether the last run is one beyond the bare run and the trials."""
    last, amplitudes = observations.last_setup(), np.abs(observations.readings)
    smoothest = amplitudes[last].mean() <= np.delete(amplitudes, last, axis=0).mean(axis=1).min()
    before_check = 1 + 3 * len(job.planes)  # the bare rotor, and three trial positions a plane
    if len(job.planes) == 1 and smoothest:
        before_check = 3  # a parallelogram, whose answer was then tried and was right
    return len(observations.setups()) > before_check and bool(observations.weights[-1].any())


def _unbalance_in(
    job: Job, observations: Observations, answer: _Answer, rows: list[int], needed: Estimate
) -> Unbalance:
    """The unbalance in runs with the same weights, to which the fit would add what is ``needed``.

    For one plane it is the amplitude over the machine constant, which needs no angle.
    """
    number = observations.numbers[rows[-1]]
    if len(job.planes) > 1 or job.keys:
        return Unbalance(number, needed)
    constants, constants_u95 = np.abs(answer.models[:, 1]), answer.influence_u95[:, 0]
    sensor = int(np.argmin(constants_u95 / np.maximum(constants, TINY)))
    mass = np.abs(observations.readings[rows, sensor]).mean() / constants[sensor]
    variance = np.mean(amplitude_deviation(job, observations)[rows, sensor] ** 2) / len(rows)
    u95 = math.hypot(NORMAL_95 * math.sqrt(variance), mass * constants_u95[sensor])
    sizes = np.array([mass]), np.array([u95 / constants[sensor]])
    return Unbalance(number, Estimate.independent(*sizes, phased=False))


def _spare_dof(observations: Observations) -> int:
    """The runs less the unknowns: the initial amplitude, and a complex coefficient per plane."""
    runs, planes = observations.weights.shape
    return int(runs - 1 - 2 * planes)


def _fit_sensor(
    job: Job, observations: Observations, weights: Complexes, column: int
) -> _SensorFit:
    """All the models that one sensor's amplitudes allow. ``weights`` are in trial sizes.

    The fit takes the weights as exact. It then passes through a quiet check run, from which a
    trim must start.
    """
    scale = float(np.abs(observations.readings[:, column]).max()) or 1.0
    amplitudes = np.abs(observations.readings[:, column]) / scale
    # A quiet run without a peak reads the top of its noise. That bounds the amplitude from above.
    only_noise = (observations.noise[:, column] >= scale * amplitudes * (1 - ROUNDING)) & (
        amplitudes < _QUIET
    )
    amplitudes[only_noise] = 0
    deviation = amplitude_deviation(job, observations)[:, column] / scale
    models, chi_square = minima(weights, amplitudes, deviation)
    dof = _spare_dof(observations)
    excess, widening = _excess(chi_square[0], dof), 1.0
    if excess > 1:
        miss = _chi_square(job, observations, models[0], amplitudes, deviation)
        widening = math.sqrt(_excess(miss, dof))
    kept: list[Complexes] = []
    for model in models[chi_square <= chi_square[0] + excess * _DECISIVE]:
        if all(np.abs(model - other).max() > _SAME_MINIMUM for other in kept):
            kept.append(model)
    return _SensorFit(amplitudes, deviation, scale, kept, widening)


def _excess(chi_square: float, dof: int) -> float:
    """The factor on the variances, if the runs miss the model by more than chance; else 1."""
    if dof and chi_square > chi_square_limit(dof, _SCATTER_TEST):
        return float(chi_square / dof * (1 + _STUDENT / dof) ** 2)
    return 1.0


def _chi_square(
    job: Job, observations: Observations, model: Complexes, amplitudes: Floats, deviation: Floats
) -> float:
    """How far one sensor's scaled amplitudes miss a model like this, if the weights may be off."""
    sizes = observations.trial_sizes()
    in_all = np.hypot(deviation, weight_deviation(job, observations, model / np.append(1, sizes)))
    return float(refine(model[None], observations.weights / sizes, amplitudes, in_all)[1][0])


def _consistency_warnings(
    job: Job,
    observations: Observations,
    weights: Complexes,
    sensors: list[_SensorFit],
    on_a_line: bool,
) -> list[Caution]:
    """Warn of amplitudes that no unbalance gives exactly, and refuse those that are far out."""
    job, floored = in_a_poor_workshop(job, observations)
    deviations = amplitude_deviation(job, floored)  # (run, sensor)
    runs = f"The amplitudes of runs {', '.join(map(str, observations.numbers))}"
    advice = "Check the readings and the trial's angles, and that the machine repeats"
    dof = _spare_dof(observations)
    for sensor, deviation in zip(sensors, deviations.T, strict=True):
        model = sensor.models[0]
        chi_square = _chi_square(
            job, observations, model, sensor.amplitudes, deviation / sensor.scale
        )
        if chi_square <= _EXACT_FIT:
            continue
        errors = amplitudes_of(model, weights) - sensor.amplitudes
        miss = float(np.sqrt(np.mean(errors**2)) / sensor.amplitudes.mean())
        beyond_noise = chi_square > chi_square_limit(max(dof, 1), CONTRADICTION_TEST)
        if beyond_noise and (on_a_line or miss > _GROSS_MISS):
            cause = f"{runs.lower()} contradict each other: no unbalance gives them"
            raise InputError(cause, advice)
        if beyond_noise or not dof:
            message = f"{runs} fit no unbalance exactly; the best misses them by {miss:.1%}."
            return [Caution("inconsistent", f"{message} {advice}.")]
    return []


def _cancelling_weights(models: Complexes) -> Complexes:
    """The least-squares weights for models (..., sensor, 1 + plane). A row's phase drops out."""
    initial, influence = models[..., :1], models[..., 1:]
    weights: Complexes = -(np.linalg.pinv(influence) @ initial)[..., 0]
    return weights


def _distinct_answers(
    sensors: list[_SensorFit], scales: Floats, on_a_line: bool
) -> list[tuple[Complexes, Floats]]:
    """The different answers, each as a model per sensor and the spread of those merged into it."""
    planes = len(sensors[0].models[0]) - 1
    if planes == 1:
        # One plane has one unbalance, so each sensor takes the side that the clearest one takes.
        # Two models agree on the unbalance, initial / influence, if their cross product is 0.
        clearest = max(sensors, key=lambda sensor: sensor.scale * abs(sensor.models[0][1]))
        combinations = [
            [min(s.models, key=lambda m: abs(m[0] * influence - initial * m[1])) for s in sensors]
            for initial, influence in clearest.models
        ]
    else:
        product = itertools.product(*(sensor.models for sensor in sensors))
        combinations = [list(models) for models in itertools.islice(product, _MOST_COMBINATIONS)]
    nearby = _SAME_MINIMUM if on_a_line else _NEARBY  # mirror answers are kept, however close
    answers: list[tuple[Complexes, Complexes, Floats]] = []  # models, weights, spread
    for models in map(np.array, combinations):
        total = _cancelling_weights(models * scales)
        for _, known, spread in answers:
            apart = np.abs(total - known)
            if apart.max() <= nearby * np.abs(known).max() + _NO_WEIGHT:
                np.maximum(spread, apart, out=spread)
                break
        else:
            answers.append((models, total, np.zeros(planes)))
    if on_a_line:
        answers.sort(key=lambda answer: angle_of(answer[1][0]))
    return [(models, spread) for models, _, spread in answers[:_MOST_ANSWERS]]


def _mirror_warning(
    job: Job, observations: Observations, one: Complexes, other: Complexes
) -> Caution:
    plane = int(np.abs(one - other).argmax())
    answers = " or ".join(weight_words(job.conventions, total[plane]) for total in (one, other))
    trial = observations.weights[observations.trial_row(plane), plane]
    across = job.conventions.angle_of(1j * trial)
    message = (
        f"Amplitudes alone leave two answers in plane {job.planes[plane].name}: {answers}. One "
        f"more run decides. Make it with either answer fitted, or with the trial at {across:.0f} "
        "deg, and add it to the job. The wrong answer can double the vibration."
    )
    return Caution("ambiguous", message)
