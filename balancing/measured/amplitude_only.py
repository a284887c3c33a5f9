"""Balancing without phase: the trial-mass parallelogram, and three or more trial positions.

With the trial at two opposite positions, the bare amplitude and the trial's own amplitude are the
sides of a parallelogram whose diagonals are the two trial readings. It can be drawn on either
side of the trial line, so there are two mirror answers until a run off that line decides. The
fit used here gives exactly that construction, and takes any further runs in its stride.
"""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from balancing.measured.amplitude_fit import amplitudes_of, minima, refine, resampled
from balancing.measured.diagnosis import (
    judge_trials,
    large_u95_warnings,
    misfit_of,
    variance_with_floor,
)
from balancing.measured.influence import require_trials
from balancing.measured.observations import Observations, chi_square_limit, reading_factors
from balancing.measured.optimum import best_weights
from balancing.model.conventions import weight_words
from balancing.model.estimate import Estimate, Findings
from balancing.model.job import Job, in_planes
from balancing.model.solution import Solution
from processing.errors import Caution, InputError
from processing.orders.scatter import NORMAL_95
from processing.signals import Complexes, Floats
from processing.vectors import angle_of

_DECISIVE = 2 * math.log(1000)  # the chi-square by which one answer must beat another
_NEARBY = 0.1  # of the correction: answers closer than this are one, with a wider u95
_MOST_PLANES = 4


@dataclass(frozen=True)
class _SensorFit:
    """One sensor's runs, scaled to order 1, and the models that explain them."""

    amplitudes: Floats
    deviation: Floats
    scale: float
    models: list[Complexes]


def solve_without_phase(job: Job, observations: Observations) -> Findings:
    """Solve runs that were all made in one mounting of the rotor."""
    if job.influence or job.runout or observations.indexed:
        raise InputError(
            "known coefficients, runout and indexing need phase, and these readings have none",
            "Give the readings with phase, or leave those out",
        )
    on_a_line = _require_positions(job, observations)
    sizes = observations.trial_sizes()
    weights = observations.weights / sizes
    sensors = [
        _fit_sensor(observations, weights, column) for column in range(len(observations.labels))
    ]
    warnings = _consistency(job, observations, weights, sensors, on_a_line)
    scales = np.array([sensor.scale for sensor in sensors])[:, None]

    # The two opposite trial positions of a parallelogram are two trial weights apart.
    reach = np.abs(weights).max(axis=0)
    best = np.array([sensor.models[0] for sensor in sensors]) * scales
    effects = (
        np.abs(best[:, 1:]) * reach * (np.ptp(np.abs(observations.readings), axis=0)[:, None] > 0)
    )
    doubt = (
        NORMAL_95 * np.sqrt(np.median(observations.variance, axis=0))[:, None] * np.ones_like(reach)
    )
    weak, trials = judge_trials(job, observations, best[:, 0].real, effects, doubt, reach * sizes)

    answers = [
        _answer(job, observations, sensors, models, spread)
        for models, spread in _distinct(sensors, scales, on_a_line)
    ]
    total, models, influence_u95 = answers[0]
    if len(answers) > 1:
        warnings.append(_ambiguity(job, observations, [answer[0].vectors for answer in answers]))
    left = amplitudes_of(models, (total.vectors + in_planes(job, job.keys))[None])[:, 0]
    left_u95 = np.hypot(doubt[:, 0], np.linalg.norm(models[:, 1:] * total.u95, axis=1))
    errors = amplitudes_of(models, observations.weights) - np.abs(observations.readings.T)
    solution = Solution(
        corrections=total.as_corrections(job.planes),
        add=total.shifted(-observations.weights[-1]).as_corrections(job.planes),
        alternatives=tuple(answer[0].as_corrections(job.planes) for answer in answers[1:]),
        residuals=tuple(
            replace(label, vector=size * (size > 1e-9 * scales.max()), u95=u95)
            for size, u95, label in zip(
                left.tolist(), left_u95.tolist(), observations.labels, strict=True
            )
        ),
        influence=tuple(
            tuple(replace(label, vector=abs(a), u95=u) for a, u in zip(row, doubts, strict=True))
            for row, doubts, label in zip(
                models[:, 1:].tolist(), influence_u95.tolist(), observations.labels, strict=True
            )
        ),
        trials=tuple(trials),
        misfit=misfit_of(errors, models[:, 0]) if _spare(observations) else None,
        warnings=tuple(warnings + weak or large_u95_warnings(job, observations, total)),
    )
    remaining = _remaining(job, observations, total, np.abs(models[:, 1]), influence_u95[:, 0])
    return Findings(solution, total, remaining, observations.numbers[-1])


