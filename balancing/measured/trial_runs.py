"""The solution of a job whose readings have amplitude and phase."""

from dataclasses import replace

import numpy as np

from balancing.measured.correction import Goal, Predictor, correct
from balancing.measured.diagnosis import (
    consistency_warnings,
    dependence_warning,
    judge_trials,
    large_u95_warnings,
    misfit_of,
)
from balancing.measured.influence import determines_influence, fit_influence, with_observed_scatter
from balancing.measured.observations import Observations, as_arrays, reading_factors
from balancing.measured.optimum import ALIKE, SAME, independence
from balancing.model.estimate import Findings
from balancing.model.job import Job, Weight, balancing_runs, sum_per_plane
from balancing.model.rotor import mass_limits
from balancing.model.solution import Solution
from processing.errors import InputError
from processing.orders.scatter import radius95
from processing.signals import Complexes, Floats
from processing.vectors import Reading

_NO_INFLUENCE = 1e-12  # of the largest coefficient: what rounding leaves of a typed zero


def solve_with_phase(job: Job, observations: Observations) -> Findings:
    """Fit the influence coefficients, and find the weights that cancel the readings."""
    runout, runout_variance = _runout(job, observations)
    # Seen from the rotor, it is the tooling that turns when the rotor is indexed.
    to_rotor = observations.tooling[:, None] if job.tach_on == "tooling" else 1
    observations = replace(observations, readings=(observations.readings - runout) * to_rotor)
    fit = fit_influence(job, observations)
    warnings = consistency_warnings(job, observations, fit)
    fit = with_observed_scatter(job, observations, fit)
    u95 = radius95(1.0, fit.dof_of(fit.variance)) * np.sqrt(fit.parameter_variance)
    influence_u95 = u95[:, 1 : 1 + fit.planes]

    factors = reading_factors(job, len(observations.labels))
    trials: list[Weight] = []
    if not job.influence:
        sizes, weighted = observations.trial_sizes(), factors > 0
        initial, effects = np.abs(fit.initial[weighted]), np.abs(fit.influence[weighted]) * sizes
        effect_u95 = influence_u95[weighted] * sizes
        weak, heavier = judge_trials(job, observations, initial, effects, effect_u95, sizes)
        if not warnings:  # runs that contradict each other are not mended by a heavier trial
            warnings, trials = weak, heavier
    elif not np.all(np.abs(fit.influence).max(0) > _NO_INFLUENCE * np.abs(fit.influence).max()):
        raise InputError("the known influence of a plane is zero", "Leave that plane out")

    significance = independence(fit.influence * factors[:, None])
    goal = Goal(job.objective, factors, mass_limits(job.planes), significance >= SAME)
    from_model = Predictor(fit, [], sum_per_plane(job, job.keys), runout_variance)
    from_check, is_best = _check_run(job, observations, from_model)
    # No rotor is quite linear, so a last small step is safest from the nearest measurement.
    predictor = from_check if from_check and is_best else from_model
    total = correct(predictor, goal)

    alternatives = []
    if np.any(significance < ALIKE):
        warnings.append(dependence_warning(job, significance))
    if np.any((significance < ALIKE) & (significance >= SAME)):
        alternatives.append(correct(predictor, replace(goal, used=significance >= ALIKE)))
    if not warnings:
        warnings += large_u95_warnings(job, observations, total)
    remaining, unexplained = None, 0.0
    if from_check:
        free = replace(goal, objective="least-squares", limits=np.full(fit.planes, np.inf))
        best = correct(from_check, free)
        remaining = best.shifted(-observations.weights[-1])
        residual = np.linalg.norm(from_check.readings(best.vectors) * factors)
        unexplained = float(residual / np.linalg.norm(fit.influence * factors[:, None], 2))

    residuals, residual_u95 = predictor.readings(total.vectors), predictor.u95(total.vectors)
    labels = observations.labels
    columns = [_as_readings(labels, *c) for c in zip(fit.influence.T, influence_u95.T, strict=True)]
    run_errors = fit.errors[:, : len(observations.numbers)]
    solution = Solution(
        corrections=total.as_corrections(job.planes),
        add=total.shifted(-observations.weights[-1]).as_corrections(job.planes),
        alternatives=tuple(other.as_corrections(job.planes) for other in alternatives),
        residuals=_as_readings(labels, residuals, residual_u95),
        influence=tuple(zip(*columns, strict=True)),
        tooling=_as_readings(labels, fit.tooling, u95[:, -1]) if observations.indexed else (),
        trials=tuple(trials),
        misfit=misfit_of(run_errors, fit.initial) if fit.spare_dof else None,
        warnings=tuple(warnings),
    )
    return Findings(solution, total, remaining, observations.numbers[-1], unexplained=unexplained)


