"""The pull of a weight, beside the weight of the rotor."""

from collections.abc import Iterable

from balancing.model.conventions import weight_words
from balancing.model.job import BaseJob, Job, Weight, side_of, top_rpm
from balancing.model.rotor import Plane
from balancing.model.solution import Solution
from processing.errors import Caution
from processing.units import GRAVITY, RAD_PER_S

_HEAVY = 1.0  # times the rotor's weight: a wrong weight of this pull lifts it off its bearings


def lifting_mass(job: BaseJob, plane: Plane, radius: float | None = None) -> float | None:
    """The mass in kg that pulls with the rotor's whole weight, at the job's highest speed.

    None if the job lacks the rotor's mass, a speed or the radius.
    """
    mass, rpm, radius = job.rotor.mass, top_rpm(job), radius or plane.radius
    if not (mass and rpm and radius):
        return None
    return GRAVITY * mass / (radius * (rpm * RAD_PER_S) ** 2)


def heavy_warnings(job: BaseJob, weights: Iterable[Weight]) -> list[Caution]:
    """A warning for the heaviest weight in each plane, if it pulls with more than is safe."""
    heaviest: dict[str, tuple[float, Weight]] = {}
    for weight in weights:
        lifting = lifting_mass(job, job.plane(weight.plane), weight.radius)
        pull = abs(weight.vector) / lifting if lifting else 0.0
        if pull > max(_HEAVY, heaviest.get(weight.plane, (0.0, weight))[0]):
            heaviest[weight.plane] = pull, weight
    warnings = []
    for plane, (pull, weight) in heaviest.items():
        words = weight_words(job.conventions, side_of(weight))
        message = (
            f"Plane {plane}: {words} pulls with {pull:.1f} times "
            f"the rotor's weight at {top_rpm(job):.0f} rpm. If it is wrong or comes loose, it is "
            "dangerous. Check every mass, radius and reading that was typed. If they are "
            "right, fit only a part of it for the next run, and enter that weight."
        )
        warnings.append(Caution("heavy-weight", message))
    return warnings


def heavy_corrections(job: Job, solution: Solution, checked: bool) -> list[Caution]:
    """The same for a solution. A total that a check run has tried is no longer in doubt."""
    answers = [solution.add]
    if not checked:
        answers = [solution.corrections, *solution.alternatives]
    weights = (
        Weight(each.plane, each.vector, radius=each.radius, hole=job.plane(each.plane).remove)
        for answer in answers
        for each in answer
    )
    return heavy_warnings(job, weights)