def _answer(
    job: Job,
    observations: Observations,
    sensors: list[_SensorFit],
    models: Complexes,
    spread: Floats,
) -> tuple[Estimate, Complexes, Floats]:
    """The total weights, the models in real units, and the u95 of their coefficients' sizes."""
    sizes = observations.trial_sizes()
    units = np.outer([sensor.scale for sensor in sensors], 1 / np.append(1, sizes))
    draws: Complexes = units * np.stack(
        [
            resampled(model, observations.weights / sizes, sensor.deviation, seed)
            for seed, (model, sensor) in enumerate(zip(models, sensors, strict=True))
        ],
        axis=1,
    )
    models = models * units
    factors = reading_factors(job, len(sensors))[:, None]
    exact = _cancelling_weights(models * factors)
    errors = _cancelling_weights(draws * factors) - exact
    u95 = np.maximum(np.percentile(np.abs(errors), 95, axis=0), spread * sizes)

    limits = np.array([plane.max_mass or np.inf for plane in job.planes])
    total = exact - in_planes(job, job.keys)
    if job.objective == "min-max" or np.any(np.abs(total) > limits):
        influence = models[:, 1:] * factors
        bare = models[:, 0] * factors[:, 0] + influence @ in_planes(job, job.keys)
        total = best_weights(influence, bare, job.objective, limits)[0]
    size_errors = np.abs(np.abs(draws[..., 1:]) - np.abs(models[:, 1:]))
    estimate = Estimate.scaled_to(total, errors.T @ errors.conj(), u95)
    return estimate, models, np.percentile(size_errors, 95, axis=0)


def _remaining(
    job: Job, observations: Observations, total: Estimate, constants: Floats, constants_u95: Floats
) -> Estimate | None:
    """The unbalance in the last run, if it was a check: a run beyond the bare one and the trials.

    For one plane it is the amplitude over the machine constant, which needs no angle.
    """
    setups = observations.setups()
    last = next(rows for rows in setups if len(observations.numbers) - 1 in rows)
    amplitudes = np.abs(observations.readings)
    smoothest = amplitudes[last].mean() <= np.delete(amplitudes, last, axis=0).mean(axis=1).min()
    if len(setups) < 2 + 3 * len(job.planes) - (len(job.planes) == 1 and smoothest):
        return None
    if len(job.planes) > 1 or job.keys:
        return total.shifted(-observations.weights[-1])
    sensor = int(np.argmin(constants_u95 / np.maximum(constants, 1e-300)))
    size = amplitudes[last, sensor].mean()
    u95 = NORMAL_95 * math.sqrt(observations.variance[last, sensor].mean() / len(last))
    u95 = math.hypot(u95, size * constants_u95[sensor] / constants[sensor])
    return Estimate.independent(
        np.array([size]) / constants[sensor], np.array([u95]) / constants[sensor], False
    )


def _spare(observations: Observations) -> int:
    return len(observations.numbers) - 1 - 2 * len(observations.weights.T)


def _require_positions(job: Job, observations: Observations) -> bool:
    """Refuse too few runs. True if the one plane's weights all lie on a line."""
    if not job.planes:
        require_trials(job, observations)
    if len(job.planes) > min(_MOST_PLANES, len(observations.labels)):
        raise InputError(
            f"without phase, {len(observations.labels)} reading(s) a run cannot balance "
            f"{len(job.planes)} planes, so runs are missing",
            f"Read a sensor per plane (at most {_MOST_PLANES}) in a bare run and with the trial at "
            "0, 120 and 240 deg in each plane; on a cradle, give each run its cradle_plane",
        )
    missing, on_a_line = [], False
    for plane, column in zip(job.planes, observations.weights.T, strict=True):
        size = np.abs(column).max() or 1.0
        places = np.unique(np.round(column / size, 7))
        offsets = places - places[0]
        on_a_line = np.linalg.matrix_rank(np.stack((offsets.real, offsets.imag)), tol=1e-5) < 2
        needed = 3 if len(job.planes) == 1 else 4
        lacking = max(needed - len(places), int(on_a_line and needed == 4))
        if lacking and np.all(places != 0):
            missing.append(f"one with no weight in plane {plane.name}")
            lacking -= 1
        if lacking:
            used = [job.conventions.angle_of(place) for place in places if place]
            turns = (0, 180) if needed == 3 else (0, 120, 240)
            angles = [((used or [0])[0] + turn) % 360 for turn in turns]
            angles.sort(
                key=lambda a: -min((abs((a - u + 180) % 360 - 180) for u in used), default=0)
            )
            listed = " and ".join(f"{angle:.0f}" for angle in sorted(angles[:lacking]))
            missing.append(f"the trial in plane {plane.name} at {listed} deg")
    if missing:
        raise InputError(
            "without phase these runs are too few",
            f"These runs are missing: {'; '.join(missing)}",
        )
    require_trials(job, observations)
    if len(observations.setups()) < 1 + 3 * len(job.planes) - (len(job.planes) == 1):
        raise InputError(
            f"without phase, {len(job.planes)} planes need {1 + 3 * len(job.planes)} runs",
            "Make a bare run, and move the trial through three positions in one plane at a time",
        )
    return bool(on_a_line)


