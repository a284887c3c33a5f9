"""From a job to its solution, by the method that it names and that its data call for."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from balancing.advice.heavy import heavy_corrections
from balancing.advice.trial_mass import safe_trial
from balancing.computed.bearing_forces import BearingForcesJob, solve_bearing_forces
from balancing.computed.known_masses import KnownMassesJob, solve_known_masses
from balancing.computed.linkage import LinkageJob, solve_linkage
from balancing.computed.mass_properties import MassPropertiesJob, solve_mass_properties
from balancing.measured.amplitude_only import solve_without_phase
from balancing.measured.cradle import solve_cradle
from balancing.measured.diagnosis import run_warnings
from balancing.measured.trial_runs import solve_with_phase
from balancing.model.estimate import Findings, static_and_couple
from balancing.model.job import BaseJob, Job, balancing_runs
from balancing.model.observations import observe
from balancing.model.reference import ratio_warning, reference_warnings
from balancing.model.rotor import known_radius
from balancing.model.sensors import sensor_warnings
from balancing.model.solution import BudgetTerm, Solution
from balancing.model.speeds import speed_warnings
from balancing.trims import with_possible_remedy
from balancing.verdict.comparison import check_run
from balancing.verdict.tolerance import judge
from balancing.workshop.pieces import for_the_workshop
from processing.arguments import checked
from processing.errors import Caution


def _solve_runs(job: Job) -> Findings:
    for plane in job.planes:
        if plane.mass:
            known_radius(plane, "as the radius of its trial weights")
    if any(run.cradle_plane for run in balancing_runs(job).values()):
        return solve_cradle(job)
    observations = observe(job)
    return (solve_with_phase if observations.phased else solve_without_phase)(job, observations)


def _warnings_of_runs(job: Job) -> list[Caution]:
    return [*_tach_and_sensor_warnings(job), *speed_warnings(job), *run_warnings(job)]


def _tach_and_sensor_warnings(job: Job) -> list[Caution]:
    changes = [*sensor_warnings(job).values(), *reference_warnings(job).values()]
    return [*filter(None, [ratio_warning(job)]), *changes]


def _without_heavier_trials(solution: Solution) -> Solution:
    """A trial does nothing at a rate that is not the rotor's. A heavier one would only do harm."""
    warnings = tuple(each for each in solution.warnings if each.code != "weak-trial")
    return replace(solution, trials=(), warnings=warnings)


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
    if isinstance(job, Job) and (advice := _before_trials(job)):
        return advice
    findings = METHODS[type(job)](job)
    runs = list(balancing_runs(job).values()) if isinstance(job, Job) else []
    solution = findings.solution
    if not isinstance(job, Job):
        solution = replace(solution, budget=_budget_of_inputs(job, solution))
    elif ratio_warning(job):
        solution = _without_heavier_trials(solution)
    solution = for_the_workshop(job, solution, runs[-1].weights if runs else ())
    warnings = solution.warnings
    if isinstance(job, Job):
        heavy = heavy_corrections(job, solution, checked=check_run(job) is not None)
        warnings = (*heavy, *_warnings_of_runs(job), *warnings)
    on_one_axis = not isinstance(job, LinkageJob) and not any(plane.mass for plane in job.planes)
    solution = replace(
        solution,
        static_couple=static_and_couple(job.planes, findings.total) if on_one_axis else None,
        verdict=judge(job, findings, warnings),
        warnings=warnings,
    )
    return with_possible_remedy(job, solution) if isinstance(job, Job) else solution


def _budget_of_inputs(job: BaseJob, solution: Solution) -> tuple[BudgetTerm, ...]:
    """A computed job has one source of error. Its size is assumed if it is the default."""
    sizes = [each for each in fields(job) if each.name in ("input_error", "reading_error")]
    assumed = all(getattr(job, each.name) == each.default for each in sizes)
    corrections = (each for each in solution.corrections if each.u95)
    return tuple(BudgetTerm(each.plane, "inputs", each.u95, assumed) for each in corrections)


def _before_trials(job: Job) -> Solution | None:
    """For a job that lacks trials: safe trial weights, and a verdict on the bare rotor's vibration.

    None if the job lacks none, or says too little for either.
    """
    runs = balancing_runs(job).values()
    tried = {weight.plane for run in runs for weight in run.weights}
    trials = [safe_trial(job, plane) for plane in job.planes if plane.name not in tried]
    can_judge = runs and not tried and job.tolerance and job.tolerance.vibration
    if job.influence or not (can_judge or (trials and None not in trials)):
        return None
    warnings = (*_tach_and_sensor_warnings(job), *run_warnings(job))
    verdict = judge(job, None, warnings)
    return Solution(trials=tuple(filter(None, trials)), verdict=verdict, warnings=warnings)
