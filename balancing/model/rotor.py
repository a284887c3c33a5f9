"""The rotor, its correction planes and what can be fitted to them. Everything is in kg and m."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from processing.arguments import checked
from processing.errors import InputError
from processing.signals import Floats

Rotation = Literal["clockwise", "anticlockwise"]

_SAME_PLACE = 1e-9  # m: places that differ only by the rounding of a unit conversion
_ANGLE_DIGITS = 6  # decimals of a degree, for the same reason
_SHARPEST_POINT = 30  # degrees: sharper than any twist drill; 180 is a flat bottom


def require_positive(what: str, *values: float | None) -> None:
    """Refuse a size that is given but is not a finite number above zero."""
    if any(value is not None and not 0 < value < math.inf for value in values):
        raise InputError(f"{what} is not above zero", "Give its real value")


def require_apart(what: str, places: tuple[float, ...]) -> None:
    """Refuse two places along the axis that give no lever between them."""
    if not abs(places[1] - places[0]) > _SAME_PLACE:
        raise InputError(f"the two {what} coincide", "Give each its own z along the axis")


@checked
@dataclass(frozen=True, kw_only=True)
class Rotor:
    """What is being balanced, at ``rpm``. ``mass`` is in kg.

    ``centre`` and ``bearings`` are places along the axis, in m. ``rotation`` is as the operator
    sees it. It turns pictures round, and changes no number.
    """

    name: str = ""
    mass: float | None = None
    rpm: float | None = None
    centre: float | None = None
    bearings: tuple[float, ...] = ()
    rotation: Rotation = "clockwise"

    def __post_init__(self) -> None:
        require_positive("the rotor's mass", self.mass)
        require_positive("the rotor's speed", self.rpm)
        if len(self.bearings) not in (0, 2):
            raise InputError(f"there are {len(self.bearings)} bearing(s)", "Give two")
        if self.bearings:
            require_apart("bearings", self.bearings)


@checked
@dataclass(frozen=True)
class Stock:
    """Ready-made weights of one mass, in kg: ``count`` of them, or as many as are needed."""

    mass: float
    count: int | None = None

    def __post_init__(self) -> None:
        require_positive("a stock weight's mass or count", self.mass, self.count)

    @classmethod
    def _as_argument(cls, value: object) -> object:
        return cls(value) if isinstance(value, float | int) else value


@checked
@dataclass(frozen=True)
class Drill:
    """A bit, in m, and the density of what it cuts, in kg/m^3.

    A radial hole starts at the plane's radius.
    """

    diameter: float
    density: float
    _: KW_ONLY
    point_angle: float = 118.0
    direction: Literal["axial", "radial"] = "axial"
    max_depth: float | None = None

    def __post_init__(self) -> None:
        require_positive("a size of the drill", self.diameter, self.density, self.max_depth)
        if not _SHARPEST_POINT <= self.point_angle <= 180:
            raise InputError("the drill's point angle is impossible", "Give 30 to 180 deg")


@checked
@dataclass(frozen=True)
class Plane:
    """A place along the rotor where weights go, at ``radius``, ``z`` along the axis; in m and kg.

    With ``mass``, the weight is fixed and the answer is its radius. ``positions`` are the angles
    of blades or holes 1, 2, ... in degrees against rotation. ``most_weights`` limits how many
    pieces of ``stock`` are used, and ``per_position`` how many share a position. ``remove`` asks
    for material to be taken away instead.
    """

    name: str
    _: KW_ONLY
    radius: float | None = None
    z: float | None = None
    mass: float | None = None
    max_mass: float | None = None
    positions: tuple[float, ...] = ()
    stock: tuple[Stock, ...] = ()
    most_weights: int | None = None
    per_position: int = 1
    remove: bool = False
    drill: Drill | None = None

    def __post_init__(self) -> None:
        name = f"plane {self.name}"
        require_positive(f"the radius of {name}", self.radius)
        require_positive(f"a mass of {name}", self.mass, self.max_mass)
        require_positive(f"a count of {name}", self.most_weights, self.per_position)
        if len({round(angle, _ANGLE_DIGITS) % 360 for angle in self.positions}) < len(
            self.positions
        ):
            raise InputError(f"two positions of {name} coincide", "List each angle once")
        if self.mass and (self.positions or self.stock or self.remove or self.max_mass):
            raise InputError(
                f"{name} has one fixed mass, which excludes positions, stock, max_mass and remove",
                "Leave out the mass, or those",
            )
        if not self.stock and (self.most_weights or self.per_position > 1):
            raise InputError(f"{name} limits its stock weights but has none", "Give its stock")
        if self.stock and self.remove:
            raise InputError(f"{name} has stock weights but only removes", "Leave one out")
        if self.drill and not self.remove:
            raise InputError(f"{name} has a drill but does not remove", "Set remove = true")
        if self.drill and (self.drill.direction == "radial" or self.drill.max_depth):
            known_radius(self, "to lay out its holes")


@checked
@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """An ISO 21940-11 ``grade`` in mm/s, or API's limit. ``rpm`` is the highest in service."""

    standard: Literal["iso", "api"] = "iso"
    grade: float | None = None
    rpm: float | None = None

    def __post_init__(self) -> None:
        require_positive("the tolerance's grade or speed", self.grade, self.rpm)
        if (self.standard == "iso") != (self.grade is not None):
            raise InputError(
                "the tolerance needs either a grade or the API limit",
                'Give grade = 6.3, say, or standard = "api"',
            )


def in_pieces(plane: Plane) -> bool:
    """Whether a correction here must be made up of particular weights or holes."""
    return bool(plane.positions or plane.stock or plane.drill)


def mass_limits(planes: tuple[Plane, ...]) -> Floats:
    """Each plane's ``max_mass`` in kg; infinite where it has none."""
    return np.array([plane.max_mass or np.inf for plane in planes])


def known_radius(plane: Plane, purpose: str) -> float:
    """The radius, which is needed for this purpose."""
    if plane.radius is None:
        raise InputError(f"plane {plane.name} has no radius", f"Give one: it is needed {purpose}")
    return plane.radius
