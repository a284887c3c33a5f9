"""The sheet of an impact."""

from pathlib import Path
from typing import Annotated

from processing.errors import located
from processing.lab.impacts.impact import Body, Impact, impact
from processing.lab.quantity import Quantity
from recordings.lab.sheets import Length, Mass, MomentOfInertia, one
from recordings.toml_file import Table, read_toml, validate

Velocity = Annotated[Quantity, one("velocity")]


class _Body(Table):
    mass: Mass
    velocity: Velocity | None = None
    inertia: MomentOfInertia | None = None
    arm: Length | None = None
    spin: Annotated[Quantity, one("speed")] | None = None
    velocity_after: Velocity | None = None

    def body(self) -> Body:
        return Body(**{key: value for key, value in self if value is not None})


class _Sheet(Table):
    restitution: Annotated[Quantity, one("ratio")] | None = None
    first: _Body
    second: _Body | None = None


def read_impact(path: Path) -> Impact:
    with located(str(path)):
        sheet = validate(_Sheet, read_toml(path))
        second = sheet.second.body() if sheet.second else None
        return impact(sheet.first.body(), second, sheet.restitution)
