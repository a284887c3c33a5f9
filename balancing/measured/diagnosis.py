"""Reasons to doubt a balancing job, each with what to do about it."""

import math
from dataclasses import replace

import numpy as np

from balancing.measured.influence import InfluenceFit, fit_influence
from balancing.measured.observations import Observations, as_arrays, chi_square_limit
from balancing.measured.optimum import ALIKE, SAME
from balancing.measured.trial_mass import round_mass
from balancing.model.estimate import Estimate
from balancing.model.job import Job, Run, Weight, balancing_runs
from processing.errors import Caution, InputError
from processing.signals import Complexes, Flags, Floats
from processing.vectors import Reading

_CLEAR_EFFECT = 0.3  # of the initial reading


def is_about_low_vibration(run: Run, warning: Caution) -> bool:
    """Whether a warning says no more than that there was little vibration.

    A run-down without a clear peak has odd small ones, and its u95 is then its whole amplitude.
    """
    peakless = all(not r.phased and (r.u95 or 0) >= r.amplitude for r in run.readings)
    return warning.code == "weak-signal" or (warning.code == "unstable" and peakless)


def run_warnings(job: Job) -> list[Caution]:
    """The warnings of the runs themselves.

    A reading lost in noise is what balancing aims at, so it passes where that noise is small
    beside the largest reading of the job.
    """
    readings = [reading for run in balancing_runs(job).values() for reading in run.readings]
    largest: dict[str, float] = {}
    for reading in readings:
        largest[reading.name] = max(largest.get(reading.name, 0.0), reading.amplitude)
    warnings = [
        replace(warning, message=f"In the job that gave the coefficients: {warning.message}")
        for warning in job.influence_warnings
    ]
    for number, run in enumerate(job.runs, 1):
        precise = all((r.u95 or 0) < 0.1 * largest.get(r.name, 0.0) for r in run.readings)
        for warning in run.warnings:
            harmless = run.excluded or (precise and is_about_low_vibration(run, warning))
            if warning.code == "recovered" or not harmless:
                warnings.append(replace(warning, message=f"Run {number}: {warning.message}"))
    return warnings


def judge_trials(
    job: Job,
    observations: Observations,
    initial: Floats,
    effects: Floats,
    u95: Floats,
    sizes: Floats,
) -> tuple[list[Caution], list[Weight]]:
    """Refuse a trial that did nothing, and name a heavier one for each that did too little.

    ``effects`` is the change of each reading (rows) under each plane's trial weight (columns),
    ``u95`` its uncertainty, and ``sizes`` the masses of those trials.
    """
    warnings, better = [], []
    for index, (plane, size) in enumerate(zip(job.planes, sizes, strict=True)):
        effect, doubt = effects[:, index], u95[:, index]
        row = observations.trial_row(index)
        if effect.max() <= 1e-6 * np.abs(observations.readings).max():
            raise InputError(
                f"the trial weight of run {observations.numbers[row]} in plane {plane.name} did not "
                "change the readings",
                "Check that it was fitted and that the readings are that run's own, or repeat "
                "the run with a heavier weight",
            )
        needed = np.maximum(_CLEAR_EFFECT * initial, 3 * doubt)
        if np.any(effect >= needed):
            continue
        # An effect may be as large as its u95 allows: never advise more than is surely safe.
        factor = float(np.min(1.6 * needed / (effect + doubt)))
        mass = round_mass(min(max(factor, 1.5), 10) * size / job.conventions.kilograms)
        direction = observations.weights[row, index] - observations.weights[0, index]
        better.append(
            Weight(plane.name, mass * job.conventions.kilograms * direction / abs(direction))
        )
        moved = float(np.max(effect / np.maximum(initial, doubt)))
        lack = (
            "it should move one by 30 %"
            if moved < _CLEAR_EFFECT
            else "that is too little beside their uncertainty"
        )
        message = (
            f"The trial in plane {plane.name} (run {observations.numbers[row]}) moved the readings by at "
            f"most {100 * moved:.1f} %; {lack}. Repeat it with about {mass:g} "
            f"{job.conventions.mass_unit} before you fit this correction."
        )
        warnings.append(Caution("weak-trial", message))
    return warnings, better


