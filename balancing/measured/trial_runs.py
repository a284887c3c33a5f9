"""The solution of a job whose readings have amplitude and phase."""

from dataclasses import replace

import numpy as np

from balancing.advice.weak_trials import Trials, require_effects, weak_trials
from balancing.measured.correction import Goal, Predictor, correct
from balancing.measured.diagnosis import (
    consistency_warnings,
    dependence_warning,
    large_u95_warnings,
    misfit_of,
)
from balancing.measured.influence import determines_influence, fit_influence
from balancing.measured.optimum import ALIKE, SAME, independence
from balancing.measured.regression import InfluenceFit, with_observed_scatter, without_weights_of
from balancing.measured.unbalance_left import couple_is_measured, unbalance_in
from balancing.model.estimate import Findings
from balancing.model.job import Job, Weight, sum_per_plane
from balancing.model.observations import Observations, reading_factors
from balancing.model.rotor import mass_limits
from balancing.model.sensors import with_least_levels
from balancing.model.solution import Solution
from balancing.uncertainty.budget import budget_of
from processing.errors import InputError
from processing.signals import Complexes, Floats
from processing.vectors import Reading

_NO_INFLUENCE = 1e-12  # of the largest coefficient: what rounding leaves of a typed zero
_COPY = 1e-3  # a plane's significance: under it, the readings hold no trace of a couple


def solve_with_phase(job: Job, observations: Observations) -> Findings:
    """Fit the influence coefficients, and find the weights that cancel the readings."""
    if job.tach_on == "tooling":  # seen from the rotor, it is the tooling that turns at an index
        turned = observations.readings * observations.tooling[:, None]
        observations = replace(observations, readings=turned)
    as_stated = fit_influence(job, observations)
    contradictions = consistency_warnings(job, observations, as_stated)
    fit = with_observed_scatter(as_stated)
    u95 = fit.u95_of(fit.gain)  # (reading, parameter)
    influence_u95 = u95[:, 1 : 1 + fit.planes]
    factors = reading_factors(job, len(observations.labels))
    tried = _trials(observations, fit, influence_u95, factors)
    if not job.influence:
        require_effects(job, observations, tried)
    elif not np.all(np.abs(fit.influence).max(0) > _NO_INFLUENCE * np.abs(fit.influence).max()):
        raise InputError("the known influence of a plane is zero", "Leave that plane out")

    significance = independence(fit.influence * factors[:, None])
    used = significance >= SAME
    if not used.all() and couple_is_measured(fit, factors):
        used[:] = True
    goal = Goal(job.objective, factors, mass_limits(job.planes), used)
    from_model = Predictor(fit, [], sum_per_plane(job, job.keys), observations.runout_u95)
    from_check, is_best = _check_run(job, observations, from_model)
    # No rotor is quite linear, so a last small step is safest from the nearest measurement.
    predictor = from_check if from_check and is_best else from_model
    last = len(observations.numbers) - 1
    # A plane that is left out keeps what a good check run has in it.
    held = np.where(used, 0, observations.weights[last]) if predictor is from_check else None
    best = correct(predictor, replace(goal, held=held), last)

    warnings, trials, alternatives = list(contradictions), list[Weight](), []
    if not warnings and not job.influence:  # a heavier trial does not mend a contradiction
        warnings, trials = weak_trials(job, observations, tried, best.total)
    in_all_planes = best.total
    if not used.all() and significance.min() > _COPY and fit.planes == 2:
        in_all_planes = correct(predictor, replace(goal, used=significance > 0), last).total
    if np.any(significance < ALIKE):
        warnings.append(dependence_warning(job, significance, used, in_all_planes))
    if np.any((significance < ALIKE) & used):
        alternatives.append(correct(predictor, replace(goal, used=significance >= ALIKE), last))
    if not warnings:
        warnings += large_u95_warnings(job, observations, best.total)

    labels, total = observations.labels, best.total.vectors
    columns = [_as_readings(labels, *c) for c in zip(fit.influence.T, influence_u95.T, strict=True)]
    solution = Solution(
        corrections=best.total.as_corrections(job.planes),
        add=best.add.as_corrections(job.planes),
        alternatives=tuple(other.total.as_corrections(job.planes) for other in alternatives),
        residuals=_as_readings(labels, predictor.readings(total), predictor.u95(total)),
        influence=tuple(zip(*columns, strict=True)),
        tooling=_as_readings(labels, fit.tooling, u95[:, -1]) if observations.indexed else (),
        trials=tuple(trials),
        misfit=misfit_of(fit.errors[:, : last + 1], fit.initial) if fit.spare_dof else None,
        warnings=tuple(warnings),
        budget=budget_of(job.planes, best.total, best.effects),
    )
    findings = Findings(solution, in_all_planes)
    if job.tolerance is None:
        return findings
    if from_check:
        if contradictions:
            # The likeliest cause is a weight in the wrong place. The run still shows what is left.
            others = with_observed_scatter(without_weights_of(as_stated, from_check.base_rows))
            from_check = replace(from_check, fit=others)
        checked = unbalance_in(job, from_check, factors, observations.numbers[-1])
        findings = replace(findings, checked=checked)
    if rows := observations.bare_setup():
        from_bare, number = replace(from_model, base_rows=rows), observations.numbers[rows[-1]]
        findings = replace(findings, bare=unbalance_in(job, from_bare, factors, number))
    return findings


def _trials(
    observations: Observations, fit: InfluenceFit, influence_u95: Floats, factors: Floats
) -> Trials:
    """What the trials did to the readings that count."""
    sizes, counted = observations.trial_sizes(), factors > 0
    initial, influence = fit.initial[counted], fit.influence[counted]
    effects, u95 = np.abs(influence) * sizes, influence_u95[counted] * sizes
    return Trials(sizes, np.abs(initial), effects, u95, towards=-influence.conj().T @ initial)


def _as_readings(
    labels: tuple[Reading, ...], vectors: Complexes, u95: Floats
) -> tuple[Reading, ...]:
    return tuple(
        replace(with_least_levels(label), vector=vector, u95=radius, dof=np.inf)
        for vector, radius, label in zip(vectors.tolist(), u95.tolist(), labels, strict=True)
    )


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
    sizes += np.linalg.norm(observations.noise, axis=1)
    is_best = bool(sizes[last].mean() < sizes[others].min(initial=np.inf))
    return replace(from_model, base_rows=last), is_best
