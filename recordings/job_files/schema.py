"""What a key of a job file says of itself: its unit, and its field in the window's form.

A key is one line of a table, like::

    radius: Annotated[Length | None, InForm(30, "Radius")] = None

From that line it is checked, converted to SI for the model's field of the same name, written
back, converted to other units, and shown in the form.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Annotated, Any, TypeVar, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from balancing.model.conventions import Conventions
from processing.rounding import significant
from recordings.job_files.values import NotNegative, Number, Percent, PercentOrZero, Positive
from recordings.toml_file import parts_of, table_in

Tables = dict[str, Any]
Marker = TypeVar("Marker")


@dataclass(frozen=True)
class Unit:
    """A key's unit: the job's units of mass and length to these powers, times ``scale``."""

    mass: int = 0
    length: int = 0
    scale: float = 1.0

    def in_si(self, conventions: Conventions) -> float:
        return self.scale * conventions.kilograms**self.mass * conventions.metres**self.length

    def name(self, conventions: Conventions) -> str:
        """For a label in the form."""
        powers = (conventions.mass_unit, self.mass), (conventions.length_unit, self.length)
        names = [name if power == 1 else f"{name}^{power}" for name, power in powers if power]
        return " ".join(names) or "%"


@dataclass(frozen=True)
class InForm:
    """A key's field in the form. Fields stand in the order of their ``place``."""

    place: int
    label: str
    hint: str = ""


LENGTH, MASS = Unit(length=1), Unit(mass=1)
Length = Annotated[Positive, LENGTH]
Place = Annotated[Number, LENGTH]
Mass = Annotated[Positive, MASS]
Inertia = Annotated[NotNegative, Unit(mass=1, length=2)]
Unbalance = Annotated[Positive, Unit(mass=1, length=1)]
Share = Annotated[Percent, Unit(scale=0.01)]
ShareOrZero = Annotated[PercentOrZero, Unit(scale=0.01)]


def marker(key: FieldInfo, kind: type[Marker]) -> Marker | None:
    """The key's ``Unit`` or ``InForm``, if it has one."""
    parts = (*key.metadata, *parts_of(key.annotation))
    return next((each for each in parts if isinstance(each, kind)), None)


def model_fields(table: BaseModel, model: Any, conventions: Conventions) -> Tables:
    """The table's plain keys that are fields of the dataclass ``model``, in SI."""
    found = {}
    for name, key in _plain_keys(type(table), model):
        value, unit = getattr(table, name), marker(key, Unit)
        if value is not None:
            found[name] = value * unit.in_si(conventions) if unit else value
    return found


def table_of(instance: Any, table: type[BaseModel], conventions: Conventions) -> Tables:
    """The reverse of ``model_fields``. A value that is absent or the key's default is left out."""
    found = {}
    for name, key in _plain_keys(table, instance):
        value, unit = getattr(instance, name), marker(key, Unit)
        if value is not None and unit:
            value = round(value / unit.in_si(conventions), 9)
        if value not in (None, key.default):
            found[name] = value
    return found


def converted(value: Any, table: type[BaseModel], old: Conventions, new: Conventions) -> Any:
    """A table as it was typed, or a list of them, with its numbers in other units."""
    if isinstance(value, list):
        return [converted(each, table, old, new) for each in value]
    if not isinstance(value, dict):  # a table's short form is the value of its first key
        first = next(iter(table.model_fields))
        return converted({first: value}, table, old, new)[first]
    found = dict(value)
    for name in value.keys() & table.model_fields.keys():
        key = table.model_fields[name]
        if inner := table_in(key.annotation):
            found[name] = converted(value[name], inner, old, new)
        elif (unit := marker(key, Unit)) and isinstance(value[name], int | float):
            found[name] = significant(value[name] * unit.in_si(old) / unit.in_si(new), 7)
    return found


def form_keys(table: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, FieldInfo, InForm]]:
    """The keys that have a field in the form, also those of single tables, like ``rotor.mass``."""
    for name, key in table.model_fields.items():
        if in_form := marker(key, InForm):
            yield prefix + name, key, in_form
        elif (inner := table_in(key.annotation)) and not _is_list(key):
            yield from form_keys(inner, f"{prefix}{name}.")


def _is_list(key: FieldInfo) -> bool:
    return any(get_origin(part) is list for part in parts_of(key.annotation))


def _plain_keys(table: type[BaseModel], model: Any) -> Iterator[tuple[str, FieldInfo]]:
    """Lists and inner tables have a shape of their own in the model, so their table reads them."""
    for each in fields(model):
        key = table.model_fields.get(each.name)
        if key and not _is_list(key) and not table_in(key.annotation):
            yield each.name, key
