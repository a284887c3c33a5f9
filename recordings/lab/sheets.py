"""What the lab's sheets of readings share: values with units, and recordings that they name."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, cast

from pydantic import PlainValidator, create_model

from processing.errors import InputError, located
from processing.lab.measures import parse_reading, parse_readings
from processing.lab.quantity import Quantity
from processing.signals import Source
from processing.units import Kind, TimeUnit
from recordings.files import first_bytes
from recordings.importers.opening import ReadOptions, open_file
from recordings.job_files.values import ChannelName, Count, Name, Positive, beside
from recordings.limits import LARGEST_TYPED
from recordings.toml_file import Table, read_toml, table_in, validate

Result = TypeVar("Result")


def _checked(parse: Callable[[Any], Any]) -> PlainValidator:
    def validated(value: Any) -> Any:
        try:
            return parse(value)
        except InputError as error:
            raise ValueError from error

    return PlainValidator(validated)


def one(kind: Kind | None, bare: str | None = None, least: float = 0.0) -> PlainValidator:
    """A validator of one reading. The parameters are those of ``parse_reading``."""
    return _checked(lambda value: parse_reading(str(value), kind, bare, least))


def many(kind: Kind | None, bare: str | None = None, least: float = 0.0) -> PlainValidator:
    """A validator of a list of readings, or of a text with a row or column of them."""

    def parse(value: Any) -> list[Quantity]:
        if isinstance(value, list):
            return [parse_reading(str(each), kind, bare, least) for each in value]
        return parse_readings(str(value), kind, bare, least)

    return _checked(parse)


Length = Annotated[Quantity, one("length")]
Angle = Annotated[Quantity, one("angle", "deg")]
Angles = Annotated[list[Quantity], many("angle", "deg")]
Mass = Annotated[Quantity, one("mass")]
MomentOfInertia = Annotated[Quantity, one("inertia")]
Times = Annotated[list[Quantity], many("time", "s")]
Torques = Annotated[list[Quantity], many("torque")]


def values_of(readings: list[Quantity]) -> list[float]:
    """The readings without their uncertainties."""
    return [each.value for each in readings]


def degrees_of(angle: Quantity) -> float:
    """An angle in deg as it was typed, without the rounding errors of its way through radians."""
    return round(math.degrees(angle.value), 9)


class Sheet(Table):
    """The keys of an experiment's sheet. Each experiment has a subclass, or one for each method."""

    def evaluate(self, folder: Path) -> Any:
        """The experiment's result. ``folder`` is where the files that the sheet names are."""
        raise NotImplementedError


SheetModels = Mapping[str, type[Sheet]]


def read_sheet(path: Path, models: SheetModels) -> Any:
    """The result of a sheet. If there are several models, its key ``method`` chooses one."""
    with located(str(path)):
        data, method = read_toml(path), next(iter(models))
        if len(models) > 1:
            methods: Any = Literal[*models]
            choice: Any = create_model("Choice", method=(methods, ...))
            method = validate(choice, data).method
        return validate(models[method], data).evaluate(path.parent)


def is_sheet(path: Path, models: SheetModels) -> bool:
    """Whether a file is a sheet, and not a recording: by its name, or by its tables' headings."""
    with located(str(path)):
        head = first_bytes(path).replace(b"\0", b"").decode("latin-1")
    tables = {
        key
        for model in models.values()
        for key, field in model.model_fields.items()
        if table_in(field.annotation)
    }
    has_table = not tables.isdisjoint(re.findall(r"(?m)^\[\[?(\w+)\]", head))
    return path.suffix.casefold() == ".toml" or (has_table and path.stat().st_size < LARGEST_TYPED)


def measure_file(path: Path, options: ReadOptions, work: Callable[[Source], Result]) -> Result:
    """The result of ``work`` on a recording, with the file's own warnings put first."""
    opened = open_file(path, options)
    with located(str(path)):
        result: Any = work(opened.source)
    return cast(Result, replace(result, warnings=opened.warnings + result.warnings))


class RecordedTable(Table):
    """The keys that name a recording, and say how to read it."""

    recording: Name | None = None
    channel: ChannelName | None = None
    rate: Positive | None = None
    time_unit: TimeUnit | None = None
    time_column: ChannelName | None = None
    run: Count | None = None

    def measured(self, folder: Path, work: Callable[[Source], Result]) -> Result:
        """The result of ``work`` on the recording, which is looked for from ``folder``."""
        if self.recording is None:
            raise InputError('the key "recording" is missing', "Add it")
        path = beside(folder, self.recording)
        options = ReadOptions(self.rate, self.time_unit, self.time_column, self.run)
        return measure_file(path, options, work)
