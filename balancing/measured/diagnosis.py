"""The warnings of a balancing job, each with what to do about it."""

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

_NO_EFFECT = 1e-6  # of the largest reading: no instrument shows so small a change
_CLEAR_EFFECT = 0.3  # of the initial reading: the usual rule for a trial weight
_CLEAR_OF_U95 = 3  # times its own u95, so that an effect is known to a third or better
_TRIAL_MARGIN = 1.6  # times the effect that is needed, so that the next trial is not weak again
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 10  # of a trial mass: worth another run, but no blind leap
_SMALL_U95 = 0.1  # of a sensor's largest reading: still shows that 90 % of the vibration is gone
_LARGE_U95 = 0.5  # of the correction: its angle is then uncertain by 30 deg or more
_LEAST_SCALE = 0.5  # of the trial mass, so that a well balanced rotor does not get that warning
_SIZE_FLOOR = 3  # a machine repeats no better for a reading under a third of the largest
CONTRADICTION_TEST = 3.09  # normal deviations: chance alone gives a warning in 1 job of 1000
_REPEAT_TEST = math.log(1000)  # the same odds for |difference|^2 / variance of two vectors
_MIRROR_GAIN = 10  # times less chi-square, so that a slightly better fit does not blame the sense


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
        precise = all((r.u95 or 0) < _SMALL_U95 * largest.get(r.name, 0.0) for r in run.readings)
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

    Args:
        job: For its planes and its unit of mass.
        observations: The runs.
        initial: (reading,) The amplitudes of the bare rotor.
        effects: (reading, plane) By how much each plane's trial weight changed each
            reading.
        u95: (reading, plane) Of those effects.
        sizes: (plane,) The masses of the trials, in kg.

    Returns:
        A warning and a heavier trial weight for each plane whose trial was too weak.

    Raises:
        InputError: A trial changed no reading.
    """
    warnings, heavier = [], []
    kilograms = job.conventions.kilograms
    for index, (plane, size) in enumerate(zip(job.planes, sizes, strict=True)):
        effect, effect_u95 = effects[:, index], u95[:, index]
        row = observations.trial_row(index)
        run = observations.numbers[row]
        if effect.max() <= _NO_EFFECT * np.abs(observations.readings).max():
            raise InputError(
                f"the trial weight of run {run} in plane {plane.name} did not change the readings",
                "Check that it was fitted and that the readings are that run's own, or repeat "
                "the run with a heavier weight",
            )
        needed = np.maximum(_CLEAR_EFFECT * initial, _CLEAR_OF_U95 * effect_u95)
        if np.any(effect >= needed):
            continue
        # An effect may be as large as its u95 allows: never advise more than is surely safe.
        growth = float(np.min(_TRIAL_MARGIN * needed / (effect + effect_u95)))
        growth = min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        mass = round_mass(growth * size / kilograms)
        direction = observations.weights[row, index] - observations.weights[0, index]
        heavier.append(Weight(plane.name, mass * kilograms * direction / abs(direction)))
        moved = float(np.max(effect / np.maximum(initial, effect_u95)))
        reason = "that is too little beside their uncertainty"
        if moved < _CLEAR_EFFECT:
            reason = f"it should move one by {100 * _CLEAR_EFFECT:.0f} %"
        message = (
            f"The trial in plane {plane.name} (run {run}) moved the readings by at most "
            f"{100 * moved:.1f} %; {reason}. Repeat it with about {mass:g} "
            f"{job.conventions.mass_unit} before you fit this correction."
        )
        warnings.append(Caution("weak-trial", message))
    return warnings, heavier


def large_u95_warnings(job: Job, observations: Observations, total: Estimate) -> list[Caution]:
    """Warn of a correction that is mostly uncertainty, though no single trial was too weak."""
    trial_mass = observations.trial_sizes().max()
    scale = max(np.abs(total.vectors).max(), _LEAST_SCALE * trial_mass)
    if not total.u95.max() > _LARGE_U95 * scale > 0:
        return []
    if job.influence and trial_mass == 0:
        return []  # one run of a well balanced rotor
    message = (
        f"The correction in plane {job.planes[int(total.u95.argmax())].name} is hardly larger "
        "than its uncertainty. Some sensor barely feels the weights: use heavier trials, repeat "
        "the runs, or leave that sensor out."
    )
    return [Caution("weak-trial", message)]


def dependence_warning(job: Job, shares: Floats) -> Caution:
    """The warning on planes that act alike. ``shares`` (plane,) is each one's independence."""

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
    """(run, reading) The variances, raised to at least those of typed readings.

    A small reading counts as a third of its sensor's largest. Runs always differ a little more
    than the scatter within one run suggests. That widens u95, but only a disagreement beyond
    these variances points to a fault.
    """
    size = np.abs(observations.readings)
    floored = np.maximum(size, size.max(axis=0) / _SIZE_FLOOR)
    rows = [[Reading(value, phased=observations.phased) for value in row] for row in floored]
    return np.maximum(observations.variance, as_arrays(rows, job.reading_error)[1])


def consistency_warnings(job: Job, observations: Observations, fit: InfluenceFit) -> list[Caution]:
    """Warn if no one linear machine could have given all these readings, and name a cause."""
    if not fit.spare_dof:
        return []
    floored = replace(observations, variance=variance_with_floor(job, observations))
    chi_square = fit_influence(job, floored).chi_square
    if chi_square <= chi_square_limit(fit.spare_dof, CONTRADICTION_TEST):
        return []
    for rows in floored.setups():
        readings, variance = floored.readings[rows], floored.variance[rows]
        apart = np.abs(readings[:, None] - readings) ** 2  # (run, run, reading)
        ratio = (apart / (variance[:, None] + variance)).max(axis=2)
        if ratio.max() > _REPEAT_TEST:
            one, other = (floored.numbers[rows[i]] for i in divmod(int(ratio.argmax()), len(rows)))
            message = (
                f"Runs {one} and {other} had the same weights but gave different readings: the "
                "machine does not repeat, and no correction can be trusted. Look for a loose "
                "part, a moved sensor or tach, or a rotor that is still warming up."
            )
            return [Caution("inconsistent", message)]
    mirrored = replace(floored, weights=floored.weights.conj())
    if fit_influence(job, mirrored).chi_square < chi_square / _MIRROR_GAIN:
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
