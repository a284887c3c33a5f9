"""A job's runs as checked arrays: weights, readings, and how far each reading can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from balancing.model.job import READING_ERROR, Job, Run, sum_per_plane
from processing.errors import InputError
from processing.orders.scatter import NORMAL_95, variance_of
from processing.rounding import ROUNDING
from processing.signals import Complexes, Flags, Floats
from processing.vectors import Reading, polar

_FLOOR = 0.1  # a small reading is as uncertain as this share of the sensor's largest
_DEAD_SENSOR = 1e-3  # of the job's largest reading: gives a variance to a sensor that reads 0
_LEAST_U95 = 1e-7  # of the sensor's largest: a noiseless recording must not get infinite weight


@dataclass(frozen=True)
class Observations:
    """The runs of a job as arrays, with a row per run and a column per reading or plane.

    Attributes:
        numbers: (run,) Each run's number in the job, from 1.
        weights: (run, plane) The sum of the weights in each plane, in kg at the plane's radius.
        tooling: (run,) The direction of the tooling's zero, seen from the rotor, as a unit
            vector.
        readings: (run, reading) In each sensor's unit. They are real if they have no phase.
        variance: (run, reading) The mean of each reading's squared error, ``|error|^2``.
        dof: (run, reading) The degrees of freedom of that variance; infinite if it was assumed.
        assumed: (run, reading) True where the variance comes from the job's ``reading_error``.
        labels: (reading,) One reading of each column, for its name, its unit and ``phased``.
    """

    numbers: tuple[int, ...]
    weights: Complexes
    tooling: Complexes
    readings: Complexes
    variance: Floats
    dof: Floats
    assumed: Flags
    labels: tuple[Reading, ...]

    @property
    def phased(self) -> bool:
        return self.labels[0].phased

    @property
    def indexed(self) -> bool:
        """Whether the rotor was turned on its tooling between runs."""
        return bool(np.abs(self.tooling - self.tooling[0]).max() > ROUNDING)

    def setups(self) -> list[list[int]]:
        """The rows, grouped by the weights that were on the rotor and how it was mounted."""
        near = ROUNDING * np.abs(self.weights).max(initial=0)
        same = np.all(np.abs(self.weights[:, None] - self.weights) <= near, axis=2)
        same &= np.abs(self.tooling[:, None] - self.tooling) < ROUNDING
        firsts = same.argmax(axis=1)
        return [np.flatnonzero(firsts == first).tolist() for first in np.unique(firsts)]

    def last_setup(self) -> list[int]:
        """The rows of the last run and of its repeats."""
        return next(rows for rows in self.setups() if len(self.numbers) - 1 in rows)

    def trial_sizes(self) -> Floats:
        """The largest change of weight in each plane from one run to another."""
        sizes: Floats = np.abs(self.weights[:, None] - self.weights).max(axis=(0, 1))
        return sizes

    def trial_row(self, plane: int) -> int:
        """The first row whose weight in a plane differs from the first run's."""
        return int(np.argmax(self.weights[:, plane] != self.weights[0, plane]))


def observe(job: Job, runs: dict[int, Run]) -> Observations:
    """Put runs into arrays, refusing those that do not belong in one calculation."""
    if not runs:
        raise InputError("the job has no runs", "Add the initial run and a trial run per plane")
    labels = _common_labels(runs)
    for index, (label, row) in enumerate(zip(labels, job.influence, strict=False)):
        others = {other[0].name for other in job.influence} - {row[0].name, ""}
        if label.name in others or (label.unit and row[0].unit not in ("", label.unit)):
            raise InputError(
                f"reading {index + 1} is {label.name} in {label.unit}, but its coefficients are "
                f"for {row[0].name} in {row[0].unit}",
                "Read the same sensors, in the same order and units, as the job that gave them",
            )
    rows = [run.readings for run in runs.values()]
    readings, variance, dof = as_arrays(rows, job.reading_error)
    weights = np.array([sum_per_plane(job, run.weights) for run in runs.values()])
    tooling = np.array([polar(1, -run.index) for run in runs.values()])
    assumed = np.array([[reading.u95 is None for reading in row] for row in rows])
    return Observations(tuple(runs), weights, tooling, readings, variance, dof, assumed, labels)


