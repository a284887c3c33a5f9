"""Masses in the planes with their joint uncertainty, which is what a method hands on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from balancing.model.rotor import Plane
from balancing.model.solution import Correction, Solution, StaticCouple
from processing.orders.scatter import CIRCLE_95, radius95
from processing.rounding import ROUNDING, TINY
from processing.signals import Complexes, Floats


@dataclass(frozen=True)
class Estimate:
    """A vector per plane, with their joint uncertainty.

    The errors of two planes come from the same readings, so a sum over planes needs the whole
    covariance.

    Attributes:
        vectors: (plane,) Masses in kg, or unbalances in kg m.
        covariance95: (plane, plane) Their covariance, scaled so that a round error has u95^2 on
            the diagonal.
        phased: False if only the vectors' sizes are known.
        stretch95: (plane, plane) The mean of ``error * error``, without a conjugate, scaled
            alike. It tells how far the errors are from round; None if they are round.
    """

    vectors: Complexes
    covariance95: Complexes
    phased: bool = True
    stretch95: Complexes | None = None

    @classmethod
    def with_errors(cls, vectors: Complexes, errors: Complexes) -> Self:
        """An estimate from what one standard deviation of each error does, as (plane, error)."""
        scaled = CIRCLE_95 * errors
        return cls(vectors, scaled @ scaled.conj().T, stretch95=scaled @ scaled.T)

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

    @classmethod
    def between(cls, low: Floats, high: Floats) -> Self:
        """Sizes without angles, each somewhere in its range."""
        return cls.independent((high + low + 0j) / 2, (high - low) / 2, phased=False)

    @property
    def u95(self) -> Floats:
        squares = np.abs(np.diag(self.covariance95))
        if self.stretch95 is None:
            return np.sqrt(squares)
        elongations = np.minimum(np.abs(np.diag(self.stretch95)) / np.maximum(squares, TINY), 1)
        pairs = zip(squares / CIRCLE_95**2, elongations, strict=True)
        return np.array([radius95(variance, elongation=each) for variance, each in pairs])

    def shifted(self, by: Complexes) -> Self:
        """The estimate plus exact vectors. A sum that cancels to rounding becomes 0."""
        vectors = self.vectors + by
        return replace(self, vectors=np.where(np.abs(vectors) > ROUNDING * np.abs(by), vectors, 0))

    def combined(self, factors: Floats) -> Self:
        """The sums ``factors @ vectors``. Sizes without angles give the middle of their range."""
        if self.phased:
            covariance = factors @ self.covariance95 @ factors.T
            stretch = None if self.stretch95 is None else factors @ self.stretch95 @ factors.T
            return type(self)(factors @ self.vectors, covariance, stretch95=stretch)
        sizes = np.abs(self.vectors)
        return self.between(*range_of_sums(np.abs(factors), sizes, self.u95))

    def as_corrections(self, planes: tuple[Plane, ...]) -> tuple[Correction, ...]:
        """Each plane's mass and u95, under the plane's name."""
        return tuple(
            Correction(plane.name, complex(vector), float(u95), plane.radius)
            for plane, vector, u95 in zip(planes, self.vectors, self.u95, strict=True)
        )


def range_of_sums(factors: Floats, sizes: Floats, u95: Floats) -> tuple[Floats, Floats]:
    """The least and the most length of ``factors @ vectors``, if only the vectors' sizes are known.

    The parts may all add up, or the others may all oppose the largest. No factor is negative.
    """
    most, least = factors * (sizes + u95), factors * (sizes - u95)
    high = most.sum(axis=-1)
    return np.maximum((least + most).max(axis=-1) - high, 0), high


@dataclass(frozen=True)
class Unbalance:
    """The unbalance that the rotor had in one run.

    Attributes:
        run: The number of that run, from 1; None for a computed job.
        in_planes: The correction that it needed, in kg; None if the method does not give it.
        at_bearings: The unbalance in kg m at the bearings, or at the planes that stand in for
            them, where that is known better than from ``in_planes``.
        unexplained: The least mass, in kg, that would cause the vibration that no weights can
            cancel.
        planes_alike: True if the runs cannot tell the planes apart. ``in_planes`` then lacks
            the couple, and ``at_bearings``, if there is one, only bounds it.
        vibration: What each sensor would read with the keys on and the tooling gone; None
            unless the job has those and a limit on vibration.
    """

    run: int | None
    in_planes: Estimate | None
    at_bearings: Estimate | None = None
    unexplained: float = 0.0
    planes_alike: bool = False
    vibration: Estimate | None = None


@dataclass(frozen=True)
class Findings:
    """A method's solution, with the estimates that the verdict and the displays are made from.

    Attributes:
        solution: What the method has filled in.
        total: The correction for the bare rotor, in kg, for its static and couple parts.
        checked: The unbalance in the last run; None unless that was a check run.
        bare: The unbalance of the rotor without weights; None if no run had none.
    """

    solution: Solution
    total: Estimate
    checked: Unbalance | None = None
    bare: Unbalance | None = None


def static_and_couple(planes: tuple[Plane, ...], total: Estimate) -> StaticCouple | None:
    """The corrections of two planes as a static part and a couple; None for other jobs."""
    if len(planes) != 2 or (planes[0].radius is None) != (planes[1].radius is None):
        return None
    radii = np.array([plane.radius or 1.0 for plane in planes])
    parts = total.combined(np.array([[1, 1], [0.5, -0.5]]) * radii)
    (static, couple), (static_u95, couple_u95) = parts.vectors.tolist(), parts.u95.tolist()
    return StaticCouple(static, static_u95, couple, couple_u95)
