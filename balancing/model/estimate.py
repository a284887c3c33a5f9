"""Masses in the planes with their joint uncertainty, which is what a method hands on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from balancing.model.rotor import Plane
from balancing.model.solution import Correction, Solution, StaticCouple
from processing.rounding import ROUNDING
from processing.signals import Complexes, Floats


@dataclass(frozen=True)
class Estimate:
    """A vector per plane, with their joint uncertainty.

    The errors of two planes come from the same readings, so a sum over planes needs the whole
    covariance.

    Attributes:
        vectors: (plane,) Masses in kg, or unbalances in kg m.
        covariance95: (plane, plane) Their covariance, scaled to have u95^2 on its diagonal.
        phased: False if only the vectors' sizes are known.
    """

    vectors: Complexes
    covariance95: Complexes
    phased: bool = True

    @classmethod
    def scaled_to(cls, vectors: Complexes, covariance: Complexes, u95: Floats) -> Self:
        """An estimate with the correlations of ``covariance``, and with this ``u95``."""
        deviation = np.sqrt(np.abs(np.diag(covariance)))
        factor = u95 / np.where(deviation > 0, deviation, 1)
        return cls(vectors, covariance * np.outer(factor, factor))

    @classmethod
    def independent(cls, vectors: Complexes, u95: Floats, phased: bool = True) -> Self:
        """An estimate whose planes have errors that are not correlated."""
        return cls(vectors.astype(complex), np.diag(u95**2).astype(complex), phased)

    @property
    def u95(self) -> Floats:
        return np.sqrt(np.abs(np.diag(self.covariance95)))

    def shifted(self, by: Complexes) -> Self:
        """The estimate plus exact vectors. A sum that cancels to rounding becomes 0."""
        vectors = self.vectors + by
        return replace(self, vectors=np.where(np.abs(vectors) > ROUNDING * np.abs(by), vectors, 0))

    def combined(self, factors: Floats) -> Self:
        """The sums ``factors @ vectors``. Sizes without angles give the middle of their range."""
        if self.phased:
            return type(self)(factors @ self.vectors, factors @ self.covariance95 @ factors.T)
        sizes = np.abs(self.vectors)
        most = np.abs(factors) * (sizes + self.u95)
        least = np.abs(factors) * (sizes - self.u95)
        high = most.sum(axis=1)
        low = np.maximum((least + most).max(axis=1) - high, 0)
        return self.independent((high + low) / 2, (high - low) / 2, phased=False)

    def as_corrections(self, planes: tuple[Plane, ...]) -> tuple[Correction, ...]:
        """Each plane's mass and u95, under the plane's name."""
        return tuple(
            Correction(plane.name, complex(vector), float(u95), plane.radius)
            for plane, vector, u95 in zip(planes, self.vectors, self.u95, strict=True)
        )


@dataclass(frozen=True)
class Findings:
    """A method's solution, with the estimates that the verdict and the displays are made from.

    Attributes:
        solution: What the method has filled in.
        total: The correction for the bare rotor, in kg.
        remaining: The correction that the rotor still needed in ``run``, in kg. None without a
            check run.
        run: The number of that run, from 1.
        at_bearings: The unbalance in kg m at the bearings, or at the planes that stand in for
            them, if the method knows it.
        unexplained: The least mass, in kg, that would cause the vibration that no weights can
            cancel.
    """

    solution: Solution
    total: Estimate
    remaining: Estimate | None = None
    run: int | None = None
    at_bearings: Estimate | None = None
    unexplained: float = 0.0


def static_and_couple(planes: tuple[Plane, ...], total: Estimate) -> StaticCouple | None:
    """The corrections of two planes as a static part and a couple; None for other jobs."""
    if len(planes) != 2 or (planes[0].radius is None) != (planes[1].radius is None):
        return None
    radii = np.array([plane.radius or 1.0 for plane in planes])
    parts = total.combined(np.array([[1, 1], [0.5, -0.5]]) * radii)
    (static, couple), (static_u95, couple_u95) = parts.vectors.tolist(), parts.u95.tolist()
    return StaticCouple(static, static_u95, couple, couple_u95)
