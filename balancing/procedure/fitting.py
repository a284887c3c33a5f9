"""What the operator must do to the rotor before a run, and the weights that they type."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from balancing.model.job import Job, Weight, on_rotor
from balancing.procedure.steps import Step
from processing.errors import InputError
from processing.vectors import WEIGHT_DIGITS, decimals_for, parse_polar

_SAME_HOLE = 0.005  # of its mass: what is lost when a printed hole is typed in again


class Changes(NamedTuple):
    """The weights to take off, those that stay on, and the new ones to fit."""

    off: tuple[Weight, ...]
    stay: tuple[Weight, ...]
    new: tuple[Weight, ...]


def as_printed(job: Job, weight: Weight) -> Weight:
    """The weight, rounded as it is printed. An operator has only those figures to go by."""
    mass = job.conventions.mass_of(weight.vector)
    angle = round(job.conventions.angle_of(weight.vector), 1) % 360
    vector = job.conventions.weight(round(mass, decimals_for(mass, WEIGHT_DIGITS)), angle)
    return replace(weight, vector=vector)


def _without(weights: tuple[Weight, ...], others: tuple[Weight, ...]) -> tuple[Weight, ...]:
    """Of two equal weights, one in ``others`` takes away only one."""
    return tuple((Counter(weights) - Counter(others)).elements())


def to_fit(job: Job, step: Step) -> tuple[Weight, ...]:
    """All that is on the rotor in a step. Holes stay, even those of a run that was undone."""
    present = on_rotor(job)
    fitted = tuple(w if w in present else as_printed(job, w) for w in step.weights)
    return fitted + tuple(weight for weight in _without(present, fitted) if weight.hole)


def changes(job: Job, fitted: tuple[Weight, ...]) -> Changes:
    """How to get from what is on the rotor now to these weights."""
    present = on_rotor(job)
    off = _without(present, fitted)
    return Changes(off, _without(present, off), _without(fitted, present))


def missing_holes(job: Job, weights: tuple[Weight, ...]) -> list[Weight]:
    """The holes in the rotor that these weights leave out. A hole cannot be taken off."""
    listed, missing = list(weights), []
    for hole in (weight for weight in on_rotor(job) if weight.hole and weight.vector):
        own = (each for each in listed if each.plane == hole.plane)
        same = next((w for w in own if abs(w.vector / hole.vector - 1) < _SAME_HOLE), None)
        if same:
            listed.remove(same)
        else:
            missing.append(hole)
    return missing


def typed_weights(job: Job, plane: str, text: str) -> tuple[Weight, ...]:
    """A plane's weights from text like ``2.5@90 + 1@120``. A hole is negative; 0 is none."""
    weights = []
    for part in text.split("+"):
        if part.strip() != "0":
            mass, angle = parse_polar(part)
            if angle is None:
                raise InputError(f'"{part.strip()}" has no angle', "Write it like 2.5@90")
            weights.append(Weight(plane, job.conventions.weight(mass, angle), hole=mass < 0))
    return tuple(weights)
