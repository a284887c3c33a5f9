"""The sheet of a measured pair of gears, and of a gear to be cut."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from processing.errors import Caution, InputError, located
from processing.lab.gears.cutting import CutGear, cut_gear
from processing.lab.gears.pair import GearPair, MeasuredGear, gear_pair
from processing.lab.quantity import Quantity, propagated
from recordings.job_files.values import Count, Number
from recordings.lab.sheets import Angle, Sheet, degrees_of, many, one
from recordings.toml_file import Table

_CALIPERS, _AXLES = 3e-5, 1e-4  # m; the u95 of a reading that states none, at best

Calipered = Annotated[Quantity, one("length", least=_CALIPERS)]
Module = Annotated[Quantity, one("length", "mm")]


@dataclass(frozen=True, eq=False)
class Gears:
    """The answers to those of a gear sheet's two questions that were asked."""

    pair: GearPair | None
    cutting: CutGear | None
    warnings: tuple[Caution, ...]


class _Gear(Table):
    """The measurements of one gear."""

    teeth: Count
    tip_diameter: Calipered | None = None
    root_diameter: Calipered | None = None
    bore: Calipered | None = None
    tip_depth: Calipered | None = None
    root_depth: Calipered | None = None
    spans: Annotated[list[Quantity], many("length", least=_CALIPERS)] | None = None

    def _diameter(
        self, name: str, across: Quantity | None, rim: Quantity | None
    ) -> Quantity | None:
        if rim is None:
            return across
        if across or self.bore is None:
            raise InputError(
                f"the {name} must be given once", f"Give {name}_diameter, or bore and {name}_depth"
            )
        return propagated(lambda bore, rim: bore + 2 * rim, "m", self.bore, rim)

    def measured(self, name: str) -> MeasuredGear:
        with located(f"pair, {name}"):
            if (tip := self._diameter("tip", self.tip_diameter, self.tip_depth)) is None:
                raise InputError("its tip is missing", "Give tip_diameter, or bore and tip_depth")
            if self.spans is not None and len(self.spans) != 2:
                raise InputError(
                    f"it has {len(self.spans)} spans", "Give two: over some teeth, and one more"
                )
            return MeasuredGear(
                teeth=self.teeth,
                tip_diameter=tip,
                root_diameter=self._diameter("root", self.root_diameter, self.root_depth),
                spans=(self.spans[0], self.spans[1]) if self.spans else None,
            )


class _Pair(Table):
    """The table ``[pair]``."""

    centre_distance: Annotated[Quantity, one("length", least=_AXLES)]
    helical: bool | None = None
    module: Module | None = None
    first: _Gear
    second: _Gear

    def found(self) -> GearPair:
        gears = self.first.measured("first"), self.second.measured("second")
        module = self.module.value if self.module else None
        with located("pair"):
            return gear_pair(*gears, self.centre_distance, module=module, helical=self.helical)


class _Cutting(Table):
    """The table ``[cutting]``."""

    teeth: Count
    module: Module
    shift: Number = 0.0
    pressure_angle: Angle | None = None

    def found(self) -> CutGear:
        angle = degrees_of(self.pressure_angle) if self.pressure_angle else 20.0
        with located("cutting"):
            return cut_gear(self.teeth, self.module.value, self.shift, pressure_angle=angle)


class GearSheet(Sheet):
    """The sheet of a measured pair, of a gear to be cut, or of both."""

    pair: _Pair | None = None
    cutting: _Cutting | None = None

    def evaluate(self, folder: Path) -> Gears:
        if not (self.pair or self.cutting):
            raise InputError("it asks nothing", "Give [pair] or [cutting]")
        pair = self.pair.found() if self.pair else None
        cutting = self.cutting.found() if self.cutting else None
        warnings = tuple(each for part in (pair, cutting) if part for each in part.warnings)
        return Gears(pair, cutting, warnings)
