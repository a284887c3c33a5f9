"""The warnings of a balancing job, each with what to do about it."""

import math
from dataclasses import replace

import numpy as np

from balancing.advice.trial_mass import couple_trial
from balancing.measured.influence import fit_influence
from balancing.measured.optimum import ALIKE
from balancing.measured.regression import InfluenceFit
from balancing.model.conventions import weight_words
from balancing.model.estimate import Estimate, static_and_couple
from balancing.model.job import Job, Run, balancing_runs
from balancing.model.observations import Observations
from balancing.model.solution import couple_is_known
from balancing.uncertainty.sizes import chi_square_limit
from processing.errors import Caution
from processing.signals import Complexes, Flags, Floats

_SMALL_U95 = 0.1  # of a sensor's largest reading: still shows that 90 % of the vibration is gone
_LARGE_U95 = 0.5  # of the correction: its angle is then uncertain by 30 deg or more
_LEAST_SCALE = 0.5  # of the trial mass, so that a well balanced rotor does not get that warning
# Runs contradict each other only beyond what a poor machine and a hasty fitter give. Each is a u95.
_POOR_REPEATABILITY, _POOR_MASS, _POOR_ANGLE = 0.08, 0.05, 10.0
_POOR_FLOOR = 0.017  # of the sensor's largest reading: a small reading repeats no better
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
            if warning.code == "tach-ratio":  # which the job gives once, if it still stands
                continue
            if warning.code == "recovered" or not harmless:
                warnings.append(replace(warning, message=f"Run {number}: {warning.message}"))
    return warnings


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


def dependence_warning(job: Job, shares: Floats, used: Flags, in_all: Estimate) -> Caution:
    """The warning on planes that act alike.

    Args:
        job: For its planes.
        shares: (plane,) Each plane's independence.
        used: (plane,) False for one that was left out.
        in_all: The correction with no plane left out, if the readings give one.
    """

    def names(chosen: Flags) -> str:
        return ", ".join(plane.name for plane, flag in zip(job.planes, chosen, strict=True) if flag)

    message = ""
    if dropped := names(~used):
        message += (
            f"Plane {dropped} does nothing to these readings that the other planes cannot do, so "
            "it was left out. "
        )
    if alike := names(used & (shares < ALIKE)):
        message += (
            f"Plane {alike} acts almost like the other planes, which makes for large weights "
            "that work against each other. The alternative does without it. "
        )
    parts, pair = static_and_couple(job.planes, in_all), couple_trial(job)
    if parts is None or not pair or not in_all.u95.all():
        message += "To tell the planes apart, add a sensor or a speed, or move the planes apart."
    elif couple_is_known(parts) and used.all():
        message += "That is normal on a narrow or overhung rotor. Fit both weights, or neither."
    else:
        trial = " and ".join(
            f"{weight_words(job.conventions, each.vector)} in plane {each.plane}" for each in pair
        )
        message += (
            "That is normal on a narrow or overhung rotor. The static part of the correction is "
            f"known better than the couple. To measure the couple, make one run with {trial}."
        )
    return Caution("dependent-planes", message)


def misfit_of(errors: Complexes | Floats, initial: Complexes | Floats) -> float | None:
    """The RMS error over the RMS initial reading."""
    size = math.sqrt(np.mean(np.abs(initial) ** 2))
    return math.sqrt(np.mean(np.abs(errors) ** 2)) / size if size else None


def in_a_poor_workshop(job: Job, observations: Observations) -> tuple[Job, Observations]:
    """The job and its runs, with errors that are at least those of poor but normal work.

    Lesser disagreement only widens u95. More than this points to a fault.
    """
    poor = replace(
        job,
        repeatability=max(job.repeatability or 0, _POOR_REPEATABILITY),
        repeatability_dof=None,
        mass_error=max(job.mass_error or 0, _POOR_MASS),
        angle_error=max(job.angle_error or 0, _POOR_ANGLE),
    )
    floor = _POOR_FLOOR * np.abs(observations.readings).max(axis=0)
    return poor, replace(observations, noise=np.maximum(observations.noise, floor))


def consistency_warnings(job: Job, observations: Observations, fit: InfluenceFit) -> list[Caution]:
    """Warn if no one linear machine could have given all these readings, and name a cause."""
    if not fit.spare_dof:
        return []
    job, floored = in_a_poor_workshop(job, observations)
    lenient = fit_influence(job, floored)
    chi_square = lenient.chi_square
    if chi_square <= chi_square_limit(fit.spare_dof, CONTRADICTION_TEST):
        return []
    for rows in floored.setups():
        readings, variance = floored.readings[rows], lenient.variance.T[rows]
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
    if fit_influence(_mirrored(job), mirrored).chi_square < chi_square / _MIRROR_GAIN:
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


def _mirrored(job: Job) -> Job:
    """The job with the angles of its weights counted the other way."""

    def flipped(run: Run) -> Run:
        weights = (replace(each, vector=each.vector.conjugate()) for each in run.weights)
        return replace(run, weights=tuple(weights))

    return replace(job, runs=tuple(map(flipped, job.runs)))
