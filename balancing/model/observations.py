"""A job's runs as checked arrays: weights, readings, and how far each reading can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from balancing.model.job import Job, Run, balancing_runs, sum_per_plane
from balancing.model.purposes import with_purposes
from balancing.model.runout import runout_in_runs
from balancing.model.sensors import sensor_warnings
from balancing.model.speeds import (
    MOST_OFFSET,
    parts_of_runs,
    runs_by_speed,
    speed_exponent,
    speed_offsets,
)
from processing.errors import InputError
from processing.orders.scatter import CIRCLE_95, NORMAL_95
from processing.rounding import ROUNDING
from processing.signals import Complexes, Flags, Floats
from processing.vectors import Reading, polar

TYPED_ERROR = 0.01  # u95 of a typed reading over its amplitude: a display's rounding and flicker
_TYPED_FLOOR = 0.005  # of the sensor's largest reading: noise does not shrink with the vibration
_TYPED_RUNOUT = 0.05  # u95 of a typed runout over its amplitude: it is read at a poor speed
FLOOR = 0.1  # a small reading is as uncertain as this share of a large one
_UNTRUSTED = 100  # times the largest reading: a run with this u95 moves no result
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
        readings: (run, reading) In each sensor's unit, less runout, and at one speed as far as
            that can be done. They are real if they have no phase.
        noise: (run, reading) The u95 of each reading within its run.
        noise_assumed: True if some of that is only the default for typed readings.
        runout_u95: (reading,) Of the runout that was taken off all runs alike.
        speed_offsets: (run, reading) The share by which each was read too fast.
        at_one_speed: (reading,) True where the readings have been corrected for that.
        labels: (reading,) One reading of each column, for its name, its unit and ``phased``.
    """

    numbers: tuple[int, ...]
    weights: Complexes
    tooling: Complexes
    readings: Complexes
    noise: Floats
    noise_assumed: bool
    runout_u95: Floats
    speed_offsets: Floats
    at_one_speed: Flags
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

    def bare_setup(self) -> list[int]:
        """The rows of the rotor without weights, as it was last mounted; empty if there is none."""
        bare = [rows for rows in self.setups() if not self.weights[rows[0]].any()]
        return max(bare, key=max, default=[])

    def variance_of(self, u95: Floats) -> Floats:
        """The variance of readings with this u95: a circle's radius, or half an interval."""
        variance: Floats = (u95 / (CIRCLE_95 if self.phased else NORMAL_95)) ** 2
        return variance

    def trial_sizes(self) -> Floats:
        """The largest change of weight in each plane from one run to another."""
        sizes: Floats = np.abs(self.weights[:, None] - self.weights).max(axis=(0, 1))
        return sizes

    def trial_row(self, plane: int) -> int:
        """The first row whose weight in a plane differs most from the first run's."""
        changes = np.abs(self.weights[:, plane] - self.weights[0, plane])
        return int(np.argmax(changes >= (1 - ROUNDING) * changes.max()))


def observe(job: Job) -> Observations:
    """Put the runs into arrays, refusing those that do not belong in one calculation."""
    if not (runs := runs_by_speed(job)):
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
    readings = np.array([[reading.vector for reading in row] for row in rows], dtype=complex)
    if job.reading_error:
        noise = u95_of(rows, job.reading_error, FLOOR * job.reading_error)
        noise = np.maximum(noise, job.reading_error * np.abs(readings))  # for recorded ones too
    else:
        noise = u95_of(rows, TYPED_ERROR, _TYPED_FLOOR)
    typed = any(reading.u95 is None for row in rows for reading in row)

    runout_u95 = np.zeros(len(labels))
    if labels[0].phased and any(runout := runout_in_runs(job, tuple(runs), len(labels))):
        readings -= [[each.vector for each in row] for row in runout]
        error = job.reading_error or _TYPED_RUNOUT
        runout_u95 = np.sqrt(np.mean(u95_of(runout, error, FLOOR * error) ** 2, axis=0))

    offsets, joined = speed_offsets(job), parts_of_runs(job).values()
    too_fast = np.array(
        [[offsets[part] for part in parts for _ in job.runs[part - 1].readings] for parts in joined]
    )
    exponents = [speed_exponent(job, label.unit) for label in labels]
    to_one_speed = (1 + too_fast) ** -np.array([each or 0 for each in exponents])
    untrusted = untrusted_checks(job)
    for index, parts in enumerate(joined):
        if untrusted.intersection(parts):
            noise[index] = _UNTRUSTED * np.abs(readings).max()
    weights = np.array([sum_per_plane(job, run.weights) for run in runs.values()])
    tooling = np.array([polar(1, -run.index) for run in runs.values()])
    return Observations(
        numbers=tuple(runs),
        weights=weights,
        tooling=tooling,
        readings=readings * to_one_speed,
        noise=noise * to_one_speed,
        noise_assumed=typed and job.reading_error is None,
        runout_u95=runout_u95,
        speed_offsets=too_fast,
        at_one_speed=np.array([each is not None for each in exponents]),
        labels=labels,
    )


def untrusted_checks(job: Job) -> set[int]:
    """The numbers of check runs that were made at another speed, or with a sensor that changed."""
    checks = {n for n, run in balancing_runs(with_purposes(job)).items() if run.purpose == "check"}
    if not checks:
        return checks
    off_speed = {number for number, off in speed_offsets(job).items() if abs(off) > MOST_OFFSET}
    return checks & (off_speed | sensor_warnings(job).keys())


def u95_of(rows: Sequence[Sequence[Reading]], share: float, floor: float) -> Floats:
    """The u95 of readings that stand in a column for each sensor. None of them is zero.

    Args:
        rows: The readings.
        share: For one without a u95 of its own: its u95 over its amplitude.
        floor: Its least u95, over the largest amplitude in its column.
    """
    size = np.array([[reading.amplitude for reading in row] for row in rows])
    largest = np.maximum(size.max(axis=0), _DEAD_SENSOR * size.max() or ROUNDING)
    own = np.array([[reading.u95 for reading in row] for row in rows], dtype=float)
    typed = np.maximum(share * size, floor * largest)
    u95: Floats = np.where(np.isnan(own), typed, np.maximum(own, _LEAST_U95 * largest))
    return u95


def reading_factors(job: Job, count: int) -> Floats:
    """(reading,) The factor by which each residual is multiplied in the objective."""
    factors = np.array(job.reading_weights or [1.0] * count, dtype=float)
    if len(factors) != count or not (np.all(factors >= 0) and 0 < factors.sum() < np.inf):
        raise InputError(
            f"the reading weights are not {count} number(s), one for each reading",
            "Give 1 for an ordinary reading, more for one that matters more, 0 to ignore one",
        )
    return factors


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
