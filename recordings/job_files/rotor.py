"""The keys that all methods share: conventions, units, the rotor, its planes and its tolerance."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from balancing.model.conventions import Conventions, Measure, PhaseSense, WeightSense
from balancing.model.job import Objective
from balancing.model.rotor import Drill, Plane, Rotation, Rotor, Stock, Tolerance
from balancing.workshop.drilling import DENSITIES
from processing.errors import InputError, located, suggest
from processing.units import LengthUnit, MassUnit
from recordings.job_files.values import (
    Count,
    Grade,
    Kilograms,
    Listed,
    Name,
    Number,
    Positions,
    Positive,
    scaled,
)
from recordings.limits import MOST_PLANES
from recordings.sourced_job import SourcedJob
from recordings.toml_file import Table


class UnitsTable(Table):
    mass: MassUnit = "g"
    length: LengthUnit = "mm"


class RotorTable(Table):
    name: Name = ""
    mass: Kilograms | None = None
    centre: Number | None = None
    rotation: Rotation = "clockwise"


class BearingTable(Table):
    z: Number


class ToleranceTable(Table):
    standard: Literal["iso", "api"] = "iso"
    grade: Grade | None = None
    rpm: Positive | None = None


class StockTable(Table):
    mass: Positive
    count: Count | None = None


class DrillTable(Table):
    diameter: Positive
    material: Name | None = None
    density: Annotated[Positive, Field(ge=100, le=25_000)] | None = None
    point_angle: Positive = 118
    direction: Literal["axial", "radial"] = "axial"
    max_depth: Positive | None = None

    def read(self, metres: float) -> Drill:
        material = "-".join((self.material or "").casefold().split())
        if bool(material) == bool(self.density):
            raise InputError("the drill needs either a material or a density", "Give one of them")
        if material and material not in DENSITIES:
            raise InputError(f'unknown material "{self.material}"', suggest(material, DENSITIES))
        return Drill(
            self.diameter * metres,
            self.density or DENSITIES[material],
            point_angle=self.point_angle,
            direction=self.direction,
            max_depth=scaled(self.max_depth, metres),
        )


StockEntry = Annotated[
    StockTable, BeforeValidator(lambda value: value if isinstance(value, dict) else {"mass": value})
]


class PlaneTable(Table):
    name: Name | None = None
    radius: Positive | None = None
    z: Number | None = None
    mass: Positive | None = None
    max_mass: Positive | None = None
    positions: Positions | None = None
    first_position: Number | None = None
    numbering: WeightSense | None = None
    stock: Annotated[list[StockEntry], Field(max_length=24), Listed] = Field(default_factory=list)
    most_weights: Annotated[Count, Field(le=100)] | None = None
    per_position: Annotated[Count, Field(le=10)] = 1
    remove: bool | None = None
    drill: DrillTable | None = None

    def read(self, number: int, conventions: Conventions) -> Plane:
        kilograms, metres = conventions.kilograms, conventions.metres
        name = self.name or str(number)
        with located(f"plane {name}"):
            positions = self._angles(conventions)
            drill = self.drill.read(metres) if self.drill else None
        return Plane(
            name,
            radius=scaled(self.radius, metres),
            z=scaled(self.z, metres),
            mass=scaled(self.mass, kilograms),
            max_mass=scaled(self.max_mass, kilograms),
            positions=positions,
            stock=tuple(Stock(each.mass * kilograms, each.count) for each in self.stock),
            most_weights=self.most_weights,
            per_position=self.per_position,
            remove=drill is not None if self.remove is None else self.remove,
            drill=drill,
        )

    def _angles(self, conventions: Conventions) -> tuple[float, ...]:
        if not isinstance(self.positions, int):
            if self.numbering or self.first_position is not None:
                raise InputError(
                    "numbering and first_position go with a count of positions",
                    "Give the count, or list the angles in the order of their numbers",
                )
            return tuple(conventions.angle(angle) % 360 for angle in self.positions or ())
        numbering = Conventions(weight_angles=self.numbering or conventions.weight_angles)
        first, step = conventions.angle(self.first_position or 0), numbering.angle(360)
        return tuple((first + k * step / self.positions) % 360 for k in range(self.positions))


class JobTable(Table):
    method: str = ""
    objective: Objective = "least-squares"
    phase: PhaseSense = "lag"
    weight_angles: WeightSense = "against-rotation"
    amplitude: Measure = "0-peak"
    rpm: Positive | None = None
    units: UnitsTable = Field(default_factory=UnitsTable)

    @property
    def conventions(self) -> Conventions:
        return Conventions(
            phase=self.phase,
            weight_angles=self.weight_angles,
            mass_unit=self.units.mass,
            length_unit=self.units.length,
            amplitude=self.amplitude,
        )

    def read(self, folder: Path) -> SourcedJob:
        """The job. Files that it names are relative to ``folder``."""
        raise NotImplementedError


class RotorJobTable(JobTable):
    """A job on one rotor."""

    rotor: RotorTable = Field(default_factory=RotorTable)
    bearing: list[BearingTable] = Field(default_factory=list)
    plane: list[PlaneTable] = Field([], max_length=MOST_PLANES)
    tolerance: ToleranceTable | None = None

    def shared(self) -> dict[str, Any]:
        """The fields of ``BaseJob``."""
        conventions = self.conventions
        return {
            "planes": tuple(each.read(n, conventions) for n, each in enumerate(self.plane, 1)),
            "conventions": conventions,
            "rotor": Rotor(
                name=self.rotor.name,
                mass=self.rotor.mass,
                rpm=self.rpm,
                centre=scaled(self.rotor.centre, conventions.metres),
                bearings=tuple(bearing.z * conventions.metres for bearing in self.bearing),
                rotation=self.rotor.rotation,
            ),
            "tolerance": self.tolerance and Tolerance(**dict(self.tolerance)),
        }