def _fit_sensor(observations: Observations, weights: Complexes, column: int) -> _SensorFit:
    scale = float(np.abs(observations.readings[:, column]).max()) or 1.0
    amplitudes = np.abs(observations.readings[:, column]) / scale
    deviation = np.sqrt(observations.variance[:, column]) / scale
    models, cost = minima(weights, amplitudes, deviation)
    spare = _spare(observations)
    if spare and cost[0] > chi_square_limit(spare, 1.645):
        # The runs repeat less well than their own noise suggests. The last factor is Student's.
        factor = cost[0] / spare * (1 + 1.5 / spare) ** 2
        deviation, cost = deviation * math.sqrt(factor), cost / factor
    kept: list[Complexes] = []
    for model in models[cost <= cost[0] + _DECISIVE]:
        if all(np.abs(model - other).max() > 2e-3 for other in kept):
            kept.append(model)
    return _SensorFit(amplitudes, deviation, scale, kept)


def _consistency(
    job: Job,
    observations: Observations,
    weights: Complexes,
    sensors: list[_SensorFit],
    on_a_line: bool,
) -> list[Caution]:
    lenient = np.sqrt(variance_with_floor(job, observations))
    runs = f"The amplitudes of runs {', '.join(map(str, observations.numbers))}"
    advice = "Check the readings and the trial's angles, and that the machine repeats"
    spare = _spare(observations)
    for sensor, deviation in zip(sensors, lenient.T, strict=True):
        model = sensor.models[0]
        cost = refine(model[None], weights, sensor.amplitudes, deviation / sensor.scale)[1][0]
        errors = amplitudes_of(model, weights) - sensor.amplitudes
        miss = float(np.sqrt(np.mean(errors**2)) / sensor.amplitudes.mean()) if cost > 1e-6 else 0
        beyond_noise = cost > chi_square_limit(max(spare, 1), 3.09)
        if beyond_noise and (on_a_line or miss > 0.25):
            raise InputError(
                f"{runs.lower()} contradict each other: no unbalance gives them", advice
            )
        if beyond_noise or (miss and not spare):
            message = (
                f"{runs} fit no unbalance exactly; the best misses them by {miss:.1%}. {advice}."
            )
            return [Caution("inconsistent", message)]
    return []


def _cancelling_weights(models: Complexes) -> Complexes:
    """The least-squares weights for models with a row per sensor. A row's own phase drops out."""
    weights: Complexes = -(np.linalg.pinv(models[..., 1:]) @ models[..., :1])[..., 0]
    return weights


def _distinct(
    sensors: list[_SensorFit], scales: Floats, on_a_line: bool
) -> list[tuple[Complexes, Floats]]:
    """The different answers, each as a model per sensor and the spread of those merged into it."""
    if len(sensors[0].models[0]) == 2:
        # One plane has one unbalance, so each sensor takes the side that the clearest one takes.
        lead = max(sensors, key=lambda sensor: sensor.scale * abs(sensor.models[0][1]))
        combinations = [
            [min(s.models, key=lambda m: abs(m[0] * led[1] - led[0] * m[1])) for s in sensors]
            for led in lead.models
        ]
    else:
        product = itertools.product(*(sensor.models for sensor in sensors))
        combinations = [list(models) for models in itertools.islice(product, 64)]
    answers: list[tuple[Complexes, Complexes, Floats]] = []
    for models in map(np.array, combinations):
        total = _cancelling_weights(models * scales)
        for _, known, spread in answers:
            apart = np.abs(total - known)
            if apart.max() <= (2e-3 if on_a_line else _NEARBY) * np.abs(known).max() + 1e-6:
                np.maximum(spread, apart, out=spread)
                break
        else:
            answers.append((models, total, np.zeros(len(total))))
    if on_a_line:
        answers.sort(key=lambda answer: angle_of(answer[1][0]))
    return [(models, spread) for models, _, spread in answers[:8]]


def _ambiguity(job: Job, observations: Observations, totals: list[Complexes]) -> Caution:
    plane = int(np.abs(totals[0] - totals[1]).argmax())
    answers = " or ".join(weight_words(job.conventions, total[plane]) for total in totals[:2])
    square = job.conventions.angle_of(
        1j * observations.weights[observations.trial_row(plane), plane]
    )
    message = (
        f"Amplitudes alone leave two answers in plane {job.planes[plane].name}: {answers}. One "
        f"more run decides. Make it with either answer fitted, or with the trial at {square:.0f} "
        "deg, and add it to the job. The wrong answer can double the vibration."
    )
    return Caution("ambiguous", message)
