"""Dataclasses to HDF5 groups and back, in forms that any HDF5 program shows.

A plain value is an attribute, a dataclass a group, a list of flat records a table, and any other
list a group with members 1, 2, ... None is left out, or is NaN in a table. The field names are
therefore part of the file format.
"""

import math
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, TypeVar, cast, get_type_hints

import h5py
import numpy as np
from pydantic import TypeAdapter

Record = TypeVar("Record")

_PLAIN = (str, bool, int, float, complex, np.generic)
_COLUMNS: dict[Any, Any] = {
    complex: "<c16",
    float: "<f8",
    float | None: "<f8",
    int: "<i8",
    int | None: "<f8",
    bool: "?",
}


def write_fields(group: h5py.Group, record: Any, skip: tuple[str, ...] = ()) -> None:
    """Write each field of a dataclass into a group."""
    for field in fields(record):
        if field.name not in skip:
            _write(group, field.name, getattr(record, field.name))


def read_fields(kind: type[Record], group: h5py.Group, **given: Any) -> Record:
    """The dataclass that a group holds. ``given`` fields are not looked for in it."""
    names = {field.name for field in fields(kind)} - given.keys()  # type: ignore[arg-type]
    found = {name: _read(group, name) for name in (*group.attrs, *group) if name in names}
    record: Record = adapter(cast(Any, kind)).validate_python(found | given)
    return record


def numbered(group: h5py.Group) -> list[Any]:
    """The members 1, 2, ... of a group, in order."""
    return [group[str(number + 1)] for number in range(len(group))]


@cache
def adapter(kind: Any) -> TypeAdapter[Any]:
    """Pydantic's converter for a type. It is slow to build, so it is kept."""
    return TypeAdapter(kind)


@cache
def _row_type(kind: Any) -> np.dtype[Any] | None:
    """A table's row for a dataclass of plain fields; None for any other."""
    columns, hints = [], get_type_hints(kind)
    for name, hint in ((field.name, hints[field.name]) for field in fields(kind)):
        words = hint is str or all(isinstance(a, str) for a in getattr(hint, "__args__", [0]))
        if not words and hint not in _COLUMNS:
            return None
        columns.append((name, h5py.string_dtype() if words else _COLUMNS[hint]))
    return np.dtype(columns)


def _cells(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_cells(item) for item in value]
    cells = (getattr(value, field.name) for field in fields(value))
    return tuple(math.nan if cell is None else cell for cell in cells)


def _write(group: h5py.Group, name: str, value: Any) -> None:
    first = value
    while isinstance(first, tuple) and first:
        first = first[0]
    if value is None:
        return
    if is_dataclass(value):
        write_fields(group.create_group(name), value)
    elif isinstance(value, _PLAIN):
        group.attrs[name] = value
    elif not value or isinstance(first, _PLAIN):
        words = isinstance(first, str)
        group.create_dataset(name, data=np.array(value, h5py.string_dtype() if words else None))
    elif is_dataclass(first) and (row := _row_type(cast(Any, type(first)))):
        group.create_dataset(name, data=np.array(_cells(value), dtype=row))
    else:
        members = group.create_group(name)
        for number, item in enumerate(value, 1):
            _write(members, str(number), item)


def _read(group: h5py.Group, name: str) -> Any:
    if name in group.attrs:
        return _plain(group.attrs[name])
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{name} is a link to somewhere else")
    node = group[name]
    if isinstance(node, h5py.Dataset):
        return _plain(node[()])
    if "1" in node:
        return [_read(node, str(number + 1)) for number in range(len(node))]
    return {key: _read(node, key) for key in (*node.attrs, *node)}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.void):
        return {name: _plain(value[name]) for name in value.dtype.names or ()}
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bytes):
        return value.decode()
    return None if isinstance(value, float) and math.isnan(value) else value
