"""From a job to its solution, by the method that it names and that its data call for."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from balancing.computed.bearing_forces import BearingForcesJob, solve_bearing_forces
from balancing.computed.known_masses import KnownMassesJob, solve_known_masses
from balancing.computed.linkage import LinkageJob, solve_linkage
from balancing.computed.mass_properties import MassPropertiesJob, solve_mass_properties
from balancing.measured.amplitude_only import solve_without_phase
from balancing.measured.cradle import solve_cradle
from balancing.measured.diagnosis import run_warnings
from balancing.measured.observations import observe
from balancing.measured.trial_mass import safe_trial
from balancing.measured.trial_runs import solve_with_phase
from balancing.model.estimate import Findings, static_and_couple
from balancing.model.job import BaseJob, Job, balancing_runs
from balancing.model.rotor import known_radius
from balancing.model.solution import Solution
from balancing.model.speeds import runs_by_speed, speed_warnings
from balancing.verdict.tolerance import judge
from balancing.workshop.pieces import for_the_workshop
from processing.arguments import checked


def _solve_runs(job: Job) -> Findings:
    for plane in job.planes:
        if plane.mass:
            known_radius(plane, "as the radius of its trial weights")
    runs = runs_by_speed(job)
    if any(run.cradle_plane for run in runs.values()):
        findings = solve_cradle(job)
    else:
        observations = observe(job, runs)
        method = solve_with_phase if observations.phased else solve_without_phase
        findings = method(job, observations)
    warnings = (*findings.solution.warnings, *speed_warnings(job), *run_warnings(job))
    return replace(findings, solution=replace(findings.solution, warnings=warnings))


METHODS: dict[type[BaseJob], Callable[[Any], Findings]] = {
    Job: _solve_runs,
    KnownMassesJob: solve_known_masses,
    BearingForcesJob: solve_bearing_forces,
    MassPropertiesJob: solve_mass_properties,
    LinkageJob: solve_linkage,
}


@checked
def solve(job: BaseJob) -> Solution:
    """The correction for a job.

    A job that still lacks trial runs gives no corrections but the ``trials`` to make, if it says
    enough about its rotor to choose safe ones.

    Args:
        job: A ``Job`` of runs, or the job of a method that needs no runs.

    Returns:
        The corrections in kg, their uncertainty, the verdict and any warnings.

    Raises:
        InputError: The job is incomplete, or its data contradict each other.

    >>> from balancing import Plane, Run, Weight
    >>> from processing import Reading, angle_of, polar
    >>> initial = Run((Reading(polar(3.4, 116)),))
    >>> trial = Run((Reading(polar(1.8, 42)),), (Weight("1", polar(0.002, 0)),))
    >>> (correction,) = solve(Job((Plane("1"),), (initial, trial))).corrections
    >>> f"{1000 * abs(correction.vector):.3f} g at {angle_of(correction.vector):.1f} deg"
    '2.012 g at 329.2 deg'
    """
    if isinstance(job, Job) and (advice := _first_trials(job)):
        return advice
    findings = METHODS[type(job)](job)
    runs = list(balancing_runs(job).values()) if isinstance(job, Job) else []
    solution = for_the_workshop(job, findings.solution, runs[-1].weights if runs else ())
    on_one_axis = not isinstance(job, LinkageJob) and not any(plane.mass for plane in job.planes)
    return replace(
        solution,
        static_couple=static_and_couple(job.planes, findings.total) if on_one_axis else None,
        verdict=judge(job, findings),
    )


def _first_trials(job: Job) -> Solution | None:
    """Safe trial weights for the planes that have had none; None if there are none to give."""
    tried = {weight.plane for run in balancing_runs(job).values() for weight in run.weights}
    trials = [safe_trial(job, plane) for plane in job.planes if plane.name not in tried]
    if job.influence or not trials or None in trials:
        return None
    return Solution(
        trials=tuple(filter(None, trials)),
        verdict=judge(job, None),
        warnings=tuple(run_warnings(job)),
    )
