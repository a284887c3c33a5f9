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
from balancing.measured.influence import (
    InfluenceFit,
    determines_influence,
    fit_influence,
    with_observed_scatter,
)
from balancing.measured.observations import Observations, as_arrays, reading_factors
from balancing.measured.optimum import ALIKE, SAME, independence
from balancing.model.estimate import Findings
from balancing.model.job import Job, Weight, balancing_runs, in_planes
from balancing.model.solution import Solution
from processing.errors import InputError
from processing.orders.scatter import radius95
from processing.signals import Complexes, Floats
from processing.vectors import Reading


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
        sizes, heeded = observations.trial_sizes(), factors > 0
        effects, doubt = np.abs(fit.influence[heeded]) * sizes, influence_u95[heeded] * sizes
        weak, trials = judge_trials(
            job, observations, np.abs(fit.initial[heeded]), effects, doubt, sizes
        )
        # Runs that contradict each other are not mended by a heavier trial.
        warnings, trials = (warnings, []) if warnings else (weak, trials)
    elif not np.all(np.abs(fit.influence).max(axis=0) > 1e-12 * np.abs(fit.influence).max()):
        raise InputError("the known influence of a plane is zero", "Leave that plane out")

    shares = independence(fit.influence * factors[:, None])
    limits = np.array([plane.max_mass or np.inf for plane in job.planes])
    goal = Goal(job.objective, factors, limits, shares >= SAME)
    modelled = Predictor(fit, [], in_planes(job, job.keys), runout_variance)
    checked, is_best = _check_run(job, observations, modelled)
    # No rotor is quite linear, so a last small step is safest from the nearest measurement.
    predictor = checked if checked and is_best else modelled
    total = correct(predictor, goal)

    alternatives = []
    if np.any(shares < ALIKE):
        warnings.append(dependence_warning(job, shares))
    if np.any((shares < ALIKE) & (shares >= SAME)):
        alternatives.append(correct(predictor, replace(goal, used=shares >= ALIKE)))
    if not warnings:
        warnings += large_u95_warnings(job, observations, total)
    remaining, unexplained = None, 0.0
    if checked:
        free = replace(goal, objective="least-squares", limits=limits + np.inf)
        best = correct(checked, free)
        remaining = best.shifted(-observations.weights[-1])
        left = np.linalg.norm(checked.readings(best.vectors) * factors)
        unexplained = float(left / np.linalg.norm(fit.influence * factors[:, None], 2))

    solution = Solution(
        corrections=total.as_corrections(job.planes),
        add=total.shifted(-observations.weights[-1]).as_corrections(job.planes),
        alternatives=tuple(other.as_corrections(job.planes) for other in alternatives),
        residuals=_as_readings(
            observations, predictor.readings(total.vectors), predictor.u95(total.vectors)
        ),
        influence=tuple(
            zip(
                *(
                    _as_readings(observations, *pair)
                    for pair in zip(fit.influence.T, influence_u95.T, strict=True)
                ),
                strict=True,
            )
        ),
        tooling=_as_readings(observations, fit.parameters[:, -1], u95[:, -1])
        if observations.indexed
        else (),
        trials=tuple(trials),
        misfit=_misfit(fit, observations),
        warnings=tuple(warnings),
    )
    return Findings(solution, total, remaining, observations.numbers[-1], unexplained=unexplained)


def _as_readings(
    observations: Observations, vectors: Complexes, u95: Floats
) -> tuple[Reading, ...]:
    return tuple(
        Reading(vector, u95=doubt, name=label.name, unit=label.unit)
        for vector, doubt, label in zip(
            vectors.tolist(), u95.tolist(), observations.labels, strict=True
        )
    )


def _misfit(fit: InfluenceFit, observations: Observations) -> float | None:
    return (
        misfit_of(fit.errors[:, : len(observations.numbers)], fit.initial)
        if fit.spare_dof
        else None
    )


def _runout(job: Job, observations: Observations) -> tuple[Complexes, Floats]:
    """The runout in each run, and its variance. Indexing turns the surface that has it."""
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
        runout = matching[-1] if matching else () if observations.indexed else job.runout
        if not runout:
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
    job: Job, observations: Observations, modelled: Predictor
) -> tuple[Predictor | None, bool]:
    """A predictor that steps from the last run, and whether that run was the smoothest so far.

    A run counts as a check only if the coefficients are known without it.
    """
    last = next(rows for rows in observations.setups() if len(observations.numbers) - 1 in rows)
    others = np.delete(np.arange(len(observations.numbers)), last)
    if not job.influence and not determines_influence(observations.weights[others]):
        return None, False
    fit = modelled.fit
    tooling = np.outer(observations.tooling, fit.parameters[:, -1]) if observations.indexed else 0
    sizes = np.linalg.norm(observations.readings - tooling + fit.influence @ modelled.keys, axis=1)
    return replace(modelled, rows=last), bool(
        sizes[last].mean() < sizes[others].min(initial=np.inf)
    )