def large_u95_warnings(job: Job, observations: Observations, total: Estimate) -> list[Caution]:
    """For a correction that is mostly uncertainty, though no single trial was too weak."""
    scale = max(np.abs(total.vectors).max(), 0.5 * observations.trial_sizes().max())
    if not total.u95.max() > 0.5 * scale > 0:
        return []
    if job.influence and observations.trial_sizes().max() == 0:
        return []  # one run of a well balanced rotor
    message = (
        f"The correction in plane {job.planes[int(total.u95.argmax())].name} is hardly larger "
        "than its uncertainty. Some sensor barely feels the weights: use heavier trials, repeat "
        "the runs, or leave that sensor out."
    )
    return [Caution("weak-trial", message)]


def dependence_warning(job: Job, shares: Floats) -> Caution:
    """``shares`` is how much of its effect is each plane's own."""

    def names(chosen: Flags) -> str:
        return ", ".join(plane.name for plane, flag in zip(job.planes, chosen, strict=True) if flag)

    message = ""
    if dropped := names(shares < SAME):
        message += (
            f"Plane {dropped} does nothing to these readings that the other planes cannot do, so "
            "it was left out. "
        )
    if alike := names((shares >= SAME) & (shares < ALIKE)):
        message += (
            f"Plane {alike} acts almost like the other planes, which makes for large weights "
            "that work against each other. The alternative does without it. "
        )
    message += "To tell the planes apart, add a sensor or a speed, or choose planes further apart."
    return Caution("dependent-planes", message)


def misfit_of(errors: Complexes | Floats, initial: Complexes | Floats) -> float | None:
    """The RMS error over the RMS initial reading."""
    size = math.sqrt(np.mean(np.abs(initial) ** 2))
    return math.sqrt(np.mean(np.abs(errors) ** 2)) / size if size else None


def variance_with_floor(job: Job, observations: Observations) -> Floats:
    """Variances no smaller than a typed reading's, nor than those of a third of the largest.

    Runs always differ a little more than the scatter within one run suggests. That widens u95,
    but only a disagreement beyond these variances points to a fault.
    """
    size = np.abs(observations.readings)
    rows = [
        [Reading(value, phased=observations.phased) for value in row]
        for row in np.maximum(size, size.max(axis=0) / 3)
    ]
    return np.maximum(observations.variance, as_arrays(rows, job.reading_error)[1])


def consistency_warnings(job: Job, observations: Observations, fit: InfluenceFit) -> list[Caution]:
    """Say so when no one linear machine could have given all these readings."""
    if not fit.spare_dof:
        return []
    lenient = replace(observations, variance=variance_with_floor(job, observations))
    found = fit_influence(job, lenient).chi_square
    if found <= chi_square_limit(fit.spare_dof, 3.09):
        return []
    for rows in observations.setups():
        apart = np.abs(observations.readings[rows][:, None] - observations.readings[rows]) ** 2
        ratio = (apart / (lenient.variance[rows][:, None] + lenient.variance[rows])).max(axis=2)
        if ratio.max() > math.log(1000):
            one, other = (
                observations.numbers[rows[i]] for i in divmod(int(ratio.argmax()), len(rows))
            )
            message = (
                f"Runs {one} and {other} had the same weights but gave different readings: the "
                "machine does not repeat, and no correction can be trusted. Look for a loose "
                "part, a moved sensor or tach, or a rotor that is still warming up."
            )
            return [Caution("inconsistent", message)]
    mirrored = fit_influence(job, replace(lenient, weights=observations.weights.conj())).chi_square
    if mirrored < found / 10:
        other_sense = {"against-rotation": "with-rotation", "with-rotation": "against-rotation"}
        message = (
            "The runs fit far better if weight angles and phase count opposite ways from what "
            "this job says, so this correction is probably at the wrong angle. If the weights "
            f'were placed that way, set weight_angles = "'
            f'{other_sense[job.conventions.weight_angles]}"; if the instrument counts phase the '
            "other way, change phase instead."
        )
    else:
        message = (
            "The runs contradict each other by more than their uncertainty. Check that each run "
            "lists every weight that was on the rotor, at its true angle; then look for a loose "
            "part or a change of speed."
        )
    return [Caution("inconsistent", message)]
