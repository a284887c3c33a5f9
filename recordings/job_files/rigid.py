"""The job files of known masses, bearing forces and mass properties."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from balancing.computed.bearing_forces import FORCE_ERROR, BearingForcesJob
from balancing.computed.known_masses import KnownMassesJob, PointMass
from balancing.computed.mass_properties import MassPropertiesJob
from balancing.model.rigid_rotor import INPUT_ERROR
from processing.errors import InputError
from recordings.job_files.rotor import BearingTable, RotorJobTable
from recordings.job_files.schema import Share
from recordings.job_files.values import Number, Point, Positive, Vector, scaled
from recordings.sourced_job import SourcedJob
from recordings.toml_file import Table


class MassTable(Table):
    mass: Number
    radius: Positive
    angle: Number
    z: Number | None = None


class KnownMassesTable(RotorJobTable):
    """A job file of the method ``known-masses``."""

    mass: list[MassTable] = Field([], max_length=1000)
    input_error: Share = 100 * INPUT_ERROR

    def read(self, folder: Path) -> SourcedJob:
        conventions = self.conventions
        masses = tuple(
            PointMass(
                conventions.weight(each.mass, each.angle),
                radius=each.radius * conventions.metres,
                z=scaled(each.z, conventions.metres),
            )
            for each in self.mass
        )
        return SourcedJob(KnownMassesJob(**self.job_fields(KnownMassesJob), masses=masses))


class LoadedBearingTable(BearingTable):
    force: Vector


class BearingForcesTable(RotorJobTable):
    """A job file of the method ``bearing-forces``."""

    rpm: Positive
    bearing: Annotated[list[LoadedBearingTable], Field(min_length=2, max_length=2)]  # type: ignore[assignment]
    forces: Literal["on-bearings", "reactions"] = "on-bearings"
    reading_error: Share = 100 * FORCE_ERROR

    def read(self, folder: Path) -> SourcedJob:
        sign = -1 if self.forces == "reactions" else 1
        forces = tuple(sign * self.conventions.reading(*each.force) for each in self.bearing)
        fields = self.job_fields(BearingForcesJob)
        fields["forces"] = forces  # the key of that name says only which way they point
        return SourcedJob(BearingForcesJob(**fields))


class BodyTable(Table):
    """CAD programs differ in ``sign`` and ``about``, so neither has a default."""

    mass: Positive
    centre: Point
    xz: Number
    yz: Number
    sign: Literal["integral", "tensor"]
    about: Literal["centre", "origin"]


class MassPropertiesTable(RotorJobTable):
    """A job file of the method ``mass-properties``."""

    body: BodyTable
    acceleration: Number = 0
    input_error: Share = 100 * INPUT_ERROR

    def read(self, folder: Path) -> SourcedJob:
        if self.rotor.mass or self.rotor.centre is not None:
            raise InputError("[rotor] repeats what [body] gives", "Leave its mass and centre out")
        body, conventions = self.body, self.conventions
        offset, z = complex(*body.centre[:2]), body.centre[2]
        products = complex(body.xz, body.yz) * (-1 if body.sign == "tensor" else 1)
        if body.about == "origin":
            products -= body.mass * offset * z
        if conventions.weight_angles == "with-rotation":
            offset, products = offset.conjugate(), products.conjugate()
        shared = self.job_fields(MassPropertiesJob)
        kilograms, metres = conventions.kilograms, conventions.metres
        shared["rotor"] = replace(shared["rotor"], mass=body.mass * kilograms, centre=z * metres)
        shared |= {"eccentricity": offset * metres, "products": products * kilograms * metres**2}
        return SourcedJob(MassPropertiesJob(**shared))
