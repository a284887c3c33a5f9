"""The sheet of an impact."""

from pathlib import Path
from typing import Annotated

from processing.lab.impacts.impact import Body, Impact, impact
from processing.lab.quantity import Quantity
from recordings.lab.sheets import Length, Mass, MomentOfInertia, Sheet, one
from recordings.toml_file import Table

Velocity = Annotated[Quantity, one("velocity")]


class _Body(Table):
    """The table ``[first]`` or ``[second]``."""

    mass: Mass
    velocity: Velocity | None = None
    inertia: MomentOfInertia | None = None
    arm: Length | None = None
    spin: Annotated[Quantity, one("speed")] | None = None
    velocity_after: Velocity | None = None

    def body(self) -> Body:
        return Body(**{key: value for key, value in self if value is not None})


class ImpactSheet(Sheet):
    """The sheet of an impact."""

    restitution: Annotated[Quantity, one("ratio")] | None = None
    first: _Body
    second: _Body | None = None

    def evaluate(self, folder: Path) -> Impact:
        second = self.second.body() if self.second else None
        return impact(self.first.body(), second, self.restitution)
