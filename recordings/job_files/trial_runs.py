"""The job file of trial runs."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from balancing.model.conventions import Conventions, Measure
from balancing.model.job import BaseJob, Job, Run, Weight
from balancing.model.rigid_rotor import levers
from balancing.model.rotor import Plane, require_apart
from balancing.workshop.drilling import removed_mass
from processing.errors import InputError, located
from processing.meter import sensor_indices
from processing.motion import Supports
from processing.signals import Edge
from processing.units import TimeUnit
from processing.vectors import Reading, polar
from recordings.importers.opening import ReadOptions, open_file
from recordings.importers.tables.cells import name_and_unit
from recordings.job_files.rotor import RotorJobTable
from recordings.job_files.schema import MASS, InForm, Length, Place, Share, ShareOrZero, Tables
from recordings.job_files.values import (
    ChannelName,
    Count,
    Delays,
    Listed,
    Name,
    NotNegative,
    Number,
    Positive,
    Seconds,
    Sensitivities,
    TypedReading,
    Vector,
    beside,
    scaled,
    with_angle,
)
from recordings.limits import MOST_PLANES, MOST_READINGS, MOST_RUNS
from recordings.reuse import with_calibration, with_saved_influence
from recordings.sourced_job import (
    Recording,
    SourcedJob,
    require_edge_of_influence,
    require_one_edge,
)
from recordings.toml_file import Table
from recordings.wiring import Wiring

AngleError = Annotated[NotNegative, Field(le=45)]  # degrees; a weight further off is not placed
_ANGLE_LABEL = "Angle error, \N{DEGREE SIGN}"


class WeightTable(Table):
    """A weight is a mass or a drilled depth, at an angle or a numbered position."""

    mass: Number | None = None
    depth: Positive | None = None
    angle: Number | None = None
    position: Count | None = None
    radius: Positive | None = None

    def read(self, plane: Plane, conventions: Conventions) -> Weight:
        one_size = (self.mass is None) != (self.depth is None)
        one_place = (self.angle is None) != (self.position is None)
        if not (one_size and one_place):
            raise InputError(
                f"a weight in plane {plane.name} is not fully given",
                "Give its mass or its drilled depth, and its angle or its position",
            )
        if (self.position or 0) > len(plane.positions):
            raise InputError(
                f"plane {plane.name} has no position {self.position}", "Check the plane's positions"
            )
        radius = scaled(self.radius, conventions.metres)
        mass = (self.mass or 0) * conventions.kilograms
        if self.depth:
            if plane.drill is None:
                raise InputError(f"plane {plane.name} has no drill", "Describe it, or give a mass")
            mass = -removed_mass(
                plane.drill, self.depth * conventions.metres, radius or plane.radius
            )
        angle = (
            plane.positions[self.position - 1]
            if self.position
            else conventions.angle(self.angle or 0)
        )
        return Weight(plane.name, polar(mass, angle), radius=radius, hole=mass < 0)


def _as_table(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    return dict(zip(("mass", "angle"), with_angle(value), strict=True))


WeightEntry = Annotated[WeightTable, BeforeValidator(_as_table)]


class KeyTable(Table):
    """One ``[[key]]``: a mass that the rotor carries in service, but not in these runs."""

    mass: Annotated[Number, MASS]
    radius: Length
    angle: Number
    plane: Name | None = None
    z: Place | None = None

    def read(self, job: BaseJob) -> list[Weight]:
        """The key as weights in its plane, or in the two planes by the lever rule."""
        conventions, planes = job.conventions, job.planes
        vector, radius = conventions.weight(self.mass, self.angle), self.radius * conventions.metres
        if self.plane and self.z is not None:
            raise InputError("a key has both a plane and a z", "Give one of them")
        if self.plane or len(planes) == 1:
            return [Weight(self.plane or planes[0].name, vector, radius=radius)]
        places = tuple(plane.z for plane in planes if plane.z is not None)
        if self.z is None or not len(places) == len(planes) == 2:
            raise InputError(
                "it is not clear where a key sits", "Give its plane; or its z, and z for two planes"
            )
        require_apart("planes", places)
        shares = levers(places, np.array([self.z * conventions.metres]))[:, 0].tolist()
        return [
            Weight(p.name, vector * s, radius=radius) for p, s in zip(planes, shares, strict=True)
        ]


class RecordingKeys(Table):
    """The keys of a run that apply only to a recording."""

    tach: ChannelName | None = None
    edge: Edge | None = None
    pulses: ChannelName | None = None
    counts_per_turn: Positive | None = None
    skew: Seconds = 0
    delay: Delays = 0
    sweep: Literal["up", "down"] | None = None
    rate: Positive | None = None
    time_unit: TimeUnit | None = None
    time_column: ChannelName | None = None
    run: Count | None = None
    sensitivity: Sensitivities = Field(default_factory=dict)
    channels: Annotated[list[ChannelName], Listed] | None = None


class RunTable(RecordingKeys):
    """One ``[[run]]``, with typed readings or a recording."""

    weights: dict[Name, Annotated[list[WeightEntry], Listed]] = Field(default_factory=dict)
    readings: Annotated[list[TypedReading], Field(max_length=MOST_READINGS), Listed] | None = None
    amplitude: Measure | None = None
    rpm: Positive | None = None
    cradle_plane: Name | None = None
    index: Number = 0
    slow_roll: bool = False
    exclude: bool = False
    recording: Name | None = None

    def read(self, job: Job, folder: Path) -> tuple[Run, Recording | None]:
        if (self.readings is None) == (self.recording is None):
            cause = "neither readings nor" if self.readings is None else "both readings and"
            remedy = 'Give readings = ["3.4@116"] or recording = "run.csv"'
            raise InputError(f"it has {cause} a recording", remedy)
        unused = {"amplitude"} if self.recording else set(RecordingKeys.model_fields)
        if idle := self.model_fields_set & unused:
            kind = "typed readings" if self.recording else "a recording"
            raise InputError(f'"{min(idle)}" applies only to {kind}', "Leave it out")
        conventions = replace(
            job.conventions, amplitude=self.amplitude or job.conventions.amplitude
        )
        run = Run(
            tuple(
                Reading(conventions.reading(size, phase or 0), phased=phase is not None)
                for size, phase in self.readings or []
            ),
            tuple(
                weight.read(job.plane(plane), conventions)
                for plane, weights in self.weights.items()
                for weight in weights
            ),
            rpm=self.rpm,
            purpose="slow-roll" if self.slow_roll else "measurement",
            cradle_plane=self.cradle_plane,
            index=conventions.angle(self.index),
            sweep=self.sweep,
            excluded=self.exclude,
        )
        if self.recording is None:
            return run, None
        try:
            return self._recorded(job, run, beside(folder, self.recording))
        except InputError:
            if self.exclude:  # which is how a user gets past a bad recording
                return run, None
            raise

    def _recorded(self, job: Job, run: Run, path: Path) -> tuple[Run, Recording]:
        options = ReadOptions(
            self.rate, self.time_unit, self.time_column, self.run, self.sensitivity, (self.tach,)
        )
        opened = open_file(path, options)
        run = replace(run, warnings=opened.warnings)
        tach = "none" if self.tach is None and self.cradle_plane else self.tach
        with located(str(path)):
            wiring = Wiring(
                tach, self.edge, self.pulses, self.counts_per_turn, self.skew, self.delay
            )
            source = wiring.applied(opened.source)
            require_edge_of_influence(job, source.header)
            recording = Recording(source, sensor_indices(source.header, self.channels))
            return recording.measured(job, run), recording


class TrialRunsTable(RotorJobTable):
    """A job file of trial runs, which is the default method."""

    reading_error: Share | None = None
    repeatability: Annotated[ShareOrZero | None, InForm(170, "Repeatability", "5 is assumed")] = (
        None
    )
    mass_error: Annotated[ShareOrZero | None, InForm(180, "Mass error", "2 is assumed")] = None
    angle_error: Annotated[AngleError | None, InForm(190, _ANGLE_LABEL, "4 is assumed")] = None
    supports: Supports | None = None
    reading_weights: Annotated[list[NotNegative], Listed] = Field(default_factory=list)
    speeds: Annotated[list[Positive], Field(max_length=100), Listed] = Field(default_factory=list)
    influence: list[Annotated[list[Vector], Listed]] = Field([], max_length=MOST_READINGS)
    runs_from: Name | None = None  # the reader writes it out as runs
    influence_from: Name | None = None
    calibration: Name | None = None
    runout: Annotated[list[Vector], Listed] = Field(default_factory=list)
    sensors: Annotated[list[Name], Listed] = Field(default_factory=list)
    tach_on: Literal["tooling", "rotor"] = "tooling"
    key: list[KeyTable] = Field(default_factory=list)
    run: list[RunTable] = Field([], max_length=MOST_RUNS)

    @model_validator(mode="after")
    def _one_source_of_influence(self) -> "TrialRunsTable":
        if sum(map(bool, (self.influence, self.influence_from, self.calibration))) > 1:
            raise ValueError("only one of influence, influence_from and calibration may be given")
        return self

    def read(self, folder: Path) -> SourcedJob:
        conventions = self.conventions
        job = Job(
            **self.job_fields(Job),
            influence=tuple(
                tuple(Reading(conventions.reading(*each) / conventions.kilograms) for each in row)
                for row in self.influence
            ),
            runout=tuple(Reading(conventions.reading(*each)) for each in self.runout),
            reading_weights=tuple(self.reading_weights),
            speeds=tuple(self.speeds),
        )
        if self.influence_from:
            compensated = bool(self.runout) or any(run.slow_roll or run.index for run in self.run)
            job = with_saved_influence(job, beside(folder, self.influence_from), compensated)
        if self.calibration:
            job = with_calibration(job, beside(folder, self.calibration))
        job = replace(job, planes=job.planes or self._implied_planes())
        runs, recordings = [], []
        for number, entry in enumerate(self.run, 1):
            with located(f"run {number}"):
                run, recording = entry.read(job, folder)
            runs.append(run if recording else self._labelled(run))
            recordings.append(recording)
        require_one_edge(runs, recordings)
        keys = tuple(weight for key in self.key for weight in key.read(job)) or job.keys
        return SourcedJob(replace(job, runs=tuple(runs), keys=keys), tuple(recordings))

    @classmethod
    def written(cls, job: Job) -> Tables:
        tables, conventions = super().written(job), job.conventions
        if job.reading_weights:
            tables["reading_weights"] = list(job.reading_weights)
        if job.repeatability_dof:  # nobody stated it: the rig will give its latest
            tables.pop("repeatability", None)
        for key in job.keys:
            mass = round(conventions.mass_of(key.vector), 9)
            radius = round((key.radius or job.plane(key.plane).radius or 0) / conventions.metres, 9)
            place = {"plane": key.plane, "angle": conventions.angle_of(key.vector)}
            tables.setdefault("key", []).append(place | {"mass": mass, "radius": radius})
        return tables

    def _labelled(self, run: Run) -> Run:
        if len(self.sensors) != len(run.readings):
            if self.sensors and not (run.excluded or run.purpose == "slow-roll"):
                raise InputError(
                    f"{len(self.sensors)} sensors are named, and a run reads {len(run.readings)}",
                    "Name each reading once",
                )
            return run
        labels = zip(run.readings, map(name_and_unit, self.sensors), strict=True)
        return replace(run, readings=tuple(replace(r, name=n, unit=u) for r, (n, u) in labels))

    def _implied_planes(self) -> tuple[Plane, ...]:
        used = [name for run in self.run for name in (*run.weights, run.cradle_plane) if name]
        names = list(dict.fromkeys(used))
        if self.influence:
            # The columns have an order, which names that first appear in some run would not give.
            names = [str(number + 1) for number in range(len(self.influence[0]))]
        if len(names) > MOST_PLANES:
            raise InputError(f"the job has {len(names)} planes", f"The limit is {MOST_PLANES}")
        if all(name.isdecimal() for name in names):
            names.sort(key=int)
        return tuple(map(Plane, names))