def _as_readings(
    labels: tuple[Reading, ...], vectors: Complexes, u95: Floats
) -> tuple[Reading, ...]:
    return tuple(
        Reading(vector, u95=radius, name=label.name, unit=label.unit)
        for vector, radius, label in zip(vectors.tolist(), u95.tolist(), labels, strict=True)
    )


def _runout(job: Job, observations: Observations) -> tuple[Complexes, Floats]:
    """The runout (run, reading) and its variance (reading,). Indexing turns its surface too."""
    count = len(observations.labels)
    slow_rolls = [run for run in job.runs if run.purpose == "slow-roll" and not run.excluded]
    if not job.runout and not slow_rolls:
        return _swept_runout(job, count)
    if job.runout and slow_rolls:
        raise InputError("the job has both runout and a slow-roll run", "Leave one out")
    rows = []
    for number in observations.numbers:
        index = job.runs[number - 1].index
        matching = [run.readings for run in slow_rolls if (run.index - index) % 360 == 0]
        runout = matching[-1] if matching else job.runout
        if not runout or (observations.indexed and not matching):
            raise InputError(
                f"the runout at the index of run {number} is not known",
                "Make a slow-roll run at each index",
            )
        if len(runout) * len(job.speeds) == count:  # a sensor's runout is the same at every speed
            runout *= len(job.speeds)
        if len(runout) != count or not all(reading.phased for reading in runout):
            raise InputError(
                f"the runout is not {count} vector(s), one for each reading",
                'Give amplitude@degrees for each, and "0@0" for a sensor without runout',
            )
        rows.append(runout)
    vectors, variance, _ = as_arrays(rows, job.reading_error)
    return vectors, variance.mean(axis=0)


def _swept_runout(job: Job, count: int) -> tuple[Complexes, Floats]:
    """The mean of what the sweeps showed at their slow ends, for all runs alike."""
    rows = [run.runout * len(job.speeds) for run in balancing_runs(job).values() if run.runout]
    if not rows:
        return np.zeros(count, dtype=complex), np.zeros(count)
    vectors, variance, _ = as_arrays(rows, None)
    shown = np.maximum(np.count_nonzero(vectors, axis=0), 1)
    return vectors.sum(axis=0) / shown, variance.sum(axis=0) / shown**2


def _check_run(
    job: Job, observations: Observations, from_model: Predictor
) -> tuple[Predictor | None, bool]:
    """A predictor that steps from the last run, and whether that run was the smoothest so far.

    A run counts as a check only if the coefficients are known without it.
    """
    last = observations.last_setup()
    others = np.delete(np.arange(len(observations.numbers)), last)
    if not job.influence and not determines_influence(observations.weights[others]):
        return None, False
    fit = from_model.fit
    tooling = np.outer(observations.tooling, fit.tooling) if observations.indexed else 0
    sizes = np.linalg.norm(
        observations.readings - tooling + fit.influence @ from_model.keys, axis=1
    )
    is_best = bool(sizes[last].mean() < sizes[others].min(initial=np.inf))
    return replace(from_model, base_rows=last), is_best
