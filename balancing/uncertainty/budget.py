"""A correction's u95, parted among its sources."""

import math
from dataclasses import dataclass

import numpy as np

from balancing.model.estimate import Estimate
from balancing.model.rotor import Plane
from balancing.model.solution import BudgetTerm, Source
from processing.signals import Complexes

_NEGLIGIBLE = 1e-6  # of the variance: such a part is a thousandth of u95


@dataclass(frozen=True)
class Effect:
    """What one source does to some results.

    Attributes:
        source: Its name.
        assumed: True if its size is a default.
        errors: (result, error) The change under one standard deviation of each of its errors.
    """

    source: Source
    assumed: bool
    errors: Complexes


def all_errors(effects: list[Effect]) -> Complexes:
    """(result, error) The errors of all sources, side by side."""
    return np.hstack([effect.errors for effect in effects])


def budget_of(
    planes: tuple[Plane, ...], total: Estimate, effects: list[Effect]
) -> tuple[BudgetTerm, ...]:
    """Each plane's u95, shared out by the variance that each source causes; the largest first."""
    variances = np.array([np.sum(np.abs(effect.errors) ** 2, axis=1) for effect in effects])
    terms = []
    for plane, u95, parts in zip(planes, total.u95.tolist(), variances.T, strict=True):
        for index in np.argsort(-parts):
            if u95 and parts[index] > _NEGLIGIBLE * parts.sum():
                effect, share = effects[index], math.sqrt(parts[index] / parts.sum())
                terms.append(BudgetTerm(plane.name, effect.source, share * u95, effect.assumed))
    return tuple(terms)
