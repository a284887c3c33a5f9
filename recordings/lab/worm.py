"""The sheet of a worm reducer's test."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from processing.errors import InputError, located
from processing.lab.quantity import Quantity
from processing.lab.worms.worm import Gauge, Oil, Worm, calibrate_gauge, worm
from recordings.job_files.values import Count, Number, Positive
from recordings.lab.sheets import Length, Sheet, many, one, values_of
from recordings.toml_file import Table

Readings = Annotated[list[Quantity], many(None)]
Temperature = Annotated[Quantity, one("temperature", "degC")]


class _Gauge(Table):
    """The table ``[input]`` or ``[output]``: a gauge's calibration, and its readings."""

    lever: Length
    weights: Annotated[list[Quantity], many("mass")]
    steps: Readings
    zero: Number = 0
    readings: Readings

    def calibrated(self, name: str) -> Gauge:
        with located(name):
            return calibrate_gauge(self.lever, values_of(self.weights), values_of(self.steps))

    def from_rest(self) -> list[Quantity]:
        return [Quantity(each.value - self.zero, each.u95) for each in self.readings]


class _Oil(Table):
    """The table ``[oil]``."""

    viscosity: Annotated[Quantity, one("viscosity")]
    at: Temperature
    temperature: Temperature
    diameter: Length
    width: Length


class WormSheet(Sheet):
    """The sheet of a worm reducer's test."""

    starts: Count
    teeth: Count
    quotient: Positive
    friction: list[Annotated[Positive, Field(lt=1)]] = Field(
        [0.06, 0.12], min_length=1, max_length=2
    )
    rpm: Positive | None = None
    oil: _Oil | None = None
    input: _Gauge
    output: _Gauge

    def evaluate(self, folder: Path) -> Worm:
        drive, load = self.input, self.output
        if len(drive.readings) != len(load.readings):
            raise InputError(
                f"the input has {len(drive.readings)} readings and the output {len(load.readings)}",
                "Give both at each load",
            )
        return worm(
            self.starts,
            self.teeth,
            self.quotient,
            (drive.calibrated("input"), load.calibrated("output")),
            list(zip(drive.from_rest(), load.from_rest(), strict=True)),
            friction=(self.friction[0], self.friction[-1]),
            rpm=self.rpm,
            oil=Oil(**{key: each.value for key, each in self.oil}) if self.oil else None,
        )