def as_arrays(
    rows: Sequence[Sequence[Reading]], reading_error: float | None
) -> tuple[Complexes, Floats, Floats]:
    """Readings as arrays.

    Args:
        rows: The readings, with a column per sensor.
        reading_error: The u95 of those that have none, as a share; None for the default.

    Returns:
        The vectors, their variances and the degrees of freedom of those, all shaped like
        ``rows``.
    """
    vectors = np.array([[reading.vector for reading in row] for row in rows], dtype=complex)
    size = np.abs(vectors)
    largest = np.maximum(size.max(axis=0), _DEAD_SENSOR * size.max() or ROUNDING)
    assumed_u95 = (reading_error or READING_ERROR) * np.maximum(size, _FLOOR * largest)
    variance = np.empty(size.shape)
    for (row, column), u95 in np.ndenumerate(assumed_u95):
        reading = rows[row][column]
        if reading.u95 is not None:
            u95 = max(reading.u95, _LEAST_U95 * largest[column])
        if reading.phased:
            variance[row, column] = variance_of(u95, reading.dof)
        else:
            variance[row, column] = (u95 / NORMAL_95) ** 2
    dof = np.array([[reading.dof for reading in row] for row in rows], dtype=float)
    return vectors, variance, dof


def reading_factors(job: Job, count: int) -> Floats:
    """(reading,) The factor by which each residual is multiplied in the objective."""
    factors = np.array(job.reading_weights or [1.0] * count, dtype=float)
    if len(factors) != count or not (np.all(factors >= 0) and 0 < factors.sum() < np.inf):
        raise InputError(
            f"the reading weights are not {count} number(s), one for each reading",
            "Give 1 for an ordinary reading, more for one that matters more, 0 to ignore one",
        )
    return factors


def chi_square_limit(dof: float, deviations: float) -> float:
    """The chi-square that is as rare as so many normal deviations (Wilson and Hilferty).

    >>> round(chi_square_limit(10, 2.326), 1)  # the 99 % point is 23.2
    23.2
    """
    spread = 2 / (9 * dof)
    return dof * (1 - spread + deviations * math.sqrt(spread)) ** 3


def _common_labels(runs: dict[int, Run]) -> tuple[Reading, ...]:
    """A reading of each sensor that has its name and unit. Runs that do not match are refused."""
    first = next(iter(runs))
    labels = list(runs[first].readings)
    if not labels:
        raise InputError(f"run {first} has no readings", "Give its readings or its recording")
    for number, run in runs.items():
        if len(run.readings) != len(labels):
            raise InputError(
                f"run {number} has {len(run.readings)} reading(s) and run {first} has "
                f"{len(labels)}",
                "Give the same sensors, in the same order, in every run",
            )
        for index, reading in enumerate(run.readings):
            label = labels[index]
            if reading.phased != labels[0].phased:
                raise InputError(
                    f"run {number} mixes readings with and without phase into the job",
                    "Give a phase with every reading, or with none",
                )
            if reading.unit and label.unit and reading.unit.casefold() != label.unit.casefold():
                raise InputError(
                    f"reading {index + 1} is in {reading.unit} in run {number}, but in "
                    f"{label.unit} in an earlier run",
                    "Use one unit for a sensor throughout the job",
                )
            others = [other.name for other in labels if other.name != label.name]
            if reading.name and reading.name in others:
                raise InputError(
                    f'channel "{reading.name}" is reading {index + 1} in run {number}, but not in '
                    f"run {first}",
                    "List the channels by name, in the same order, in every run",
                )
            if not (label.name or label.unit):
                labels[index] = reading
    return tuple(labels)
